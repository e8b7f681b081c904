//! The run as a tree of calls, with loops and repeated calls folded. One node opens at a time.

mod nodes;
mod rows;

pub use nodes::TreeNode;
pub use rows::TreeRow;

use recov_explain::{Window, locate};
use recov_run::Run;
use serde::Serialize;

#[derive(Clone, Debug, Serialize)]
pub struct TreePage {
    pub rows: Vec<TreeRow>,
    /// How many come before these.
    pub earlier: usize,
    pub total: usize,
}

/// Some children of a node. Without a start, the window is around the child that holds step `near`.
pub fn page(run: &Run, node: &TreeNode, window: Window, near: u32) -> TreePage {
    let children = nodes::children(run, node);
    let near = locate::numbered(run, near).ok();
    let holder = match (node, children.first(), near) {
        (TreeNode::Run, Some(TreeNode::Thread(_)), Some(near)) => {
            let wanted = run.thread_of(near).index() as u32;
            children.partition_point(
                |child| matches!(child, TreeNode::Thread(thread) if *thread < wanted),
            )
        }
        _ => children.partition_point(|child| nodes::first_step(run, child) <= near),
    };
    let range = window.range(children.len(), holder);
    let rows = range.clone().filter_map(|position| rows::row(run, &children[position], position));
    TreePage { rows: rows.collect(), earlier: range.start, total: children.len() }
}
