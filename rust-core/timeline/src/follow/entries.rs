//! Method entries: who called, and with what.

use super::Follower;
use super::activation::{Activation, Phase};
use crate::{CallId, Content, Entry, Frame, FrameId, Value, What};
use recov_bytecode::{Code, Flags, Invoke, Method, Op};
use recov_trace::Datum;

/// A method whose arguments are still being read.
pub struct Entering<'c> {
    pub method: &'c Method,
    pub code: &'c Code,
    /// Without a constructor's receiver, which cannot be recorded yet.
    pub arguments: Vec<Datum>,
}

impl<'c> Follower<'_, 'c> {
    pub fn begin_entering(&mut self, id: u32) {
        self.thread.frames_entered += 1;
        let method = self.out.method(id);
        match method.and_then(|method| Some((method, self.out.classes.code(method.id)?))) {
            Some((method, code)) => {
                self.enter_when_ready(Entering { method, code, arguments: Vec::new() })
            }
            None => self.lose_all(),
        }
    }

    /// The records of a method that cannot be read would be taken for its caller's.
    pub fn lose_all(&mut self) {
        self.out.add_gap(None, "a recorded method cannot be read");
        self.thread.stack.iter_mut().for_each(|frame| frame.phase = Phase::Lost);
    }

    pub fn take_argument(&mut self, mut entering: Entering<'c>, datum: Datum) {
        entering.arguments.push(datum);
        self.enter_when_ready(entering);
    }

    pub fn enter_when_ready(&mut self, entering: Entering<'c>) {
        let Entering { method, ref arguments, .. } = entering;
        if arguments.len() + usize::from(method.is_constructor()) < method.argument_kinds().count()
        {
            self.thread.entering = Some(entering);
            return;
        }
        let entry = match self.thread.stack.last().map(|caller| (caller, caller.phase)) {
            Some((caller, Phase::Calling(call))) if self.is_direct(caller, call, &entering) => {
                Entry::Direct(call)
            }
            Some((_, Phase::Calling(call))) if !method.is_class_initialiser() => {
                Entry::Callback(call)
            }
            Some((caller, Phase::Lost)) => {
                self.out.add_gap(caller.step, "a method's records are missing");
                Entry::Spontaneous
            }
            _ => Entry::Spontaneous,
        };
        let values = match entry {
            Entry::Direct(call) => {
                let timeline = &self.out.timeline;
                timeline
                    .call(call)
                    .arguments()
                    .map(|argument| timeline.event(argument).value())
                    .collect()
            }
            _ => self.arguments_from_library(&entering),
        };
        self.push_frame(&entering, entry, &values);
    }

    /// A library may stand between a call and a method of the same name, as a wrapper does.
    fn is_direct(&self, caller: &Activation<'c>, call: CallId, entering: &Entering<'c>) -> bool {
        let (classes, timeline, method) = (self.out.classes, &self.out.timeline, entering.method);
        let Op::Invoke(kind, named) = &caller.code.ops[caller.pc] else { return false };
        if named.name != method.name
            || named.signature.descriptor != method.signature.descriptor
            || (*kind == Invoke::Static) != method.flags.is_static()
            || timeline.call(call).callee.is_some()
        {
            return false;
        }
        let mut passed =
            timeline.call(call).arguments().map(|argument| timeline.event(argument).value());
        let start = match (kind, passed.clone().next()) {
            (Invoke::Virtual, Some(Value::Ref(receiver))) => timeline.object(receiver).class,
            _ => classes.resolve_class(caller.method.class, &named.class).id,
        };
        // By name, since a redefined class is a second class of the same name.
        let owner = &classes[method.class];
        let mut own_code = classes.ancestry(start).take_while(|class| class.is_application());
        let reached = own_code.any(|class| {
            class.name == owner.name
                || owner.flags.any(Flags::INTERFACE) && !method.flags.is_static()
        });
        if method.is_constructor() {
            passed.next();
        }
        reached
            && passed.zip(&entering.arguments).all(|(value, datum)| self.out.agrees(value, datum))
    }

    fn arguments_from_library(&mut self, entering: &Entering<'c>) -> Vec<Value> {
        let mut values = Vec::new();
        if entering.method.is_constructor() {
            let object = self.out.add_object(entering.method.class, Content::Plain, true);
            values.push(Value::Ref(object));
        }
        let kinds = entering.method.argument_kinds().skip(values.len());
        for (datum, kind) in entering.arguments.iter().zip(kinds) {
            self.identify_unfinished(datum);
            values.push(self.out.value(datum, kind).unwrap_or(Value::unknown(kind)));
        }
        values
    }

    /// A library's constructor may pass out the object before its id has been seen here.
    pub fn identify_unfinished(&mut self, datum: &Datum) {
        let out = &mut *self.out;
        let unfinished = self.thread.stack.last().and_then(|caller| caller.constructing(out));
        if let (Some(object), &Datum::Object(id)) = (unfinished, datum)
            && out.timeline.object(object).recorded_id.is_none()
            && out.declared_class(id) == Some(out.timeline.object(object).class)
        {
            out.identify(object, datum);
        }
    }

    fn push_frame(&mut self, entering: &Entering<'c>, entry: Entry, values: &[Value]) {
        let Entering { method, code, .. } = *entering;
        let id = FrameId::new(self.out.timeline.frames.len());
        let capture = self.out.capture_of(method, values);
        let cause = match self.thread.stack.last() {
            Some(caller) => Some(caller.control()),
            None => {
                let start = self.meet_thread();
                let call = capture.map(|capture| capture.call).or(start);
                call.map(|call| self.out.timeline.call(call).event)
            }
        };
        let out = &mut *self.out;
        let (caller, pc) = self.thread.stack.last().map_or((None, 0), |top| (top.step, top.pc));
        let (chosen_by, passed_by) = match entry {
            Entry::Direct(call) => {
                out.timeline.calls[call.index()].callee = Some(id);
                let first_argument = out.timeline.call(call).arguments().next();
                (if method.flags.is_static() { None } else { first_argument }, Some(call))
            }
            Entry::Callback(call) => (Some(out.timeline.call(call).event), capture.map(|c| c.call)),
            Entry::Spontaneous => (None, capture.map(|capture| capture.call)),
        };
        let entered = out.add_event(What::Enter(id), Value::Unknown, caller, pc, cause, chosen_by);
        let mut passed =
            passed_by.map(|call| out.timeline.call(call).arguments()).into_iter().flatten();
        let mut locals = Vec::with_capacity(code.max_locals);
        for &value in values {
            let what = What::Parameter { frame: id, slot: locals.len() as u16 };
            let event = out.add_event(what, value, caller, pc, cause, passed.next());
            locals.push((value, Some(event)));
            locals.extend(value.is_wide().then_some((Value::Unknown, None)));
        }
        locals.resize(code.max_locals, (Value::Unknown, None));
        let thread = self.thread.id;
        let frame =
            Frame { method: method.id, thread, caller, entry, entered, left: None, capture };
        out.timeline.frames.push(frame);
        let below = self.thread.stack.last().map_or(0, |caller| caller.locals_so_far);
        self.thread.stack.push(Activation {
            id,
            serial: self.thread.frames_entered,
            method,
            code,
            pc: 0,
            phase: Phase::Running,
            locals,
            locals_so_far: below + code.max_locals + 1,
            stack: Vec::new(),
            step: None,
            jumped_back: false,
            borrowed_line: None,
            entered,
            regions: Vec::new(),
            unfinished: match values.first() {
                Some(this) if method.is_constructor() => this.object(),
                _ => None,
            },
            unwound_above: None,
        });
    }

    /// Notes the thread's object, and gives the call that started it.
    fn meet_thread(&mut self) -> Option<CallId> {
        let index = self.thread.id.index();
        let object =
            self.out.reference(self.out.classes.trace().threads[index].thread.object).object();
        self.out.timeline.threads[index].object = object;
        self.out.starts.get(&object?).copied()
    }
}
