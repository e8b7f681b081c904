//! `pack`: gathers the classes and sources that questions about a trace need, so that the trace can
//! be opened on another machine.

use recov_bytecode::{Class, Origin};
use recov_inspect::Reporter;
use recov_memory::{Memory, objects};
use recov_run::calls;
use recov_sources::{Sources, library_file, qualified_name};
use recov_trace::{Packed, PackedFile};
use serde::Serialize;
use std::collections::{BTreeMap, BTreeSet};

/// How many times the classes that a jar's classes mention are added in turn.
const STEPS_INTO_JARS: usize = 2;

#[derive(Debug, Default, Serialize)]
pub struct Pack {
    pub classes: usize,
    pub sources: usize,
    /// Why classes that the run used cannot be had.
    #[serde(skip)]
    pub problems: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
    #[serde(skip)]
    pub files: Vec<PackedFile>,
}

pub fn pack(memory: &Memory, sources: &Sources) -> Pack {
    let classes = &memory.run.classes;
    let mut reporter = Reporter::new(memory, sources);
    let mut pack = Pack::default();
    load_all_that_may_be_needed(memory);
    for class in classes.all() {
        let kind = match class.origin {
            Origin::Jdk => Packed::JdkClass,
            Origin::Library => Packed::JarClass,
            _ if class.does_not_exist() => Packed::NoSuchClass,
            _ => continue,
        };
        pack.add(kind, &class.name, class.bytes(), &mut reporter);
    }
    for (name, text) in source_files(memory, sources, &mut reporter) {
        pack.add(Packed::Source, &name, text.as_bytes(), &mut reporter);
    }
    pack.problems.extend(classes.jdk_problem().map(str::to_owned));
    pack.problems.extend(classes.jar_problems().iter().map(ToString::to_string));
    Pack { notes: reporter.into_notes(), ..pack }
}

impl Pack {
    fn add(&mut self, kind: Packed, name: &str, content: &[u8], reporter: &mut Reporter<'_>) {
        let Some(file) = PackedFile::new(kind, name, content) else {
            return reporter.note(format!("{name} is too large to pack"));
        };
        self.files.push(file);
        match kind {
            Packed::JdkClass | Packed::JarClass => self.classes += 1,
            Packed::Source => self.sources += 1,
            Packed::NoSuchClass => {}
        }
    }
}

/// Loads what the run loaded, and what replay does. A user's expression may go further: into what a
/// jar's classes mention, and into nested classes, such as a list's iterator.
fn load_all_that_may_be_needed(memory: &Memory) {
    let (classes, trace) = (&memory.run.classes, memory.run.trace());
    memory.replay();
    for class in &trace.library_classes {
        classes.defined_by(class.loaders.first().copied().unwrap_or_default(), &class.name);
    }
    for _ in 0..STEPS_INTO_JARS {
        let in_jars: Vec<&Class> =
            classes.all().filter(|class| class.origin == Origin::Library).collect();
        for class in in_jars {
            for name in class.metadata().into_iter().flat_map(|metadata| &metadata.mentioned) {
                classes.seen_from(class.id, name);
            }
        }
    }
    for class in classes.all().collect::<Vec<_>>() {
        for member in &class.nest {
            classes.seen_from(class.id, member);
        }
    }
    for class in &trace.loaded_classes {
        classes.named(&class.name);
    }
    // A name with a dot is that of a source file.
    for name in trace.packed.keys().filter(|name| !name.contains('.')) {
        classes.named(name);
    }
}

/// The application's, and for a model's prompts, those of the library methods that it calls.
fn source_files(
    memory: &Memory,
    sources: &Sources,
    reporter: &mut Reporter<'_>,
) -> BTreeMap<String, String> {
    let run = &memory.run;
    let classes = &run.classes;
    let mut files = BTreeMap::new();
    for class in run.application_classes() {
        files.entry(qualified_name(class)).or_insert_with(|| {
            let text = sources.read(classes, class, |source| source.lines.join("\n"));
            text.map_err(|why| reporter.note(why)).ok()
        });
    }
    let library_calls =
        run.timeline.call_ids().filter(|&call| objects::is_library_call(memory, call));
    let callees = library_calls.filter_map(|call| calls::callee(run, call));
    for class in callees.map(|method| method.class).collect::<BTreeSet<_>>() {
        let read = || library_file(classes, &classes[class], sources.folders());
        files.entry(qualified_name(&classes[class])).or_insert_with(read);
    }
    files.into_iter().filter_map(|(name, text)| Some((name, text?))).collect()
}
