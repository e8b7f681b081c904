//! The records that probes write. The agent's side is `Tags.java`.
//!
//! A record is a tag byte, with its kind in the high four bits and a length in the low four, and
//! then that many bytes of a little-endian number.

use crate::{Batch, GateRecord, Malformed, Text};

const MARK: u8 = 0;
pub(crate) const NUMBER: u8 = 1;
pub(crate) const OBJECT: u8 = 2;
pub(crate) const TEXT: u8 = 3;
pub(crate) const BOX: u8 = 4;
const ENTER: u8 = 5;
const EXIT: u8 = 6;
const CAUGHT: u8 = 7;
const UNWOUND: u8 = 8;
const LOST: u8 = 9;
const TICK: u8 = 10;
const INITIALISED: u8 = 11;
const TIME: u8 = 12;
/// In place of a `TEXT` that may be a secret.
pub(crate) const REDACTED: u8 = 13;
const GATE: u8 = 14;

/// For a number of each length.
const MASKS: [u64; 9] =
    [0, !0 >> 56, !0 >> 48, !0 >> 40, !0 >> 32, !0 >> 24, !0 >> 16, !0 >> 8, !0];

const LACKS_A_PART: Malformed = Malformed("a record lacks one of its parts");

/// A frame is named by `age`: how many frames its thread has entered since.
#[derive(Clone, Debug, PartialEq)]
pub enum Record {
    /// An instruction without a result completed, or a loop came round.
    Mark,
    Value(Datum),
    Enter {
        method: u32,
    },
    Exit,
    /// A constructor's call to `super` or `this` returned.
    Initialised {
        object: u64,
    },
    Caught {
        age: u64,
        exception: u64,
        handler: usize,
    },
    Unwound {
        age: u64,
        exception: u64,
    },
    /// The stack was too full to write a `Caught`, or if the frame is `gone`, an `Unwound`.
    Lost {
        age: u64,
        gone: bool,
    },
    /// The records that follow come at this time, until the next tick.
    Tick(u64),
    /// It is of no frame, and may come between any two instructions.
    Gate(Box<GateRecord>),
}

#[derive(Clone, Debug, PartialEq)]
#[repr(C, u64)]
pub enum Datum {
    /// An integer, or the bits of a floating-point number.
    Number(i64),
    /// An object's id: 0 for null, and 1 for one that could not be identified.
    Object(u64),
    Text(Text),
    /// A string whose text was taken out.
    Redacted,
    Boxed {
        descriptor: u8,
        bits: i64,
    },
}

/// A record without its values, if it can be part of a call that simply returns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outline {
    Mark,
    Value,
    Enter { method: u32 },
    Exit,
}

/// Reads tagged numbers from a run of batches.
pub(crate) struct Cursor<'t> {
    batches: std::slice::Iter<'t, Batch>,
    bytes: Vec<u8>,
    at: usize,
    finished_bytes: u64,
}

impl<'t> Cursor<'t> {
    pub fn new(batches: &'t [Batch]) -> Self {
        Self { batches: batches.iter(), bytes: Vec::new(), at: 0, finished_bytes: 0 }
    }

    #[inline]
    pub fn next(&mut self) -> Result<Option<(u8, u64)>, Malformed> {
        let Some((kind, payload, end)) = self.peek() else { return self.next_byte_by_byte() };
        self.at = end;
        Ok(Some((kind, payload)))
    }

    #[inline(always)]
    fn next_if(&mut self, wanted: u8) -> Option<u64> {
        let (_, payload, end) = self.peek().filter(|next| next.0 == wanted)?;
        self.at = end;
        Some(payload)
    }

    /// The next kind and number, and where they end. `None` near the end of a batch.
    #[inline(always)]
    fn peek(&self) -> Option<(u8, u64, usize)> {
        self.peek_at(self.at)
    }

