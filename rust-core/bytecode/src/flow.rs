//! What a method's control-flow graph says about its branches.

use crate::{Handler, Op};
use petgraph::algo::dominators;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::Dfs;

/// Only `throw` counts as an exceptional edge. With every instruction that might throw, each
/// would depend on all those before it.
#[derive(Clone, Debug)]
pub struct Flow {
    /// Each instruction's immediate post-dominator. The method's exit is `ops.len()`.
    joins: Vec<u32>,
    /// The instructions from which no path leads to a return.
    doomed: Vec<bool>,
}

impl Flow {
    pub(crate) fn of(ops: &[Op], handlers: &[Handler]) -> Self {
        let exit = ops.len();
        let node = NodeIndex::<u32>::new;
        let mut backwards = DiGraph::<(), ()>::new();
        for _ in 0..=exit {
            backwards.add_node(());
        }
        let mut uncaught = Vec::new();
        for (pc, op) in ops.iter().enumerate() {
            let next = match op {
                Op::Return { .. } | Op::Ret(_) => Some(exit),
                Op::Throw => {
                    let handler = handlers.iter().find(|handler| handler.covers.contains(&pc));
                    if handler.is_none() {
                        uncaught.push(pc);
                    }
                    handler.map(|handler| handler.target)
                }
                _ => op.falls_through().then_some(pc + 1),
            };
            for successor in op.targets().chain(next) {
                backwards.add_edge(node(successor), node(pc), ());
            }
        }
        let mut search = Dfs::new(&backwards, node(exit));
        let mut reach = |graph: &DiGraph<(), ()>, from: usize, stranded: &mut [bool]| {
            search.move_to(node(from));
            while let Some(reached) = search.next(graph) {
                stranded[reached.index()] = false;
            }
        };
        let mut stranded = vec![true; exit + 1];
        reach(&backwards, exit, &mut stranded);
        let doomed = stranded.clone();
        for pc in uncaught {
            backwards.add_edge(node(exit), node(pc), ());
            reach(&backwards, pc, &mut stranded);
        }
        // An endless loop is taken to leave from its last instruction.
        for pc in (0..exit).rev() {
            if stranded[pc] {
                backwards.add_edge(node(exit), node(pc), ());
                reach(&backwards, pc, &mut stranded);
            }
        }
        let tree = dominators::simple_fast(&backwards, node(exit));
        let join = |pc| tree.immediate_dominator(node(pc)).map_or(exit, NodeIndex::index) as u32;
        Self { joins: (0..=exit).map(join).collect(), doomed }
    }

    /// Where all paths from a branch meet again, and its influence ends.
    pub fn join(&self, pc: usize) -> usize {
        self.joins[pc] as usize
    }

    /// The instructions that every path from `pc` passes, in order: from `pc` to the exit.
    pub fn unavoidable(&self, pc: usize) -> impl Iterator<Item = usize> + '_ {
        std::iter::successors(Some(pc), |&at| (at + 1 < self.joins.len()).then(|| self.join(at)))
    }

    /// The method cannot return from here. A branch to such a place is a check, not a decision.
    pub fn is_doomed(&self, pc: usize) -> bool {
        self.doomed[pc]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Comparison::Equal;

    #[test]
    fn an_if_inside_an_endless_loop_still_ends_at_its_join() {
        let flow = Flow::of(&[Op::If(Equal, 2), Op::Nop, Op::Nop, Op::Goto(0)], &[]);
        assert_eq!(flow.join(0), 2);
    }

    #[test]
    fn a_guard_governs_the_rest_of_the_method() {
        let ops = [Op::If(Equal, 2), Op::Throw, Op::Return { with_value: false }];
        let flow = Flow::of(&ops, &[]);
        assert_eq!(flow.join(0), 3);
        assert_eq!([0, 1, 2].map(|pc| flow.is_doomed(pc)), [false, true, false]);
    }
}
