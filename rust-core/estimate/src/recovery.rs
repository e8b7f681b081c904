//! Variable recovery: the model says which slots lead from a recorded object to the value.

use crate::conversation::{Conversation, Halt};
use crate::example;
use crate::prompts::Prompts;
use recov_bytecode::{Class, ClassId, Classes, Flags, Origin, class_of_descriptor};
use recov_infer::{Hop, Lines, Recovered, RecoveryQuestion};
use recov_provenance::Neighbourhood;
use recov_run::calls;

const MOST_LAYOUTS: usize = 12;
/// How many of the latest calls are searched for the classes of what an object holds.
const CALLS_SEARCHED: usize = 100;

/// `None` if there is nothing to recover, or the reply cannot be right.
pub fn recover(
    conversation: &mut Conversation<'_>,
    prompts: &mut Prompts<'_, '_>,
    neighbourhood: &Neighbourhood<'_>,
) -> Result<Option<Recovered>, Halt> {
    let (provenance, target) = (prompts.provenance, prompts.target);
    let run = provenance.run();
    let Some(root) = &target.root else { return Ok(None) };
    if target.slot.is_some() && target.recorded_value.is_some() {
        return Ok(None);
    }
    let class = &run.classes[run.timeline.object(root.object).class];
    if run.classes.ancestry(class.id).any(Class::is_missing) {
        return Ok(None);
    }
    let latest_calls = neighbourhood.calls().iter().rev().take(CALLS_SEARCHED);
    let given = latest_calls.flat_map(|&call| calls::given_objects(run, call));
    let given_classes = given.map(|object| run.timeline.object(object).class);
    let question = RecoveryQuestion {
        subject: prompts.subject(&[]),
        layouts: Lines::first(layouts(&run.classes, class.id, given_classes)),
        calls: prompts.calls(neighbourhood),
        example: if conversation.estimation.with_example {
            example::make(conversation, provenance, target, root)?
        } else {
            None
        },
        slots: root.slots().map(<[String]>::to_vec),
    };
    let is_possible = |recovered: &Recovered| {
        let slots = recovered.way.iter().map(|hop| &hop.slot);
        root.slots().is_none_or(|spelt| slots.eq(spelt))
            && fits_layouts(&run.classes, class, &recovered.way)
    };
    Ok(conversation.ask_or_go_on(&question)?.filter(is_possible))
}

/// The fields of a class, of those in its package that it holds, and then of `others`.
fn layouts(classes: &Classes, root: ClassId, others: impl Iterator<Item = ClassId>) -> Vec<String> {
    let mut listed = vec![root];
    let add = |listed: &mut Vec<ClassId>, class: &Class| {
        if !class.layout.is_empty() && listed.len() < MOST_LAYOUTS && !listed.contains(&class.id) {
            listed.push(class.id);
        }
    };
    let mut next = 0;
    while let Some(&holder) = listed.get(next) {
        for field in classes[holder].layout.iter().map(|&field| &classes[field]) {
            let element = class_of_descriptor(field.descriptor.trim_start_matches('['));
            let held = classes.seen_from(field.class, element);
            if held.package() == classes[field.class].package() {
                add(&mut listed, held);
            }
        }
        next += 1;
    }
    others.for_each(|other| add(&mut listed, &classes[other]));
    let describe = |class: ClassId| {
        let fields = classes[class].layout.iter().rev().map(|&field| &classes[field]);
        let fields = fields.map(|field| {
            format!(" {} {};", classes.type_name(field.class, &field.descriptor), field.name)
        });
        format!("{} {{{} }}", classes.short_name(class), fields.collect::<String>())
    };
    listed.into_iter().map(describe).collect()
}

/// Checks each slot against the declared types, for as long as they say what it is in.
fn fits_layouts(classes: &Classes, root: &Class, path: &[Hop]) -> bool {
    let (mut holder, mut is_exact) = (root, true);
    for hop in path {
        holder = match (&holder.origin, hop.slot.strip_prefix('.')) {
            (Origin::Array { element }, None) => &classes[*element],
            (Origin::Array { .. } | Origin::Primitive(_), _) => return false,
            (_, None) => return !is_exact && holder.parent.is_none(),
            (_, Some(name)) => match classes.find_field(holder.id, name) {
                Some(field) => {
                    classes.seen_from(field.class, class_of_descriptor(&field.descriptor))
                }
                // A subclass may have it.
                None => return !is_exact,
            },
        };
        is_exact = holder.flags.any(Flags::FINAL);
    }
    true
}
