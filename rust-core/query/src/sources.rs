//! Finds source files, and shows none that is not what the class was compiled from.

mod decode;
mod search;

use recov_bytecode::{Class, ClassFile, Classes, Flags, Op, Origin};
use recov_trace::{ApplicationClass, Header, Packed, SourceDigest, Trace};
use rustc_hash::{FxHashMap, FxHashSet};
use search::Candidate;
use std::cell::RefCell;
use std::path::{Path, PathBuf};

pub fn file_name(class: &Class) -> String {
    name_of_file(&class.name, class.source_file.as_deref())
}

/// With its package: `com/acme/Cart.java`.
pub fn qualified_name(class: &Class) -> String {
    qualify(&class.name, &file_name(class))
}

fn name_of_file(class: &str, source_file: Option<&str>) -> String {
    let last_part = |path: &str| path.rsplit(['/', '\\']).next().unwrap_or(path).to_owned();
    let outermost = || last_part(class).split('$').next().unwrap_or(class).to_owned();
    source_file.map_or_else(|| format!("{}.java", outermost()), last_part)
}

fn qualify(class: &str, file: &str) -> String {
    class
        .rsplit_once('/')
        .map_or_else(|| file.to_owned(), |(package, _)| format!("{package}/{file}"))
}

/// The text of a library class's file: from `folders`, from the sources jar beside its own, or
/// from the JDK's `src.zip`.
pub fn library_file(classes: &Classes, class: &Class, folders: &[PathBuf]) -> Option<String> {
    let (trace, name) = (classes.trace(), qualified_name(class));
    if let Some(text) = packed(trace, &name) {
        return Some(text);
    }
    let listed = trace.library_classes.iter().filter(|listed| listed.name == class.name);
    let own = listed.filter_map(|listed| search::beside_jar(&listed.origin, &name));
    let in_jdk = (class.origin == Origin::Jdk)
        .then(|| search::in_jdk(trace.header.setting("java.home"), &name));
    let given = folders.iter().flat_map(|folder| search::under(folder, &name));
    let bytes = given.chain(own).chain(in_jdk.flatten()).find_map(|candidate| candidate.read())?;
    Some(decode::lines(&bytes, trace.header.setting("native.encoding")).join("\n"))
}

fn packed(trace: &Trace, name: &str) -> Option<String> {
    String::from_utf8(trace.unpack(Packed::Source, name).next()?).ok()
}

/// Notes the state of each source file while the program runs.
pub struct SourceDigester {
    working_folder: PathBuf,
    encoding: String,
    seen: FxHashSet<String>,
}

impl SourceDigester {
    pub fn new(header: &Header) -> Self {
        let encoding = header.setting("native.encoding").to_owned();
        Self {
            working_folder: header.working_folder.clone().into(),
            encoding,
            seen: FxHashSet::default(),
        }
    }

    /// `None` if the class's file was digested before, or is not to be found.
    pub fn digest(&mut self, class: &ApplicationClass) -> Option<SourceDigest> {
        let source_file = ClassFile::parse(&class.bytes)?.source_file;
        let name = qualify(&class.name, &name_of_file(&class.name, source_file.as_deref()));
        self.seen.insert(name.clone()).then_some(())?;
        let (found, bytes) = search::around(&class.origin, &self.working_folder, &name)
            .find_map(|candidate| candidate.read().map(|bytes| (candidate, bytes)))
            .filter(|(found, _)| !found.is_in_jar())?;
        let checksum = decode::checksum(&decode::lines(&bytes, &self.encoding));
        Some(SourceDigest { name, path: found.path.display().to_string(), checksum })
    }
}

pub struct Sources {
    folders: Vec<PathBuf>,
    digests: FxHashMap<String, SourceDigest>,
    /// Each file, or why it cannot be shown.
    files: RefCell<FxHashMap<String, Result<Source, String>>>,
}

pub struct Source {
    pub lines: Vec<String>,
    /// If it is a file of its own.
    pub path: Option<PathBuf>,
}

impl Sources {
    pub fn new(trace: &Trace, folders: Vec<PathBuf>) -> Self {
        let digests = trace.sources.iter().map(|digest| (digest.name.clone(), digest.clone()));
        Self { folders, digests: digests.collect(), files: RefCell::default() }
    }

    /// `None` for a line past the end of the file, as inlined Kotlin code has.
    pub fn line(
        &self,
        classes: &Classes,
        class: &Class,
        line: u32,
    ) -> Result<Option<String>, String> {
        self.with(classes, class, |source| source.lines.get(line as usize - 1).cloned())
    }

