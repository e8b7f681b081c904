//! JUnit 3, 4 and 5.

use crate::style::{Style, Styles};

pub const STYLES: Styles = &[
    ("org/junit/jupiter/", Style::MessageLast),
    ("org/junit/", Style::MessageFirst),
    ("junit/framework/", Style::MessageFirst),
];
