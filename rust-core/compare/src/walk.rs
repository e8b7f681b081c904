//! Walks back over both runs, through whatever differs. What is the same in both ends a path.

mod inputs;

use crate::aligned::Aligned;
use crate::changes::Edit;
use crate::control;
use crate::focus::Focus;
use crate::side::{Both, Side};
use recov_estimate::Fault;
use recov_explain::Settler;
use recov_inspect::Reporter;
use recov_provenance::Graph;
use recov_replay::{Leaf, Source};
use recov_timeline::EventId;
use rustc_hash::{FxHashMap, FxHashSet};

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

pub struct Walk<'w, 'c> {
    aligned: &'w Aligned<'c>,
    reporters: &'w mut Both<Reporter<'c>>,
    graphs: Both<Graph<'c>>,
    settlers: Both<Settler<'c>>,
    reach: Reach,
    /// How many values that replay left open have been looked into.
    open_values: usize,
    nodes: Vec<Node>,
    edges: Vec<(u32, u32)>,
    inferred: FxHashSet<(Side, EventId)>,
    /// The node of each event. These are kept out of the map, since a walk may meet millions.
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

impl<'w, 'c> Walk<'w, 'c> {
    pub fn back_from(
        aligned: &'w Aligned<'c>,
        reporters: &'w mut Both<Reporter<'c>>,
        seeds: Vec<Focus>,
        reach: Reach,
    ) -> Result<Walked, Fault> {
        let _phase = tracing::info_span!("walk").entered();
        let runs = aligned.runs;
        let mut walk = Self {
            aligned,
            graphs: Both::from_fn(|side| Graph::new(aligned.analyses[side].memory(), None, false)),
            settlers: Both::new(
                Settler::start(aligned.analyses.passing, &mut reporters.passing)?,
                Settler::start(aligned.analyses.failing, &mut reporters.failing)?,
            ),
            reporters,
            reach,
            open_values: 0,
            nodes: Vec::new(),
            edges: Vec::new(),
            inferred: FxHashSet::default(),
            of_event: Both::from_fn(|side| vec![None; runs[side].timeline.event_count()]),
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
        walk.settlers.passing.finish(&mut walk.reporters.passing)?;
        walk.settlers.failing.finish(&mut walk.reporters.failing)?;
        Ok(Walked { nodes: walk.nodes, edges: walk.edges, inferred: walk.inferred, reach })
    }

    /// Adds what it may come from to `causes`, and says whether a named input differs.
    fn look_into(&mut self, focus: Focus, causes: &mut Vec<Focus>) -> bool {
        let aligned = self.aligned;
        match focus {
            Focus::Value(side, event) => return self.look_into_value(side, event, causes),
            Focus::Heap(side, source) => self.add_dependences(side, source, causes),
            Focus::Ran(side, step) => causes.extend(control::reasons_for(aligned, side, step)),
            Focus::Called(side, call) => self.look_into_call(side, call, causes),
            Focus::Decision(side, step) => {
                let steps = Both::seen_from(side, Some(step), aligned.alignment.step(side, step));
                let tested = Both::from_fn(|side| {
                    steps[side].into_iter().flat_map(|step| aligned.tested_by(side, step)).collect()
                });
                return self.compare_inputs(
                    tested,
                    aligned.edit_at(side, step) == Edit::None,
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
        let heap = self.aligned.analyses[side].memory().heap();
        causes.extend(sources.into_iter().filter(|source| !source.is_none()).filter_map(
            |source| match source.leaf() {
                Some(Leaf::Event(event)) => Some(Focus::Value(side, event)),
                Some(Leaf::Version(version))
                    if self.reach == Reach::Arguments
                        && heap.version(version).writer.is_replayed() =>
                {
                    None
                }
                _ => Some(Focus::Heap(side, source.without_flags())),
            },
        ));
    }

    fn if_different(&self, focus: Focus) -> Option<Focus> {
        let (aligned, focus) = (self.aligned, self.as_pair(focus));
        let is_same = match focus {
            Focus::Value(side, event) => {
                aligned.pair_of(side, event).is_some_and(|pair| aligned.is_same(pair))
            }
            Focus::Ran(side, step) => aligned.alignment.step(side, step).is_some(),
            _ => false,
        };
        (!is_same).then_some(focus)
    }

    /// What both runs have goes by the failing run's name for it.
    fn as_pair(&self, focus: Focus) -> Focus {
        let (aligned, alignment) = (self.aligned, &self.aligned.alignment);
        match focus {
            Focus::Value(Side::Passing, event) => alignment
                .events
                .partner(Side::Passing, event)
                .map_or(focus, |partner| Focus::Value(Side::Failing, partner)),
            Focus::Decision(side, step) => {
                let step = match side {
                    Side::Passing => alignment.step(side, step).unwrap_or(step),
                    Side::Failing => step,
                };
                Focus::Decision(Side::Failing, aligned.execution(Side::Failing, step)[0])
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
