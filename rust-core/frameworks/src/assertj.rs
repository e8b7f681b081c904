//! AssertJ.

use crate::style::{Style, Styles};

pub const STYLES: Styles = &[("org/assertj/", Style::Fluent)];