    pub fn with<T>(
        &self,
        classes: &Classes,
        class: &Class,
        read: impl FnOnce(&Source) -> T,
    ) -> Result<T, String> {
        let mut files = self.files.borrow_mut();
        let file = files
            .entry(qualified_name(class))
            .or_insert_with_key(|name| self.load(classes, class, name));
        file.as_ref().map(read).map_err(String::clone)
    }

    fn load(&self, classes: &Classes, class: &Class, name: &str) -> Result<Source, String> {
        let trace = classes.trace();
        if let Some(text) = packed(trace, name) {
            return Ok(Source { lines: text.split('\n').map(str::to_owned).collect(), path: None });
        }
        let read = |candidate: &Candidate| {
            Some(decode::lines(&candidate.read()?, trace.header.setting("native.encoding")))
        };
        // The file found while recording may only have been a namesake of the right one.
        let digest = self.digests.get(name).filter(|digest| {
            let lines = read(&Candidate::file(digest.path.clone().into()));
            lines.is_none_or(|lines| {
                decode::checksum(&lines) != digest.checksum || fits(classes, class, &lines)
            })
        });
        let origin = match class.origin {
            Origin::Application(index) => trace.application_classes[index].origin.as_str(),
            _ => "",
        };
        let given = self.folders.iter().flat_map(|folder| search::under(folder, name));
        let recorded = digest
            .map(|digest| PathBuf::from(&digest.path))
            .filter(|path| path.ends_with(file_name(class)));
        let usual = (recorded.map(Candidate::file).into_iter())
            .chain(search::around(origin, Path::new(&trace.header.working_folder), name))
            .chain(search::under(Path::new("."), name));
        let mut changed = None;
        for candidate in given.chain(usual) {
            let Some(lines) = read(&candidate) else { continue };
            let same = digest.is_none_or(|digest| digest.checksum == decode::checksum(&lines));
            if same && fits(classes, class, &lines) {
                let path = std::path::absolute(&candidate.path).ok();
                return Ok(Source { lines, path: path.filter(|_| !candidate.is_in_jar()) });
            }
            changed.get_or_insert(candidate.path);
        }
        Err(match changed {
            Some(path) => format!(
                "{} has changed since it was compiled and run, so its lines are not shown; record again, or give the old version with --source DIR",
                path.display()
            ),
            None => {
                format!("the source of {name} was not found; give its folder with --source DIR")
            }
        })
    }
}

/// Whether the methods that a Java class calls and the variables that it sets are named on or near
/// the lines where its class file puts them. This catches an edit made before the recording.
fn fits(classes: &Classes, class: &Class, lines: &[String]) -> bool {
    if !file_name(class).ends_with(".java") {
        return true;
    }
    let (mut found, mut missed) = (0, 0);
    let written = classes
        .methods_of(class)
        .filter(|method| method.is_lambda_body() || !method.flags.any(Flags::SYNTHETIC));
    for code in
        written.filter_map(|method| classes.code(method.id)).filter(|code| !code.lines.is_empty())
    {
        for (pc, op) in code.ops.iter().enumerate() {
            let name = match op {
                Op::Store(slot) | Op::Increment(slot, _) => {
                    code.variable(*slot, pc + 1).map(|variable| &variable.name)
                }
                Op::Invoke(_, method) if !method.is_boxing_or_unboxing() => {
                    Some(&method.name).filter(|name| !is_implicit(name))
                }
                _ => None,
            };
            let Some(text) = lines.get((code.line(pc) as usize).saturating_sub(1)) else {
                return false;
            };
            match name.map(|name| text.contains(name.as_str())) {
                Some(true) => found += 1,
                Some(false) => missed += 1,
                None => {}
            }
        }
    }
    // A statement that spans lines, or generated code, may put a name on another line.
    missed < 2 || missed <= found
}

/// The compiler calls these where the source names nothing.
fn is_implicit(method: &str) -> bool {
    const NAMES: [&str; 14] = [
        "iterator",
        "hasNext",
        "next",
        "close",
        "addSuppressed",
        "ordinal",
        "hashCode",
        "equals",
        "append",
        "toString",
        "valueOf",
        "requireNonNull",
        "clone",
        "desiredAssertionStatus",
    ];
    method.contains(['<', '$']) || NAMES.contains(&method)
}
