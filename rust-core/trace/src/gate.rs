//! What the probes at the JDK's gates report. The agent's side is `GateRecords.java`.
//!
//! A *gate* is one of the few JDK methods through which unrecorded code can reach the application's
//! fields without naming them, or change a global setting. Each report is one record, whose parts
//! follow it.

use crate::record::{Cursor, NUMBER, OBJECT, unzigzag};
use crate::{Datum, Malformed};

const FIELD_WRITE: u64 = 0;
const FIELD_READ: u64 = 1;
const PROPERTY: u64 = 2;

#[derive(Clone, Debug, PartialEq)]
pub enum GateRecord {
    /// A write by reflection, or by a setter such as `Locale.setDefault`. All but the hash and the
    /// value are ids of objects, and 0 where there is none.
    FieldWrite {
        /// The class that declares the field.
        class: u64,
        /// `String.hashCode` of the field's name.
        name_hash: i32,
        holder: u64,
        /// The class whose code used reflection.
        caller: u64,
        /// A primitive is boxed.
        value: Datum,
    },
    /// Reflection took this object out of one of the application's fields.
    FieldRead { object: u64 },
    /// A system property has this value now. With a null name, any may have changed.
    Property { name: Datum, value: Datum },
}

impl GateRecord {
    #[cold]
    pub(crate) fn read(kind: u64, cursor: &mut Cursor<'_>) -> Result<Box<Self>, Malformed> {
        Ok(Box::new(match kind {
            FIELD_WRITE => Self::FieldWrite {
                class: cursor.expect(OBJECT)?,
                name_hash: unzigzag(cursor.expect(NUMBER)?) as i32,
                holder: cursor.expect(OBJECT)?,
                caller: cursor.expect(OBJECT)?,
                value: cursor.expect_reference()?,
            },
            FIELD_READ => Self::FieldRead { object: cursor.expect(OBJECT)? },
            PROPERTY => Self::Property {
                name: cursor.expect_reference()?,
                value: cursor.expect_reference()?,
            },
            _ => return Err(Malformed("a gate's record is of an unknown kind")),
        }))
    }
}
