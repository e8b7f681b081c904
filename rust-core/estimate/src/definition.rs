//! Definition inference: backwards through the candidates, until the model says that one writes
//! the value, or a write that was seen is reached.

use crate::aliases::{Aliases, Holder};
use crate::candidates::{candidates, worth_listing};
use crate::conversation::{Conversation, Halt};
use crate::describe_call;
use crate::prompts::Prompts;
use crate::target::Target;
use recov_infer::DefinitionQuestion;
use recov_inspect::{Shown, count, values};
use recov_memory::Memory;
use recov_provenance::Neighbourhood;
use recov_replay::{Cell, Writer};
use recov_timeline::EventId;

pub struct Definition {
    pub writer: EventId,
    pub reason: String,
    /// What it wrote, if that was recorded.
    pub value: Option<Shown>,
}

pub fn infer_definition(
    conversation: &mut Conversation<'_>,
    prompts: &mut Prompts<'_, '_>,
    aliases: &Aliases,
    neighbourhood: &Neighbourhood<'_>,
) -> Result<Option<Definition>, Halt> {
    let (memory, target) = (&prompts.provenance.memory, prompts.target);
    let run = &memory.run;
    let mut best =
        aliases.holder.as_ref().and_then(|holder| recorded_write(memory, target, holder));
    let mut denied = 0;
    let mut has_unlisted = neighbourhood.is_cut();
    for mut executions in candidates(memory, target, neighbourhood) {
        // A loop's earlier execution may have been chosen, so sites that ran before still count.
        if let Some(best) = &best {
            executions.retain(|&call| run.timeline.call(call).event > best.writer);
        }
        let listed = worth_listing(run, target, &executions, |call| call);
        let Some(&latest) = listed.last() else { continue };
        let is_partial = listed.len() < executions.len();
        let describe = |&call| {
            let text = describe_call::execution(run, call);
            if !is_partial {
                return text;
            }
            let position = executions.partition_point(|&other| other <= call);
            format!("{text} (run {position} of {})", executions.len())
        };
        let judgement = conversation.ask(&DefinitionQuestion {
            subject: prompts.subject(&aliases.findings),
            calls: prompts.calls(neighbourhood),
            call: prompts.call_site(latest),
            executions: listed.iter().map(describe).collect(),
            source: prompts.callee_code(latest),
        })?;
        has_unlisted |= is_partial;
        match judgement.execution {
            Some(index) => {
                let writer = run.timeline.call(listed[index]).event;
                best = Some(Definition { writer, reason: judgement.reason, value: None });
            }
            None => denied += listed.len(),
        }
    }
    let text = &target.text;
    if has_unlisted {
        prompts.reporter.note(format!(
            "the model was shown only the likeliest of the many calls that may have written {text}"
        ));
    }
    if best.is_some() || denied == 0 {
        return Ok(best);
    }
    let calls = count(denied, "call");
    if let Some(writer) = target.last_known_writer()
        && !has_unlisted
    {
        let reason = format!("it found no write in the {calls} that could have changed it since");
        return Ok(Some(Definition { writer, reason, value: None }));
    }
    let model = conversation.model_name();
    prompts
        .reporter
        .note(format!("{model} found no write of {text} in the {calls} that it was asked about"));
    Ok(None)
}

/// Where the path leads through a library and back into an object that application code wrote.
fn recorded_write(memory: &Memory, target: &Target<'_>, holder: &Holder) -> Option<Definition> {
    if target.slot.is_some() {
        return None;
    }
    let run = &memory.run;
    let mut view = memory.view(target.step, target.time);
    let object = view.shadow(recov_timeline::Value::Ref(holder.object)).object()?;
    let cell = match holder.slot.strip_prefix('.') {
        Some(name) => {
            let field = run.classes.find_field(view.class_of(object).id, name);
            view.field_cell(Some(object), field.filter(|field| field.in_application)?)?
        }
        None => {
            let index: u32 = holder.slot.strip_prefix('[')?.strip_suffix(']')?.parse().ok()?;
            if view.class_of(object).element_kind.is_none()
                || index >= view.heap().object(object).length
            {
                return None;
            }
            Cell { object, slot: index }
        }
    };
    let version = view.present_version(cell);
    let Writer::Application(writer) = view.heap().version(version).writer else { return None };
    let name = describe_call::object(run, holder.object);
    Some(Definition {
        writer,
        reason: format!("it took {name} to be {}, and this write to it was recorded", holder.path),
        value: Some(values::in_slot(run, &view, cell, view.peek(cell))),
    })
}
