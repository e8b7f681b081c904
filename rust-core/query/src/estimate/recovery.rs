//! Variable recovery: the model says which slots lead from a recorded object to the value.

use super::inquiry::Halt;
use super::{Inquiry, Target};
use crate::Session;
use crate::handles::Neighbourhood;
use recov_bytecode::{Class, ClassId, Flags, Origin, class_of_descriptor};
use recov_infer::{Hop, Lines, Recovered, RecoveryQuestion};

const MOST_LAYOUTS: usize = 12;
/// How many of the latest calls are searched for the classes of what an object holds.
const CALLS_SEARCHED: usize = 100;

impl<'s> Inquiry<'s> {
    /// `None` if there is nothing to recover, or the reply cannot be right.
    pub(super) fn recover(
        &mut self,
        target: &Target<'s>,
        near: &Neighbourhood<'s>,
    ) -> Result<Option<Recovered>, Halt> {
        let session = self.session;
        let is_known = target.slot.is_some() && target.value.is_some();
        let Some(root) = target.root.as_ref().filter(|_| !is_known) else { return Ok(None) };
        let class = &session.classes[session.timeline[root.object].class];
        if session.classes.ancestry(class.id).any(Class::is_missing) {
            return Ok(None);
        }
        let calls = near.calls.iter().rev().take(CALLS_SEARCHED);
        let held =
            calls.flat_map(|&call| session.given_to(call)).map(|held| session.timeline[held].class);
        let question = RecoveryQuestion {
            subject: session.describe_target(target, &[]),
            layouts: Lines::first(session.layouts(class.id, held)),
            calls: session.describe_calls(target, near),
            example: if self.estimation.with_example { self.example(target, root)? } else { None },
            slots: root.slots().map(<[String]>::to_vec),
        };
        let is_possible = |recovered: &Recovered| {
            let slots = recovered.way.iter().map(|hop| &hop.slot);
            root.slots().is_none_or(|spelt| slots.eq(spelt))
                && session.fits_layouts(class, &recovered.way)
        };
        Ok(self.ask_or_go_on(&question)?.filter(is_possible))
    }
}

impl Session {
    /// The fields of a class, of those in its package that it holds, and then of `others`.
    fn layouts(&self, root: ClassId, others: impl Iterator<Item = ClassId>) -> Vec<String> {
        let classes = &self.classes;
        let mut listed = vec![root];
        let add = |listed: &mut Vec<ClassId>, class: &Class| {
            if !class.layout.is_empty()
                && listed.len() < MOST_LAYOUTS
                && !listed.contains(&class.id)
            {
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
    fn fits_layouts(&self, root: &Class, way: &[Hop]) -> bool {
        let classes = &self.classes;
        let (mut holder, mut is_exact) = (root, true);
        for hop in way {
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
}
