//! One query's dealings with the model: its budget of questions, and what went wrong.

use super::{Estimation, Estimator, Target};
use crate::attribution::Attribution;
use crate::why::Finding;
use crate::{Evidence, Session, Shown, Work};
use recov_infer::{Fault, Model, Question, Server};

pub struct Inquiry<'s> {
    pub(super) session: &'s Session,
    pub(super) estimation: &'s Estimation,
    model: Option<Model>,
    pub(super) asked: usize,
    /// Once set, nothing more is asked.
    halt: Option<Halt>,
}

#[derive(Clone)]
pub enum Halt {
    Cap,
    Fault(Fault),
}

impl<'s> Inquiry<'s> {
    /// Fails only if the user asked for a model and there is none.
    pub fn begin(session: &'s Session) -> Result<Self, Fault> {
        let estimation = &session.options.estimation;
        let mut inquiry = Self { session, estimation, model: None, asked: 0, halt: None };
        if estimation.estimator == Estimator::Model {
            inquiry.connect()?;
        }
        Ok(inquiry)
    }

    /// Replaces the findings about an open value with the model's, or else lists its suspects.
    /// Says whether the model settled it.
    pub fn settle(&mut self, target: &Target<'s>, findings: &mut Vec<Finding>) -> bool {
        let settled = if self.can_ask() { self.estimate(target, &findings[0]) } else { Ok(None) };
        match settled {
            Ok(Some(inferred)) => {
                findings.retain(|other| other.attribution.evidence.is_certain());
                findings.insert(0, inferred);
                return true;
            }
            Ok(None) => {}
            Err(halt) => self.halt = Some(halt),
        }
        self.session.list_suspects(target, &mut findings[0].attribution);
        false
    }

    /// Tells the reader what was left unasked. A fault ends a query that has only the model.
    pub fn finish(self) -> Result<(), Fault> {
        match self.halt {
            Some(Halt::Fault(fault)) if self.estimation.estimator == Estimator::Model => {
                return Err(fault);
            }
            Some(Halt::Fault(fault)) => self.session.note(format!(
                "a model could narrow down what is only possible, but {fault}; {}",
                fault.advice()
            )),
            Some(Halt::Cap) => self.session.note(format!(
                "the model reached its cap of {} for one query, so some values are left open; raise it with --max-questions",
                crate::count(self.asked, "question")
            )),
            None => {}
        }
        Ok(())
    }

    pub fn can_ask(&self) -> bool {
        self.estimation.estimator != Estimator::Replay && self.halt.is_none()
    }

    pub(super) fn model_name(&self) -> &str {
        self.model.as_ref().map_or("", Model::name)
    }

    pub(super) fn ask<Q: Question>(&mut self, question: &Q) -> Result<Q::Answer, Halt> {
        let has_room = self.asked < self.estimation.most_questions;
        let model = self.model.as_ref().filter(|_| has_room).ok_or(Halt::Cap)?;
        self.report_progress();
        let (exchange, answer) = model.ask(question);
        self.asked += 1;
        self.estimation.listener.iter().for_each(|listener| listener(&exchange));
        answer.map_err(Halt::Fault)
    }

    /// For a question whose answer the method can do without.
    pub(super) fn ask_or_go_on<Q: Question>(
        &mut self,
        question: &Q,
    ) -> Result<Option<Q::Answer>, Halt> {
        match self.ask(question) {
            Err(Halt::Fault(fault)) if fault.is_bad_reply() => Ok(None),
            outcome => outcome.map(Some),
        }
    }

    fn report_progress(&self) {
        let most = self.estimation.most_questions as u64;
        self.session.options.report(Work::Asking, self.asked as u64, most);
    }

    fn connect(&mut self) -> Result<(), Fault> {
        if self.model.is_none() {
            self.model = Some(Model::on(Server::new(&self.estimation.settings)?)?);
        }
        if let Some(server) = self.model.as_ref().map(Model::server).filter(|one| !one.is_local()) {
            self.session.note(format!(
                "the model is on another machine, {}, and prompts quote your code and its data",
                server.address()
            ));
        }
        Ok(())
    }

    fn estimate(&mut self, target: &Target<'s>, open: &Finding) -> Result<Option<Finding>, Halt> {
        let session = self.session;
        let mut neighbourhood = target.neighbourhood(session);
        if !neighbourhood.has_links() && session.candidates(target, &neighbourhood).is_empty() {
            return Ok(None);
        }
        self.report_progress();
        self.connect().map_err(Halt::Fault)?;
        let recovered = self.recover(target, &neighbourhood)?;
        let aliases = self.infer_aliases(target, recovered.as_ref(), &mut neighbourhood)?;
        let Some(definition) = self.infer_definition(target, &aliases, &neighbourhood)? else {
            return Ok(None);
        };
        let mut finding = Finding {
            variable: open.variable.clone(),
            path: open.path.clone(),
            value: open.value.clone(),
            attribution: Attribution {
                reason: Some(definition.reason),
                model: Some(self.model_name().to_owned()),
                ..Attribution::by(definition.writer, Evidence::Inferred)
            },
            ..*open
        };
        if Some(definition.writer) == target.floor() {
            finding.attribution.defined = open.attribution.defined;
        } else if !open.was_seen {
            // Replay's guess was what the slot held before this write.
            finding.value = definition.value.unwrap_or_else(Shown::unknown);
        }
        if let (Some(recovered), Some(root)) = (recovered, &target.root) {
            if finding.path.is_none() && !recovered.way.is_empty() {
                let slots = recovered.way.iter().map(|hop| hop.slot.as_str());
                finding.path = Some(root.name.clone() + &slots.collect::<String>());
                finding.estimated.path = root.slots().is_none();
            }
            if finding.value.plain.is_none() && recovered.value != "?" {
                finding.value = Shown::word(recovered.value);
                finding.estimated.value = true;
            }
        }
        Ok(Some(finding))
    }
}
