//! Follows the cheapest clues first, until the explanation is as long as anyone will read.

use super::clue::{COPY, Character, Clue, Lead, SKIPPED};
use super::{characters, clues, skipped};
use crate::answer::{Answer, Condition};
use crate::findings::Finding;
use crate::origin::{Origin, failed_test_name};
use crate::settle::Settler;
use recov_frameworks::{Phase, TestPart};
use recov_inspect::{Reporter, StepReport, naming, values};
use recov_provenance::{Provenance, attribute_to_return};
use recov_run::{Run, Site, calls, reads};
use recov_timeline::{EventId, StepId, What};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;

const MOST_LINKS: usize = 20;
/// Of a long way along which a value was only passed on, this many links and the last are shown.
const COPIES_SHOWN: usize = 3;
/// A clue that costs more than this is not worth a line, even if there is room.
const HIGHEST_COST: u32 = 30;
/// Added for each earlier showing of the same place in the source, as in a loop.
const REPEAT: u32 = 8;

/// An index into the links. `None` for the failure itself.
type Parent = Option<usize>;

enum Link {
    Value(Box<Answer>),
    Condition(Condition),
}

pub struct Trail<'t, 's> {
    provenance: &'s Provenance,
    settler: &'t mut Settler<'s>,
    reporter: &'t mut Reporter<'s>,
    /// The failing test or set-up, if a framework ran it.
    failing_part: Option<TestPart>,
    /// Each comes after its parent.
    links: Vec<(Parent, Link)>,
    /// By total cost, and then by the order in which they were queued.
    queue: BTreeMap<(u32, usize), (Parent, Lead)>,
    queued_count: usize,
    followed: FxHashSet<EventId>,
    /// What the library calls that were shown had been given to look their result up with.
    keys: FxHashSet<EventId>,
    /// Each variable that was shown, with its definition.
    shown: FxHashSet<(String, Option<EventId>)>,
    showings_by_site: FxHashMap<Option<Site>, u32>,
}

impl<'t, 's> Trail<'t, 's> {
    pub fn new(
        provenance: &'s Provenance,
        origin: Origin,
        settler: &'t mut Settler<'s>,
        reporter: &'t mut Reporter<'s>,
    ) -> Self {
        let run = provenance.run();
        let is_in_test = failed_test_name(run).is_some();
        Self {
            provenance,
            settler,
            reporter,
            failing_part: if is_in_test { TestPart::around(run, origin.step) } else { None },
            links: Vec::new(),
            queue: BTreeMap::new(),
            queued_count: 0,
            followed: FxHashSet::default(),
            keys: FxHashSet::default(),
            shown: FxHashSet::default(),
            showings_by_site: FxHashMap::default(),
        }
    }

    /// The values and conditions right behind the failure, each with its own causes.
    pub fn follow(mut self, first_clues: Vec<Clue>) -> (Vec<Answer>, Vec<Condition>) {
        self.enqueue(None, 0, first_clues);
        while self.links.len() < MOST_LINKS
            && let Some(((cost, _), (parent, lead))) = self.queue.pop_first()
        {
            let Some((link, mut clues)) = self.look_into(lead, self.is_certain_up_to(parent))
            else {
                continue;
            };
            if self.is_one_copy_too_many(parent, &link, &clues) {
                clues.retain(|clue| clue.cost == COPY);
                self.enqueue(parent, cost.saturating_sub(COPY), clues);
            } else {
                self.links.push((parent, link));
                self.enqueue(Some(self.links.len() - 1), cost, clues);
            }
        }
        into_tree(self.links)
    }

    /// Whether every link from this one to the failure is certain.
    fn is_certain_up_to(&self, parent: Parent) -> bool {
        let mut ancestors = std::iter::successors(parent, |&index| self.links[index].0);
        ancestors.all(|index| match &self.links[index].1 {
            Link::Value(answer) => answer.evidence.is_certain(),
            Link::Condition(_) => true,
        })
    }

