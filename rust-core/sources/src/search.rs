//! The places where a class's source file may be.

use recov_trace::{Packed, Trace};
use std::fs::File;
use std::io::{BufReader, Read};
use std::path::{Path, PathBuf};

const LARGEST_SOURCE: u64 = 16 << 20;
/// `build/classes/java/main` is four below its project.
const LEVELS_TO_PROJECT: usize = 4;
const OUTPUT_FOLDERS: [&str; 3] = ["target", "build", "out"];
const SOURCE_FOLDERS: [&str; 10] = [
    "",
    "src",
    "src/main/java",
    "src/test/java",
    "src/main/kotlin",
    "src/test/kotlin",
    "src/java",
    "src/test",
    "test",
    "java",
];

/// A file, or an entry in a sources jar.
pub struct Candidate {
    pub path: PathBuf,
    entry: Option<String>,
}

impl Candidate {
    pub fn file(path: PathBuf) -> Self {
        Self { path, entry: None }
    }

    pub fn is_in_jar(&self) -> bool {
        self.entry.is_some()
    }

    pub fn read(&self) -> Option<Vec<u8>> {
        let file = open_regular_file(&self.path)?;
        let mut bytes = Vec::new();
        match &self.entry {
            None => file.take(LARGEST_SOURCE).read_to_end(&mut bytes),
            Some(entry) => zip::ZipArchive::new(BufReader::new(file))
                .ok()?
                .by_name(entry)
                .ok()?
                .take(LARGEST_SOURCE)
                .read_to_end(&mut bytes),
        }
        .ok()?;
        Some(bytes)
    }
}

/// The file as `recov pack` stored it in the trace.
pub fn packed_text(trace: &Trace, name: &str) -> Option<String> {
    String::from_utf8(trace.unpack(Packed::Source, name).next()?).ok()
}

/// The places for `name`, such as `com/acme/Cart.java`, in a folder or a sources jar.
pub fn under(root: &Path, name: &str) -> Vec<Candidate> {
    // The name comes from a class file, which must not be able to point outside the root.
    let is_safe =
        name.split('/').all(|part| !part.is_empty() && part != ".." && !part.contains(['\\', ':']));
    if !is_safe {
        return Vec::new();
    }
    let jar =
        root.is_file().then(|| Candidate { path: root.to_owned(), entry: Some(name.to_owned()) });
    let nested = SOURCE_FOLDERS.iter().map(move |folder| root.join(folder).join(name));
    // Small programs often keep their files in one folder, whatever their package.
    let file_name = name.rsplit_once('/').map(|(_, file)| file);
    let flat =
        file_name.into_iter().flat_map(move |file| [root.join(file), root.join("src").join(file)]);
    jar.into_iter().chain(nested.chain(flat).map(Candidate::file)).collect()
}

/// Around the folder, jar or source file that a class was loaded from, then the working folder.
pub fn around<'a>(
    origin: &'a str,
    working_folder: &'a Path,
    name: &'a str,
) -> impl Iterator<Item = Candidate> + 'a {
    let path = Path::new(origin);
    let launched = (origin.ends_with(".java") && path.file_name() == Path::new(name).file_name())
        .then(|| Candidate::file(path.to_owned()));
    let is_output = |folder: &&Path| OUTPUT_FOLDERS.iter().any(|name| folder.ends_with(name));
    let projects =
        path.ancestors().take(LEVELS_TO_PROJECT).filter(is_output).filter_map(Path::parent);
    let projects = path.ancestors().take(2).chain(projects).filter(|folder| folder.is_dir());
    launched
        .into_iter()
        .chain(beside_jar(origin, name))
        .chain(projects.chain([working_folder]).flat_map(move |root| under(root, name)))
}

/// In `NAME-sources.jar`, as Maven keeps it.
pub fn beside_jar(jar: &str, name: &str) -> Option<Candidate> {
    let path = format!("{}-sources.jar", jar.strip_suffix(".jar")?).into();
    Some(Candidate { path, entry: Some(name.to_owned()) })
}

/// `src.zip` has a folder for each module.
pub fn in_jdk(home: &str, name: &str) -> Option<Candidate> {
    let path = Path::new(home).join("lib").join("src.zip");
    let archive = zip::ZipArchive::new(BufReader::new(open_regular_file(&path)?)).ok()?;
    let mut entries = archive.file_names().filter_map(Result::ok);
    let entry =
        entries.find(|entry| entry.split_once('/').is_some_and(|(_, rest)| rest == name))?;
    Some(Candidate { entry: Some(entry.to_string()), path })
}

/// Opening a pipe or a device could block for ever.
fn open_regular_file(path: &Path) -> Option<File> {
    if path.is_file() { File::open(path).ok() } else { None }
}
