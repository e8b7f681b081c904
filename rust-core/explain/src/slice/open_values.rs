//! The values in a slice whose writer is open. The model may add an edge for each.

use crate::settle::{OpenRead, Settler};
use crate::subject::Subject;
use recov_estimate::Fault;
use recov_inspect::Reporter;
use recov_memory::Memory;
use recov_provenance::{EventSet, Graph, Provenance, may_be_open};
use recov_replay::Source;
use recov_run::{Direction, Site};
use recov_timeline::{EventId, StepId};
use rustc_hash::{FxHashMap, FxHashSet};

/// How many places in the source are looked into, and how many executions of each; latest first.
const MOST_SITES: usize = 100;
const MOST_EXECUTIONS: usize = 20;

pub struct OpenValues<'o, 's> {
    provenance: &'s Provenance,
    settler: Settler<'s>,
    reporter: &'o mut Reporter<'s>,
    /// A read's site, then those of its possible writers. One execution stands for all that are alike.
    asked_about: FxHashSet<Vec<Option<Site>>>,
    outcome: Outcome,
}

#[derive(Default)]
pub struct Outcome {
    /// The events that joined the slice on the model's word.
    pub inferred: Vec<EventId>,
    /// The events that may belong to it.
    pub possible: Vec<EventId>,
    pub model: Option<String>,
}

impl<'o, 's> OpenValues<'o, 's> {
    pub fn new(
        provenance: &'s Provenance,
        settler: Settler<'s>,
        reporter: &'o mut Reporter<'s>,
    ) -> Self {
        let (asked_about, outcome) = Default::default();
        Self { provenance, settler, reporter, asked_about, outcome }
    }

    /// Where a backward slice starts, if it is of an expression whose writer the model names.
    pub fn sources_of_expression(&mut self, subject: &Subject<'_>) -> Option<Vec<Source>> {
        let Subject::Expression(evaluator, evaluated) = subject else { return None };
        let open = OpenRead::of_expression(self.provenance, evaluator, *evaluated)?;
        let Some(writer) = self.ask_model(&open) else {
            self.outcome.possible.extend(open.possible_writers());
            return None;
        };
        self.outcome.inferred.push(writer);
        let result = evaluated.operand.source.without_flags();
        let on_the_way = evaluator.used.iter().filter(|&&used| !used.is_none() && used != result);
        Some(on_the_way.copied().chain([Source::event(writer)]).collect())
    }

    /// Says whether it added any. `events` are those of the slice so far, which starts at `start`.
    pub fn add_edges(
        &mut self,
        graph: &mut Graph<'_>,
        events: &EventSet,
        direction: Direction,
        start: EventId,
    ) -> bool {
        let is_backward = direction == Direction::Backward;
        let mut has_added = false;
        let (reads, is_cut) = open_reads(&self.provenance.memory, events, direction, start);
        for (read, step) in reads {
            let Some(open) = OpenRead::of_event(self.provenance, step, read) else { continue };
            let writers = open.possible_writers();
            if !is_backward && !writers.iter().any(|&writer| events.contains(writer)) {
                continue;
            }
            let site_of = |&event| self.provenance.run().site_of(event);
            if !self.asked_about.insert([read].iter().chain(&writers).map(site_of).collect()) {
                continue;
            }
            match self.ask_model(&open) {
                Some(writer) => {
                    has_added |= graph.add_inferred_edge(read, writer);
                    self.outcome.inferred.push(if is_backward { writer } else { read });
                }
                None if is_backward => self.outcome.possible.extend(writers),
                None => self.outcome.possible.push(read),
            }
        }
        if is_cut {
            self.reporter.note("many values come from code that was not replayed, and only the latest were looked into");
        }
        has_added
    }

    pub fn finish(self) -> Result<Outcome, Fault> {
        self.settler.finish(self.reporter)?;
        Ok(self.outcome)
    }

    fn ask_model(&mut self, open: &OpenRead<'s>) -> Option<EventId> {
        let estimate = self.settler.estimate(open, self.reporter)?;
        self.outcome.model = Some(estimate.model);
        Some(estimate.writer)
    }
}

/// Latest first, and whether some were left out. A backward slice may lack the writers of its
/// own reads. A forward slice may lack the reads outside it that saw one of its writes.
fn open_reads(
    memory: &Memory,
    events: &EventSet,
    direction: Direction,
    start: EventId,
) -> (Vec<(EventId, StepId)>, bool) {
    let run = &memory.run;
    let is_backward = direction == Direction::Backward;
    let span = if is_backward { EventId::new(0) } else { start }..run.timeline.now();
    let mut executions_by_site = FxHashMap::<_, usize>::default();
    let mut reads = Vec::new();
    let mut is_cut = false;
    for event in run.timeline.events_in(span).rev() {
        if events.contains(event) != is_backward {
            continue;
        }
        let Some(step) = run.timeline.event(event).step else { continue };
        if !may_be_open(memory, event) {
            continue;
        }
        let has_room_for_site = executions_by_site.len() < MOST_SITES;
        let executions = executions_by_site.entry(run.site_of(event)).or_default();
        if *executions == MOST_EXECUTIONS || *executions == 0 && !has_room_for_site {
            is_cut = true;
        } else {
            *executions += 1;
            reads.push((event, step));
        }
    }
    (reads, is_cut)
}
