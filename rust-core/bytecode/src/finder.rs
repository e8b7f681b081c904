//! Finds the bytes of the classes that a run used, and refuses any that have changed since.

use crate::Origin;
use crate::classfile::guarded;
use crate::origin::NEVER_LOADED;
use bytes::Bytes;
use jimage_rs::JImage;
use recov_trace::{Fingerprint, Header, Packed, Trace};
use rustc_hash::FxHashMap;
use std::fs::File;
use std::io::{BufReader, Read};
use std::panic::AssertUnwindSafe;
use std::path::Path;
use std::sync::{Arc, Mutex, OnceLock};
use zip::ZipArchive;

const LARGEST_CLASS: u64 = 64 << 20;

/// A JDK's `lib/modules`.
pub struct JdkImage(JImage);

impl JdkImage {
    pub fn open(path: &Path) -> Option<Self> {
        guarded(|| JImage::open(path).ok().map(Self))
    }

    pub fn class_in(&self, module: &str, name: &str) -> Option<Bytes> {
        self.resource(&format!("/{module}/{name}.class"))
    }

    fn class(&self, name: &str, modules: &OnceLock<Vec<String>>) -> Option<Bytes> {
        self.class_in("java.base", name).or_else(|| {
            let modules = modules.get_or_init(|| self.modules());
            modules.iter().find_map(|module| self.class_in(module, name))
        })
    }

    fn modules(&self) -> Vec<String> {
        let list = || {
            let names = self.0.resource_names_iter().map_while(Result::ok);
            let descriptors = names.filter(|name| name.base == "module-info");
            Some(descriptors.map(|name| name.module.into_owned()).collect())
        };
        guarded(AssertUnwindSafe(list)).unwrap_or_default()
    }

    fn resource(&self, path: &str) -> Option<Bytes> {
        guarded(AssertUnwindSafe(|| Some(self.0.find_resource(path).ok()??.into_owned().into())))
    }
}

/// One of possibly several classes of a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Definition {
    Application(usize),
    Library(usize),
    /// The JDK's, or one that the run never loaded.
    Unlisted,
}

pub struct ClassBytes {
    pub bytes: Bytes,
    pub origin: Origin,
}

type Archive = ZipArchive<BufReader<File>>;

pub struct Finder {
    trace: Arc<Trace>,
    jdk: Result<JdkImage, Arc<str>>,
    jdk_modules: OnceLock<Vec<String>>,
    listed: FxHashMap<String, Vec<Definition>>,
    archives: Mutex<FxHashMap<String, Option<Archive>>>,
}

impl Finder {
    pub fn new(trace: Arc<Trace>) -> Self {
        let mut listed = FxHashMap::<String, Vec<Definition>>::default();
        for (index, class) in trace.application_classes.iter().enumerate() {
            listed.entry(class.name.clone()).or_default().push(Definition::Application(index));
        }
        for (index, class) in trace.library_classes.iter().enumerate() {
            listed.entry(class.name.clone()).or_default().push(Definition::Library(index));
        }
        let jdk = open_jdk(&trace.header).map_err(Arc::from);
        Self { trace, jdk, jdk_modules: OnceLock::new(), listed, archives: Mutex::default() }
    }

    pub fn jdk_problem(&self) -> Option<&str> {
        let has_packed_jdk = self.trace.packed.contains_key("java/lang/Object");
        match &self.jdk {
            Err(problem) if !has_packed_jdk => Some(problem),
            _ => None,
        }
    }

    /// The class that a name means to code with these loaders: that of the nearest.
    pub fn choose(&self, name: &str, loaders: &[u64]) -> Definition {
        let namesakes = self.listed.get(name).map_or(&[][..], Vec::as_slice);
        let distance = |definition: &Definition| {
            let defining_loader = self.loaders(*definition).first();
            loaders.iter().position(|loader| Some(loader) == defining_loader).unwrap_or(usize::MAX)
        };
        namesakes.iter().copied().min_by_key(distance).unwrap_or(Definition::Unlisted)
    }

