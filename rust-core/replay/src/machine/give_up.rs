//! What happens when code cannot be replayed, or only on a guess.

use super::{Machine, Operand, State};
use crate::heap::{Access, Reach};
use crate::{Choice, Loss, Reason, Source, Value, Writer};
use recov_bytecode::{ClassId, Kind, Method, MethodId, Origin};

/// The JDK's ways to write a field whose name it does not know.
const WRITES_ANY_FIELD: [&str; 3] =
    ["java/lang/reflect/Field", "java/lang/invoke/MethodHandle", "sun/misc/Unsafe"];
/// These write whichever field their caller means, which for most of the JDK is one of its own.
const WRITES_FOR_CALLER: [&str; 2] = ["java/lang/invoke/VarHandle", "jdk/internal/misc/Unsafe"];
const MAY_USE_THOSE: [&str; 8] = [
    "java/lang/reflect/Method",
    "java/lang/reflect/InvocationHandler",
    "java/lang/invoke/",
    "jdk/proxy",
    "jdk/MHProxy",
    "jdk/internal/reflect/",
    "java/io/Object",
    "java/beans/",
];

impl<'c> Machine<'c> {
    /// Gives up on the innermost frame. Its caller goes on with an unknown result.
    pub fn abandon_frame(&mut self, reason: Reason) {
        let Some(frame) = self.task.frames.last() else { return };
        let (method, held) = (frame.method, self.held_from(self.task.frames.len() - 1));
        self.leave_frame(None);
        self.skip_call((method.class, Some(method)), &held, method.signature.result, reason);
    }

    pub fn abandon_task(&mut self, reason: Reason) {
        self.task.state = State::Running;
        while !self.task.frames.is_empty() {
            self.abandon_frame(reason);
        }
        self.run();
    }

