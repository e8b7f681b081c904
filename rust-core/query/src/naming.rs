//! Writes a recorded read as the expression that made it, and finds the reads behind an event.

use crate::{Session, Shown};
use recov_bytecode::{ClassId, Invoke, Kind, Op};
use recov_timeline::{CallId, Content, EventId, ObjectId, Place, Value, What};

/// How deep an expression is spelt out before values stand in for its parts.
const DEEPEST_NAME: usize = 4;

impl Session {
    /// `total`, `cart.items[2]`, `notes.get("ann")`.
    pub(crate) fn name_of(&self, event: EventId) -> String {
        self.name_within(event, DEEPEST_NAME)
    }

    /// `HashMap.put`, `new HashMap`.
    pub(crate) fn callee_name(&self, class: ClassId, method: &str) -> String {
        let class = self.classes.short_name(class);
        if method == "<init>" { format!("new {class}") } else { format!("{class}.{method}") }
    }

    /// The expression that gave `user` this object.
    pub(crate) fn name_of_operand(&self, user: EventId, object: ObjectId) -> String {
        self.operand_name(user, Value::Ref(object), None, DEEPEST_NAME)
    }

    pub(crate) fn shown_value_of(&self, event: EventId) -> Shown {
        self.show_recorded(self.timeline[event].value(), self.kind_of(event))
    }

    /// The declared type of an event's value, where the class file says.
    pub(crate) fn kind_of(&self, event: EventId) -> Option<Kind> {
        match self.timeline[event].what {
            What::Local { .. } | What::Parameter { .. } => self.local_kind(event),
            What::Read(place) | What::Write(place) => match place {
                Place::Field(_, field) | Place::Static(field) => Some(self.classes[field].kind),
                Place::Element(array, _) => self.classes[self.timeline[array].class].element_kind,
            },
            What::Return(frame) => Some(self.classes[self.timeline[frame].method].signature.result),
            _ => match self.timeline.op_of(&self.classes, event)? {
                Op::Invoke(_, method) => Some(method.signature.result),
                Op::InvokeDynamic(site) => Some(site.signature.result),
                _ => None,
            },
        }
    }

    /// The name of the method that an event's instruction calls.
    pub(crate) fn called_name(&self, event: EventId) -> Option<&str> {
        match self.timeline.op_of(&self.classes, event)? {
            Op::Invoke(_, method) => Some(&method.name),
            _ => None,
        }
    }

    /// The variables, slots and call results that an event's value was computed from, in order.
    pub(crate) fn reads_behind(&self, event: EventId) -> Vec<EventId> {
        let mut reads = Vec::new();
        let mut pending: Vec<EventId> = self.timeline.inputs(event).iter().rev().copied().collect();
        while let Some(input) = pending.pop() {
            if !self.is_named_read(input) {
                pending.extend(self.timeline.inputs(input).iter().rev());
                pending.extend(self.varargs_stores(input).into_iter().rev());
            } else if !reads.contains(&input) {
                reads.push(input);
            }
        }
        reads
    }

    /// Whether the source has an expression for it that is worth a line of its own.
    pub(crate) fn is_named_read(&self, event: EventId) -> bool {
        match self.timeline[event].what {
            What::Local { .. } => !self.is_hidden_local(event),
            What::Parameter { .. } | What::Read(_) | What::Throw(_) => true,
            What::Result(_) => self.called_name(event).is_some_and(|name| name != "<init>"),
            _ => false,
        }
    }

    /// For an argument that is an array built on the spot: the stores that filled it.
    pub(crate) fn varargs_stores(&self, argument: EventId) -> Vec<EventId> {
        let timeline = &self.timeline;
        let (What::Argument, Value::Ref(array)) =
            (timeline[argument].what, timeline[argument].value())
        else {
            return Vec::new();
        };
        let made = timeline[array].met;
        if !matches!(timeline[array].content, Content::Array { .. })
            || timeline.inputs(argument) != [made]
        {
            return Vec::new();
        }
        let fills = |&event: &EventId| matches!(timeline[event].what, What::Write(Place::Element(target, _)) if target == array);
        (made.index()..argument.index()).map(EventId::new).filter(fills).collect()
    }

