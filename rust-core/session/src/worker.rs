//! The thread on which a session lives.

use std::panic::{AssertUnwindSafe, catch_unwind};
use tokio::sync::oneshot;

type Job<S> = Box<dyn FnOnce(&mut S) + Send>;

#[derive(Clone, Copy, Debug, thiserror::Error)]
#[error("Recov met a bug of its own; please report it, with what you asked")]
pub struct Crashed;

/// Lends that thread to an asynchronous front end.
pub struct Worker<S> {
    jobs: crossbeam_channel::Sender<Job<S>>,
}

impl<S: 'static> Worker<S> {
    /// `make` runs on the new thread, and jobs wait for it.
    pub fn start(make: impl FnOnce() -> S + Send + 'static) -> std::io::Result<Self> {
        let (jobs, waiting) = crossbeam_channel::unbounded::<Job<S>>();
        spawn_on_large_stack(move || {
            let mut state = make();
            for job in waiting {
                catch_unwind(AssertUnwindSafe(|| job(&mut state))).ok();
            }
        })?;
        Ok(Self { jobs })
    }

    /// A job is skipped if nobody waits for it any longer by its turn.
    pub async fn ask<T: Send + 'static>(
        &self,
        work: impl FnOnce(&mut S) -> T + Send + 'static,
    ) -> Result<T, Crashed> {
        let (reply, replied) = oneshot::channel();
        let job = move |state: &mut S| {
            if !reply.is_closed() {
                reply.send(work(state)).ok();
            }
        };
        self.jobs.send(Box::new(job)).map_err(|_| Crashed)?;
        replied.await.map_err(|_| Crashed)
    }
}

/// Questions recurse as deep as the program did, so they are asked on a thread with a large stack.
pub fn spawn_on_large_stack<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
) -> std::io::Result<std::thread::JoinHandle<T>> {
    const STACK_SIZE: usize = 1 << 28;
    std::thread::Builder::new().stack_size(STACK_SIZE).spawn(work)
}

/// Waits for the work. `None` if it panicked, or the thread could not start.
pub fn on_large_stack<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> Option<T> {
    spawn_on_large_stack(work).ok()?.join().ok()
}
