//! The code of a library's methods: from its sources, or else decompiled, or else disassembled.

mod decompile;
mod disassemble;
mod extract;

pub use decompile::{decompile_class, java_command};

use crate::names::qualified_name;
use crate::{decode, search};
use extract::Declarations;
use recov_bytecode::{Class, ClassId, Classes, Method, Origin};
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::path::PathBuf;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum CodeForm {
    Source,
    Decompiled,
    Disassembled,
}

/// Parses each class's text once. `None` stands for a text that cannot be had.
#[derive(Default)]
pub struct LibraryCode(RefCell<FxHashMap<(ClassId, CodeForm), Option<Declarations>>>);

impl LibraryCode {
    /// The lines of a method, in the most readable form that can be had. `decompile` is called
    /// only if there is no source, and once for a class.
    pub fn of_method(
        &self,
        classes: &Classes,
        method: &Method,
        folders: &[PathBuf],
        decompile: impl FnOnce(&Class) -> Option<String>,
    ) -> (CodeForm, Vec<String>) {
        let source = |class: &Class| library_file(classes, class, folders);
        self.find(classes, method, CodeForm::Source, source)
            .or_else(|| self.find(classes, method, CodeForm::Decompiled, decompile))
            .unwrap_or_else(|| (CodeForm::Disassembled, disassemble::method(classes, method)))
    }

    fn find(
        &self,
        classes: &Classes,
        method: &Method,
        form: CodeForm,
        text_of: impl FnOnce(&Class) -> Option<String>,
    ) -> Option<(CodeForm, Vec<String>)> {
        let mut parsed = self.0.borrow_mut();
        let declarations = parsed
            .entry((method.class, form))
            .or_insert_with(|| Declarations::parse(text_of(&classes[method.class])?));
        let lines = declarations.as_ref()?.find(classes, method, form == CodeForm::Source)?;
        Some((form, lines))
    }
}

/// The text of a library class's file: from the trace, from `folders`, from the sources jar beside
/// its own, or from the JDK's `src.zip`.
pub fn library_file(classes: &Classes, class: &Class, folders: &[PathBuf]) -> Option<String> {
    let trace = classes.trace();
    let name = qualified_name(class);
    if let Some(text) = search::packed_text(trace, &name) {
        return Some(text);
    }
    let in_folders = folders.iter().flat_map(|folder| search::under(folder, &name));
    let loaded = trace.library_classes.iter().filter(|loaded| loaded.name == class.name);
    let beside_jar = loaded.filter_map(|loaded| search::beside_jar(&loaded.origin, &name));
    let in_jdk = match class.origin {
        Origin::Jdk => search::in_jdk(trace.header.setting("java.home"), &name),
        _ => None,
    };
    let bytes = in_folders.chain(beside_jar).chain(in_jdk).find_map(|place| place.read())?;
    Some(decode::lines(&bytes, trace.header.setting("native.encoding")).join("\n"))
}
