//! Explains a finished task's result, where that was not simply copied from one slot.

use super::Machine;
use crate::Operand;
use recov_bytecode::{Kind, Signature};
use recov_heap::{Leaf, Source, Value};

impl Machine<'_> {
    /// The source of the result of the machine's task, which called a method of this signature.
    ///
    /// A value that was found, or computed from data, is explained by that data. An absence or a
    /// count has no slot of its own: when `map.get(key)` gives null, every slot that it examined
    /// had a part in that. A new string's length is part of its value, and the call's branches
    /// decided it.
    pub fn explain_result(&mut self, result: Operand, signature: &Signature) -> Source {
        let (heap, examined) = (&mut self.world.heap, &mut self.task.examined);
        let writer = self.task.doubt.writer();
        let new_object =
            result.value.object().filter(|&object| heap.object(object).maker == writer);
        // An object that the call made is no more certain than the call.
        let source =
            result.source.guess_if(new_object.is_some() && self.task.doubt.lost_reach().is_some());
        let rests_on_all_read = match source.copy_of() {
            Some(Leaf::Version(version))
                if result.value == Value::Null && heap.version(version).is_initial =>
            {
                true
            }
            Some(Leaf::Event(event)) if !self.run.recording.is_argument(event) => false,
            Some(_) => return source,
            None => {
                let is_returned_constant =
                    !source.is_none() && source.has_same_origin(examined.last_returned_decision);
                let is_absence = result.value == Value::Null
                    || signature.result == Kind::Boolean && result.value == Value::Int(0);
                let is_count =
                    signature.parameters.is_empty() && signature.result != Kind::Reference;
                is_returned_constant && (is_absence || is_count)
            }
        };
        let is_new_string =
            new_object.is_some_and(|object| heap.object(object).class == self.string_class.id);
        let branched_on = if is_new_string { examined.branched_on.latest_first() } else { &[] };
        let versions = if rests_on_all_read { &mut examined.read } else { &mut examined.called };
        let versions = versions.latest_first().iter().chain(branched_on);
        versions.fold(source, |joined, &version| heap.join(joined, Source::version(version)))
    }
}
