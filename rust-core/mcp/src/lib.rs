//! Offers Recov's questions to a coding assistant, over the Model Context Protocol on stdio.

mod open_trace;
mod paging;
mod tools;

pub use open_trace::Opener;

use open_trace::OpenTrace;
use recov_session::Worker;
use rmcp::ServiceExt;
use std::io;
use std::path::PathBuf;
use std::sync::Arc;

/// Answers until the client disconnects.
pub fn serve(open: Opener, default_trace: Option<PathBuf>) -> io::Result<()> {
    let tools =
        tools::Tools { worker: Arc::new(Worker::start(|| OpenTrace::new(open, default_trace))?) };
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    let served = runtime.block_on(async {
        let service = tools.serve(rmcp::transport::stdio()).await.map_err(io::Error::other)?;
        service.waiting().await.map(drop).map_err(io::Error::other)
    });
    // A read of stdin cannot be cancelled, and must not keep the process alive.
    runtime.shutdown_background();
    served
}
