//! The adaptive example: a tiny program that builds a similar object and ends in the user's
//! expression, with the path that this was seen to take. It shows the model what an answer looks
//! like for this class. It runs only in the interpreter, on an empty heap.

mod derive;

use crate::conversation::{Conversation, Halt};
use crate::target::Target;
use derive::{MOST_LINES, Program, ROOT};
use recov_bytecode::{Class, Classes, Flags};
use recov_infer::{Example, ExampleRequest, Hop, Lines, Recovered};
use recov_inspect::expression::{Evaluated, Evaluator, Root, parse};
use recov_inspect::{Refusal, paths, values};
use recov_memory::Memory;
use recov_provenance::{Provenance, deciding_slot};
use recov_replay::{Cell, Role, View};
use recov_run::Run;
use recov_timeline::StepId;

enum Failure {
    /// Another program might do.
    Unsuitable,
    /// It needs native code or the like, as any program on this class would.
    BeyondReplay,
}

/// From the run's own calls on the object, or else from a program that the model writes.
pub fn make(
    conversation: &mut Conversation<'_>,
    provenance: &Provenance,
    target: &Target<'_>,
    root: &Root,
) -> Result<Option<Example>, Halt> {
    let (memory, run) = (&provenance.memory, provenance.run());
    let class = &run.classes[run.timeline.object(root.object).class];
    let expression = format!("{ROOT}{}", root.accesses.concat());
    if class.element_kind.is_some() || parse(&expression).is_err() {
        return Ok(None);
    }
    let derived = Program::derive(provenance, root.object, target.time);
    match observe(memory, target.step, derived.imports, derived.statements, &expression) {
        Ok(example) => return Ok(Some(example)),
        Err(Failure::BeyondReplay) => return Ok(None),
        Err(Failure::Unsuitable) => {}
    }
    let subject = [
        format!("Declare `{ROOT}`, of class {}", class.java_name()),
        format!("Then follows: {expression}"),
    ];
    let request = ExampleRequest {
        subject: Lines::first(subject),
        methods: Lines::first(public_methods(&run.classes, class)),
        most_lines: MOST_LINES,
    };
    let Some(statements) = conversation.ask_or_go_on(&request)? else { return Ok(None) };
    Ok(observe(memory, target.step, vec![class], statements, &expression).ok())
}

/// Runs the program, and notes which slot gave the expression its value.
fn observe<'s>(
    memory: &'s Memory,
    step: StepId,
    imports: Vec<&'s Class>,
    mut program: Vec<String>,
    expression: &str,
) -> Result<Example, Failure> {
    let mut evaluator = Evaluator::in_sandbox(memory, step, imports);
    let result = execute(&mut evaluator, &program, expression);
    if evaluator.obstacle.is_some() {
        return Err(Failure::BeyondReplay);
    }
    let result = result.ok().filter(|result| !result.is_doubtful());
    let recovered = result.and_then(|result| path_taken(memory, &evaluator, result));
    program.push(expression.to_owned());
    Ok(Example { program, recovered: recovered.ok_or(Failure::Unsuitable)? })
}

fn execute(
    evaluator: &mut Evaluator<'_>,
    program: &[String],
    expression: &str,
) -> Result<Evaluated, Refusal> {
    for statement in program {
        evaluator.execute(statement)?;
    }
    evaluator.view.end_set_up();
    evaluator.evaluate(&parse(expression)?)
}

fn path_taken(memory: &Memory, evaluator: &Evaluator<'_>, result: Evaluated) -> Option<Recovered> {
    let (run, view) = (&memory.run, &evaluator.view);
    let slot = deciding_slot(memory, view.heap(), result.operand.source)?;
    let root = evaluator.sandbox_variable(ROOT)?.operand.value.object()?;
    let path = recov_memory::paths::shortest(memory, view, &[root], slot)?;
    Some(Recovered {
        way: path.slots.into_iter().map(|cell| hop(run, view, cell)).collect(),
        value: values::replayed(run, view, result.operand.value, Some(result.kind)).plain?,
    })
}

fn hop(run: &Run, view: &View<'_>, cell: Cell) -> Hop {
    let (classes, heap, value) = (&run.classes, view.heap(), view.peek(cell));
    let class = match (value.object(), heap.field_of(classes, cell)) {
        (Some(held), _) => classes.short_name(view.class_of(held).id),
        (None, Some(field)) => classes.type_name(field.class, &field.descriptor),
        (None, None) => heap.kind_of(classes, cell).keyword().to_owned(),
    };
    let has_no_literal = value.object().is_some_and(|held| {
        heap.object(held).role == Role::Plain || view.class_of(held).element_kind.is_some()
    });
    let value = if has_no_literal { None } else { values::in_slot(run, view, cell, value).plain };
    Hop { slot: paths::selector(classes, view, cell), class, value: value.unwrap_or_default() }
}

/// Constructors first, since the program needs one.
fn public_methods(classes: &Classes, class: &Class) -> Vec<String> {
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
