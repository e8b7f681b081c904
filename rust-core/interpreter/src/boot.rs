//! What the agent found in the JVM. Replay does not repeat the JDK's boot, and uses this instead.

use recov_trace::{LoadedClass, StaticValue, Trace};
use rustc_hash::FxHashMap;

/// The primitive and string statics of the JDK's classes, as the agent read them.
pub(crate) struct RecordedStatics<'c> {
    classes: FxHashMap<&'c str, RecordedClass<'c>>,
    has_compact_strings: bool,
}

struct RecordedClass<'c> {
    was_initialised_at_boot: bool,
    values: &'c [(String, StaticValue)],
}

impl<'c> RecordedStatics<'c> {
    pub fn new(trace: &'c Trace) -> Self {
        let classes = trace.statics.iter().flat_map(|statics| {
            statics.classes.iter().map(|(name, values)| {
                (name.as_str(), RecordedClass { was_initialised_at_boot: statics.at_start, values })
            })
        });
        let mut recorded = Self { classes: classes.collect(), has_compact_strings: true };
        recorded.has_compact_strings =
            recorded.number("java/lang/String", "COMPACT_STRINGS") != Some(0);
        recorded
    }

    /// Whether the JVM kept a Latin-1 string in one byte for each character.
    pub fn has_compact_strings(&self) -> bool {
        self.has_compact_strings
    }

    /// Whether the class was initialised before the program began.
    pub fn was_initialised_at_boot(&self, class: &str) -> bool {
        self.classes.get(class).is_some_and(|class| class.was_initialised_at_boot)
    }

    pub fn get(&self, class: &str, field: &str) -> Option<&'c StaticValue> {
        let mut values = self.classes.get(class)?.values.iter();
        values.find(|(name, _)| name == field).map(|(_, value)| value)
    }

    pub fn number(&self, class: &str, field: &str) -> Option<i64> {
        if let StaticValue::Number(bits) = self.get(class, field)? { Some(*bits) } else { None }
    }
}

/// The classes that the JVM had loaded, by name. `None` where different classes had one name.
pub(crate) struct LoadedClasses<'c>(FxHashMap<&'c str, Option<&'c LoadedClass>>);

impl<'c> LoadedClasses<'c> {
    pub fn new(trace: &'c Trace) -> Self {
        let mut by_name = FxHashMap::default();
        for class in &trace.loaded_classes {
            let entry = by_name.entry(class.name.as_str()).or_insert(Some(class));
            let is_same_class =
                entry.is_some_and(|earlier| earlier.identity_hash == class.identity_hash);
            *entry = if is_same_class { Some(class) } else { None };
        }
        Self(by_name)
    }

    pub fn get(&self, name: &str) -> Option<&'c LoadedClass> {
        *self.0.get(name)?
    }
}
