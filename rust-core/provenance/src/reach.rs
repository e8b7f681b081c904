//! Follows the dependence graph in either direction.

use crate::dependences::Graph;
use recov_replay::{Leaf, Source};
use recov_timeline::EventId;
use rustc_hash::{FxHashMap, FxHashSet};

/// Some of a run's events.
pub struct EventSet(Vec<bool>);

impl EventSet {
    fn empty(graph: &Graph<'_>) -> Self {
        Self(vec![false; graph.event_count()])
    }

    #[inline]
    pub fn contains(&self, event: EventId) -> bool {
        self.0[event.index()]
    }

    /// In order of time.
    pub fn iter(&self) -> impl Iterator<Item = EventId> {
        (0..self.0.len()).map(EventId::new).filter(|&event| self.contains(event))
    }

    /// Says whether it is new.
    fn insert(&mut self, event: EventId) -> bool {
        !std::mem::replace(&mut self.0[event.index()], true)
    }
}

/// The events that some nodes depend on, directly or not.
pub fn reach_backward(graph: &Graph<'_>, mut pending: Vec<Source>) -> EventSet {
    let mut events = EventSet::empty(graph);
    let mut other_nodes = FxHashSet::default();
    while let Some(node) = pending.pop() {
        let is_new = match node.leaf() {
            Some(Leaf::Event(event)) => events.insert(event),
            _ => other_nodes.insert(node.without_flags()),
        };
        if is_new {
            graph.dependences(node, &mut pending);
        }
    }
    events
}

/// The events from `start` on that depend on a seed.
pub fn reach_forward(graph: &Graph<'_>, seeds: &FxHashSet<Source>, start: EventId) -> EventSet {
    let events = EventSet::empty(graph);
    let mut reach = ForwardReach { graph, seeds, events, other_nodes: FxHashMap::default() };
    let mut direct = Vec::new();
    for event in (start.index()..graph.event_count()).map(EventId::new) {
        direct.clear();
        graph.dependences(Source::event(event), &mut direct);
        if seeds.contains(&Source::event(event))
            || direct.iter().any(|&node| reach.is_affected(node))
        {
            reach.events.insert(event);
        }
    }
    reach.events
}

/// Edges point backward, so each event is decided in order of time, from those before it. Versions
/// and joins are decided when first needed.
struct ForwardReach<'g> {
    graph: &'g Graph<'g>,
    seeds: &'g FxHashSet<Source>,
    events: EventSet,
    other_nodes: FxHashMap<Source, bool>,
}

impl ForwardReach<'_> {
    fn is_affected(&mut self, node: Source) -> bool {
        if let Some(is_affected) = self.decided(node) {
            return is_affected;
        }
        // Depth first, without recursion: a counter's versions form a chain as long as the run.
        let mut pending = vec![(node.without_flags(), None)];
        while let Some((node, direct)) = pending.pop() {
            match direct {
                None if self.decided(node).is_some() => {}
                None => {
                    let mut direct = Vec::new();
                    self.graph.dependences(node, &mut direct);
                    self.other_nodes.insert(node, false);
                    let open: Vec<_> =
                        direct.iter().map(|other| (other.without_flags(), None)).collect();
                    pending.push((node, Some(direct)));
                    pending.extend(open);
                }
                Some(direct) => {
                    let is_affected = direct.iter().any(|&other| self.decided(other) == Some(true));
                    self.other_nodes.insert(node, is_affected);
                }
            }
        }
        self.decided(node) == Some(true)
    }

    fn decided(&self, node: Source) -> Option<bool> {
        match node.leaf() {
            _ if self.seeds.contains(&node.without_flags()) => Some(true),
            Some(Leaf::Event(event)) => Some(self.events.contains(event)),
            _ if node.is_none() => Some(false),
            _ => self.other_nodes.get(&node.without_flags()).copied(),
        }
    }
}
