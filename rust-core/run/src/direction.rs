//! Backward or forward in time.

use serde::Deserialize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Direction {
    Backward,
    Forward,
}

/// Of some steps in order, the nearest one beyond `from`.
pub fn next_among<S: Copy + Ord>(steps: &[S], from: S, direction: Direction) -> Option<S> {
    match direction {
        Direction::Forward => steps.get(steps.partition_point(|&step| step <= from)).copied(),
        Direction::Backward => steps[..steps.partition_point(|&step| step < from)].last().copied(),
    }
}
