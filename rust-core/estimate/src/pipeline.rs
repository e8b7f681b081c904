//! The three stages in order, for each open value of one question.

use crate::aliases::infer_aliases;
use crate::candidates::candidates;
use crate::conversation::{Conversation, Halt};
use crate::definition::infer_definition;
use crate::inquiry::{Estimate, Inquiry};
use crate::library_code::CalleeCode;
use crate::prompts::Prompts;
use crate::recovery::recover;
use crate::settings::Estimator;
use crate::target::Target;
use recov_infer::Fault;
use recov_inspect::{Reporter, count};
use recov_provenance::Provenance;

pub struct ModelInquiry<'s> {
    provenance: &'s Provenance,
    code: CalleeCode<'s>,
    conversation: Conversation<'s>,
    halt: Option<Halt>,
}

impl<'s> ModelInquiry<'s> {
    pub fn new(
        provenance: &'s Provenance,
        code: CalleeCode<'s>,
        conversation: Conversation<'s>,
    ) -> Self {
        Self { provenance, code, conversation, halt: None }
    }

    fn run_pipeline(
        &mut self,
        target: &Target<'s>,
        reporter: &mut Reporter<'s>,
    ) -> Result<Option<Estimate>, Halt> {
        let (provenance, conversation) = (self.provenance, &mut self.conversation);
        let mut neighbourhood = target.neighbourhood(provenance);
        if !neighbourhood.may_grow()
            && candidates(&provenance.memory, target, &neighbourhood).is_empty()
        {
            return Ok(None);
        }
        let _phase = tracing::info_span!("model").entered();
        conversation.report_progress();
        conversation.connect(reporter).map_err(Halt::Fault)?;
        let prompts = &mut Prompts { provenance, target, code: self.code, reporter };
        let recovered = recover(conversation, prompts, &neighbourhood)?;
        let aliases = infer_aliases(conversation, prompts, recovered.as_ref(), &mut neighbourhood)?;
        let Some(definition) = infer_definition(conversation, prompts, &aliases, &neighbourhood)?
        else {
            return Ok(None);
        };
        let mut estimate = Estimate {
            writer: definition.writer,
            reason: definition.reason,
            model: conversation.model_name().to_owned(),
            written_value: definition.value,
            path: None,
            is_path_guessed: false,
            guessed_value: None,
        };
        if let (Some(recovered), Some(root)) = (recovered, &target.root) {
            if !recovered.way.is_empty() {
                let slots = recovered.way.iter().map(|hop| hop.slot.as_str());
                estimate.path = Some(root.name.clone() + &slots.collect::<String>());
                estimate.is_path_guessed = root.slots().is_none();
            }
            if recovered.value != "?" {
                estimate.guessed_value = Some(recovered.value);
            }
        }
        Ok(Some(estimate))
    }
}

impl<'s> Inquiry<'s> for ModelInquiry<'s> {
    fn estimate(&mut self, target: &Target<'s>, reporter: &mut Reporter<'s>) -> Option<Estimate> {
        if self.halt.is_some() {
            return None;
        }
        self.run_pipeline(target, reporter).unwrap_or_else(|halt| {
            self.halt = Some(halt);
            None
        })
    }

    fn finish(self: Box<Self>, reporter: &mut Reporter<'s>) -> Result<(), Fault> {
        let is_model_alone = self.conversation.estimation.estimator == Estimator::Model;
        match self.halt {
            Some(Halt::Fault(fault)) if is_model_alone => return Err(fault),
            Some(Halt::Fault(fault)) => reporter.note(format!(
                "a model could narrow down what is only possible, but {fault}; {}",
                fault.advice()
            )),
            Some(Halt::BudgetUsedUp) => reporter.note(format!(
                "the model reached its cap of {} for one query, so some values are left open; raise it with --max-questions",
                count(self.conversation.questions_asked(), "question")
            )),
            None => {}
        }
        Ok(())
    }
}
