//! `pack`: the classes and sources that questions about a trace need.

use crate::Session;
use crate::sources::{Sources, library_file, qualified_name};
use recov_bytecode::{Class, Classes, Origin};
use recov_timeline::CallId;
use recov_trace::{Packed, PackedFile, Trace};
use serde::Serialize;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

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

/// The files of the application's classes, as they are now, if they are what was compiled.
pub fn application_sources(trace: &Trace) -> Vec<PackedFile> {
    let (sources, classes) =
        (Sources::new(trace, Vec::new()), Classes::new(Arc::new(trace.clone())));
    let all = (0..trace.application_classes.len()).map(|index| classes.application(index));
    let by_file: BTreeMap<String, &Class> =
        all.rev().map(|class| (qualified_name(class), class)).collect();
    let packed = |(name, class): (String, &Class)| {
        let text = sources.with(&classes, class, |source| source.lines.join("\n")).ok()?;
        PackedFile::new(Packed::Source, &name, text.as_bytes())
    };
    by_file.into_iter().filter_map(packed).collect()
}

impl Session {
    pub fn pack(&self) -> Pack {
        self.load_all_that_may_be_needed();
        let mut pack = Pack::default();
        for class in self.classes.all() {
            let kind = match class.origin {
                Origin::Jdk => Packed::JdkClass,
                Origin::Library => Packed::JarClass,
                _ if class.does_not_exist() => Packed::NoSuchClass,
                _ => continue,
            };
            pack.classes += usize::from(
                self.add(&mut pack.files, kind, &class.name, class.bytes())
                    && kind != Packed::NoSuchClass,
            );
        }
        for (name, text) in self.source_files() {
            pack.sources +=
                usize::from(self.add(&mut pack.files, Packed::Source, &name, text.as_bytes()));
        }
        pack.problems.extend(self.classes.jdk_problem().map(str::to_owned));
        pack.problems.extend(self.classes.jar_problems().iter().map(ToString::to_string));
        Pack { notes: self.take_notes(), ..pack }
    }

    /// For a packed trace: a class that a question has needed, and that was left out.
    pub(crate) fn unpacked_class(&self) -> Option<&Class> {
        let packed = &self.classes.trace().packed;
        let has_classes = packed.values().flatten().any(|file| file.kind != Packed::Source);
        self.classes.all().filter(|_| has_classes).find(|class| {
            class.is_missing()
                && class.name.contains('/')
                && !class.is_lambda()
                && !class.name.contains("/0x")
                && !packed.contains_key(&class.name)
        })
    }

    fn add(&self, files: &mut Vec<PackedFile>, kind: Packed, name: &str, content: &[u8]) -> bool {
        let file = PackedFile::new(kind, name, content);
        if file.is_none() {
            self.note(format!("{name} is too large to pack"));
        }
        file.map(|file| files.push(file)).is_some()
    }

    /// What the run loaded, and what replay does. A question's expression may go further: into what
    /// a jar's classes mention, and into nested classes, such as a list's iterator.
    fn load_all_that_may_be_needed(&self) {
        let (classes, trace) = (&self.classes, self.classes.trace());
        self.replay();
        for class in &trace.library_classes {
            classes.defined_by(class.loaders.first().copied().unwrap_or_default(), &class.name);
        }
        for _ in 0..STEPS_INTO_JARS {
            let in_jars: Vec<&Class> =
                classes.all().filter(|class| class.origin == Origin::Library).collect();
            for class in in_jars {
                let named = class.metadata().into_iter().flat_map(|metadata| &metadata.mentioned);
                named.for_each(|name| _ = classes.seen_from(class.id, name));
            }
        }
        let used: Vec<&Class> = classes.all().collect();
        for class in used {
            class.nest.iter().for_each(|member| _ = classes.seen_from(class.id, member));
        }
        trace.loaded_classes.iter().for_each(|class| _ = classes.named(&class.name));
        trace
            .packed
            .keys()
            .filter(|name| !name.contains('.'))
            .for_each(|name| _ = classes.named(name));
    }

    /// The application's, and for the model, those of the library methods that it calls.
    fn source_files(&self) -> BTreeMap<String, String> {
        let (classes, mut files) = (&self.classes, BTreeMap::new());
        for class in
            (0..classes.trace().application_classes.len()).map(|index| classes.application(index))
        {
            files.entry(qualified_name(class)).or_insert_with(|| {
                let text = self.sources.with(classes, class, |source| source.lines.join("\n"));
                text.map_err(|why| self.note(why)).ok()
            });
        }
        let calls = (0..self.timeline.calls.len()).map(CallId::new);
        let callees =
            calls.filter(|&call| self.is_library_call(call)).filter_map(|call| self.callee(call));
        for class in callees.map(|method| method.class).collect::<BTreeSet<_>>() {
            let read = || library_file(classes, &classes[class], &self.options.source_folders);
            files.entry(qualified_name(&classes[class])).or_insert_with(read);
        }
        files.into_iter().filter_map(|(name, text)| Some((name, text?))).collect()
    }
}
