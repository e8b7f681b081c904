//! Walks back over both runs, through whatever differs. What is the same in both ends a path.

mod inputs;

use super::changes::Edit;
use super::side::Both;
use super::{Comparison, Side};
use crate::dependences::Graph;
use crate::estimate::Inquiry;
use recov_infer::Fault;
use recov_replay::{Leaf, Source};
use recov_timeline::{EventId, StepId};
use rustc_hash::{FxHashMap, FxHashSet};

/// Something that may differ between the runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Focus {
    /// With its partner, if it has one.
    Value(Side, EventId),
    /// A slot's version, or a join of several: the way through a library or the heap.
    Heap(Side, Source),
    /// A step that has no partner.
    Ran(Side, StepId),
    /// A `Call` that led to a frame without a partner.
    Called(Side, EventId),
    /// A paired statement whose conditions went different ways.
    Decision(Side, StepId),
}

impl Focus {
    pub fn side(self) -> Side {
        let (Self::Value(side, _)
        | Self::Heap(side, _)
        | Self::Ran(side, _)
        | Self::Called(side, _)
        | Self::Decision(side, _)) = self;
        side
    }
}

/// What the result of a library call is taken to depend on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    Arguments,
    /// Also what replay computed it from.
    Data,
    /// Also all that the call was given, for what only steered it, as a pattern does a matcher.
    Contents,
}

pub struct Node {
    pub focus: Focus,
    /// The one that it was first reached from; its own index for a seed.
    pub parent: u32,
    /// A variable that both runs read here had different values.
    pub input_differs: bool,
}

pub struct Walk<'c> {
    comparison: &'c Comparison,
    graphs: Both<Graph<'c>>,
    inquiries: Both<Inquiry<'c>>,
    reach: Reach,
    open_values: usize,
    nodes: Vec<Node>,
    edges: Vec<(u32, u32)>,
    inferred: FxHashSet<(Side, EventId)>,
    /// Apart from the rest, since a walk may meet millions.
    of_event: Both<Vec<Option<u32>>>,
    of_others: FxHashMap<Focus, u32>,
}

pub struct Walked {
    /// Nearest to the seeds first.
    pub nodes: Vec<Node>,
    /// From each effect to its cause, in the order of the effects.
    pub edges: Vec<(u32, u32)>,
    /// The writers that only a model vouches for.
    pub inferred: FxHashSet<(Side, EventId)>,
    pub reach: Reach,
}

impl<'c> Walk<'c> {
    pub fn back_from(
        comparison: &'c Comparison,
        seeds: Vec<Focus>,
        reach: Reach,
    ) -> Result<Walked, Fault> {
        let runs = &comparison.runs;
        let mut walk = Self {
            comparison,
            graphs: Both::from_fn(|side| Graph {
                session: &runs[side],
                scratch: None,
                with_control: false,
                inferred: FxHashMap::default(),
            }),
            inquiries: Both::new(Inquiry::begin(&runs.passing)?, Inquiry::begin(&runs.failing)?),
            reach,
            open_values: 0,
            nodes: Vec::new(),
            edges: Vec::new(),
            inferred: FxHashSet::default(),
            of_event: Both::from_fn(|side| vec![None; runs[side].timeline.events.len()]),
            of_others: FxHashMap::default(),
        };
        for seed in seeds {
            walk.node_for(walk.as_pair(seed), walk.nodes.len() as u32);
        }
        let (mut index, mut causes) = (0, Vec::new());
        while let Some(node) = walk.nodes.get(index) {
            walk.nodes[index].input_differs = walk.look_into(node.focus, &mut causes);
            for cause in causes.drain(..) {
                if let Some(cause) = walk.if_different(cause) {
                    let cause = walk.node_for(cause, index as u32);
                    walk.edges.push((index as u32, cause));
                }
            }
            index += 1;
        }
        walk.inquiries.passing.finish().and(walk.inquiries.failing.finish())?;
        Ok(Walked { nodes: walk.nodes, edges: walk.edges, inferred: walk.inferred, reach })
    }

    /// Adds what it may come from to `causes`, and says whether a named input differs.
    fn look_into(&mut self, focus: Focus, causes: &mut Vec<Focus>) -> bool {
        let comparison = self.comparison;
        match focus {
            Focus::Value(side, event) => return self.look_into_value(side, event, causes),
            Focus::Heap(side, source) => self.add_dependences(side, source, causes),
            Focus::Ran(side, step) => causes.extend(comparison.reasons_for(side, step)),
            Focus::Called(side, call) => self.look_into_call(side, call, causes),
            Focus::Decision(side, step) => {
                let steps =
                    Both::seen_from(side, Some(step), comparison.alignment.step(side, step));
                let tested = Both::from_fn(|side| {
                    steps[side]
                        .into_iter()
                        .flat_map(|step| comparison.tested_by(side, step))
                        .collect()
                });
                return self.compare_inputs(
                    tested,
                    comparison.edit_at(side, step) == Edit::None,
                    causes,
                );
            }
        }
        false
    }

    fn add_dependences(&self, side: Side, node: Source, causes: &mut Vec<Focus>) {
        let mut sources = Vec::new();
        self.graphs[side].dependences(node, &mut sources);
        self.add_sources(side, sources, causes);
    }

    fn add_sources(&self, side: Side, sources: Vec<Source>, causes: &mut Vec<Focus>) {
        let heap = self.comparison.runs[side].heap();
        causes.extend(sources.into_iter().filter(|source| !source.is_none()).filter_map(
            |source| match source.leaf() {
                Some(Leaf::Event(event)) => Some(Focus::Value(side, event)),
                Some(Leaf::Version(version))
                    if self.reach == Reach::Arguments && heap[version].writer.is_replayed() =>
                {
                    None
                }
                _ => Some(Focus::Heap(side, source.bare())),
            },
        ));
    }

    fn if_different(&self, focus: Focus) -> Option<Focus> {
        let (comparison, focus) = (self.comparison, self.as_pair(focus));
        let is_same = match focus {
            Focus::Value(side, event) => comparison
                .pair_of(side, event)
                .is_some_and(|pair| comparison.alignment.events.is_same(&comparison.runs, pair)),
            Focus::Ran(side, step) => comparison.alignment.step(side, step).is_some(),
            _ => false,
        };
        (!is_same).then_some(focus)
    }

    /// What both runs have goes by the failing run's name for it.
    fn as_pair(&self, focus: Focus) -> Focus {
        let (comparison, alignment) = (self.comparison, &self.comparison.alignment);
        match focus {
            Focus::Value(Side::Passing, event) => alignment
                .events
                .partner(Side::Passing, event)
                .map_or(focus, |own| Focus::Value(Side::Failing, own)),
            Focus::Decision(side, step) => {
                let own =
                    alignment.step(side, step).filter(|_| side == Side::Passing).unwrap_or(step);
                Focus::Decision(Side::Failing, comparison.execution(Side::Failing, own)[0])
            }
            _ => focus,
        }
    }

    fn node_for(&mut self, focus: Focus, parent: u32) -> u32 {
        let next = self.nodes.len() as u32;
        let index = match focus {
            Focus::Value(side, event) => *self.of_event[side][event.index()].get_or_insert(next),
            _ => *self.of_others.entry(focus).or_insert(next),
        };
        if index == next {
            self.nodes.push(Node { focus, parent, input_differs: false });
        }
        index
    }
}

impl Comparison {
    pub(super) fn pair_of(&self, side: Side, event: EventId) -> Option<Both<EventId>> {
        Some(Both::seen_from(side, event, self.alignment.events.partner(side, event)?))
    }
}
