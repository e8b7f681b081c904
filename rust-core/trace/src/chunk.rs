//! The units in which a recording reaches memory and the disk.
//!
//! These types are the file format. Changing one needs a new `FORMAT_VERSION` and a migration;
//! a new variant goes last.

use crate::{Batch, Fingerprint, PackedFile, Stacks, Text};
use bytes::Bytes;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::path::PathBuf;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Chunk {
    Header(Header),
    ApplicationClass(ApplicationClass),
    LibraryClass(LibraryClass),
    Jar(Jar),
    /// Another agent changed the class of this name after it was loaded.
    Rewritten(String),
    Statics(Statics),
    Source(SourceDigest),
    Sweep(Sweep),
    /// The program exited and nothing is missing.
    End,
    Properties(Properties),
    LoadedClasses(Vec<LoadedClass>),
    Packed(PackedFile),
    TestFailure(TestFailure),
    /// Records before this tick must be ignored, since most were left out.
    StartsAt(u64),
    /// A test that the agent was told to save passed: its class and its method.
    TestPassed(String, String),
    /// Takes the place of all records before it.
    Stacks(Stacks),
    /// Of the latest `LibraryClass`.
    Mentions(Mentions),
    FieldHandle(FieldHandle),
}

/// The system properties at one moment. A value that may be a secret is left out.
pub type Properties = BTreeMap<String, Option<String>>;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Header {
    pub recov_version: String,
    pub started_unix_seconds: u64,
    pub working_folder: String,
    /// The agent's options and chosen system properties, by name.
    pub settings: BTreeMap<String, String>,
    pub jdk: Option<Fingerprint>,
}

impl Header {
    pub fn setting(&self, name: &str) -> &str {
        self.settings.get(name).map_or("", String::as_str)
    }

    /// Whether the JDK's gates had probes. They have had since format 4.
    pub fn has_gates(&self) -> bool {
        self.setting("gates") == "true"
    }

    /// The file that holds the classes of the JDK that ran the program.
    pub fn jdk_image(&self) -> PathBuf {
        [self.setting("java.home"), "lib", "modules"].iter().collect()
    }
}

/// A class that carried probes, as it was before they were added.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ApplicationClass {
    pub name: String,
    /// The object ids of its loader and that loader's ancestors.
    pub loaders: Vec<u64>,
    /// The folder, jar or source file that it came from; empty if it was generated.
    pub origin: String,
    pub bytes: Bytes,
    /// The id that `Enter` records give its first method. The others follow in order.
    pub first_method: u32,
    /// Methods left without probes: the index in the class file, and why.
    pub skipped: Vec<(u32, String)>,
}

/// A class outside the JDK that carried no probes.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct LibraryClass {
    pub name: String,
    pub loaders: Vec<u64>,
    pub origin: String,
    /// Of the bytes that the JVM was given.
    pub checksum: u32,
    /// Kept unless the jar at `origin` has the same.
    pub bytes: Option<Bytes>,
    /// Why it had no probes although it is application code.
    pub failure: Option<String>,
}

/// The hashes of what a library's class names outside the JDK. A class is left out if it is in the
/// same jar, or was listed for another class of that jar.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Mentions {
    pub fields: Vec<u32>,
    pub classes: Vec<u32>,
    pub supertypes: Vec<u32>,
}

/// A library has made a `MethodHandle`, a `VarHandle`, an updater or an offset for one of the
/// application's fields. What it does with that is not seen.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct FieldHandle {
    /// It declares or inherits the field.
    pub class: String,
    pub field: String,
    pub can_write: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Jar {
    pub path: String,
    pub fingerprint: Fingerprint,
}

/// A test framework reported this.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct TestFailure {
    /// As `Class.getName` gives it.
    pub class: String,
    /// Empty if the class as a whole failed.
    pub method: String,
    /// The id of the exception.
    pub exception: u64,
}

/// What the JVM chose for a class. A later entry may list more methods.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct LoadedClass {
    pub name: String,
    pub identity_hash: i32,
    /// Each name with its descriptor, as reflection listed them. One may be listed again.
    pub method_order: Vec<String>,
}

/// The primitive and string statics of JDK classes.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Statics {
    /// Taken before the program began. Those taken later hold only final fields.
    pub at_start: bool,
    pub classes: Vec<(String, Vec<(String, StaticValue)>)>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum StaticValue {
    /// An integer, or the bits of a floating-point number.
    Number(i64),
    Text(Option<Text>),
}

/// Where a source file was during the run, and a checksum of its text.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SourceDigest {
    /// With its package: `com/acme/Cart.java`.
    pub name: String,
    pub path: String,
    pub checksum: u32,
}

/// What all threads wrote since the sweep before. It declares every object that it mentions.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Sweep {
    /// Threads that began. They are numbered in the order they appear.
    pub threads: Vec<Thread>,
    pub declarations: Vec<Batch>,
    pub records: Vec<(u32, Batch)>,
    /// Every thread's records are here up to this tick of the clock.
    pub complete_until: u64,
}

impl Sweep {
    /// About what it takes in memory, or in a file.
    pub fn stored_bytes(&self) -> u64 {
        let batches = self.declarations.iter().chain(self.records.iter().map(|(_, batch)| batch));
        let batches: usize = batches.map(Batch::stored_bytes).sum();
        (size_of::<Chunk>() + batches + size_of_val(&self.threads[..])) as u64
    }

    /// A measure of how long it takes to load.
    pub fn record_bytes(&self) -> u64 {
        self.records.iter().map(|(_, batch)| batch.record_bytes()).sum()
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Thread {
    pub object: u64,
    pub name: String,
}
