//! The adaptive example: a tiny program that builds a similar object and ends in the question's
//! code, with the way that it was seen to take. It runs only in the interpreter, on an empty heap.

mod derive;

use super::inquiry::Halt;
use super::{Inquiry, Target};
use crate::Session;
use crate::expression::{Evaluator, Root, parse};
use recov_bytecode::{Class, Flags};
use recov_infer::{Example, ExampleRequest, Hop, Lines, Recovered};
use recov_replay::{Cell, Role};

/// The paper's `t`: the statements before the question's code.
const MOST_LINES: usize = 8;
const ROOT: &str = "example";

enum Failure {
    /// Another program might do.
    Unsuitable,
    /// It needs native code or the like, as any program on this class would.
    BeyondReplay,
}

impl<'s> Inquiry<'s> {
    pub(super) fn example(
        &mut self,
        target: &Target<'s>,
        root: &Root,
    ) -> Result<Option<Example>, Halt> {
        let session = self.session;
        let class = &session.classes[session.timeline[root.object].class];
        let question = format!("{ROOT}{}", root.accesses.concat());
        if class.element_kind.is_some() || parse(&question).is_err() {
            return Ok(None);
        }
        let derived = session.derive_program(root.object, target.time);
        match session.observe(target, derived.imports, derived.statements, &question) {
            Ok(example) => return Ok(Some(example)),
            Err(Failure::BeyondReplay) => return Ok(None),
            Err(Failure::Unsuitable) => {}
        }
        let subject = [
            format!("Declare `{ROOT}`, of class {}", class.java_name()),
            format!("Then follows: {question}"),
        ];
        let request = ExampleRequest {
            subject: Lines::first(subject),
            methods: Lines::first(session.public_methods(class)),
            most_lines: MOST_LINES,
        };
        let written = self.ask_or_go_on(&request)?;
        Ok(written.and_then(|statements| {
            session.observe(target, vec![class], statements, &question).ok()
        }))
    }
}

impl Session {
    fn observe<'s>(
        &'s self,
        target: &Target<'s>,
        imports: Vec<&'s Class>,
        mut program: Vec<String>,
        question: &str,
    ) -> Result<Example, Failure> {
        let mut evaluator = Evaluator::in_sandbox(self, target.step, imports);
        let mut outcome = program.iter().try_for_each(|statement| evaluator.execute(statement));
        evaluator.view.end_set_up();
        let mut result = None;
        if outcome.is_ok() {
            outcome = parse(question)
                .and_then(|question| evaluator.evaluate(&question))
                .map(|value| result = Some(value));
        }
        if evaluator.obstacle.is_some() {
            return Err(Failure::BeyondReplay);
        }
        let result = result
            .filter(|result| outcome.is_ok() && !result.is_doubtful())
            .ok_or(Failure::Unsuitable)?;
        let (view, roots) = (&evaluator.view, evaluator.sandbox_roots(ROOT));
        let slot = self.deciding_slot(view.heap(), result.operand.source);
        let (_, cells) =
            slot.and_then(|slot| self.way_to(view, &roots, slot)).ok_or(Failure::Unsuitable)?;
        let hop = |cell: Cell| {
            let (value, kind) = (view.peek(cell), view.heap().kind_of(&self.classes, cell));
            let object = value.object();
            let is_plain = object.is_some_and(|held| {
                view.heap()[held].role == Role::Plain || view.class_of(held).element_kind.is_some()
            });
            let declared = view
                .heap()
                .field_of(&self.classes, cell)
                .map(|field| self.classes.type_name(field.class, &field.descriptor));
            let class =
                object.map(|held| self.classes.short_name(view.class_of(held).id)).or(declared);
            Hop {
                slot: self.selector(view, cell),
                class: class.unwrap_or_else(|| kind.keyword().to_owned()),
                value: self
                    .show_shadow(view, value, Some(kind))
                    .plain
                    .filter(|_| !is_plain)
                    .unwrap_or_default(),
            }
        };
        let value = self.show_shadow(view, result.operand.value, Some(result.kind)).plain;
        let recovered = Recovered {
            way: cells.into_iter().map(hop).collect(),
            value: value.ok_or(Failure::Unsuitable)?,
        };
        program.push(question.to_owned());
        Ok(Example { program, recovered })
    }

    /// Constructors first, since the program needs one.
    fn public_methods(&self, class: &Class) -> Vec<String> {
        let classes = &self.classes;
        let owners = classes.ancestry(class.id).filter(|owner| owner.parent.is_some());
        let mut methods: Vec<_> = (owners.flat_map(|owner| classes.methods_of(owner)))
            .filter(|method| method.flags.any(Flags::PUBLIC) && !method.flags.any(Flags::SYNTHETIC))
            .filter(|method| !method.is_constructor() || method.class == class.id)
            .collect();
        methods.sort_by_key(|method| !method.is_constructor());
        let describe = |method: &recov_bytecode::Method| {
            let parameters = classes.parameter_list(method.class, &method.signature);
            if method.is_constructor() {
                return format!("new {}({parameters})", classes.short_name(class.id));
            }
            let result = classes.type_name(method.class, method.signature.result_type());
            format!(
                "{}{result} {}({parameters})",
                if method.flags.is_static() { "static " } else { "" },
                method.name
            )
        };
        methods.into_iter().map(describe).collect()
    }
}