    #[inline(always)]
    fn peek_at(&self, at: usize) -> Option<(u8, u64, usize)> {
        let [tag, rest @ ..] = self.bytes.get(at..)?.first_chunk::<9>()?;
        let length = usize::from(tag & 0xf);
        Some((tag >> 4, u64::from_le_bytes(*rest) & MASKS.get(length)?, at + 1 + length))
    }

    fn next_byte_by_byte(&mut self) -> Result<Option<(u8, u64)>, Malformed> {
        while self.at == self.bytes.len() {
            self.finished_bytes += self.at as u64;
            (self.bytes, self.at) = (Vec::new(), 0);
            let Some(batch) = self.batches.next() else { return Ok(None) };
            self.bytes = batch.decompress()?;
        }
        let tag = self.take(1)?[0];
        let payload = self.take(usize::from(tag & 0xf))?;
        let number = payload.iter().rev().fold(0, |high, &byte| high << 8 | u64::from(byte));
        Ok(Some((tag >> 4, number)))
    }

    /// Of the present batch.
    pub fn read_since(&self, offset: usize) -> &[u8] {
        &self.bytes[offset..self.at]
    }

    pub fn expect(&mut self, kind: u8) -> Result<u64, Malformed> {
        match self.next()? {
            Some((next_kind, payload)) if next_kind == kind => Ok(payload),
            _ => Err(LACKS_A_PART),
        }
    }

    /// `None` if it was redacted.
    pub fn expect_text(&mut self) -> Result<Option<Text>, Malformed> {
        match self.next()? {
            Some((TEXT, payload)) => self.text(payload).map(Some),
            Some((REDACTED, _)) => Ok(None),
            _ => Err(LACKS_A_PART),
        }
    }

    pub fn expect_reference(&mut self) -> Result<Datum, Malformed> {
        match self.next()? {
            Some((OBJECT, id)) => Ok(Datum::Object(id)),
            Some((TEXT, payload)) => self.text(payload).map(Datum::Text),
            Some((REDACTED, _)) => Ok(Datum::Redacted),
            Some((BOX, payload)) => self.boxed(payload),
            _ => Err(LACKS_A_PART),
        }
    }

    #[inline]
    fn boxed(&mut self, payload: u64) -> Result<Datum, Malformed> {
        Ok(Datum::Boxed { descriptor: self.take(1)?[0], bits: unzigzag(payload) })
    }

    pub fn text(&mut self, length_and_coder: u64) -> Result<Text, Malformed> {
        let bytes = self.take((length_and_coder >> 1) as usize)?;
        Ok(Text::from_jvm(bytes, length_and_coder & 1 == 1))
    }

    pub fn take(&mut self, length: usize) -> Result<&[u8], Malformed> {
        let bytes =
            self.bytes[self.at..].get(..length).ok_or(Malformed("a record is cut short"))?;
        self.at += length;
        Ok(bytes)
    }
}

/// One thread's records, in order.
pub struct Records<'t> {
    cursor: Cursor<'t>,
    tick: u64,
}

impl<'t> Records<'t> {
    pub fn new(batches: &'t [Batch]) -> Self {
        Self::after(0, batches)
    }

    /// For batches that follow others, which ended at this tick.
    pub fn after(tick: u64, batches: &'t [Batch]) -> Self {
        Self { cursor: Cursor::new(batches), tick }
    }

    pub fn bytes_read(&self) -> u64 {
        self.cursor.finished_bytes + self.cursor.at as u64
    }

