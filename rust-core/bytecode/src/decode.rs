//! Turns a `Code` attribute into `Code`.

mod instruction;
mod pool;

pub use pool::Pool;

use crate::{ClassRef, Code, Handler, Variable};
use noak::reader::AttributeContent;
use noak::reader::attributes::{self, Index};

pub fn code<'a>(pool: &Pool<'_, 'a>, raw: &attributes::Code<'a>) -> Option<Code> {
    let instructions: Vec<_> = raw.raw_instructions().collect::<Result<_, _>>().ok()?;
    let offsets: Vec<u32> = instructions.iter().map(|(offset, _)| offset.as_u32()).collect();
    let pc_from = |offset: Index| offsets.partition_point(|&start| start < offset.as_u32());
    let mut code = Code::generated(raw.max_locals().into(), Vec::new());
    for (offset, instruction) in &instructions {
        let target = |distance: i32| {
            let pc = offsets.binary_search(&offset.as_u32().checked_add_signed(distance)?).ok()?;
            Some(pc as u32)
        };
        code.ops.push(instruction::op(pool, instruction, target)?);
    }
    for handler in raw.exception_handlers() {
        code.handlers.push(Handler {
            covers: pc_from(handler.start())..pc_from(handler.end()),
            target: offsets.binary_search(&handler.handler().as_u32()).ok()?,
            catches: handler.catch_type().and_then(|class| pool.class(class)).map(ClassRef::new),
        });
    }
    let mut line_starts = Vec::new();
    // Read here because `noak` takes four bytes for each two-byte offset of this table.
    for table in pool.raw_attributes(raw.attributes(), "LineNumberTable") {
        for entry in table.content().get(2..)?.chunks_exact(4) {
            let number = |at: usize| u32::from(u16::from_be_bytes([entry[at], entry[at + 1]]));
            line_starts.push((offsets.partition_point(|&start| start < number(0)), number(2)));
        }
    }
    code.lines = line_of_each(line_starts, code.ops.len());
    for attribute in pool.attributes(raw.attributes(), "LocalVariableTable") {
        let AttributeContent::LocalVariableTable(table) = attribute else { continue };
        for variable in table.locals().into_iter().map_while(Result::ok) {
            code.variables.push(Variable {
                name: pool.name(variable.name())?,
                descriptor: pool.name(variable.descriptor())?,
                slot: variable.index(),
                scope: pc_from(variable.range().start)..pc_from(variable.range().end),
            });
        }
    }
    Some(code)
}

/// Instructions before the first line, such as another agent's, count as part of it.
fn line_of_each(mut starts: Vec<(usize, u32)>, length: usize) -> Vec<u32> {
    starts.sort_by_key(|start| start.0);
    let Some(&(_, first)) = starts.first() else { return Vec::new() };
    let mut lines = Vec::with_capacity(length);
    let mut current = first;
    for (pc, line) in starts {
        lines.resize(pc, current);
        current = line;
    }
    lines.resize(length, current);
    lines
}
