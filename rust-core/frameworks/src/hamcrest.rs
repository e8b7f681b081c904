//! Hamcrest, whose `assertThat` may take a reason before the actual value.

use crate::style::{Style, Styles};

pub const STYLES: Styles = &[("org/hamcrest/", Style::MessageFirst)];
