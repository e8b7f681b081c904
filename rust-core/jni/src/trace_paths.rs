//! Chooses the files in which traces are saved.

use recov_trace::{Header, Trace};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

const DEFAULT_NAME: &str = "recov-%p.recov";
const OUTPUT_FOLDERS: [&str; 3] = ["target", "build", "out"];
/// `build/classes/java/test` is three below its output folder.
const LEVELS_TO_OUTPUT: usize = 4;
/// In bytes. Most file systems allow 255 for the whole name.
const LONGEST_NAME: usize = 180;

/// Where the whole run is saved. A run of tests has no such file unless the user names one.
pub fn path_of_run(header: &Header) -> Option<PathBuf> {
    let name = match header.setting("out") {
        "" if header.setting("runs.tests") == "true" => return None,
        "" => DEFAULT_NAME,
        out => out,
    };
    Some(Path::new(&header.working_folder).join(expand(name)))
}

/// Where one test's trace is saved. Each call gives a new path.
pub fn path_of_test(trace: &Trace, class: &str, method: &str, suffix: &str) -> PathBuf {
    unused_path(&folder_for(trace, class), class, method, suffix)
}

/// `%p` stands for the process id. A comma would end the agent's option, so it is written as `%2C`,
/// and a percent sign as `%25`.
fn expand(name: &str) -> String {
    name.replace("%p", &std::process::id().to_string()).replace("%2C", ",").replace("%25", "%")
}

/// `recov`, in the output folder of the build that compiled the test.
fn folder_for(trace: &Trace, class: &str) -> PathBuf {
    let working = Path::new(&trace.header.working_folder);
    let chosen = trace.header.setting("failures");
    if !chosen.is_empty() {
        return working.join(expand(chosen));
    }
    let name = class.replace('.', "/");
    let classes = &trace.application_classes;
    let origin = classes
        .iter()
        .rfind(|class| class.name == name)
        .or(classes.last())
        .map(|class| Path::new(&class.origin));
    let mut around =
        origin.into_iter().flat_map(|origin| origin.ancestors().take(LEVELS_TO_OUTPUT));
    let output = around.find(|folder| OUTPUT_FOLDERS.iter().any(|name| folder.ends_with(name)));
    output.unwrap_or(working).join("recov")
}

/// A test may fail several times, with different parameters.
fn unused_path(folder: &Path, class: &str, method: &str, suffix: &str) -> PathBuf {
    static USED: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());
    let test = format!("{class}.{method}");
    let is_safe = |letter: char| letter.is_ascii_alphanumeric() || matches!(letter, '.' | '_');
    let safe: String = test
        .trim_matches('.')
        .chars()
        .map(|letter| if is_safe(letter) { letter } else { '_' })
        .collect();
    let stem = format!(
        "{}{suffix}-{}",
        &safe[safe.len().saturating_sub(LONGEST_NAME)..],
        std::process::id()
    );
    let mut used = USED.lock().unwrap_or_else(PoisonError::into_inner);
    let mut names =
        (1..).map(|number| if number == 1 { stem.clone() } else { format!("{stem}-{number}") });
    folder.join(names.find(|name| used.insert(name.clone())).unwrap_or_default() + ".recov")
}
