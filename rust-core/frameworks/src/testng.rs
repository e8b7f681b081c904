//! TestNG, which also has a class of assertions in the style of JUnit 4.

use crate::style::{Style, Styles};

pub const STYLES: Styles =
    &[("org/testng/AssertJUnit", Style::MessageFirst), ("org/testng/", Style::ActualFirst)];
