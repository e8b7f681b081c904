//! All that the rest of Recov sees of a model.

use crate::target::Target;
use recov_infer::Fault;
use recov_inspect::{Reporter, Shown};
use recov_provenance::Provenance;
use recov_sources::Sources;
use recov_timeline::EventId;

/// A model's judgement of who wrote a value.
pub struct Estimate {
    pub writer: EventId,
    /// In the model's words.
    pub reason: String,
    pub model: String,
    /// What the writer stored, if the record holds that.
    pub written_value: Option<Shown>,
    /// The path to the slot that holds the value: `notes.table[0].value`.
    pub path: Option<String>,
    /// The path has slots that the user's expression did not spell out.
    pub is_path_guessed: bool,
    /// The value as the model imagines it.
    pub guessed_value: Option<String>,
}

/// The dealings with a model for one of the user's questions, which share one budget of prompts.
pub trait Inquiry<'s> {
    /// `None` if the model names no writer, or cannot be asked, or the budget is used up.
    fn estimate(&mut self, target: &Target<'s>, reporter: &mut Reporter<'s>) -> Option<Estimate>;

    /// Notes what was left unasked. Fails only if the user asked for the model alone.
    fn finish(self: Box<Self>, reporter: &mut Reporter<'s>) -> Result<(), Fault>;
}

pub trait StartsInquiries {
    /// Fails only if the user asked for the model alone, and there is none.
    fn start<'s>(
        &'s self,
        provenance: &'s Provenance,
        sources: &'s Sources,
        reporter: &mut Reporter<'s>,
    ) -> Result<Box<dyn Inquiry<'s> + 's>, Fault>;
}

/// The inquiry of `--estimator replay`.
pub struct NoModel;

impl<'s> Inquiry<'s> for NoModel {
    fn estimate(&mut self, _: &Target<'s>, _: &mut Reporter<'s>) -> Option<Estimate> {
        None
    }

    fn finish(self: Box<Self>, _: &mut Reporter<'s>) -> Result<(), Fault> {
        Ok(())
    }
}
