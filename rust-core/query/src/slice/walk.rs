//! Follows the dependence graph in either direction.

use crate::dependences::Graph;
use recov_replay::{Leaf, Source};
use recov_timeline::EventId;
use rustc_hash::{FxHashMap, FxHashSet};

/// For each event, whether one of `pending` depends on it.
pub fn backward(graph: &Graph<'_>, mut pending: Vec<Source>) -> Vec<bool> {
    let mut events = vec![false; graph.session.timeline.events.len()];
    let mut others = FxHashSet::default();
    while let Some(node) = pending.pop() {
        let is_new = match node.leaf() {
            Some(Leaf::Event(event)) => !std::mem::replace(&mut events[event.index()], true),
            _ => others.insert(node.bare()),
        };
        if is_new {
            graph.dependences(node, &mut pending);
        }
    }
    events
}

/// For each event from `start` on, whether it depends on a seed.
pub fn forward(graph: &Graph<'_>, seeds: &FxHashSet<Source>, start: EventId) -> Vec<bool> {
    let timeline = &graph.session.timeline;
    let mut reach = Reach {
        graph,
        seeds,
        events: vec![false; timeline.events.len()],
        others: FxHashMap::default(),
    };
    let mut direct = Vec::new();
    for event in (start.index()..timeline.events.len()).map(EventId::new) {
        direct.clear();
        graph.dependences(Source::event(event), &mut direct);
        reach.events[event.index()] = seeds.contains(&Source::event(event))
            || direct.iter().any(|&node| reach.is_affected(node));
    }
    reach.events
}

/// Events are settled in the order of time. Versions and joins are settled when first needed.
struct Reach<'g> {
    graph: &'g Graph<'g>,
    seeds: &'g FxHashSet<Source>,
    events: Vec<bool>,
    others: FxHashMap<Source, bool>,
}

impl Reach<'_> {
    fn is_affected(&mut self, node: Source) -> bool {
        if let Some(settled) = self.settled(node) {
            return settled;
        }
        // Depth first, without recursion: a counter's versions form a chain as long as the run.
        let mut pending = vec![(node.bare(), None)];
        while let Some((node, direct)) = pending.pop() {
            match direct {
                None if self.settled(node).is_some() => {}
                None => {
                    let mut direct = Vec::new();
                    self.graph.dependences(node, &mut direct);
                    self.others.insert(node, false);
                    let open: Vec<_> = direct.iter().map(|other| (other.bare(), None)).collect();
                    pending.push((node, Some(direct)));
                    pending.extend(open);
                }
                Some(direct) => {
                    let affected = direct.iter().any(|&other| self.settled(other) == Some(true));
                    self.others.insert(node, affected);
                }
            }
        }
        self.settled(node) == Some(true)
    }

    fn settled(&self, node: Source) -> Option<bool> {
        match node.leaf() {
            _ if self.seeds.contains(&node.bare()) => Some(true),
            Some(Leaf::Event(event)) => Some(self.events[event.index()]),
            _ if node.is_none() => Some(false),
            _ => self.others.get(&node.bare()).copied(),
        }
    }
}
