//! The *runner*: the library code that may run outside any recorded call, because the JVM was started
//! on it. Under JUnit that is JUnit with its extensions, but not a library that only the tests use.
//!
//! It is found jar by jar, since a framework reaches much of its own code by reflection. It begins
//! with the jars that were in use before the application was. It takes in each jar whose classes it
//! names, and each jar with a class that extends one of its own, as a plug-in does. Only classes that
//! the run loaded count.

use crate::mentions::hash_of_class;
use recov_trace::Trace;
use rustc_hash::{FxHashMap, FxHashSet};

/// The names of the runner's classes. Empty if the JVM was started on the application.
pub(crate) fn runner_classes(trace: &Trace) -> FxHashSet<String> {
    let libraries = &trace.library_classes;
    let main = trace.header.setting("main.class");
    let Some(main) = libraries.iter().position(|class| class.name == main) else {
        return FxHashSet::default();
    };
    // A jar is named by the index of its first class. A class from no jar stands alone.
    let mut first_of_jar: FxHashMap<&str, Option<usize>> =
        trace.jars.iter().map(|jar| (jar.path.as_str(), None)).collect();
    let mut units_by_hash = FxHashMap::<u32, Vec<usize>>::default();
    let mut unit_of = Vec::new();
    for (index, class) in libraries.iter().enumerate() {
        let first = first_of_jar.get_mut(class.origin.as_str());
        unit_of.push(first.map_or(index, |first| *first.get_or_insert(index)));
        units_by_hash.entry(hash_of_class(&class.name)).or_default().push(unit_of[index]);
    }

    let units_with = |hash| units_by_hash.get(hash).into_iter().flatten().copied();
    let mut brings_in = FxHashMap::<usize, Vec<usize>>::default();
    for (index, mentions) in &trace.mentions {
        let unit = unit_of[*index];
        brings_in.entry(unit).or_default().extend(mentions.classes.iter().flat_map(units_with));
        for extended in mentions.supertypes.iter().flat_map(units_with) {
            brings_in.entry(extended).or_default().push(unit);
        }
    }

    let (mut pending, mut runner) =
        (unit_of[..trace.early_library_classes].to_vec(), FxHashSet::default());
    pending.push(unit_of[main]);
    while let Some(unit) = pending.pop() {
        if runner.insert(unit) {
            pending.extend(brings_in.get(&unit).into_iter().flatten());
        }
    }
    let members = libraries.iter().zip(unit_of).filter(|(_, unit)| runner.contains(unit));
    members.map(|(class, _)| class.name.clone()).collect()
}
