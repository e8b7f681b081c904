//! Runs Vineflower, which travels inside Recov's jar, on one class file. It only reads the class.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

const ENTRY: &str = "dev/recov/tools/vineflower.jar";
const TIME_LIMIT: Duration = Duration::from_secs(30);
const CHECK_PERIOD: Duration = Duration::from_millis(20);

/// This machine's `java`. The one that a trace names is never run, since a trace may come from anyone.
pub fn java_command() -> Command {
    let in_home =
        std::env::var_os("JAVA_HOME").map(|home| PathBuf::from(home).join("bin").join("java"));
    let mut command = Command::new(in_home.filter(|java| java.is_file()).unwrap_or("java".into()));
    // These may hold `-javaagent`, for the user's own program.
    for setting in ["JAVA_TOOL_OPTIONS", "JDK_JAVA_OPTIONS", "_JAVA_OPTIONS"] {
        command.env_remove(setting);
    }
    command.stdin(Stdio::null());
    command
}

/// `None` if the decompiler fails, takes too long, or `stop` is set meanwhile.
pub fn decompile_class(bytes: &[u8], agent_jar: &Path, stop: &AtomicBool) -> Option<String> {
    if bytes.is_empty() {
        return None;
    }
    let folder = tempfile::tempdir().ok()?;
    let [tool, class, out] =
        ["vineflower.jar", "Callee.class", "out"].map(|name| folder.path().join(name));
    let mut jar = zip::ZipArchive::new(File::open(agent_jar).ok()?).ok()?;
    std::io::copy(&mut jar.by_name(ENTRY).ok()?, &mut File::create(&tool).ok()?).ok()?;
    fs::write(&class, bytes).ok()?;
    let mut child = java_command()
        .args(["-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-Xmx512m", "-jar"])
        .arg(tool)
        .args(["--silent", "--kt-enable=false"])
        .arg(class)
        .stdout(File::create(&out).ok()?)
        .stderr(Stdio::null())
        .spawn()
        .ok()?;
    let started = Instant::now();
    while child.try_wait().ok()?.is_none() {
        if started.elapsed() > TIME_LIMIT || stop.load(Ordering::Relaxed) {
            child.kill().ok();
            child.wait().ok();
            return None;
        }
        std::thread::sleep(CHECK_PERIOD);
    }
    let text = String::from_utf8_lossy(&fs::read(out).ok()?).into_owned();
    // The first line names the file.
    Some(text.split_once('\n')?.1.to_owned())
}
