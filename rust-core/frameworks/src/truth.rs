//! Google's Truth.

use crate::style::{Style, Styles};

pub const STYLES: Styles = &[("com/google/common/truth/", Style::Fluent)];
