//! A frame's local variables. A variable's value is named by the `Local` or `Parameter` event that
//! set it, which is called its store.

use crate::Run;
use crate::long_frames::{is_long, lifetime};
use recov_bytecode::{Code, Kind, Variable};
use recov_timeline::{EventId, FrameId, StepId, What};

/// A local variable, and the event that last set it.
#[derive(Clone, Debug)]
pub struct Local {
    pub name: String,
    pub set_by: EventId,
}

/// The variables of a frame at instruction `pc`, just before `time`, in the order of their slots.
pub fn locals(run: &Run, frame: FrameId, pc: usize, time: EventId) -> Vec<Local> {
    let Some(code) = run.classes.code(run.timeline.frame(frame).method) else { return Vec::new() };
    let is_in_scope =
        |slot: usize| code.variables.is_empty() || code.variable(slot as u16, pc).is_some();
    let wanted: Vec<bool> = (0..code.max_locals).map(is_in_scope).collect();
    let local = |(slot, set_by): (usize, Option<EventId>)| {
        let set_by = set_by?;
        let name = match code.variable(slot as u16, pc) {
            Some(variable) => variable.name.clone(),
            None => local_name(run, set_by),
        };
        Some(Local { name, set_by })
    };
    last_stores(run, frame, &wanted, time).into_iter().enumerate().filter_map(local).collect()
}

pub fn locals_as_step_begins(run: &Run, step: StepId) -> Vec<Local> {
    let step = run.timeline.step(step);
    locals(run, step.frame, step.pc.into(), step.begin)
}

/// The variables that a step sets, each with its last store.
pub fn locals_set_in(run: &Run, step: StepId) -> Vec<Local> {
    let mut locals: Vec<Local> = Vec::new();
    for set_by in run.timeline.events_of(step) {
        if let What::Local { .. } = run.timeline.event(set_by).what {
            let name = local_name(run, set_by);
            locals.retain(|earlier| earlier.name != name);
            locals.push(Local { name, set_by });
        }
    }
    locals
}

/// Whether the step's method has a variable of this name that its line can see or sets.
pub fn has_local(run: &Run, step: StepId, name: &str) -> bool {
    let Some(code) = run.code_of(step) else { return false };
    let pc = usize::from(run.timeline.step(step).pc);
    let namesakes = || code.variables.iter().filter(|variable| variable.name == name);
    namesakes().any(|variable| variable.scope.contains(&pc))
        || namesakes().next().is_some()
            && locals_set_in(run, step).iter().any(|local| local.name == name)
}

/// Without a name in the class file it is `local` and the slot, as in the JVM's own messages.
pub fn local_name(run: &Run, store: EventId) -> String {
    let Some((frame, slot)) = run.timeline.local_set_by(store) else { return String::new() };
    match declaration(run, store) {
        Some(variable) => variable.name.clone(),
        None if slot == 0 && !run.method_of_frame(frame).flags.is_static() => "this".to_owned(),
        None => format!("local{slot}"),
    }
}

/// The variable's declared type, if the class file has it.
pub fn local_kind(run: &Run, store: EventId) -> Option<Kind> {
    if let Some(variable) = declaration(run, store) {
        return Some(Kind::of(&variable.descriptor));
    }
    let What::Parameter { frame, .. } = run.timeline.event(store).what else { return None };
    let position = store.index() - run.timeline.frame(frame).entered.index() - 1;
    run.method_of_frame(frame).argument_kinds().nth(position)
}

/// Whether the compiler made the variable, as it makes the iterator of `for (T x : list)`.
pub fn is_hidden_local(run: &Run, store: EventId) -> bool {
    code_with_store(run, store).is_some_and(|code| !code.variables.is_empty())
        && declaration(run, store).is_none()
}

/// Whether the step's class was compiled without the names of its variables.
pub fn lacks_names(run: &Run, step: StepId) -> bool {
    let methods = run.classes.methods_of(run.class_of(step));
    methods.filter_map(|method| run.classes.code(method.id)).all(|code| code.variables.is_empty())
}

/// The variable's entry in its method's table of local variables.
pub fn declaration(run: &Run, store: EventId) -> Option<&Variable> {
    let code = code_with_store(run, store)?;
    let (_, slot) = run.timeline.local_set_by(store)?;
    let event = run.timeline.event(store);
    let pc = usize::from(event.pc);
    match event.what {
        What::Parameter { .. } if event.step.is_none() => code.variable(slot, pc),
        What::Parameter { .. } => code.variable(slot, 0),
        // A new variable's scope begins after the store that initialises it.
        _ => code.variable(slot, pc + 1).or_else(|| code.variable(slot, pc)),
    }
}

/// Every store to the same variable as this one, in order.
pub fn stores_to_same_variable(run: &Run, store: EventId) -> Option<Vec<EventId>> {
    let (frame, slot) = run.timeline.local_set_by(store)?;
    let loops = code_with_store(run, store)?.loops();
    // The compiler reuses a slot for several variables, so they are told apart by name. One variable
    // may have several scopes, but the counters of two loops differ even if both are named `i`.
    let identity = |store| {
        let Variable { name, scope, .. } = declaration(run, store)?;
        let is_counter = loops.iter().any(|candidate| {
            (candidate.head, candidate.span.end() + 1) == (scope.start, scope.end)
        });
        Some((name, is_counter.then_some(scope.start)))
    };
    let wanted = identity(store);
    let mut stores = stores_to_slot(run, frame, slot);
    stores.retain(|&other| identity(other) == wanted);
    Some(stores)
}

fn stores_to_slot(run: &Run, frame: FrameId, slot: u16) -> Vec<EventId> {
    let span = lifetime(&run.timeline, frame);
    if is_long(&span) {
        return run.long_frames().stores_to(frame, slot).to_vec();
    }
    let events = run.timeline.events_in(span);
    events.filter(|&event| run.timeline.local_set_by(event) == Some((frame, slot))).collect()
}

/// For each wanted slot, the last event before `time` that set it.
fn last_stores(run: &Run, frame: FrameId, wanted: &[bool], time: EventId) -> Vec<Option<EventId>> {
    let span = lifetime(&run.timeline, frame);
    let so_far = span.start..span.end.min(time);
    let mut last = vec![None; wanted.len()];
    if is_long(&so_far) {
        for slot in (0..wanted.len()).filter(|&slot| wanted[slot]) {
            let stores = run.long_frames().stores_to(frame, slot as u16);
            last[slot] = stores[..stores.partition_point(|&store| store < time)].last().copied();
        }
        return last;
    }
    let mut missing = wanted.iter().filter(|&&is_wanted| is_wanted).count();
    for event in run.timeline.events_in(so_far).rev() {
        if missing == 0 {
            break;
        }
        let Some((owner, slot)) = run.timeline.local_set_by(event) else { continue };
        let slot = usize::from(slot);
        if owner == frame && wanted.get(slot) == Some(&true) && last[slot].is_none() {
            last[slot] = Some(event);
            missing -= 1;
        }
    }
    last
}

fn code_with_store(run: &Run, store: EventId) -> Option<&Code> {
    let (frame, _) = run.timeline.local_set_by(store)?;
    run.classes.code(run.timeline.frame(frame).method)
}
