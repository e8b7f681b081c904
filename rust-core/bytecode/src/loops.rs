//! A method's loops, found from its backward jumps.

use crate::Code;
use std::collections::BTreeMap;
use std::ops::RangeInclusive;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Loop {
    /// Where each round after the first begins.
    pub head: usize,
    /// With what comes before the head on its line, such as `int i = 0`.
    pub span: RangeInclusive<usize>,
    /// The index of the loop around it.
    pub outer: Option<usize>,
}

impl Code {
    /// In the order of their heads.
    pub fn loops(&self) -> Vec<Loop> {
        let mut ends = BTreeMap::new();
        for (pc, op) in self.ops.iter().enumerate() {
            ends.extend(op.targets().filter(|&target| target <= pc).map(|head| (head, pc)));
        }
        let mut spans: Vec<(usize, usize)> = ends.into_iter().collect();
        // An inner loop may leave straight to the outer head, with no jump after its own end.
        for index in (0..spans.len()).rev() {
            let (head, end) = spans[index];
            let inner = spans[index..].iter().take_while(|inner| inner.0 <= end);
            spans[index] = (head, inner.map(|inner| inner.1).max().unwrap_or(end));
        }
        let mut loops: Vec<Loop> = Vec::new();
        for (head, end) in spans {
            let outer = loops.iter().rposition(|outer| outer.span.contains(&head));
            let floor = loops.iter().map(|other| match *other.span.end() {
                end if end < head => end + 1,
                _ => other.head,
            });
            let on_line = (floor.max().unwrap_or(0)..head).rev();
            let start = on_line.take_while(|&pc| self.line(pc) == self.line(head)).last();
            loops.push(Loop { head, span: start.unwrap_or(head)..=end, outer });
        }
        loops
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Comparison::Equal, Op};

    #[test]
    fn an_inner_loop_that_leaves_to_the_outer_head_is_inside_it() {
        let ops =
            vec![Op::Nop, Op::If(Equal, 5), Op::If(Equal, 1), Op::Nop, Op::Goto(2), Op::Throw];
        let code = Code { lines: vec![1, 1, 2, 3, 3, 4], ..Code::generated(0, ops) };
        let expected = [
            Loop { head: 1, span: 0..=4, outer: None },
            Loop { head: 2, span: 2..=4, outer: Some(0) },
        ];
        assert_eq!(code.loops(), expected);
    }
}
