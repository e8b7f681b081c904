//! Finds the overlapping calls whose order mattered.
//!
//! Replay runs a stretch in one piece, but in the real run it lasted until its deadline. Until then
//! it *claims* the objects that it touched. If another thread touches a claimed object, and either
//! of the two writes to it, they could have gone in the other order with another outcome.

use recov_doubt::Touch;
use recov_heap::ShadowId;
use recov_timeline::{CallId, ThreadId};
use rustc_hash::FxHashMap;

#[derive(Clone, Copy)]
struct Claim {
    call: CallId,
    thread: Option<ThreadId>,
    wrote: bool,
}

#[derive(Default)]
pub(crate) struct Claims {
    by_object: FxHashMap<ShadowId, Vec<Claim>>,
    by_call: FxHashMap<CallId, Vec<ShadowId>>,
}

impl Claims {
    pub fn add(&mut self, call: CallId, thread: Option<ThreadId>, touch: Touch) {
        self.by_object.entry(touch.object).or_default().push(Claim {
            call,
            thread,
            wrote: touch.wrote,
        });
        self.by_call.entry(call).or_default().push(touch.object);
    }

    pub fn release(&mut self, call: CallId) {
        if self.by_call.is_empty() {
            return;
        }
        for object in self.by_call.remove(&call).unwrap_or_default() {
            if let Some(claims) = self.by_object.get_mut(&object) {
                claims.retain(|claim| claim.call != call);
                if claims.is_empty() {
                    self.by_object.remove(&object);
                }
            }
        }
    }

    pub fn calls_claiming(&self, object: ShadowId) -> Vec<CallId> {
        self.claims_on(object).map(|claim| claim.call).collect()
    }

    /// The other threads' calls whose claims conflict with these touches by `thread`.
    pub fn rivals(&self, thread: Option<ThreadId>, touches: &[Touch]) -> Vec<CallId> {
        let mut rivals = Vec::new();
        if self.by_object.is_empty() {
            return rivals;
        }
        for touch in touches {
            for claim in self.claims_on(touch.object) {
                if (claim.wrote || touch.wrote)
                    && claim.thread != thread
                    && !rivals.contains(&claim.call)
                {
                    rivals.push(claim.call);
                }
            }
        }
        rivals
    }

    fn claims_on(&self, object: ShadowId) -> impl Iterator<Item = &Claim> {
        self.by_object.get(&object).into_iter().flatten()
    }
}