    pub fn loaders(&self, definition: Definition) -> &[u64] {
        match definition {
            Definition::Application(index) => &self.trace.application_classes[index].loaders,
            Definition::Library(index) => &self.trace.library_classes[index].loaders,
            Definition::Unlisted => &[],
        }
    }

    /// The error says why the class cannot be had.
    pub fn find(&self, name: &str, definition: Definition) -> Result<ClassBytes, Arc<str>> {
        match definition {
            Definition::Application(index) => Ok(ClassBytes {
                bytes: self.trace.application_classes[index].bytes.clone(),
                origin: Origin::Application(index),
            }),
            Definition::Library(index) => {
                Ok(ClassBytes { bytes: self.library_class(index)?, origin: Origin::Library })
            }
            Definition::Unlisted => self.unlisted_class(name),
        }
    }

    fn library_class(&self, index: usize) -> Result<Bytes, String> {
        let class = &self.trace.library_classes[index];
        if let Some(bytes) = &class.bytes {
            return Ok(bytes.clone());
        }
        let is_what_ran = |bytes: &[u8]| crc32fast::hash(bytes) == class.checksum;
        if let Some(bytes) =
            self.trace.unpack(Packed::JarClass, &class.name).find(|bytes| is_what_ran(bytes))
        {
            return Ok(bytes.into());
        }
        let jar = &class.origin;
        if !Path::new(jar).is_file() {
            return Err(format!("{jar} is gone"));
        }
        self.read(jar, &format!("{}.class", class.name))
            .filter(|bytes| is_what_ran(bytes))
            .ok_or_else(|| format!("the class in {jar} is not the one that ran"))
    }

    fn unlisted_class(&self, name: &str) -> Result<ClassBytes, Arc<str>> {
        let generated = name.contains("$$Lambda") || name.contains("/0x");
        if generated {
            return Err("the JVM generated it".into());
        }
        for (kind, origin) in [(Packed::JdkClass, Origin::Jdk), (Packed::JarClass, Origin::Library)]
        {
            if let Some(bytes) = self.trace.unpack(kind, name).next() {
                return Ok(ClassBytes { bytes: bytes.into(), origin });
            }
        }
        if self.trace.unpack(Packed::NoSuchClass, name).next().is_some() {
            return Err(NEVER_LOADED.into());
        }
        if let Some(bytes) = self.jdk.as_ref().map_err(Arc::clone)?.class(name, &self.jdk_modules) {
            return Ok(ClassBytes { bytes, origin: Origin::Jdk });
        }
        for jar in &self.trace.jars {
            if let Some(bytes) = self.read(&jar.path, &format!("{name}.class"))
                && Fingerprint::of(Path::new(&jar.path)).is_ok_and(|now| now == jar.fingerprint)
            {
                return Ok(ClassBytes { bytes, origin: Origin::Library });
            }
        }
        Err(NEVER_LOADED.into())
    }

    fn read(&self, jar: &str, entry: &str) -> Option<Bytes> {
        let mut archives = self.archives.lock().ok()?;
        let open = || {
            let file = Path::new(jar).is_file().then(|| File::open(jar).ok())??;
            ZipArchive::new(BufReader::new(file)).ok()
        };
        let archive = archives.entry(jar.to_owned()).or_insert_with(open).as_mut()?;
        let mut bytes = Vec::new();
        archive.by_name(entry).ok()?.take(LARGEST_CLASS).read_to_end(&mut bytes).ok()?;
        Some(bytes.into())
    }
}

fn open_jdk(header: &Header) -> Result<JdkImage, String> {
    let path = header.jdk_image();
    let jdk = format!(
        "the JDK that ran the program ({} in {})",
        header.setting("java.runtime.version"),
        header.setting("java.home")
    );
    match path.is_file().then(|| Fingerprint::of(&path).ok()).flatten() {
        None => Err(format!("{jdk} is gone")),
        now if now != header.jdk => Err(format!("{jdk} has changed")),
        _ => JdkImage::open(&path).ok_or_else(|| format!("{jdk} cannot be read")),
    }
}
