//! The near end of a backward slice, as a graph of steps.

use crate::attribution::Attribution;
use crate::subject::Subject;
use crate::{Answer, Condition, Evidence, Question, Role, Session, StepReport, Unanswered};
use recov_timeline::{EventId, StepId, What};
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

impl Session {
    /// About `most` links, nearest first. For a failure, those of its explanation.
    pub fn links(&self, question: &Question, most: usize) -> Result<Links, Unanswered> {
        if question.is_about_failure() {
            return self.links_of_failure();
        }
        let (step, subject) = self.subject(question)?;
        let is_whole_step = matches!(subject, Subject::Step);
        let mut findings = self.findings_about(step, subject)?;
        // By cost, and then by the order in which they were found.
        let (mut open, mut links) = (BTreeMap::new(), Vec::new());
        for finding in &findings {
            let link = self.link(
                step,
                finding.variable.clone(),
                &finding.value.literal,
                &finding.attribution,
            );
            open.insert((0, open.len()), (link, finding.attribution.defined));
        }
        let guard = self.timeline[step].control.filter(|_| is_whole_step);
        open.extend(self.guard_link(step, guard).map(|found| ((CONDITION_COST, 0), found)));
        let (mut found, mut followed, mut drawn) =
            (open.len(), FxHashSet::default(), FxHashSet::default());
        while links.len() < most
            && let Some(((cost, _), (link, origin))) = open.pop_first()
        {
            let origin_step = link.origin.as_ref().map(|origin| origin.id);
            if origin_step != Some(link.user)
                && drawn.insert((link.user, origin_step, link.label.clone()))
            {
                links.push(link);
            }
            let Some(origin) = origin.filter(|&origin| followed.insert(origin)) else { continue };
            for (link, next) in self.links_behind(origin) {
                found += 1;
                let own = if link.value.is_some() { 1 } else { CONDITION_COST };
                open.insert((cost + own, found), (link, next));
            }
        }
        let answer = (!is_whole_step && !findings.is_empty())
            .then(|| self.lone_answer(findings.swap_remove(0)));
        Ok(Links {
            step: self.report_step(step),
            answer,
            links,
            is_cut: !open.is_empty(),
            notes: self.take_notes(),
        })
    }

    /// What an event was made from and why it happened, each with the event to go on from.
    fn links_behind(&self, event: EventId) -> Vec<(Link, Option<EventId>)> {
        let Some(step) = self.timeline[event].step else { return Vec::new() };
        let mut reads = self.reads_behind(event);
        if let What::Write(_) = self.timeline[event].what {
            // The value stored comes last on the stack, and matters more than where it went.
            reads.reverse();
        }
        let values = reads.into_iter().filter(|&read| self.is_telling(read)).filter_map(|read| {
            let best = self.attributions(read).into_iter().next()?;
            let link =
                self.link(step, self.name_of_read(read), &self.shown_value_of(read).literal, &best);
            Some((link, best.defined))
        });
        values.chain(self.guard_link(step, self.timeline[event].control)).collect()
    }

    fn link(&self, user: StepId, label: String, value: &str, found: &Attribution) -> Link {
        Link {
            user: user.number(),
            origin: self.report_event(found.defined),
            label,
            value: Some(value.to_owned()),
            evidence: found.evidence,
            reason: found.reason.clone(),
        }
    }

    fn guard_link(
        &self,
        user: StepId,
        control: Option<EventId>,
    ) -> Option<(Link, Option<EventId>)> {
        let (cause, role) = match self.timeline[control?].what {
            What::Branch => (control?, Role::Branch),
            What::Throw(_) => (self.first_throw(control?), Role::Exception),
            _ => return None,
        };
        Some((condition_link(user.number(), self.report_event(Some(cause))?, role), Some(cause)))
    }

    fn links_of_failure(&self) -> Result<Links, Unanswered> {
        let (explanation, mut links) = (self.explain_failure()?, Vec::new());
        let mut user = explanation.step.id;
        if let Some(Condition { step, role, .. }) =
            explanation.failure.and_then(|failure| failure.condition)
        {
            links.push(condition_link(std::mem::replace(&mut user, step.id), step, role));
        }
        flatten([user; 2], explanation.answers, explanation.conditions, &mut links);
        // An argument that the failing line passed down would only draw a loop back to the top.
        let is_loop = |link: &Link| {
            link.origin
                .as_ref()
                .is_some_and(|origin| [link.user, explanation.step.id].contains(&origin.id))
        };
        links.retain(|link| {
            link.user == explanation.step.id && link.value.is_some() || !is_loop(link)
        });
        Ok(Links {
            step: explanation.step,
            answer: None,
            links,
            is_cut: false,
            notes: explanation.notes,
        })
    }
}

/// `above` read the value that `user` defined.
fn flatten(
    [above, user]: [u32; 2],
    causes: Vec<Answer>,
    conditions: Vec<Condition>,
    links: &mut Vec<Link>,
) {
    for Answer {
        variable, value, evidence, defined_at, reason, is_key, causes, conditions, ..
    } in causes
    {
        let user = if is_key { above } else { user };
        let next = defined_at.as_ref().map_or(user, |step| step.id);
        links.push(Link {
            user,
            origin: defined_at,
            label: variable,
            value: Some(value.literal),
            evidence,
            reason,
        });
        flatten([user, next], causes, conditions, links);
    }
    for Condition { step, role, causes, conditions } in conditions {
        let next = step.id;
        links.push(condition_link(user, step, role));
        flatten([next; 2], causes, conditions, links);
    }
}

fn condition_link(user: u32, origin: StepReport, role: Role) -> Link {
    let (label, evidence) = match role {
        Role::Branch => ("a condition let it run", Evidence::Recorded),
        Role::Exception => ("an exception led here", Evidence::Recorded),
        Role::SkippedWrite => ("a condition skipped a change", Evidence::Possible),
        Role::SkippedThrow => ("a condition skipped a throw", Evidence::Possible),
    };
    Link {
        user,
        origin: Some(origin),
        label: label.to_owned(),
        value: None,
        evidence,
        reason: None,
    }
}
