//! Lends an asynchronous front end the one thread on which a session lives.

use crate::spawn_on_large_stack;
use std::panic::{AssertUnwindSafe, catch_unwind};
use tokio::sync::oneshot;

type Job<S> = Box<dyn FnOnce(&mut S) + Send>;

#[derive(Clone, Copy, Debug, thiserror::Error)]
#[error("Recov met a bug of its own; please report it, with what you asked")]
pub struct Crashed;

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
