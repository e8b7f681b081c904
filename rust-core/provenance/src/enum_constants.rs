//! Writes that only set up an enum. They never explain why a value is this constant and not another.

use recov_bytecode::{Flags, Method};
use recov_replay::{Heap, ShadowId, VersionId};
use recov_run::Run;

/// Whether the version is in the array that `values()` returned. An `EnumSet` takes its elements
/// from there, and holds only a bit for each.
pub fn is_in_values_table(run: &Run, heap: &Heap, id: VersionId) -> bool {
    writer_in_enum(run, heap, id).is_some_and(|method| method.name == "values")
}

/// Whether the version is a constant as its enum's initialiser stored it.
pub fn is_declaration(run: &Run, heap: &Heap, id: VersionId) -> bool {
    let is_constant = |held: ShadowId| run.classes[heap.object(held).class].flags.any(Flags::ENUM);
    writer_in_enum(run, heap, id).is_some_and(|method| {
        (method.is_class_initialiser() || method.name == "$values")
            && heap.version(id).value.object().is_some_and(is_constant)
    })
}

fn writer_in_enum<'r>(run: &'r Run, heap: &Heap, id: VersionId) -> Option<&'r Method> {
    let step = run.timeline.event(heap.version(id).writer.event()?).step?;
    run.class_of(step).flags.any(Flags::ENUM).then(|| run.method_of(step))
}