    fn is_one_copy_too_many(&self, parent: Parent, link: &Link, clues: &[Clue]) -> bool {
        let Link::Value(answer) = link else { return false };
        let has_same_value = |&index: &usize| match &self.links[index].1 {
            Link::Value(other) => other.value == answer.value,
            Link::Condition(_) => false,
        };
        let ancestors = std::iter::successors(parent, |&index| self.links[index].0);
        let is_passed_on =
            clues.iter().any(|clue| clue.cost == COPY && !matches!(clue.lead, Lead::Condition(_)));
        let is_in_other_test = answer.defined_at.as_ref().is_some_and(|step| step.phase.is_some());
        is_passed_on
            && !is_in_other_test
            && ancestors.take_while(has_same_value).count() >= COPIES_SHOWN
    }

    fn enqueue(&mut self, parent: Parent, cost_so_far: u32, clues: Vec<Clue>) {
        let run = self.provenance.run();
        let is_under_condition =
            parent.is_some_and(|index| matches!(self.links[index].1, Link::Condition(_)));
        for Clue { lead, cost } in clues {
            if let Lead::Value(read) | Lead::Mention(read) = lead
                && !clues::is_worth_a_line(run, read)
            {
                continue;
            }
            let showings =
                event_of(&lead).and_then(|event| self.showings_by_site.get(&run.site_of(event)));
            // One round of a loop ran because of the round before, which says nothing.
            if showings.is_some() && is_under_condition && matches!(lead, Lead::Condition(_)) {
                continue;
            }
            let total = cost_so_far + cost + showings.unwrap_or(&0) * REPEAT;
            if total <= HIGHEST_COST {
                self.queued_count += 1;
                self.queue.insert((total, self.queued_count), (parent, lead));
            }
        }
    }

    /// `None` if the lead would show nothing new.
    fn look_into(&mut self, lead: Lead, is_way_certain: bool) -> Option<(Link, Vec<Clue>)> {
        let (memory, run) = (&self.provenance.memory, self.provenance.run());
        if let Some(event) = event_of(&lead) {
            if !self.followed.insert(event) {
                return None;
            }
            *self.showings_by_site.entry(run.site_of(event)).or_default() += 1;
        }
        let is_key = matches!(lead, Lead::Value(read) if self.keys.contains(&read));
        let (finding, clues) = match lead {
            Lead::Value(read) => {
                let finding = self.best_finding(read)?;
                let defined = finding.attribution.defined();
                self.keys.extend(keys_of(run, read, defined));
                (finding, clues::of_value(memory, Some(read), defined))
            }
            Lead::Mention(read) => (self.best_finding(read)?, Vec::new()),
            Lead::Character(character) => look_into_character(self.provenance, character)?,
            Lead::Inside(finding) => {
                let clues = clues::of_value(memory, None, finding.attribution.defined());
                (*finding, clues)
            }
            Lead::Condition(decision) => {
                let step = self.report(run.timeline.event(decision.event).step?, is_way_certain);
                let clues = clues::of_condition(memory, decision.event);
                return Some((Link::Condition(decision.at(step)), clues));
            }
        };
        let defined = finding.attribution.defined();
        if !self.shown.insert((finding.variable.clone(), defined)) {
            return None;
        }
        let mut answer = Answer { is_key, ..finding.into_answer(run, self.reporter) };
        let defining_step = defined.and_then(|event| run.timeline.event(event).step);
        let is_certain = is_way_certain && answer.evidence.is_certain();
        answer.defined_at = defining_step.map(|step| self.report(step, is_certain));
        Some((Link::Value(Box::new(answer)), clues))
    }

    /// A recorded method's result is put down to its `return`, which may be the faulty line.
    fn best_finding(&mut self, read: EventId) -> Option<Finding> {
        let run = self.provenance.run();
        let event = run.timeline.event(read);
        let Some(attribution) = attribute_to_return(run, read) else {
            let step = event.step.unwrap_or(StepId::new(0));
            return self.settler.findings_of_event(step, read, self.reporter).into_iter().next();
        };
        let variable = match event.what {
            What::Return(frame) => {
                format!("{}(…)", run.classes.method_name(run.method_of_frame(frame)))
            }
            _ => naming::of_event(run, read),
        };
        Some(Finding::new(run, variable, values::of_event(run, read), attribution))
    }

