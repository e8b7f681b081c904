//! Follows the cheapest clues first, until the explanation is as long as anyone will read.

use super::leads::{COPY, Clue, Lead};
use super::origin::Origin;
use super::phases::Phase;
use crate::attribution::Attribution;
use crate::estimate::Inquiry;
use crate::handles::Site;
use crate::why::Finding;
use crate::{Answer, Condition, Estimated, Evidence, Session, StepReport};
use recov_timeline::{EventId, FrameId, StepId, What};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;

const MOST_LINKS: usize = 20;
const COPIES_SHOWN: usize = 3;
/// A clue that costs more than this is not worth a line, even if there is room.
const HIGHEST_COST: u32 = 30;
/// Added for each earlier showing of the same place in the source, as in a loop.
const REPEAT: u32 = 8;

enum Link {
    Value(Box<Answer>),
    Condition(Condition),
}

pub struct Trail<'s> {
    session: &'s Session,
    /// The failing test or set-up, if a framework ran it.
    own: Option<(FrameId, Phase)>,
    /// Each with its parent, which comes before it.
    links: Vec<(Option<usize>, Link)>,
    /// By total cost, and then by the order in which they were found.
    open: BTreeMap<(u32, usize), (Option<usize>, Lead)>,
    found: usize,
    seen: FxHashSet<EventId>,
    /// What the library calls that were shown had been given.
    keys: FxHashSet<EventId>,
    /// Each variable shown, with its definition.
    said: FxHashSet<(String, Option<EventId>)>,
    showings: FxHashMap<Option<Site>, u32>,
}

impl<'s> Trail<'s> {
    pub fn new(session: &'s Session, origin: Origin) -> Self {
        let own = session.phase_of(origin.step).filter(|_| session.failed_test().is_some());
        let (links, open, seen, keys, said, showings) = Default::default();
        Self { session, own, links, open, found: 0, seen, keys, said, showings }
    }

    pub fn follow(
        mut self,
        clues: Vec<Clue>,
        inquiry: &mut Inquiry<'s>,
    ) -> (Vec<Answer>, Vec<Condition>) {
        self.add(None, 0, clues);
        while self.links.len() < MOST_LINKS
            && let Some(((cost, _), (parent, lead))) = self.open.pop_first()
        {
            let Some((link, mut clues)) = self.look_into(lead, inquiry) else { continue };
            if self.is_one_copy_too_many(parent, &link, &clues) {
                clues.retain(|clue| clue.cost == COPY);
                self.add(parent, cost.saturating_sub(COPY), clues);
            } else {
                self.links.push((parent, link));
                self.add(Some(self.links.len() - 1), cost, clues);
            }
        }
        let mut top = (Vec::new(), Vec::new());
        while let Some((parent, link)) = self.links.pop() {
            let (causes, conditions) = match parent.map(|index| &mut self.links[index].1) {
                Some(Link::Value(answer)) => (&mut answer.causes, &mut answer.conditions),
                Some(Link::Condition(condition)) => {
                    (&mut condition.causes, &mut condition.conditions)
                }
                None => (&mut top.0, &mut top.1),
            };
            match link {
                Link::Value(answer) => causes.insert(0, *answer),
                Link::Condition(condition) => conditions.insert(0, condition),
            }
        }
        top
    }

    /// Of a long way along which a value was only passed on, the ends are enough.
    fn is_one_copy_too_many(&self, parent: Option<usize>, link: &Link, clues: &[Clue]) -> bool {
        let Link::Value(own) = link else { return false };
        let ancestors = std::iter::successors(parent, |&index| self.links[index].0);
        let copies = ancestors.take_while(
            |&index| matches!(&self.links[index].1, Link::Value(other) if other.value == own.value),
        );
        let is_passed_on =
            clues.iter().any(|clue| clue.cost == COPY && !matches!(clue.lead, Lead::Condition(..)));
        is_passed_on
            && own.defined_at.as_ref().is_none_or(|step| step.phase.is_none())
            && copies.count() >= COPIES_SHOWN
    }

    fn add(&mut self, parent: Option<usize>, so_far: u32, clues: Vec<Clue>) {
        for Clue { lead, cost } in clues {
            let repeats = match lead {
                Lead::Value(event) | Lead::Mention(event)
                    if !self.session.is_worth_a_line(event) =>
                {
                    continue;
                }
                Lead::Value(event) | Lead::Condition(event, _) => {
                    self.showings.get(&self.session.site_of(event)).copied()
                }
                Lead::Mention(_) | Lead::Character(_) | Lead::Inside(_) => None,
            };
            // One round of a loop ran because of the round before, which says nothing.
            let is_under_condition =
                parent.is_some_and(|index| matches!(self.links[index].1, Link::Condition(_)));
            if repeats.is_some() && is_under_condition && matches!(lead, Lead::Condition(..)) {
                continue;
            }
            let total = so_far + cost + repeats.unwrap_or(0) * REPEAT;
            if total <= HIGHEST_COST {
                self.found += 1;
                self.open.insert((total, self.found), (parent, lead));
            }
        }
    }

