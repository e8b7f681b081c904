//! Writes that nobody saw, and the calls that may have made them.

use super::{Attribution, MOST_SUSPECTS};
use crate::{Evidence, Session};
use recov_replay::{Heap, Loss, Reason, Role, VersionId, Writer};
use recov_timeline::{EventId, What};

/// How many of the latest suspects are searched for those that were handed the object itself.
const SUSPECTS_SEARCHED: usize = 1000;

impl Session {
    pub(super) fn unseen_writer(&self, heap: &Heap, id: VersionId) -> Attribution {
        let version = &heap[id];
        let object = &heap[version.cell.object];
        let before = version.previous;
        let suspects =
            before.map(|before| self.suspects(heap, before, version.at)).unwrap_or_default();
        let was_known = before.is_some_and(|before| !heap[before].value.is_unknown());
        let handed_out = match object.maker {
            Writer::Unseen(Some(met)) => match self.timeline[met].what {
                What::Result(call) => Some(self.timeline[call].event),
                _ => None,
            },
            maker => maker.event(),
        };
        let direct =
            suspects.first().filter(|suspect| was_known || self.was_given(heap, suspect.0, id));
        let likeliest = direct.map(|suspect| suspect.0).or(handed_out.filter(|_| !was_known));
        let mut found = match likeliest {
            Some(call) => Attribution::by(call, Evidence::Possible),
            None if was_known => Attribution::unknown(
                "code that was not recorded changed it: reflection, native code or another thread",
            ),
            None if object.role == Role::Statics
                && version.initial
                && !version.value.is_unknown() =>
            {
                Attribution::unknown("no step has written it, so it holds its default")
            }
            None => Attribution::unknown(
                "it was set before the recording, or outside any recorded step",
            ),
        };
        found.doubt("no write of this value was seen; this call could not be replayed, and may have made it");
        found.suspects = suspects.into_iter().filter(|_| likeliest.is_some()).collect();
        found
    }

    /// The calls before `time` that may have overwritten a version, likeliest first.
    pub(super) fn suspects(
        &self,
        heap: &Heap,
        version: VersionId,
        time: EventId,
    ) -> Vec<(EventId, String)> {
        let exposing = heap.exposing_loss(heap[version].cell.object).filter(|loss| loss.at < time);
        let latest = heap.suspects(&self.classes, version, time).take(SUSPECTS_SEARCHED);
        let mut all: Vec<(EventId, &Loss)> = Vec::new();
        for loss in latest.chain(exposing) {
            let Some(call) = loss.call else { continue };
            match all.iter_mut().find(|other| other.0 == call) {
                // Of one call's losses, the first says why it was given up.
                Some(same) => same.1 = loss,
                None => all.push((call, loss)),
            }
        }
        let exposer = exposing.and_then(|loss| loss.call);
        all.sort_by_key(|&(call, _)| (!self.was_given(heap, call, version), Some(call) != exposer));
        all.into_iter()
            .take(MOST_SUSPECTS)
            .map(|(call, loss)| (call, self.why_lost(loss.method, loss.reason)))
            .collect()
    }

    pub(crate) fn why_lost(
        &self,
        method: Option<recov_bytecode::MethodId>,
        reason: Reason,
    ) -> String {
        let method = method.map(|method| &self.classes[method]);
        let name =
            method.map_or_else(|| "the call".to_owned(), |method| self.classes.method_name(method));
        format!("{name} was not replayed: {reason}")
    }

    fn was_given(&self, heap: &Heap, call: EventId, version: VersionId) -> bool {
        let (What::Call(call), Some(object)) =
            (self.timeline[call].what, heap[heap[version].cell.object].known_as)
        else {
            return false;
        };
        self.timeline[call]
            .arguments()
            .any(|argument| self.timeline[argument].value().object() == Some(object))
    }
}
