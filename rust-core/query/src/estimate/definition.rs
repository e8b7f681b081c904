//! Definition inference: backwards through the candidates, until the model says that one writes
//! the value, or a write that was seen is reached.

use super::aliases::Aliases;
use super::inquiry::Halt;
use super::{Inquiry, Target};
use crate::handles::Neighbourhood;
use crate::{Session, Shown, count};
use recov_infer::DefinitionQuestion;
use recov_replay::{Cell, Writer};
use recov_timeline::EventId;

pub struct Definition {
    pub writer: EventId,
    pub reason: String,
    /// What it wrote, if that was recorded.
    pub value: Option<Shown>,
}

impl<'s> Inquiry<'s> {
    pub(super) fn infer_definition(
        &mut self,
        target: &Target<'s>,
        aliases: &Aliases,
        near: &Neighbourhood<'s>,
    ) -> Result<Option<Definition>, Halt> {
        let (session, timeline) = (self.session, &self.session.timeline);
        let mut best = session.recorded_write_to_holder(target, aliases);
        let (mut denied, mut unlisted) = (0, near.is_cut);
        for mut executions in session.candidates(target, near) {
            // A loop's earlier execution may have been chosen, so later sites still count.
            executions.retain(|&call| {
                best.as_ref().is_none_or(|best| timeline[call].event > best.writer)
            });
            let listed = session.worth_listing(target, &executions, |call| call);
            let Some(&latest) = listed.last() else { continue };
            let describe = |&call| {
                let text = session.describe_execution(call);
                let place = executions.partition_point(|&other| other <= call);
                match listed.len() == executions.len() {
                    true => text,
                    false => format!("{text} (run {place} of {})", executions.len()),
                }
            };
            let judgement = self.ask(&DefinitionQuestion {
                subject: session.describe_target(target, &aliases.findings),
                calls: session.describe_calls(target, near),
                call: session.describe_site(latest),
                executions: listed.iter().map(describe).collect(),
                source: session.callee_source(latest),
            })?;
            let chosen = judgement.execution.map(|index| listed[index]);
            unlisted |= listed.len() < executions.len();
            match chosen {
                Some(call) => {
                    best = Some(Definition {
                        writer: timeline[call].event,
                        reason: judgement.reason,
                        value: None,
                    })
                }
                None => denied += listed.len(),
            }
        }
        if unlisted {
            session.note(format!(
                "the model was shown only the likeliest of the many calls that may have written {}",
                target.text
            ));
        }
        if best.is_some() || denied == 0 {
            return Ok(best);
        }
        let calls = count(denied, "call");
        match target.floor().filter(|_| !unlisted) {
            Some(writer) => Ok(Some(Definition {
                writer,
                reason: format!(
                    "it found no write in the {calls} that could have changed it since"
                ),
                value: None,
            })),
            None => {
                session.note(format!(
                    "{} found no write of {} in the {calls} that it was asked about",
                    self.model_name(),
                    target.text
                ));
                Ok(None)
            }
        }
    }
}

impl Session {
    /// Where the way leads through a library and back into an object that application code wrote.
    fn recorded_write_to_holder(
        &self,
        target: &Target<'_>,
        aliases: &Aliases,
    ) -> Option<Definition> {
        let (holder, path, slot) = aliases.holder.as_ref().filter(|_| target.slot.is_none())?;
        let mut view = self.view(target.step, target.time);
        let object = view.shadow(recov_timeline::Value::Ref(*holder)).object()?;
        let cell = match slot.strip_prefix('.') {
            Some(name) => {
                let field = self.classes.find_field(view.class_of(object).id, name);
                view.field_cell(Some(object), field.filter(|field| field.in_application)?)?
            }
            None => {
                let index: u32 = slot.strip_prefix('[')?.strip_suffix(']')?.parse().ok()?;
                view.class_of(object)
                    .element_kind
                    .filter(|_| index < view.heap()[object].length)?;
                Cell { object, slot: index }
            }
        };
        let version = view.version(cell);
        let Writer::Application(writer) = view.heap()[version].writer else { return None };
        let kind = view.heap().kind_of(&self.classes, cell);
        Some(Definition {
            writer,
            reason: format!(
                "it took {} to be {path}, and this write to it was recorded",
                self.describe_object(*holder)
            ),
            value: Some(self.show_shadow(&view, view.peek(cell), Some(kind))),
        })
    }
}
