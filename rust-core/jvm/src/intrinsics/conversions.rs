//! The conversions that reflection and handles make.

use recov_bytecode::{ClassId, Kind, Origin};
use recov_heap::Value;
use recov_interpreter::{Fault, Machine, Operand, UNKNOWN};

/// Each widens to those after it.
const WIDENING: [Kind; 6] =
    [Kind::Byte, Kind::Short, Kind::Int, Kind::Long, Kind::Float, Kind::Double];

/// Boxes, unboxes or widens, as reflection and handles do.
pub fn converted(machine: &mut Machine<'_>, operand: Operand, from: Kind, to: Kind) -> Operand {
    let value = match (from, to) {
        _ if from == to || to == Kind::Void => operand.value,
        (_, Kind::Reference) => {
            let class = machine.classes.named(from.box_class());
            Value::Ref(machine.new_box(class, operand.value, machine.task().writer()))
        }
        (Kind::Reference, _) => {
            let held = operand.value.object().and_then(|object| machine.unboxed(object));
            held.map_or(Value::unknown(to), |(_, number)| number.converted(to))
        }
        _ => operand.value.converted(to),
    };
    Operand { value, ..operand }
}

/// Converts a value for a slot or a parameter of this class, or throws as reflection does.
pub fn fitted(
    machine: &mut Machine<'_>,
    operand: Operand,
    from: Kind,
    class: ClassId,
) -> Result<Operand, Fault> {
    let given = operand.value.object().map(|object| machine.class_of(object));
    let (fits, to) = match machine.classes[class].origin {
        Origin::Primitive(to) if operand.value.is_unknown() => (true, to),
        Origin::Primitive(to) => {
            let held = if from == Kind::Reference {
                given.and_then(|class| class.boxes)
            } else {
                Some(from)
            };
            (held.is_some_and(|held| widens(held, to)), to)
        }
        _ => {
            let fits = given.map_or(Some(true), |given| machine.is_subtype(given.id, class));
            (from == Kind::Reference && fits.ok_or(UNKNOWN)?, Kind::Reference)
        }
    };
    match (fits, operand.source.is_guess()) {
        (true, _) => Ok(converted(machine, operand, from, to)),
        (false, true) => Err(UNKNOWN),
        (false, false) => Err(Fault::Throw("java/lang/IllegalArgumentException")),
    }
}

fn widens(from: Kind, to: Kind) -> bool {
    let rank = |kind| WIDENING.iter().position(|&listed| listed == kind);
    let from_rank = if from == Kind::Char { rank(Kind::Short) } else { rank(from) };
    from == to || from_rank.zip(rank(to)).is_some_and(|(from, to)| from < to)
}
