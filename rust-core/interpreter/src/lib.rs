//! Interprets Java bytecode on the shadow heap, and tracks where each value came from.
//!
//! A `Machine` runs one `Task` at a time, until the task ends, parks or calls recorded code. It
//! reports each access and each piece of skipped code to the rules in `recov-doubt`.
//!
//! The interpreter does not know the timeline: the little that it needs of the recorded run comes
//! through `Recording`. Nor does it know any native method: those come through `Models`.
//!
//! Start reading at `machine.rs`, and then at the instruction loop in `machine/execute.rs`.

mod boot;
mod limits;
mod machine;
mod operand;
mod task;
mod world;

pub use limits::Limits;
pub use machine::{
    Done, GeneratedClass, Intrinsic, Machine, Models, Outcome, RecordedRun, Recording,
};
pub use operand::{Fault, Operand, UNKNOWN};
pub use task::{Deciders, Signal, State, Task, ThreadState};
pub use world::{Checkpoint, Libraries, Singleton, World};
