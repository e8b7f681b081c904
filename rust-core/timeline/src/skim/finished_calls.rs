//! Finds the calls that return within a turn. They leave nothing on the stack, so their records
//! need only be counted.

use recov_trace::{Outline, Records};

#[derive(Default)]
pub struct FinishedCalls {
    /// The outermost ones that the last search found, in order.
    found: Vec<Call>,
    skipped: usize,
    searched_until: u64,
    open: Vec<OpenCall>,
}

#[derive(Clone, Copy)]
struct Call {
    /// The offsets just after its `Enter` and its `Exit`.
    start: u64,
    end: u64,
    /// Its own, and those of all that it called.
    frames: u64,
}

struct OpenCall {
    start: u64,
    frames_before: u64,
    found_before: usize,
}

impl FinishedCalls {
    /// The records to come may be another thread's.
    pub fn forget(&mut self) {
        self.searched_until = 0;
    }

    /// The method's `Enter` has just been read. Passes over the call if it can, and gives the
    /// number of frames in it. `arguments` counts a method's, or says that it cannot be skipped.
    #[inline]
    pub fn skip(
        &mut self,
        method: u32,
        records: &mut Records<'_>,
        arguments: impl FnMut(u32) -> Option<usize>,
    ) -> Option<u64> {
        let start = records.bytes_read();
        if start > self.searched_until {
            self.search(method, records, arguments);
        }
        let call = self.found.get(self.skipped).filter(|call| call.start == start)?;
        self.skipped += 1;
        records.skip_to(call.end);
        Some(call.frames)
    }

    /// If the call does not simply return, this finds those inside it that do. So no record is
    /// searched twice.
    fn search(
        &mut self,
        method: u32,
        records: &Records<'_>,
        mut arguments: impl FnMut(u32) -> Option<usize>,
    ) {
        self.found.clear();
        self.open.clear();
        self.skipped = 0;
        let (mut outlines, mut frames) = (records.outlines(), 0);
        let mut next = Some((Outline::Enter { method }, records.bytes_read()));
        while let Some((outline, end)) = next {
            self.searched_until = end;
            if let Outline::Enter { method } = outline {
                let Some(count) = arguments(method) else { return };
                // Too few mean that the stack overflowed, and the frame will have no `Exit`.
                if !(0..count).all(|_| matches!(outlines.next(), Some((Outline::Value, _)))) {
                    return;
                }
                let found_before = self.found.len();
                self.open.push(OpenCall { start: end, frames_before: frames, found_before });
                frames += 1;
            } else if let Some(OpenCall { start, frames_before, found_before }) = self.open.pop() {
                self.found.truncate(found_before);
                self.found.push(Call { start, end, frames: frames - frames_before });
                if self.open.is_empty() {
                    return;
                }
            }
            next = outlines
                .find(|(outline, _)| matches!(outline, Outline::Enter { .. } | Outline::Exit));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use recov_trace::{Batch, Record};

    const PLAIN: [u8; 2] = [0x51, 1];
    const WITH_ARGUMENT: [u8; 2] = [0x51, 2];
    const CONSTRUCTOR: [u8; 2] = [0x51, 3];
    const EXIT: [u8; 1] = [0x60];
    const MARK: [u8; 1] = [0];
    /// Its characters look like two exits.
    const TEXT: [u8; 4] = [0x31, 4, 0x60, 0x60];
    const TICK: [u8; 2] = [0xa1, 1];
    const UNWOUND: [u8; 3] = [0x80, 0x21, 2];

    /// For each `Enter` that is met: how many frames were skipped there.
    fn skips(parts: &[&[u8]]) -> Vec<u64> {
        let batches = [Batch::compress(&[&parts.concat()[..], &[0; 9]].concat())];
        let (mut records, mut calls) = (Records::new(&batches), FinishedCalls::default());
        let mut skips = Vec::new();
        while let Some(record) = records.read().unwrap() {
            if let Record::Enter { method } = record {
                let arguments = |id| (id < 3).then(|| id as usize - 1);
                skips.push(calls.skip(method, &mut records, arguments).unwrap_or(0));
            }
        }
        skips
    }

    #[test]
    fn a_call_that_returns_is_skipped_with_all_inside_it() {
        assert_eq!(skips(&[&PLAIN, &WITH_ARGUMENT, &TEXT, &EXIT, &EXIT, &PLAIN, &EXIT]), [2, 1]);
    }

    #[test]
    fn only_the_calls_inside_one_that_may_not_have_returned_are_skipped() {
        for obstacle in [&TICK[..], &UNWOUND] {
            assert_eq!(skips(&[&PLAIN, &PLAIN, &EXIT, obstacle, &PLAIN, &EXIT, &EXIT]), [0, 1, 1]);
        }
    }

    #[test]
    fn a_frame_that_may_have_vanished_does_not_take_its_callers_exit() {
        for vanishing in [CONSTRUCTOR, WITH_ARGUMENT] {
            assert_eq!(skips(&[&PLAIN, &PLAIN, &vanishing, &MARK, &EXIT, &EXIT]), [0, 0, 0]);
        }
    }
}
