//! Finds `recov.jar`, the Java agent that belongs to this program.

use crate::failure::Failure;
use std::path::{Path, PathBuf};

const VERSION: &str = env!("CARGO_PKG_VERSION");

/// Takes the file that `RECOV_JAR` names; or else `../lib/recov.jar`, as `make install` lays it
/// out; or else the jar in the local Maven repository, for a program that Cargo installed.
pub fn find_jar() -> Result<PathBuf, Failure> {
    let chosen_jar = PathBuf::from(std::env::var_os("RECOV_JAR").unwrap_or_default());
    if chosen_jar.is_file() {
        return Ok(chosen_jar);
    }
    if !chosen_jar.as_os_str().is_empty() {
        return Err(Failure::new(
            format!("RECOV_JAR names {}, which is no file", chosen_jar.display()),
            "point it at recov.jar, or unset it",
        ));
    }
    let program = std::env::current_exe().and_then(|path| path.canonicalize()).unwrap_or_default();
    let prefix = program.ancestors().nth(2).unwrap_or(Path::new(""));
    let installed_jar = prefix.join("lib").join("recov.jar");
    if installed_jar.is_file() {
        return Ok(installed_jar);
    }
    if let Some(home) = dirs::home_dir() {
        let maven_jar =
            home.join(format!(".m2/repository/dev/recov/recov/{VERSION}/recov-{VERSION}.jar"));
        if maven_jar.is_file() {
            return Ok(maven_jar);
        }
    }
    Err(Failure::new(
        format!(
            "the agent is not at {}, or in the local Maven repository",
            installed_jar.display()
        ),
        "run `make install` or `make install-jar` in Recov's sources, or set RECOV_JAR to the path of recov.jar",
    ))
}
