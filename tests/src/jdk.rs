//! The JDKs to test on.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;
use std::{env, fs};

const OLDEST_SUPPORTED: u32 = 17;

#[derive(Clone, Debug)]
pub struct Jdk {
    pub home: PathBuf,
    pub release: u32,
}

impl Jdk {
    /// One of each release, oldest first: those in `RECOV_TEST_JDKS`, or else the one on `PATH`
    /// and those in `/usr/lib/jvm`.
    pub fn all() -> &'static [Self] {
        static ALL: LazyLock<Vec<Jdk>> = LazyLock::new(|| {
            let homes: Vec<PathBuf> = match env::var_os("RECOV_TEST_JDKS") {
                Some(listed) => env::split_paths(&listed).collect(),
                None => {
                    let installed = fs::read_dir("/usr/lib/jvm").into_iter().flatten().flatten();
                    installed.map(|entry| entry.path()).chain(home_on_path()).collect()
                }
            };
            let by_release: BTreeMap<_, _> = homes
                .iter()
                .filter_map(|home| Jdk::at(home))
                .map(|jdk| (jdk.release, jdk))
                .collect();
            assert!(!by_release.is_empty(), "no JDK {OLDEST_SUPPORTED} or later was found");
            by_release.into_values().collect()
        });
        &ALL
    }

    pub fn tool(&self, name: &str) -> PathBuf {
        self.home.join("bin").join(name)
    }

    pub fn has_sources(&self) -> bool {
        self.home.join("lib/src.zip").is_file()
    }

    fn at(home: &Path) -> Option<Self> {
        let facts = fs::read_to_string(home.join("release")).ok()?;
        let version = facts.lines().find_map(|line| line.strip_prefix("JAVA_VERSION=\""))?;
        let jdk = Self {
            home: home.to_owned(),
            release: version.split(['.', '"', '-']).next()?.parse().ok()?,
        };
        (jdk.release >= OLDEST_SUPPORTED && jdk.tool("javac").exists()).then_some(jdk)
    }
}

fn home_on_path() -> Option<PathBuf> {
    let output =
        Command::new("java").args(["-XshowSettings:properties", "-version"]).output().ok()?;
    let settings = String::from_utf8_lossy(&output.stderr);
    settings.lines().find_map(|line| line.trim().strip_prefix("java.home = ")).map(PathBuf::from)
}