    /// A step of another test, or of a set-up, is marked as such. Another test is blamed only if the
    /// failure is certain to depend on it.
    fn report(&mut self, step: StepId, is_certain: bool) -> StepReport {
        let run = self.provenance.run();
        let phase = self.failing_part.and_then(|failing| {
            let other = TestPart::around(run, step).filter(|other| other.frame != failing.frame)?;
            let words = describe_other_part(run, other, failing);
            if is_certain && other.phase != Phase::SetUp {
                self.reporter
                    .note(format!("it depends on {words}, so the order of the tests may matter"));
            }
            Some(words)
        });
        StepReport { phase, ..self.reporter.step(step) }
    }
}

/// The event of a lead that is followed further back.
fn event_of(lead: &Lead) -> Option<EventId> {
    match lead {
        Lead::Value(event) => Some(*event),
        Lead::Condition(decision) => Some(decision.event),
        Lead::Mention(_) | Lead::Character(_) | Lead::Inside(_) => None,
    }
}

/// For a library's result: what the call was given that the value was not made from, such as a key.
fn keys_of(run: &Run, read: EventId, defined: Option<EventId>) -> Vec<EventId> {
    let call = match run.timeline.event(read).what {
        What::Result(call) if calls::left_application(run, call) => run.timeline.call(call),
        _ => return Vec::new(),
    };
    let made_from = defined.map(|defined| reads::behind(run, defined)).unwrap_or_default();
    let mut given = reads::behind(run, call.event);
    given.retain(|read| !made_from.contains(read));
    given
}

fn look_into_character(
    provenance: &Provenance,
    character: Character,
) -> Option<(Finding, Vec<Clue>)> {
    let supply = characters::supply_of(provenance, character)?;
    let mut clues = clues::of_value(&provenance.memory, None, Some(supply.writer));
    if let Some(earlier) = supply.copied_from {
        // This call only passed the character on, so the rest of what it read matters less.
        for clue in &mut clues {
            clue.cost = clue.cost * 3 + SKIPPED;
        }
        clues.push(Clue { lead: Lead::Character(earlier), cost: COPY });
    }
    // The expected character may be missing since an `append` was skipped.
    if let Some(since) = supply.previous_writer
        && let Some(branch) = skipped::call_like(provenance.run(), supply.writer, since)
    {
        clues.push(Clue::condition(branch, SKIPPED));
    }
    Some((supply.finding, clues))
}

/// `the earlier test CartTest.addsItem`.
fn describe_other_part(run: &Run, other: TestPart, failing: TestPart) -> String {
    let method = run.method_of_frame(other.frame);
    let name = naming::of_method(&run.classes, method.class, &method.name);
    let failing_began = run.timeline.frame(failing.frame).entered;
    let had_ended = run.timeline.frame(other.frame).left.is_some_and(|left| left < failing_began);
    let when = if had_ended { "earlier" } else { "parallel" };
    match other.phase {
        Phase::Test => format!("the {when} test {name}"),
        Phase::SetUp => format!("the set-up {name}"),
        Phase::TearDown => format!("the {when} tear-down {name}"),
    }
}

/// Hangs each link under its parent, and gives those that have none.
fn into_tree(mut links: Vec<(Parent, Link)>) -> (Vec<Answer>, Vec<Condition>) {
    let mut top = (Vec::new(), Vec::new());
    while let Some((parent, link)) = links.pop() {
        let (causes, conditions) = match parent.map(|index| &mut links[index].1) {
            Some(Link::Value(answer)) => (&mut answer.causes, &mut answer.conditions),
            Some(Link::Condition(condition)) => (&mut condition.causes, &mut condition.conditions),
            None => (&mut top.0, &mut top.1),
        };
        match link {
            Link::Value(answer) => causes.insert(0, *answer),
            Link::Condition(condition) => conditions.insert(0, condition),
        }
    }
    top
}
