//! What is written once about each object with an id, apart from the records of steps.

use crate::record::{Cursor, NUMBER};
use crate::{Batch, Malformed, Text};

const PLAIN: u8 = 5;
const ARRAY: u8 = 6;
const STRING: u8 = 7;
const ENUM: u8 = 8;
const CLASS: u8 = 9;
const COLLECTED: u8 = 10;

/// Ids 0 and 1 stand for null and for an unidentified object.
const FIRST_ID: u64 = 2;

#[derive(Clone, Debug)]
pub struct Declaration {
    /// The id of the object's class, or for a class, of its loader.
    pub owner: u64,
    pub identity_hash: i32,
    pub shape: Shape,
    /// The garbage collector was seen to have taken it.
    pub collected: bool,
}

#[derive(Clone, Debug)]
pub enum Shape {
    Plain,
    Array {
        length: u32,
    },
    /// Only the start of a very long string is kept.
    String {
        text: Box<Text>,
        whole: bool,
    },
    Enum {
        name: Box<Text>,
    },
    Class {
        name: Box<Text>,
    },
}

#[derive(Debug, Default)]
pub struct Declarations(Vec<Declaration>);

impl Declarations {
    pub fn read(batches: &[Batch]) -> Result<Self, Malformed> {
        let mut cursor = Cursor::new(batches);
        let mut all: Vec<Declaration> = Vec::new();
        while let Some((kind, payload)) = cursor.next()? {
            if kind == COLLECTED {
                if let Some(gone) = all.get_mut(payload.wrapping_sub(FIRST_ID) as usize) {
                    gone.collected = true;
                }
                continue;
            }
            let identity_hash = cursor.expect(NUMBER)? as i32;
            let shape = read_shape(kind, &mut cursor)?;
            all.push(Declaration { owner: payload, identity_hash, shape, collected: false });
        }
        Ok(Self(all))
    }

    pub fn get(&self, id: u64) -> Option<&Declaration> {
        self.0.get(id.wrapping_sub(FIRST_ID) as usize)
    }

    /// One more than the highest id.
    pub fn id_limit(&self) -> usize {
        self.0.len() + FIRST_ID as usize
    }
}

fn read_shape(kind: u8, cursor: &mut Cursor<'_>) -> Result<Shape, Malformed> {
    if kind == PLAIN {
        return Ok(Shape::Plain);
    }
    let length = cursor.expect(NUMBER)? as u32;
    if kind == ARRAY {
        return Ok(Shape::Array { length });
    }
    let text = Box::new(cursor.expect_text()?);
    match kind {
        STRING => {
            let whole = text.units().len() == length as usize;
            Ok(Shape::String { whole, text })
        }
        ENUM => Ok(Shape::Enum { name: text }),
        CLASS => Ok(Shape::Class { name: text }),
        _ => Err(Malformed("a declaration is of an unknown kind")),
    }
}
