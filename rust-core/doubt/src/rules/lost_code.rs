//! What it costs to skip code, or to run it on a guess.

use super::Rules;
use super::choices::reachable_from;
use crate::escape::{Route, is_jar_task, runs_jar_code, runs_tasks};
use crate::{Choice, Loss, Reach, Reason};
use recov_bytecode::{Kind, Method, MethodId};
use recov_heap::{Role, Value, Writer};

/// Code that ran in the real program, and that replay does not follow.
#[derive(Clone, Copy, Debug)]
pub struct LostCode {
    pub method: Option<MethodId>,
    pub reach: Reach,
    pub reason: Reason,
}

impl Rules<'_> {
    /// Records a loss. `held` are the values that the lost code had in hand.
    pub fn lose(&mut self, code: LostCode, held: impl IntoIterator<Item = Value>) {
        let LostCode { method, reach, reason } = code;
        self.task.losses.first_trouble.get_or_insert((method, reason));
        let held: Vec<Value> = held.into_iter().collect();
        self.task.losses.is_on_console = self.task.losses.is_on_console
            && reach == Reach::LibraryFields
            && !self.leads_to_jar_code(&held);
        self.let_escape(held.iter().copied(), reach);
        // A class initialiser belongs to no time, so its loss taints only what it held. But a jar's
        // runs when the JVM's would, and may name the application's fields.
        let is_timeless = self.task.writer == Writer::Initialiser
            && !(reach.includes_reflection()
                && self.classes.has_library_naming_application_field());
        if is_timeless || self.task.losses.is_on_console {
            return;
        }
        self.task.losses.widest_reach = self.task.losses.widest_reach.max(Some(reach));
        let is_on_library_thread = matches!(self.task.writer, Writer::Background(_));
        if is_on_library_thread && reach.includes_reflection()
            || self.passes_on_jar_task(method, &held)
        {
            self.heap.note_concurrent_jar_code();
        }
        let call = self.task.writer.event();
        self.heap.add_loss(Loss { at: self.now, call, method, reason, reach });
    }

    /// Whether the JDK could call a jar's code on these values, as `printf` calls `toString`.
    fn leads_to_jar_code(&self, held: &[Value]) -> bool {
        let roots: Vec<_> = held.iter().filter_map(|value| value.object()).collect();
        let within_reach = reachable_from(self.heap, self.classes, &roots, Reach::LibraryFields);
        let mut objects = roots.into_iter().chain(within_reach);
        objects.any(|object| {
            let shadow = self.heap.object(object);
            shadow.role != Role::Console && runs_jar_code(self.classes, shadow.class)
        })
    }

    /// Whether the lost code is that of an executor or the like, and holds a jar's task.
    fn passes_on_jar_task(&self, method: Option<MethodId>, held: &[Value]) -> bool {
        let mut objects = held.iter().filter_map(|value| value.object());
        objects.any(|object| is_jar_task(self.classes, self.heap.object(object).class))
            && method.is_some_and(|method| runs_tasks(self.classes, self.classes[method].class))
    }

    /// Lets values escape to code of this reach, without recording a loss.
    pub fn let_escape(&mut self, held: impl IntoIterator<Item = Value>, reach: Reach) {
        if self.task.losses.is_on_console {
            return;
        }
        let (writer, to_reflection) = (self.task.writer, reach.includes_reflection());
        let route = Route {
            to_reflection,
            to_other_thread: matches!(writer, Writer::Background(_))
                || to_reflection && self.task.choice() == Some(Choice::Background),
            in_initialiser: writer == Writer::Initialiser,
            ..Route::default()
        };
        let (mut objects, mut holds_unknown) = (Vec::new(), false);
        for value in held {
            objects.extend(value.object());
            holds_unknown |= value == Value::Unknown;
        }
        if to_reflection && holds_unknown {
            // The unknown may be an object that the task gave to other lost code a moment ago.
            objects.append(&mut self.task.losses.handed_out);
        } else if !to_reflection && writer.event().is_some() {
            self.task.losses.handed_out.extend(&objects);
        }
        for &object in &objects {
            self.heap.escape(self.classes, object, route);
        }
        self.heap.keep_together(self.classes, &objects);
    }

    /// A call, or the rest of a frame, is skipped. That is no loss if the method provably writes
    /// nothing, though it may still return one of the objects that it held.
    pub fn skip_method(
        &mut self,
        code: LostCode,
        result: Kind,
        held: impl IntoIterator<Item = Value>,
        is_read_only: impl FnOnce(&Method) -> bool,
    ) {
        let method = code.method.map(|method| &self.classes[method]);
        self.task.initialiser.was_abandoned |= method.is_some_and(Method::is_class_initialiser);
        // For any other reason, the code that ran may not be the code that the proof looks at.
        let did_its_bytecode_run = matches!(
            code.reason,
            Reason::UnknownValue | Reason::Budget | Reason::Memory | Reason::SwitchedOff
        );
        if !did_its_bytecode_run || !method.is_some_and(is_read_only) {
            return self.lose(code, held);
        }
        self.task.losses.first_trouble.get_or_insert((code.method, code.reason));
        if result == Kind::Reference {
            self.let_escape(held, Reach::LibraryFields);
        }
    }

    /// The path of the frame at this depth, which runs `method`, now rests on a guess. Replay goes
    /// on, but the real frame may have taken another path. So this counts as a loss.
    pub fn begin_guess(
        &mut self,
        depth: usize,
        method: &Method,
        reach: Reach,
        is_read_only: bool,
        held: impl IntoIterator<Item = Value>,
    ) {
        debug_assert!(self.task.guesses.from_depth.is_none_or(|outer| depth < outer));
        self.task.guesses.from_depth = Some(depth);
        if !is_read_only {
            self.lose(LostCode { method: Some(method.id), reach, reason: Reason::Guess }, held);
        } else if method.signature.result == Kind::Reference {
            self.let_escape(held, Reach::LibraryFields);
        }
    }

    /// The frame that began guessing ends, with this result or exception. A second loss puts in
    /// doubt all that it wrote after the first.
    pub fn end_guess(
        &mut self,
        method: &Method,
        reach: Reach,
        is_read_only: bool,
        outcome: Option<Value>,
    ) {
        self.task.stop_guessing();
        if !is_read_only {
            self.lose(LostCode { method: Some(method.id), reach, reason: Reason::Guess }, outcome);
        }
    }
}
