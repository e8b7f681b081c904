//! Says, in a user's words, what is missing from a trace or its replay.

use recov_bytecode::{Class, Classes, MethodId, Origin};
use recov_memory::Memory;
use recov_replay::Reason;
use recov_run::Run;
use recov_timeline::Shortfall;
use recov_trace::{Ending, Header, Packed};

/// Why the steps end before the run did, if they do.
pub fn incompleteness(run: &Run) -> Option<String> {
    let last = run.timeline.step_count();
    Some(match (run.timeline.shortfall(), run.trace().ending) {
        (Some(Shortfall::TooLong), _) => format!(
            "the run is too long to load whole; only {last} steps are here, and --skip chooses later ones"
        ),
        (Some(Shortfall::Malformed(why)), _) => {
            format!("the trace is damaged ({why}); only its first {last} steps are here")
        }
        (None, Ending::Damaged { offset }) => {
            format!("the trace is damaged at byte {offset}; only its first {last} steps are here")
        }
        (None, Ending::Cut) => format!(
            "the trace was cut short after step {last}: the program was killed or still runs, or the file is incomplete"
        ),
        (None, Ending::Running | Ending::Exited) => return None,
    })
}

/// The likeliest cause of an empty trace, and its cure.
pub fn why_nothing_was_recorded(header: &Header) -> String {
    match (header.setting("include"), header.setting("exclude")) {
        ("", "") => "no application class was loaded; if yours are in a jar, name them with include=com.acme.*".to_owned(),
        ("", exclude) => format!("exclude={exclude} left no application class; narrow it, or name classes with include="),
        (include, "") => format!("include={include} matches no class that was loaded; write patterns as com.acme.* or com.acme.Cart"),
        (include, exclude) => format!("no class that was loaded matches include={include} and escapes exclude={exclude}; widen the first or narrow the second"),
    }
}

pub fn why_not_replayed(classes: &Classes, method: Option<MethodId>, reason: Reason) -> String {
    let name = match method {
        Some(method) => classes.method_name(&classes[method]),
        None => "the call".to_owned(),
    };
    format!("{name} was not replayed: {reason}")
}

/// `None` if the bytecode of the class and of all its superclasses is available.
pub(crate) fn why_missing(classes: &Classes, class: &Class) -> Option<String> {
    classes.ancestry(class.id).find_map(|class| {
        let Origin::Missing(why) = &class.origin else { return None };
        Some(format!("the bytecode of {} is not available: {why}", class.java_name()))
    })
}

/// Why no call into the JDK was replayed, if that was tried and failed.
pub(crate) fn missing_jdk(memory: &Memory) -> Option<String> {
    memory.replay_if_made()?;
    Some(format!("{}, so its calls cannot be replayed", memory.run.classes.jdk_problem()?))
}

/// What the reader of any answer should know of the trace and of its replay so far.
pub(crate) fn limits_of_trace(memory: &Memory) -> Vec<String> {
    let run = &memory.run;
    let mut notes = Vec::new();
    if let Some((method, reason)) =
        memory.replay_if_made().and_then(|replay| replay.first_over_limit)
    {
        notes.push(why_not_replayed(&run.classes, method, reason));
    }
    if run.trace().starts_at > 0 {
        notes.push("the run is long, so only its last part was kept; to see all of a test, run it by itself; for a whole run, raise the agent option disk".to_owned());
    }
    if let Some(percent) = run.timeline.loaded_from() {
        notes.push(format!("the run is loaded from {percent}% on, and its steps are counted from there; --skip chooses another part"));
    }
    if let Some(class) = class_left_out_of_pack(&run.classes) {
        notes.push(format!("{} is not in the packed trace, or on this machine", class.java_name()));
    }
    for problem in run.classes.jar_problems() {
        notes.push(format!("{problem}, so its calls cannot be replayed"));
    }
    notes
}

/// For a packed trace: a class that a question has needed, and that was left out.
fn class_left_out_of_pack(classes: &Classes) -> Option<&Class> {
    let packed = &classes.trace().packed;
    if packed.values().flatten().all(|file| file.kind == Packed::Source) {
        return None;
    }
    classes.all().find(|class| {
        class.is_missing()
            && class.name.contains('/')
            && !class.is_lambda()
            && !class.name.contains("/0x")
            && !packed.contains_key(&class.name)
    })
}
