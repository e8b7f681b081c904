//! The values in a slice whose writer is open. The model may add an edge for each.

use super::Direction;
use crate::Session;
use crate::dependences::Graph;
use crate::estimate::{Inquiry, Target};
use crate::handles::Site;
use crate::subject::Subject;
use crate::why::Finding;
use recov_infer::Fault;
use recov_replay::{Leaf, Source, Verdict, Writer};
use recov_timeline::{EventId, What};
use rustc_hash::{FxHashMap, FxHashSet};

/// How many places in the source are looked into, and how many executions of each; latest first.
const MOST_SITES: usize = 100;
const MOST_EXECUTIONS: usize = 20;

pub struct OpenValues<'s> {
    session: &'s Session,
    inquiry: Inquiry<'s>,
    /// A read's site, then those of its possible writers. One execution stands for all alike.
    settled: FxHashSet<Vec<Option<Site>>>,
    outcome: Outcome,
}

#[derive(Default)]
pub struct Outcome {
    /// The events that joined the slice on the model's word.
    pub inferred: Vec<EventId>,
    pub possible: Vec<EventId>,
    pub model: Option<String>,
}

impl<'s> OpenValues<'s> {
    pub fn new(session: &'s Session, inquiry: Inquiry<'s>) -> Self {
        Self { session, inquiry, settled: FxHashSet::default(), outcome: Outcome::default() }
    }

    /// Where a backward slice starts, if it is of an expression that the model settles.
    pub fn sources_of_expression(&mut self, subject: &Subject<'_>) -> Option<Vec<Source>> {
        let Subject::Expression(evaluator, evaluated) = subject else { return None };
        let findings = self.session.expression_findings(&evaluator.text, evaluator, *evaluated);
        let target = self.session.expression_target(evaluator, &findings)?;
        let Some(writer) = self.settle(&target, findings) else {
            self.outcome.possible.extend(self.session.possible_writers(&target));
            return None;
        };
        self.outcome.inferred.push(writer);
        let on_the_way = evaluator
            .used
            .iter()
            .filter(|used| !used.is_none() && **used != evaluated.operand.source.bare());
        Some(on_the_way.copied().chain([Source::event(writer)]).collect())
    }

    /// Says whether it added any. `events` are those of the slice so far.
    pub fn add_edges(
        &mut self,
        graph: &mut Graph<'_>,
        events: &[bool],
        direction: Direction,
        begin: EventId,
    ) -> bool {
        let (session, edges) = (self.session, graph.inferred.len());
        let is_backward = direction == Direction::Backward;
        let first = if is_backward { 0 } else { begin.index() };
        let (mut tried, mut is_cut) = (FxHashMap::<_, usize>::default(), false);
        for event in (first..events.len())
            .rev()
            .filter(|&index| events[index] == is_backward)
            .map(EventId::new)
        {
            let Some(step) = session.timeline[event].step else { continue };
            if !session.may_be_open(event) {
                continue;
            }
            let has_room = tried.len() < MOST_SITES;
            let executions = tried.entry(session.site_of(event)).or_default();
            if *executions == MOST_EXECUTIONS || *executions == 0 && !has_room {
                is_cut = true;
                continue;
            }
            *executions += 1;
            let findings = session.findings(step, event, usize::MAX);
            let Some(target) = session.event_target(step, &findings) else { continue };
            let writers = session.possible_writers(&target);
            if !is_backward && !writers.iter().any(|writer| events[writer.index()]) {
                continue;
            }
            let sites = [event].iter().chain(&writers).map(|&one| session.site_of(one)).collect();
            if !self.settled.insert(sites) {
                continue;
            }
            match self.settle(&target, findings) {
                Some(writer) => {
                    graph.inferred.insert(event, writer);
                    self.outcome.inferred.push(if is_backward { writer } else { event });
                }
                None if is_backward => self.outcome.possible.extend(writers),
                None => self.outcome.possible.push(event),
            }
        }
        if is_cut {
            let note = "many values come from code that was not replayed, and only the latest were looked into";
            session.note(note.to_owned());
        }
        graph.inferred.len() > edges
    }

    pub fn finish(self) -> Result<Outcome, Fault> {
        self.inquiry.finish().map(|()| self.outcome)
    }

    fn settle(&mut self, target: &Target<'s>, mut findings: Vec<Finding>) -> Option<EventId> {
        (self.inquiry.can_ask() && self.inquiry.settle(target, &mut findings)).then_some(())?;
        let inferred = findings.swap_remove(0).attribution;
        self.outcome.model = inferred.model;
        inferred.last_write
    }
}

impl Session {
    /// A quick test, since a slice may have millions of events.
    pub(crate) fn may_be_open(&self, event: EventId) -> bool {
        let timeline = &self.timeline;
        match timeline[event].what {
            What::Result(call) | What::Throw(Some(call)) if timeline[call].callee.is_none() => {
                let is_lost = matches!(self.replay().verdict(call), Verdict::Partial { .. });
                (is_lost || self.replay().link(event).is_guess())
                    && self.is_named_read(event)
                    && !timeline[event].value().is_unknown()
            }
            What::Read(_) => {
                let Some(Leaf::Version(version)) = self.replay().link(event).leaf() else {
                    return false;
                };
                matches!(self.heap()[version].writer, Writer::Unseen(_))
                    || self.heap().may_be_overwritten(&self.classes, version, event)
            }
            _ => false,
        }
    }
}
