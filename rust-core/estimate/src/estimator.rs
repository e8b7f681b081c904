//! Starts the kind of inquiry that the user's settings call for.

use crate::conversation::Conversation;
use crate::inquiry::{Inquiry, NoModel, StartsInquiries};
use crate::library_code::CalleeCode;
use crate::pipeline::ModelInquiry;
use crate::settings::{Estimation, Estimator};
use recov_infer::Fault;
use recov_inspect::Reporter;
use recov_provenance::Provenance;
use recov_sources::{LibraryCode, Sources};

pub struct ConfiguredEstimator {
    estimation: Estimation,
    /// Told how many prompts have been sent, and how many may be.
    progress: Box<dyn Fn(u64, u64) + Send>,
    /// Kept between questions, since decompiling is slow.
    library_code: LibraryCode,
}

impl ConfiguredEstimator {
    pub fn new(estimation: Estimation, progress: Box<dyn Fn(u64, u64) + Send>) -> Self {
        Self { estimation, progress, library_code: LibraryCode::default() }
    }
}

impl StartsInquiries for ConfiguredEstimator {
    fn start<'s>(
        &'s self,
        provenance: &'s Provenance,
        sources: &'s Sources,
        reporter: &mut Reporter<'s>,
    ) -> Result<Box<dyn Inquiry<'s> + 's>, Fault> {
        let estimation = &self.estimation;
        let mut conversation = Conversation::new(estimation, &*self.progress);
        match estimation.estimator {
            Estimator::Replay => return Ok(Box::new(NoModel)),
            Estimator::Model => conversation.connect(reporter)?,
            // Most questions need no model, so the server is not contacted before one does.
            Estimator::Auto => {}
        }
        let code = CalleeCode { cache: &self.library_code, folders: sources.folders(), estimation };
        Ok(Box::new(ModelInquiry::new(provenance, code, conversation)))
    }
}
