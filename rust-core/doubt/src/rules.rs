//! The rules that apply while a task runs. The interpreter and the scheduler report what the task
//! does, and these rules decide what that puts in doubt.

mod accesses;
mod choices;
mod initialisers;
mod lost_code;

pub use accesses::{Read, SHARED_SECRETS, may_have_raced, steady_static_value};
pub use lost_code::LostCode;

use crate::{Heap, TaskDoubt};
use recov_bytecode::Classes;
use recov_ids::EventId;

/// One task and the heap, borrowed for the time of one report.
pub struct Rules<'a> {
    heap: &'a mut Heap,
    task: &'a mut TaskDoubt,
    classes: &'a Classes,
    now: EventId,
}

impl<'a> Rules<'a> {
    #[inline(always)]
    pub fn new(
        heap: &'a mut Heap,
        task: &'a mut TaskDoubt,
        classes: &'a Classes,
        now: EventId,
    ) -> Self {
        Self { heap, task, classes, now }
    }
}