    fn name_within(&self, event: EventId, depth: usize) -> String {
        let Some(depth) = depth.checked_sub(1) else { return self.shown_value_of(event).literal };
        match self.timeline[event].what {
            What::Local { .. } | What::Parameter { .. } if !self.is_hidden_local(event) => {
                self.local_name(event)
            }
            What::Read(place) | What::Write(place) => self.place_name(event, place, depth),
            What::Call(call) | What::Result(call) => self.call_name(call, depth),
            What::Throw(_) => "the exception".to_owned(),
            _ => self.operand_name(
                event,
                self.timeline[event].value(),
                self.kind_of(event),
                depth + 1,
            ),
        }
    }

    fn place_name(&self, event: EventId, place: Place, depth: usize) -> String {
        let step = self.timeline[event].step;
        let code = step.and_then(|step| self.timeline.code_of(&self.classes, step));
        let is_shadowed = |name: &str| {
            code.is_none_or(|code| code.variables.iter().any(|variable| variable.name == name))
        };
        match place {
            Place::Static(field) => {
                let field = &self.classes[field];
                let is_own = step.is_some_and(|step| self.class_of(step).id == field.class);
                let owner = (!is_own || is_shadowed(&field.name))
                    .then(|| self.classes.short_name(field.class) + ".");
                owner.unwrap_or_default() + &field.name
            }
            Place::Field(object, field) => {
                let (holder, name) = (
                    self.operand_name(event, Value::Ref(object), None, depth),
                    &self.classes[field].name,
                );
                let is_own = holder == "this" || holder.starts_with("this$");
                match name.strip_prefix("val$") {
                    Some(captured) => captured.to_owned(),
                    None if is_own && !is_shadowed(name) => name.clone(),
                    None => format!("{holder}.{name}"),
                }
            }
            Place::Element(array, index) => {
                format!("{}[{index}]", self.operand_name(event, Value::Ref(array), None, depth))
            }
        }
    }

    fn call_name(&self, call: CallId, depth: usize) -> String {
        let call = self.timeline[call];
        let Some(Op::Invoke(kind, method)) = self.timeline.op_of(&self.classes, call.event) else {
            return call.end.map_or_else(String::new, |end| self.shown_value_of(end).literal);
        };
        let mut arguments = call.arguments();
        let name = |argument: EventId, kind| {
            self.operand_name(argument, self.timeline[argument].value(), kind, depth)
        };
        let receiver = (*kind != Invoke::Static).then(|| arguments.next()).flatten();
        let listed: Vec<String> = arguments
            .zip(&method.signature.parameters)
            .map(|(argument, &kind)| name(argument, Some(kind)))
            .collect();
        let class = || self.classes.short_name(self.classes.named(&method.class.name).id);
        let callee = match receiver {
            _ if method.name == "<init>" => format!("new {}", class()),
            Some(receiver) => format!("{}.{}", name(receiver, None), method.name),
            None => format!("{}.{}", class(), method.name),
        };
        format!("{callee}({})", listed.join(", "))
    }

    /// The input of `user` that supplied this value, by name; or else the value itself.
    fn operand_name(
        &self,
        user: EventId,
        value: Value,
        kind: Option<Kind>,
        depth: usize,
    ) -> String {
        let inputs = self.timeline.inputs(user);
        let supplies = |&&input: &&EventId| {
            self.timeline[input].value() == value && (inputs.len() == 1 || value.object().is_some())
        };
        let boxes = |&&input: &&EventId| {
            self.timeline[user].what == What::Partial
                && inputs == [input]
                && self.called_name(user).is_some()
        };
        match inputs.iter().find(|input| supplies(input) || boxes(input)) {
            Some(&input) if self.timeline[input].what != What::New => {
                self.name_within(input, depth)
            }
            _ => self.show_recorded(value, kind).literal,
        }
    }
}
