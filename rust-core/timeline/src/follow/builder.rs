//! The timeline under construction, and what the threads share while building it.

use crate::{CallId, Capture, Event, EventId, ObjectId, StepId, Timeline, Value, What};
use recov_bytecode::{ClassId, Classes, Method, MethodId};
use recov_trace::{Declarations, Text};
use rustc_hash::FxHashMap;
use std::sync::Arc;

pub struct Builder<'c> {
    pub classes: &'c Classes,
    pub timeline: Timeline,
    pub declarations: Declarations,
    /// Set while taking the first record after other threads have run.
    pub interrupted_since: Option<EventId>,
    pub by_recorded_id: Vec<Option<ObjectId>>,
    pub declared_classes: FxHashMap<u64, ClassId>,
    pub jdk_classes: FxHashMap<&'static str, ClassId>,
    /// Each distinct string, and the object for it if it is a constant of the program.
    pub texts: FxHashMap<Arc<Text>, Option<ObjectId>>,
    /// The latest lambda made, by its body and a hash of what it captured.
    pub lambdas: FxHashMap<(MethodId, u64), Capture>,
    /// How many values each lambda body's creation captures.
    pub captured_counts: FxHashMap<MethodId, usize>,
    /// The call of `start` on each thread object.
    pub starts: FxHashMap<ObjectId, CallId>,
    /// Each application class's first method id and its index in the trace, sorted.
    first_methods: Vec<(u32, usize)>,
    methods: FxHashMap<u32, &'c Method>,
}

impl<'c> Builder<'c> {
    pub fn new(classes: &'c Classes, declarations: Declarations) -> Self {
        let application = classes.trace().application_classes.iter().enumerate();
        let mut first_methods: Vec<_> =
            application.map(|(index, class)| (class.first_method, index)).collect();
        first_methods.sort_unstable();
        Self {
            classes,
            timeline: Timeline::default(),
            by_recorded_id: vec![None; declarations.count()],
            declarations,
            interrupted_since: None,
            declared_classes: FxHashMap::default(),
            jdk_classes: FxHashMap::default(),
            texts: FxHashMap::default(),
            lambdas: FxHashMap::default(),
            captured_counts: FxHashMap::default(),
            starts: FxHashMap::default(),
            first_methods,
            methods: FxHashMap::default(),
        }
    }

    /// The method that an `Enter` record names.
    pub fn method(&mut self, id: u32) -> Option<&'c Method> {
        if let Some(&method) = self.methods.get(&id) {
            return Some(method);
        }
        let before = &self.first_methods[..self.first_methods.partition_point(|c| c.0 <= id)];
        // A class without methods shares its first id with another.
        let mut candidates =
            before.iter().rev().take_while(|class| class.0 == before[before.len() - 1].0);
        let method = candidates.find_map(|&(first, index)| {
            self.classes.application(index).methods.get((id - first) as usize)
        })?;
        Some(*self.methods.entry(id).or_insert(&self.classes[*method]))
    }

    pub fn add_event(
        &mut self,
        what: What,
        value: Value,
        step: Option<StepId>,
        pc: usize,
        control: Option<EventId>,
        inputs: impl IntoIterator<Item = EventId>,
    ) -> EventId {
        let timeline = &mut self.timeline;
        let id = timeline.now();
        let is_access = matches!(what, What::Read(_) | What::Write(_));
        let since = if is_access { self.interrupted_since.take() } else { None };
        if let Some(since) = since {
            timeline.interruptions.push((id, since));
        }
        let (value_tag, value_bits) = Event::pack(value);
        timeline.events.push(Event {
            what,
            step,
            control,
            pc: pc as u16,
            first_input: timeline.inputs.len() as u32,
            interrupted: since.is_some(),
            value_tag,
            value_bits,
        });
        timeline.inputs.extend(inputs);
        if let Some(step) = step
            && !matches!(what, What::Parameter { .. })
        {
            timeline.steps[step.index()].end = id.after(1);
        }
        id
    }

    pub fn add_gap(&mut self, step: Option<StepId>, why: &'static str) {
        let gap = self.add_event(What::Gap, Value::Unknown, step, 0, None, []);
        self.timeline.gaps.push((gap, why));
    }
}