    /// Stands in for code that could reach `held` and is not replayed.
    pub fn skip_call(
        &mut self,
        (class, method): (ClassId, Option<&'c Method>),
        held: &[Operand],
        result: Kind,
        reason: Reason,
    ) {
        let reach = self.reach_of(class);
        self.task.initialiser_abandoned |= method.is_some_and(Method::is_class_initialiser);
        let exact = matches!(
            reason,
            Reason::UnknownValue | Reason::Budget | Reason::Memory | Reason::SwitchedOff
        );
        if exact && method.is_some_and(|method| self.is_read_only(method)) {
            self.task.trouble.get_or_insert((method.map(|method| method.id), reason));
            if result == Kind::Reference {
                self.expose(held, Reach::Exposed);
            }
        } else {
            self.lose(held, reach, method.map(|method| method.id), reason);
        }
        // The search below takes time, which a loop of native calls must pay for.
        self.task.budget = self.task.budget.saturating_sub(self.task.frames.len() as u64);
        if let Some(depth) = self.frame_that_may_have_caught() {
            self.begin_guess(depth);
        }
        if result != Kind::Void {
            let source =
                held.iter().fold(Source::NONE, |all, one| self.world.heap.join(all, one.source));
            self.task.stack.push(Operand { value: Value::unknown(result), source });
        }
    }

    /// A store through an unknown reference or index.
    pub fn store_somewhere(&mut self, operands: &[Operand], reach: Reach) {
        let method = self.task.frames.last().map(|frame| frame.method.id);
        self.lose(operands, reach, method, Reason::UnknownValue);
    }

    /// The top frame's path depends on this. If it is a guess, replay goes on, but what the frame
    /// does from here is only the likeliest of the things that it may have done.
    #[inline]
    pub fn rely_on(&mut self, source: Source) {
        if source.is_guess() && self.task.guessing_from.is_none() {
            // With no frame, it is the call's own receiver: a recorded value, and never a guess.
            self.task.frames.len().checked_sub(1).inspect(|&top| self.begin_guess(top));
        }
    }

    /// An intrinsic given these operands wrote, or did not write, on a guess.
    pub fn guess_with(&mut self, operands: &[Operand]) {
        let method = self.task.frames.last().map(|frame| frame.method);
        let reach = method.map_or(Reach::Fields, |method| self.reach_of(method.class));
        self.lose(operands, reach, method.map(|method| method.id), Reason::Guess);
    }

    fn begin_guess(&mut self, depth: usize) {
        if self.task.guessing_from.is_some_and(|outer| outer <= depth) {
            return;
        }
        self.task.guessing_from = Some(depth);
        let (method, held) = (self.task.frames[depth].method, self.held_from(depth));
        if !self.is_read_only(method) {
            self.lose(&held, self.reach_of(method.class), Some(method.id), Reason::Guess);
        } else if method.signature.result == Kind::Reference {
            self.expose(&held, Reach::Exposed);
        }
    }

    /// The frame that began guessing is about to be left.
    pub fn end_guess(&mut self, outcome: Option<&mut Operand>) {
        self.task.guessing_from = None;
        let Some(method) = self.task.frames.last().map(|frame| frame.method) else { return };
        let outcome = outcome.map(|operand| {
            operand.source = operand.source.guess_if(true);
            *operand
        });
        if !self.is_read_only(method) {
            self.lose(
                outcome.as_slice(),
                self.reach_of(method.class),
                Some(method.id),
                Reason::Guess,
            );
        }
    }

    /// Unseen code ran with these operands in hand.
    pub fn lose(
        &mut self,
        held: &[Operand],
        reach: Reach,
        method: Option<MethodId>,
        reason: Reason,
    ) {
        self.task.trouble.get_or_insert((method, reason));
        self.task.on_console &= reach == Reach::Exposed;
        self.expose(held, reach);
        if self.task.writer == Writer::Initialiser || self.task.on_console {
            return;
        }
        self.task.lost = self.task.lost.max(Some(reach));
        let call = self.task.writer.event();
        self.world.heap.add_loss(Loss { at: self.now, call, method, reason, reach });
    }

    pub fn expose(&mut self, held: &[Operand], reach: Reach) {
        let spoiled = self.task.writer == Writer::Initialiser;
        let shared = self.task.own_thread.is_some()
            || reach >= Reach::Fields && self.task.choice == Some(Choice::Background);
        let access = Access { opened: reach >= Reach::Fields, shared, spoiled, by_name: false };
        if self.task.on_console {
            return;
        }
        let handed_out = &mut self.task.handed_out;
        // An unknown may be what the call gave to lost code a moment ago, coming back.
        let returning = access.opened && held.iter().any(|operand| operand.value == Value::Unknown);
        let earlier = if returning { std::mem::take(handed_out) } else { Vec::new() };
        let objects = held.iter().filter_map(|operand| operand.value.object());
        handed_out.extend(
            objects.clone().filter(|_| !access.opened && self.task.writer.event().is_some()),
        );
        let objects: Vec<_> = objects.chain(earlier).collect();
        for &object in &objects {
            self.world.heap.expose(self.classes, Value::Ref(object), access);
        }
        self.world.heap.keep_together(self.classes, &objects);
    }

    /// How far unseen code of this class may write.
    pub fn reach_of(&self, class: ClassId) -> Reach {
        let class = &self.classes[class];
        let name = class.name.as_str();
        match class.origin {
            Origin::Application(_) => Reach::Everything,
            _ if WRITES_FOR_CALLER.contains(&name) => {
                let mut callers =
                    self.task.frames.iter().rev().map(|frame| &self.classes[frame.method.class]);
                let caller =
                    callers.find(|caller| !WRITES_FOR_CALLER.contains(&caller.name.as_str()));
                caller.map_or(Reach::Statics, |caller| self.reach_of(caller.id))
            }
            _ if WRITES_ANY_FIELD.contains(&name) => Reach::Statics,
            _ if MAY_USE_THOSE.iter().any(|start| name.starts_with(start)) => Reach::Fields,
            _ if name.contains("FieldUpdater") => Reach::Fields,
            Origin::Jdk | Origin::Generated | Origin::Array { .. } => Reach::Exposed,
            _ if class.is_lambda() || name.starts_with("java/") && !name.contains("/0x") => {
                Reach::Exposed
            }
            _ => Reach::Fields,
        }
    }

    /// Code that was skipped may have thrown. If the call returned all the same, a handler
    /// made it do so, on a path that replay has not taken.
    fn frame_that_may_have_caught(&self) -> Option<usize> {
        let sure = self.task.guessing_from.unwrap_or(self.task.frames.len());
        self.task.frames[..sure].iter().position(|frame| {
            frame.code.handlers.iter().any(|handler| {
                handler.covers.contains(&(frame.pc - 1))
                    && !frame.code.flow().is_doomed(handler.target)
            })
        })
    }

    /// The locals and operands of the frames from this one up.
    pub fn held_from(&self, depth: usize) -> Vec<Operand> {
        let (task, frame) = (&self.task, &self.task.frames[depth]);
        task.locals[frame.locals..]
            .iter()
            .chain(task.stack.iter().skip(frame.stack))
            .copied()
            .collect()
    }
}