    fn look_into(&mut self, lead: Lead, inquiry: &mut Inquiry<'s>) -> Option<(Link, Vec<Clue>)> {
        let session = self.session;
        if let Lead::Value(event) | Lead::Condition(event, _) = lead {
            self.seen.insert(event).then_some(())?;
            *self.showings.entry(session.site_of(event)).or_default() += 1;
        }
        let is_key = matches!(lead, Lead::Value(read) if self.keys.contains(&read));
        let (finding, clues) = match lead {
            Lead::Value(read) => {
                let finding = self.finding(read, inquiry)?;
                let clues = session.clues_of_value(Some(read), finding.attribution.defined);
                if let What::Result(call) = session.timeline[read].what
                    && session.timeline[call].callee.is_none()
                {
                    let made_from = finding
                        .attribution
                        .defined
                        .map(|one| session.reads_behind(one))
                        .unwrap_or_default();
                    let given = session.reads_behind(session.timeline[call].event).into_iter();
                    self.keys.extend(given.filter(|one| !made_from.contains(one)));
                }
                (finding, clues)
            }
            Lead::Mention(read) => (self.finding(read, inquiry)?, Vec::new()),
            Lead::Character(character) => session.look_into_character(character)?,
            Lead::Inside(finding) => {
                let clues = session.clues_of_value(None, finding.attribution.defined);
                (*finding, clues)
            }
            Lead::Condition(event, role) => {
                let step = self.report(session.timeline[event].step?);
                let condition =
                    Condition { step, role, causes: Vec::new(), conditions: Vec::new() };
                return Some((Link::Condition(condition), session.clues_of_condition(event)));
            }
        };
        let defined = finding.attribution.defined;
        self.said.insert((finding.variable.clone(), defined)).then_some(())?;
        let mut answer = Answer { is_key, ..session.lone_answer(finding) };
        answer.defined_at =
            defined.and_then(|event| session.timeline[event].step).map(|step| self.report(step));
        Some((Link::Value(Box::new(answer)), clues))
    }

    /// A result of the application's own is put down to its `return`, which may be the faulty line.
    fn finding(&self, read: EventId, inquiry: &mut Inquiry<'s>) -> Option<Finding> {
        let (session, timeline) = (self.session, &self.session.timeline);
        let (variable, left) = match timeline[read].what {
            What::Return(frame) => (
                format!(
                    "{}(…)",
                    session.classes.method_name(&session.classes[timeline[frame].method])
                ),
                Some(read),
            ),
            What::Result(call) => (
                session.name_of(read),
                timeline[call].callee.and_then(|callee| timeline[callee].left),
            ),
            _ => (String::new(), None),
        };
        let Some(left) = left else {
            let step = timeline[read].step.unwrap_or(StepId::new(0));
            return session.settled_findings(step, read, inquiry).into_iter().next();
        };
        let (value, attribution) =
            (session.shown_value_of(read), Attribution::by(left, Evidence::Recorded));
        Some(Finding {
            variable,
            path: None,
            value,
            was_seen: true,
            estimated: Estimated::default(),
            attribution,
        })
    }

    fn report(&self, step: StepId) -> StepReport {
        let session = self.session;
        let other = self.own.and_then(|own| {
            session.phase_of(step).filter(|other| other.0 != own.0).zip(Some(own.0))
        });
        let phase = other.map(|((frame, phase), own)| {
            let (frame, own) = (session.timeline[frame], session.timeline[own]);
            let method = &session.classes[frame.method];
            let name = session.callee_name(method.class, &method.name);
            let when = if frame.left.is_some_and(|left| left < own.entered) {
                "earlier"
            } else {
                "parallel"
            };
            let words = match phase {
                Phase::Test => format!("the {when} test {name}"),
                Phase::SetUp => format!("the set-up {name}"),
                Phase::TearDown => format!("the {when} tear-down {name}"),
            };
            if phase != Phase::SetUp {
                session
                    .note(format!("it depends on {words}, so the order of the tests may matter"));
            }
            words
        });
        StepReport { phase, ..session.report_step(step) }
    }
}