    /// Looks ahead, up to a record that has no outline or to near the end of the batch. Each outline
    /// comes with what `bytes_read` would be after it.
    #[inline]
    pub fn outlines(&self) -> impl Iterator<Item = (Outline, u64)> + '_ {
        let (cursor, mut at) = (&self.cursor, self.cursor.at);
        std::iter::from_fn(move || {
            let (kind, payload, end) = cursor.peek_at(at)?;
            let (outline, extra) = match kind {
                MARK => (Outline::Mark, 0),
                NUMBER | OBJECT | REDACTED => (Outline::Value, 0),
                TEXT => (Outline::Value, (payload >> 1) as usize),
                BOX => (Outline::Value, 1),
                ENTER => (Outline::Enter { method: payload as u32 }, 0),
                EXIT => (Outline::Exit, 0),
                _ => return None,
            };
            at = end.checked_add(extra).filter(|&end| end <= cursor.bytes.len())?;
            Some((outline, cursor.finished_bytes + at as u64))
        })
    }

    /// The offset must be one that `outlines` gave for the present batch.
    pub fn skip_to(&mut self, offset: u64) {
        self.cursor.at = (offset - self.cursor.finished_bytes) as usize;
    }

    /// These three are quicker than `read`, and may also refuse near the end of a batch.
    #[inline(always)]
    pub fn read_if_mark(&mut self) -> Option<()> {
        self.cursor.next_if(MARK).map(drop)
    }

    #[inline(always)]
    pub fn read_if_number(&mut self) -> Option<i64> {
        self.cursor.next_if(NUMBER).map(unzigzag)
    }

    #[inline(always)]
    pub fn read_if_object(&mut self) -> Option<u64> {
        self.cursor.next_if(OBJECT)
    }

    #[inline(always)]
    pub fn read(&mut self) -> Result<Option<Record>, Malformed> {
        let cursor = &mut self.cursor;
        let Some((kind, payload)) = cursor.next()? else { return Ok(None) };
        Ok(Some(match kind {
            MARK => Record::Mark,
            NUMBER => Record::Value(Datum::Number(unzigzag(payload))),
            OBJECT => Record::Value(Datum::Object(payload)),
            TEXT => Record::Value(Datum::Text(cursor.text(payload)?)),
            REDACTED => Record::Value(Datum::Redacted),
            BOX => Record::Value(cursor.boxed(payload)?),
            ENTER => Record::Enter { method: payload as u32 },
            EXIT => Record::Exit,
            INITIALISED => Record::Initialised { object: payload },
            CAUGHT => Record::Caught {
                age: payload,
                exception: cursor.expect(OBJECT)?,
                handler: cursor.expect(NUMBER)? as usize,
            },
            UNWOUND => Record::Unwound { age: payload, exception: cursor.expect(OBJECT)? },
            LOST => Record::Lost { age: payload >> 1, gone: payload & 1 == 1 },
            TICK => {
                self.tick = self.tick.saturating_add(payload);
                Record::Tick(self.tick)
            }
            TIME => {
                self.tick = payload;
                Record::Tick(payload)
            }
            GATE => Record::Gate(GateRecord::read(payload, cursor)?),
            _ => return Err(Malformed("a record is of an unknown kind")),
        }))
    }
}

/// The time at which a batch begins, if it can be read without those before it.
pub(crate) fn start_of(batch: &Batch) -> Option<u64> {
    Cursor::new(std::slice::from_ref(batch)).expect(TIME).ok()
}

#[inline]
pub(crate) fn unzigzag(number: u64) -> i64 {
    (number >> 1) as i64 ^ -((number & 1) as i64)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ticks_add_up_across_batches() {
        let batches = [Batch::compress(&[0xa1, 5, 0x11, 3]), Batch::compress(&[0xa2, 0, 1])];
        let mut records = Records::new(&batches);
        let read: Vec<_> = std::iter::from_fn(|| records.read().unwrap()).collect();
        assert_eq!(read, [Record::Tick(5), Record::Value(Datum::Number(-2)), Record::Tick(261)]);
    }

    #[test]
    fn a_text_longer_than_its_batch_is_refused() {
        let batches = [Batch::compress(&[0x38, 0xfe, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff])];
        assert_eq!(Records::new(&batches).read(), Err(Malformed("a record is cut short")));
    }
}
