//! System properties, as the agent found them at the start, and as its gates saw them change.

use super::arguments::{calling_class, string_argument};
use super::simple::return_plain;
use crate::generated;
use recov_bytecode::{Method, Origin};
use recov_heap::{Cell, Role, Source, Value, VersionId, Writer};
use recov_interpreter::{Done, Fault, Intrinsic, Machine, Operand, Outcome, Singleton, UNKNOWN};

pub fn find(class: &str, method: &Method) -> Option<Intrinsic> {
    Some(match (class, method.name.as_str()) {
        ("java/lang/System", "getProperty") => get,
        ("java/lang/System", "setProperty" | "clearProperty") => set,
        ("java/lang/System", "getProperties" | "setProperties") => hand_out,
        ("java/lang/System", "lineSeparator") => |machine, _, _| {
            let text = machine.classes.trace().header.setting("line.separator").into();
            return_plain(Value::Ref(machine.intern(&text)))
        },
        _ => return None,
    })
}

/// The slot that holds a property. For `None`, a slot that is written whenever any property may
/// have changed.
pub fn property_cell(machine: &mut Machine<'_>, name: Option<String>) -> Cell {
    // No property can have an empty name.
    let name = name.unwrap_or_default();
    let at_start = machine.classes.trace().properties.first().map(|all| all.get(&name));
    let object = machine.singleton(Singleton::Property(name), |machine| {
        machine.as_the_jvm(|machine| {
            let value = match at_start {
                Some(Some(Some(text))) => Value::Ref(machine.intern(&text.as_str().into())),
                Some(None) => Value::Null,
                _ => Value::Unknown,
            };
            let holder = machine.array_of("java/lang/String", &[value]);
            machine.heap_mut().set_role(holder, Role::Property);
            holder
        })
    });
    Cell { object, slot: 0 }
}

/// The slot of the property that the first argument names, and what it holds.
fn look_up(
    machine: &mut Machine<'_>,
    method: &Method,
    key: Operand,
) -> Result<(Cell, Operand), Fault> {
    let name = string_argument(machine, key)?;
    if name.is_empty() || machine.classes.trace().properties.is_empty() {
        return Err(UNKNOWN);
    }
    let cell = property_cell(machine, Some(name.clone()));
    let held = machine.load(cell, Source::NONE);
    let may_have_changed = if machine.classes.has_gates() {
        let any = property_cell(machine, None);
        last_set(machine, any) > last_set(machine, cell)
    } else {
        may_have_changed_unseen(machine, method, &name, cell)
    };
    let is_guess = may_have_changed || key.source.is_guess();
    Ok((cell, Operand { source: held.source.guess_if(is_guess), ..held }))
}

/// `None` if the property still has its first value.
fn last_set(machine: &Machine<'_>, cell: Cell) -> Option<VersionId> {
    let heap = machine.heap();
    heap.head(cell).filter(|&head| heap.version(head).writer != Writer::Initialiser)
}

/// For a trace without gates, which has the properties only at its start and its end.
fn may_have_changed_unseen(machine: &Machine<'_>, method: &Method, name: &str, cell: Cell) -> bool {
    let seen = &machine.classes.trace().properties;
    let is_steady = seen.len() > 1 && seen.iter().all(|later| later.get(name) == seen[0].get(name));
    let is_table_handed_out =
        machine.existing_singleton(&Singleton::Instance(method.class)).is_some();
    // Lost code may have set the property, and put it back before the end.
    let may_be_set =
        machine.heap().has_lost_jar_code() && machine.task().writer() != Writer::Initialiser;
    is_table_handed_out || may_be_set || !is_steady && last_set(machine, cell).is_none()
}

fn get<'c>(machine: &mut Machine<'c>, method: &'c Method, arguments: &[Operand]) -> Outcome<'c> {
    let (_, held) = look_up(machine, method, arguments[0])?;
    Ok(Done::Value(match (held.value, arguments.get(1)) {
        (Value::Null, Some(default)) => {
            Operand { source: default.source.guess_if(held.source.is_guess()), ..*default }
        }
        _ => held,
    }))
}

fn set<'c>(machine: &mut Machine<'c>, method: &'c Method, arguments: &[Operand]) -> Outcome<'c> {
    let (cell, held) = look_up(machine, method, arguments[0])?;
    machine.store(cell, arguments.get(1).copied().unwrap_or(Operand::plain(Value::Null)));
    Ok(Done::Value(held))
}

/// `System.getProperties` and `setProperties`. Whoever holds the table may change any property,
/// which only the gates can see. The exception is the JDK, which only looks names up in it.
fn hand_out<'c>(machine: &mut Machine<'c>, method: &'c Method, _: &[Operand]) -> Outcome<'c> {
    let classes = machine.classes;
    if classes[calling_class(machine, 0)?].origin != Origin::Jdk {
        machine.singleton(Singleton::Instance(method.class), |machine| {
            machine.new_foreign_object(&classes[method.class])
        });
        return Err(UNKNOWN);
    }
    let key = Singleton::Instance(classes.named("java/util/Properties").id);
    let table = machine.singleton(key, |machine| {
        machine.new_foreign_object(generated::system_properties(classes))
    });
    return_plain(Value::Ref(table))
}
