//! Offers Recov's questions to a coding assistant, over the Model Context Protocol on stdio.

mod desk;
mod paging;
mod tools;

use desk::Desk;
use recov_query::{Session, Worker};
use rmcp::ServiceExt;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Opens a trace, or says why it cannot.
pub type Opener = Box<dyn Fn(&Path) -> Result<Session, String> + Send>;

/// Answers until the client disconnects.
pub fn serve(open: Opener, default_trace: Option<PathBuf>) -> io::Result<()> {
    let tools =
        tools::Tools { worker: Arc::new(Worker::start(|| Desk::new(open, default_trace))?) };
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    let served = runtime.block_on(async {
        let service = tools.serve(rmcp::transport::stdio()).await.map_err(io::Error::other)?;
        service.waiting().await.map(drop).map_err(io::Error::other)
    });
    // A read of stdin cannot be cancelled, and must not keep the process alive.
    runtime.shutdown_background();
    served
}
