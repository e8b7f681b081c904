//! The threads and their stacks at a stop.

use crate::recorded_run::RecordedRun;
use crate::sources::Sources;
use crate::wire::{Outcome, page_size};
use recov_session::{Question, StepReport, printable};
use serde::Deserialize;
use serde_json::{Value, json};

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct FrameArguments {
    /// A frame's id is the number of the step that it is in.
    pub frame_id: u32,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct StackTraceArguments {
    thread_id: usize,
    start_frame: Option<usize>,
    levels: Option<usize>,
}

/// A question about `current_step`, in which names mean the variables of the given frame.
pub fn question_in_frame(current_step: u32, frame_id: Option<u32>) -> Question {
    Question { scope: frame_id, ..Question::at(current_step) }
}

pub fn threads(run: &RecordedRun, current_step: u32) -> Outcome {
    let threads: Value = (run.session.threads_at(current_step)?.iter())
        .map(|thread| json!({"id": thread.number, "name": printable(&thread.name)}))
        .collect();
    Ok(json!({"threads": threads}))
}

pub fn stack_trace(
    run: &RecordedRun,
    sources: &Sources,
    current_step: u32,
    arguments: &StackTraceArguments,
) -> Outcome {
    let top_step = run.step_of_thread(arguments.thread_id, current_step)?;
    let first_frame = arguments.start_frame.unwrap_or(0);
    let (steps, total_frames) =
        run.session.stack_at(top_step, first_frame, page_size(arguments.levels))?;
    let frame_in = |step: &StepReport| {
        json!({
            "id": step.id,
            "name": format!("{} @{}", printable(&step.method), step.id),
            "source": sources.source_for_client(&run.session, &step.file),
            "line": sources.line_for_client(step.line),
            "column": 1,
        })
    };
    let frames: Value = steps.iter().map(frame_in).collect();
    Ok(json!({"stackFrames": frames, "totalFrames": total_frames}))
}
