//! Where a class comes from.

use crate::{ClassId, Kind};
use std::sync::Arc;

/// The reason in `Origin::Missing` for a class that neither the JDK nor any jar has.
pub const NEVER_LOADED: &str = "the run never loaded it";

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Origin {
    Jdk,
    /// The index in `Trace::application_classes`.
    Application(usize),
    Library,
    /// Stands in for a class that the JVM generates, such as a lambda's.
    Generated,
    Array {
        element: ClassId,
    },
    Primitive(Kind),
    /// Its bytecode cannot be had, for this reason. It has no known members or parents.
    Missing(Arc<str>),
}
