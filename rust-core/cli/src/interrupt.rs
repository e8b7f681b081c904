//! Ctrl-C. While the model is being asked, the first Ctrl-C stops only the model, and the answer so
//! far is still printed. At any other time, Ctrl-C ends the program.

use signal_hook::consts::SIGINT;
use signal_hook::flag;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// What a shell reports for a program that Ctrl-C ended.
pub const STATUS: u8 = 130;

#[derive(Clone)]
pub struct Interrupt {
    stop: Arc<AtomicBool>,
    is_fatal: Arc<AtomicBool>,
}

impl Interrupt {
    /// Handles Ctrl-C from now on. It sets `stop`, which ends the wait for the model.
    pub fn install(stop: Arc<AtomicBool>) -> Self {
        let is_fatal = Arc::new(AtomicBool::new(true));
        // In this order, so that the first Ctrl-C makes the second fatal.
        if flag::register_conditional_default(SIGINT, is_fatal.clone()).is_ok() {
            flag::register(SIGINT, stop.clone()).ok();
            flag::register(SIGINT, is_fatal.clone()).ok();
        }
        Self { stop, is_fatal }
    }

    pub fn let_next_stop_only_the_model(&self) {
        self.is_fatal.store(self.has_happened(), Ordering::SeqCst);
    }

    pub fn has_happened(&self) -> bool {
        self.stop.load(Ordering::SeqCst)
    }
}
