//! Follows a slice's edges in either direction.

use super::graph::{Node, SliceGraph};
use recov_replay::{Leaf, Source};
use recov_timeline::EventId;
use rustc_hash::{FxHashMap, FxHashSet};

/// Some of a run's events.
pub struct EventSet(Vec<bool>);

impl EventSet {
    fn empty(graph: &SliceGraph<'_>) -> Self {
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

fn event_of(node: Node) -> Option<EventId> {
    let Node::Value(source) = node else { return None };
    if let Leaf::Event(event) = source.leaf()? { Some(event) } else { None }
}

/// The events that some nodes depend on, directly or not.
pub fn reach_backward(graph: &SliceGraph<'_>, mut pending: Vec<Node>) -> EventSet {
    let mut events = EventSet::empty(graph);
    let (mut other_nodes, mut buffer) = (FxHashSet::default(), Vec::new());
    while let Some(node) = pending.pop() {
        let is_new = match event_of(node) {
            Some(event) => events.insert(event),
            None => other_nodes.insert(node),
        };
        if is_new {
            graph.dependences(node, &mut buffer, &mut pending);
        }
    }
    events
}

/// The events from `start` on that depend on a seed.
pub fn reach_forward(
    graph: &SliceGraph<'_>,
    seeds: &FxHashSet<Source>,
    start: EventId,
) -> EventSet {
    let mut reach = ForwardReach {
        graph,
        seeds,
        now: start,
        events: EventSet::empty(graph),
        other_nodes: FxHashMap::default(),
        buffer: Vec::new(),
    };
    let mut direct = Vec::new();
    for event in (start.index()..graph.event_count()).map(EventId::new) {
        reach.now = event;
        direct.clear();
        graph.dependences(Node::event(event), &mut reach.buffer, &mut direct);
        if seeds.contains(&Source::event(event))
            || direct.iter().any(|&node| reach.is_affected(node))
        {
            reach.events.insert(event);
        }
    }
    reach.events
}

/// In order of strength, so that a node has the greatest verdict of those that it depends on.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Verdict {
    Unaffected,
    /// It also depends on events up to this one, which are still to be decided. A call's decisions
    /// are one node, and some of them come after its first callback.
    UnaffectedUntil(EventId),
    Affected,
}

/// Edges point backward, so each event is decided in order of time, from those before it. Other
/// nodes are decided when first needed.
struct ForwardReach<'g> {
    graph: &'g SliceGraph<'g>,
    seeds: &'g FxHashSet<Source>,
    /// The event that is being decided.
    now: EventId,
    events: EventSet,
    other_nodes: FxHashMap<Node, Verdict>,
    buffer: Vec<Source>,
}

impl ForwardReach<'_> {
    fn is_affected(&mut self, node: Node) -> bool {
        if let Some(verdict) = self.decided(node) {
            return verdict == Verdict::Affected;
        }
        // Depth first, without recursion: a counter's versions form a chain as long as the run.
        let mut pending = vec![(node, None)];
        while let Some((node, direct)) = pending.pop() {
            match direct {
                None if self.decided(node).is_some() => {}
                None => {
                    let mut direct = Vec::new();
                    self.graph.dependences(node, &mut self.buffer, &mut direct);
                    self.other_nodes.insert(node, Verdict::Unaffected);
                    let open: Vec<_> = direct.iter().map(|&other| (other, None)).collect();
                    pending.push((node, Some(direct)));
                    pending.extend(open);
                }
                Some(direct) => {
                    let verdict = direct.iter().filter_map(|&other| self.decided(other)).max();
                    self.other_nodes.insert(node, verdict.unwrap_or(Verdict::Unaffected));
                }
            }
        }
        self.decided(node) == Some(Verdict::Affected)
    }

    fn decided(&self, node: Node) -> Option<Verdict> {
        if matches!(node, Node::Value(source) if self.seeds.contains(&source)) {
            return Some(Verdict::Affected);
        }
        match event_of(node) {
            Some(event) if event >= self.now => Some(Verdict::UnaffectedUntil(event)),
            Some(event) if self.events.contains(event) => Some(Verdict::Affected),
            Some(_) => Some(Verdict::Unaffected),
            None => match *self.other_nodes.get(&node)? {
                Verdict::UnaffectedUntil(event) if event < self.now => None,
                verdict => Some(verdict),
            },
        }
    }
}
