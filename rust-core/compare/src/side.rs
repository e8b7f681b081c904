//! The two runs.

use serde::{Deserialize, Serialize};
use std::fmt;
use std::ops::{Index, IndexMut};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Side {
    Passing,
    Failing,
}

impl Side {
    pub const BOTH: [Self; 2] = [Self::Failing, Self::Passing];

    pub fn other(self) -> Self {
        if self == Self::Passing { Self::Failing } else { Self::Passing }
    }
}

impl fmt::Display for Side {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(if *self == Self::Passing { "passing" } else { "failing" })
    }
}

/// One of something for each run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Both<T> {
    pub passing: T,
    pub failing: T,
}

impl<T> Both<T> {
    pub fn new(passing: T, failing: T) -> Self {
        Self { passing, failing }
    }

    pub fn from_fn(mut make: impl FnMut(Side) -> T) -> Self {
        Self::new(make(Side::Passing), make(Side::Failing))
    }

    pub fn seen_from(side: Side, on_side: T, on_other: T) -> Self {
        if side == Side::Passing {
            Self::new(on_side, on_other)
        } else {
            Self::new(on_other, on_side)
        }
    }
}

impl<T> Index<Side> for Both<T> {
    type Output = T;

    fn index(&self, side: Side) -> &T {
        if side == Side::Passing { &self.passing } else { &self.failing }
    }
}

impl<T> IndexMut<Side> for Both<T> {
    fn index_mut(&mut self, side: Side) -> &mut T {
        if side == Side::Passing { &mut self.passing } else { &mut self.failing }
    }
}
