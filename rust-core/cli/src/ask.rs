//! Opens a trace, asks one question, and prints the answer.

use crate::arguments::{Input, Target};
use crate::exchange::render_exchange;
use crate::failure::Failure;
use crate::interrupt::{self, Interrupt};
use crate::opening;
use crate::output::{print_json, print_page};
use crate::progress::Progress;
use recov_infer::Exchange;
use recov_render::Page;
use recov_session::{Estimation, Estimator, Options, Question, Session, Work};
use serde::Serialize;
use serde_json::json;
use std::process::ExitCode;
use std::sync::mpsc;

pub fn question(target: &Target) -> Question {
    Question {
        location: target.location.clone(),
        variable: target.variable.clone(),
        call: target.call.clone(),
        ..Question::default()
    }
}

/// Only a question with a `target` may go to the model.
pub fn ask<A: Serialize, E: Into<Failure>>(
    input: &Input,
    target: Option<&Target>,
    answer: impl FnOnce(&Session) -> Result<A, E>,
    render: impl FnOnce(&mut Page, &A),
) -> Result<ExitCode, Failure> {
    let by_flags = |target: &Target| opening::estimation(target.estimator, &target.asking);
    let mut estimation = target.map_or_else(|| Estimation::by(Estimator::Replay), by_flags);
    let progress = Progress::new();
    let interrupt = Interrupt::install(estimation.settings.stop.clone());
    let (exchange_sender, exchanges) = mpsc::channel();
    let explains = target.is_some_and(|target| target.explain);
    if explains {
        let (progress, as_json) = (progress.clone(), input.json);
        estimation.listener = Some(Box::new(move |exchange: &Exchange| {
            if as_json {
                exchange_sender.send(exchange.clone()).ok();
            } else {
                progress.print_above(&render_exchange(exchange));
            }
        }));
    }
    let (reporter, reporters_interrupt) = (progress.clone(), interrupt.clone());
    let report = move |work, done, total| {
        if work == Work::Asking {
            reporters_interrupt.let_next_stop_only_the_model();
        }
        reporter.report(work, done, total);
    };
    let options = Options {
        progress: Some(Box::new(report)),
        ..opening::options(&input.reading, estimation)
    };
    let session = opening::session(&input.trace, options)?;
    let answer = answer(&session);
    // The process is about to end, and freeing a large run takes a noticeable time.
    std::mem::forget(session);
    let answer = answer.map_err(|error| {
        // No JSON will be printed, so print the exchanges here: they show what went wrong.
        exchanges.try_iter().for_each(|exchange| progress.print_above(&render_exchange(&exchange)));
        error.into()
    });
    progress.clear();
    if input.json {
        let mut object = json!(answer?);
        if explains {
            object["exchanges"] = json!(exchanges.try_iter().collect::<Vec<_>>());
        }
        print_json(&object)?;
    } else {
        let mut page = Page::default();
        render(&mut page, &answer?);
        print_page(&page)?;
    }
    Ok(if interrupt.has_happened() { interrupt::STATUS.into() } else { ExitCode::SUCCESS })
}
