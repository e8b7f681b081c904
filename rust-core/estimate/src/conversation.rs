//! The connection to a model, and the budget of prompts for one of the user's questions.

use crate::settings::Estimation;
use recov_infer::{Fault, Model, Question, Server};
use recov_inspect::Reporter;

pub struct Conversation<'s> {
    pub estimation: &'s Estimation,
    progress: &'s dyn Fn(u64, u64),
    model: Option<Model>,
    asked: usize,
}

/// Why nothing more is asked.
pub enum Halt {
    BudgetUsedUp,
    Fault(Fault),
}

impl<'s> Conversation<'s> {
    pub fn new(estimation: &'s Estimation, progress: &'s dyn Fn(u64, u64)) -> Self {
        Self { estimation, progress, model: None, asked: 0 }
    }

    /// Chooses a model on the first call. Every call warns of a remote one.
    pub fn connect(&mut self, reporter: &mut Reporter<'_>) -> Result<(), Fault> {
        let model = match &self.model {
            Some(model) => model,
            None => self.model.insert(Model::on(Server::new(&self.estimation.settings)?)?),
        };
        if !model.server().is_local() {
            reporter.note(format!(
                "the model is on another machine, {}, and prompts quote your code and its data",
                model.server().address()
            ));
        }
        Ok(())
    }

    pub fn model_name(&self) -> &str {
        self.model.as_ref().map_or("", Model::name)
    }

    pub fn questions_asked(&self) -> usize {
        self.asked
    }

    pub fn ask<Q: Question>(&mut self, question: &Q) -> Result<Q::Answer, Halt> {
        let model = match &self.model {
            Some(model) if self.asked < self.estimation.most_questions => model,
            _ => return Err(Halt::BudgetUsedUp),
        };
        self.report_progress();
        let _phase = tracing::info_span!("prompt", number = self.asked + 1).entered();
        let (exchange, answer) = model.ask(question);
        self.asked += 1;
        if let Some(listener) = &self.estimation.listener {
            listener(&exchange);
        }
        answer.map_err(Halt::Fault)
    }

    /// For a question whose answer the pipeline can do without: a bad reply gives `None`.
    pub fn ask_or_go_on<Q: Question>(&mut self, question: &Q) -> Result<Option<Q::Answer>, Halt> {
        match self.ask(question) {
            Err(Halt::Fault(fault)) if fault.is_bad_reply() => Ok(None),
            outcome => outcome.map(Some),
        }
    }

    pub fn report_progress(&self) {
        (self.progress)(self.asked as u64, self.estimation.most_questions as u64);
    }
}
