//! Lays a slice's links out as a graph: a node for each step, with a row for each value it gave.

use crate::place::Place;
use recov_session::{Evidence, Link, StepReport};
use serde::Serialize;
use std::ops::Range;

/// As `.link` is in `graph.css`.
const ROW_HEIGHT: usize = 24;
const LANE_WIDTH: usize = 14;

#[derive(Debug, Serialize)]
pub struct Drawing {
    width: usize,
    height: usize,
    rows: Vec<Row>,
    edges: Vec<Stroke>,
    nodes: Vec<Stroke>,
}

/// The first is the step that was asked about, and has no link.
#[derive(Debug, Default, Serialize)]
struct Row {
    step: Option<Place>,
    /// Its step is that of the row above.
    repeats: bool,
    label: String,
    value: Option<String>,
    evidence: Option<Evidence>,
    reason: Option<String>,
}

#[derive(Debug, Serialize)]
struct Stroke {
    path: String,
    evidence: Option<Evidence>,
}

/// A step, or a value of unknown origin.
struct Node<'l> {
    step: Option<&'l StepReport>,
    /// Each link that ends here, with the node that used its value.
    incoming: Vec<(usize, &'l Link)>,
    causes: Vec<usize>,
}

struct Edge {
    from: usize,
    to: usize,
    row: usize,
    evidence: Evidence,
}

pub fn draw(root: &StepReport, links: &[Link]) -> Drawing {
    let nodes = nodes_of(root, links);
    let mut order = Vec::new();
    causes_first(&nodes, 0, &mut vec![false; nodes.len()], &mut order);
    order.reverse();
    let (mut rows, mut edges, mut spans) = (Vec::new(), Vec::new(), vec![0..0; nodes.len()]);
    for &index in &order {
        let (first, step) = (rows.len(), nodes[index].step.cloned().map(Place::from));
        if index == 0 {
            rows.push(Row { step: step.clone(), label: "from here".to_owned(), ..Row::default() });
        }
        for &(from, link) in &nodes[index].incoming {
            let says_the_same = |row: &Row| {
                (&row.label, &row.value, row.evidence)
                    == (&link.label, &link.value, Some(link.evidence))
            };
            let same = rows[first..].iter().position(says_the_same);
            let row = same.map_or(rows.len(), |offset| first + offset);
            edges.push(Edge { from, to: index, row, evidence: link.evidence });
            if same.is_some() {
                continue;
            }
            rows.push(Row {
                step: step.clone(),
                repeats: rows.len() > first,
                label: link.label.clone(),
                value: link.value.clone(),
                evidence: Some(link.evidence),
                reason: link.reason.clone(),
            });
        }
        spans[index] = first..rows.len();
    }
    let lanes = lanes(&order, &spans, &edges);
    let x = |node: usize| lanes[node] * LANE_WIDTH + LANE_WIDTH / 2;
    let y = |row: usize| row * ROW_HEIGHT + ROW_HEIGHT / 2;
    // The shorter edges of a node are drawn last, over the part that they share with the longer.
    let edge = |edge: &Edge| Stroke {
        path: format!(
            "M{} {}V{}H{}",
            x(edge.from),
            y(spans[edge.from].start),
            y(edge.row),
            x(edge.to)
        ),
        evidence: Some(edge.evidence),
    };
    let node = |&node: &usize| Stroke {
        path: format!("M{} {}V{}", x(node), y(spans[node].start), y(spans[node].end - 1)),
        evidence: if node == 0 {
            None
        } else {
            nodes[node].incoming.iter().map(|(_, link)| link.evidence).min()
        },
    };
    Drawing {
        width: (lanes.iter().max().unwrap_or(&0) + 1) * LANE_WIDTH,
        height: rows.len() * ROW_HEIGHT,
        edges: edges.iter().rev().map(edge).collect(),
        nodes: order.iter().map(node).collect(),
        rows,
    }
}

fn nodes_of<'l>(root: &'l StepReport, links: &'l [Link]) -> Vec<Node<'l>> {
    let node = |step| Node { step, incoming: Vec::new(), causes: Vec::new() };
    let find = |nodes: &[Node<'_>], id| {
        nodes.iter().position(|node| node.step.is_some_and(|step| step.id == id))
    };
    let mut nodes = vec![node(Some(root))];
    for link in links {
        let Some(user) = find(&nodes, link.user) else { continue };
        let known = link.origin.as_ref().and_then(|origin| find(&nodes, origin.id));
        if known.is_none() {
            nodes.push(node(link.origin.as_ref()));
        }
        let origin = known.unwrap_or(nodes.len() - 1);
        nodes[origin].incoming.push((user, link));
        nodes[user].causes.push(origin);
    }
    nodes
}

fn causes_first(nodes: &[Node<'_>], node: usize, seen: &mut [bool], order: &mut Vec<usize>) {
    if !std::mem::replace(&mut seen[node], true) {
        nodes[node].causes.iter().rev().for_each(|&cause| causes_first(nodes, cause, seen, order));
        order.push(node);
    }
}

/// A node keeps its lane as far as its edges reach, but may hand it to the last of its causes.
fn lanes(order: &[usize], spans: &[Range<usize>], edges: &[Edge]) -> Vec<usize> {
    let (mut lanes, mut last_taken) = (vec![0; spans.len()], Vec::<usize>::new());
    for &node in order {
        let ends = edges.iter().filter(|edge| edge.from == node).map(|edge| edge.row);
        let reach = ends.chain([spans[node].start, spans[node].end - 1]);
        let (top, bottom) = (reach.clone().min().unwrap_or(0), reach.max().unwrap_or(0));
        let free = last_taken.iter().position(|&last| {
            last < top || spans[node].contains(&last) && top == spans[node].start
        });
        lanes[node] = free.unwrap_or(last_taken.len());
        last_taken.resize(last_taken.len().max(lanes[node] + 1), 0);
        last_taken[lanes[node]] = bottom;
    }
    lanes
}

#[cfg(test)]
mod tests {
    use super::*;

    fn step(id: u32) -> StepReport {
        let (at, file, method, thread, source, phase) = Default::default();
        StepReport { id, at, file, line: 1, method, thread, source, phase }
    }

    fn link(user: u32, origin: u32, evidence: Evidence) -> Link {
        let (label, value, reason) = (format!("v{user}"), None, None);
        Link { user, origin: Some(step(origin)), label, value, evidence, reason }
    }

    #[test]
    fn a_step_that_two_others_use_is_one_node_below_both() {
        use Evidence::{Inferred, Possible};
        let links = [
            link(9, 5, Inferred),
            link(9, 7, Inferred),
            link(5, 1, Possible),
            link(7, 1, Inferred),
        ];
        let drawing = draw(&step(9), &links);
        let rows: Vec<_> =
            drawing.rows.iter().map(|row| (row.step.as_ref().unwrap().id, row.repeats)).collect();
        assert_eq!(rows, [(9, false), (5, false), (7, false), (1, false), (1, true)]);
        assert_eq!(drawing.nodes.len(), 4);
        let doubtful: Vec<_> =
            drawing.edges.iter().filter(|edge| edge.evidence == Some(Possible)).collect();
        assert_eq!((drawing.edges.len(), doubtful[0].path.as_str()), (4, "M21 36V84H7"));
    }
}
