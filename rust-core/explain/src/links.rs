//! The near end of a backward slice, as a graph of steps for the viewer to draw.

use crate::analysis::Analysis;
use crate::answer::{Answer, Condition, Decision, Role};
use crate::question::{Question, Unanswered};
use crate::subject::{self, Subject};
use crate::why::findings_about;
use crate::{failure, wording};
use recov_inspect::{Reporter, StepReport, naming, values};
use recov_provenance::{Evidence, Guard, Provenance, attribute_event};
use recov_run::reads;
use recov_timeline::{EventId, StepId};
use rustc_hash::FxHashSet;
use std::collections::BTreeMap;

/// Data is followed this many links further than conditions are.
const CONDITION_COST: usize = 3;

#[derive(Clone, Debug)]
pub struct Links {
    pub step: StepReport,
    /// The best account, if one value was asked about.
    pub answer: Option<Answer>,
    /// Each one's `user` is `step`, or the origin of an earlier one.
    pub links: Vec<Link>,
    /// The slice goes on beyond them.
    pub is_cut: bool,
    pub notes: Vec<String>,
}

#[derive(Clone, Debug)]
pub struct Link {
    pub user: u32,
    /// `None` if it is unknown; `reason` then says why.
    pub origin: Option<StepReport>,
    /// The variable, or what a condition did.
    pub label: String,
    /// `None` for a condition.
    pub value: Option<String>,
    pub evidence: Evidence,
    pub reason: Option<String>,
}

/// A link, and the event from which to go further back.
type OpenLink = (Link, Option<EventId>);

/// About `most` links, nearest first. For a failure, those of its explanation.
pub fn links(
    analysis: Analysis<'_>,
    question: &Question,
    most: usize,
) -> Result<Links, Unanswered> {
    if question.is_about_failure() {
        return links_of_failure(analysis);
    }
    let (provenance, run) = (analysis.provenance, analysis.run());
    let mut reporter = analysis.reporter();
    let (step, subject) = subject::resolve(provenance, question)?;
    let is_whole_step = matches!(subject, Subject::Step);
    let findings = findings_about(analysis, step, subject, &mut reporter)?;
    // By cost, and then by the order in which they were queued.
    let mut queue: BTreeMap<(usize, usize), OpenLink> = BTreeMap::new();
    for finding in &findings {
        let link = Link {
            user: step.number(),
            origin: reporter.step_of(finding.attribution.defined()),
            label: finding.variable.clone(),
            value: Some(finding.value.literal.clone()),
            evidence: finding.attribution.evidence(),
            reason: finding.reason.clone(),
        };
        queue.insert((0, queue.len()), (link, finding.attribution.defined()));
    }
    if is_whole_step && let Some(link) = guard_link(step, Guard::of_step(run, step), &mut reporter)
    {
        queue.insert((CONDITION_COST, 0), link);
    }
    let mut queued_count = queue.len();
    let mut followed = FxHashSet::default();
    let mut drawn = FxHashSet::default();
    let mut links = Vec::new();
    while links.len() < most
        && let Some(((cost, _), (link, origin))) = queue.pop_first()
    {
        let origin_step = link.origin.as_ref().map(|origin| origin.id);
        if origin_step != Some(link.user)
            && drawn.insert((link.user, origin_step, link.label.clone()))
        {
            links.push(link);
        }
        let Some(origin) = origin.filter(|&origin| followed.insert(origin)) else { continue };
        for (link, next) in links_behind(provenance, origin, &mut reporter) {
            queued_count += 1;
            let link_cost = if link.value.is_some() { 1 } else { CONDITION_COST };
            queue.insert((cost + link_cost, queued_count), (link, next));
        }
    }
    let best = if is_whole_step { None } else { findings.into_iter().next() };
    Ok(Links {
        answer: best.map(|best| best.into_answer(run, &mut reporter)),
        step: reporter.step(step),
        links,
        is_cut: !queue.is_empty(),
        notes: reporter.into_notes(),
    })
}

/// What an event was made from, and why it happened.
fn links_behind(
    provenance: &Provenance,
    event: EventId,
    reporter: &mut Reporter<'_>,
) -> Vec<OpenLink> {
    let run = provenance.run();
    let Some(step) = run.timeline.event(event).step else { return Vec::new() };
    let mut links = Vec::new();
    for read in reads::telling_behind(run, event) {
        let Some(best) = attribute_event(provenance, read).into_iter().next() else { continue };
        let link = Link {
            user: step.number(),
            origin: reporter.step_of(best.defined()),
            label: naming::of_read(run, read),
            value: Some(values::of_event(run, read).literal),
            evidence: best.evidence(),
            reason: wording::reason(&run.classes, &best),
        };
        links.push((link, best.defined()));
    }
    links.extend(guard_link(step, Guard::of_event(run, event), reporter));
    links
}

fn guard_link(user: StepId, guard: Option<Guard>, reporter: &mut Reporter<'_>) -> Option<OpenLink> {
    let decision = Decision::from(guard?);
    let condition = decision.at(reporter.step_of(Some(decision.event))?);
    Some((condition_link(user.number(), &condition), Some(decision.event)))
}

fn links_of_failure(analysis: Analysis<'_>) -> Result<Links, Unanswered> {
    let explanation = failure::explain(analysis)?;
    let failing = explanation.step.id;
    let mut links = Vec::new();
    let mut user = failing;
    if let Some(condition) = explanation.failure.and_then(|failure| failure.condition) {
        links.push(condition_link(failing, &condition));
        user = condition.step.id;
    }
    flatten(
        Users { of_keys: user, of_values: user },
        explanation.answers,
        explanation.conditions,
        &mut links,
    );
    // An argument that the failing line passed down would only draw a loop back to the top.
    let is_loop = |link: &Link| {
        link.origin.as_ref().is_some_and(|origin| [link.user, failing].contains(&origin.id))
    };
    links.retain(|link| link.user == failing && link.value.is_some() || !is_loop(link));
    Ok(Links {
        step: explanation.step,
        answer: None,
        links,
        is_cut: false,
        notes: explanation.notes,
    })
}

/// The steps that used an answer's causes.
struct Users {
    /// The step that read the answer's value, and so used the key that it was looked up with.
    of_keys: u32,
    /// The step that defined it.
    of_values: u32,
}

fn flatten(users: Users, causes: Vec<Answer>, conditions: Vec<Condition>, links: &mut Vec<Link>) {
    for cause in causes {
        let user = if cause.is_key { users.of_keys } else { users.of_values };
        let definer = cause.defined_at.as_ref().map_or(user, |step| step.id);
        links.push(Link {
            user,
            origin: cause.defined_at,
            label: cause.variable,
            value: Some(cause.value.literal),
            evidence: cause.evidence,
            reason: cause.reason,
        });
        flatten(Users { of_keys: user, of_values: definer }, cause.causes, cause.conditions, links);
    }
    for condition in conditions {
        let step = condition.step.id;
        links.push(condition_link(users.of_values, &condition));
        flatten(
            Users { of_keys: step, of_values: step },
            condition.causes,
            condition.conditions,
            links,
        );
    }
}

fn condition_link(user: u32, condition: &Condition) -> Link {
    let label = match condition.role {
        Role::Branch => "a condition let it run",
        Role::Exception => "an exception led here",
        Role::SkippedWrite => "a condition skipped a change",
        Role::SkippedThrow => "a condition skipped a throw",
    };
    Link {
        user,
        origin: Some(condition.step.clone()),
        label: label.to_owned(),
        value: None,
        evidence: condition.evidence,
        reason: None,
    }
}
