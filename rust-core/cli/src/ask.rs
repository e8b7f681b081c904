//! Opens a trace, asks one question, and prints the answer.

use crate::arguments::{self, Input, Target};
use crate::failure::Failure;
use crate::interrupt::{self, Interrupt};
use crate::output::{print_json, print_page};
use crate::progress::Progress;
use crate::render;
use recov_infer::Exchange;
use recov_query::{Estimation, Estimator, Options, Question, Session, Work};
use recov_render::Page;
use recov_trace::{OpenError, Trace};
use serde::Serialize;
use serde_json::json;
use std::io::ErrorKind;
use std::process::ExitCode;
use std::sync::mpsc;

const HOW_TO_RECORD: &str = "make one with `recov record -o run.recov -- java …`";

pub fn question(target: &Target) -> Question {
    Question {
        location: target.location.clone(),
        variable: target.variable.clone(),
        call: target.call.clone(),
    }
}

/// Only a question with a `target` may go to the model.
pub fn ask<A: Serialize, E: Into<Failure>>(
    input: &Input,
    target: Option<&Target>,
    answer: impl FnOnce(&Session) -> Result<A, E>,
    render: impl FnOnce(&mut Page, &A),
) -> Result<ExitCode, Failure> {
    if let Some(folder) = input.sources.iter().find(|folder| !folder.exists()) {
        return Err(Failure::misuse(
            format!("--source {} does not exist", folder.display()),
            "give the folder that holds your sources",
        ));
    }
    let trace = open(input)?;
    let mut estimation = target.map_or_else(|| Estimation::by(Estimator::Replay), estimation);
    let (progress, interrupt) =
        (Progress::new(), Interrupt::setting(estimation.settings.stop.clone()));
    let (keep, exchanges) = mpsc::channel();
    let explains = target.is_some_and(|target| target.asking.explain);
    if explains {
        let (progress, as_json) = (progress.clone(), input.json);
        estimation.listener = Some(Box::new(move |exchange: &Exchange| {
            if as_json {
                keep.send(exchange.clone()).ok();
            } else {
                progress.print_above(&render::exchange(exchange));
            }
        }));
    }
    let (reporter, spared) = (progress.clone(), interrupt.clone());
    let report = move |work, done, total| {
        if work == Work::Asking {
            spared.spare_next();
        }
        reporter.report(work, done, total);
    };
    let source_folders = input.sources.clone();
    let session = Session::new(
        trace,
        Options {
            source_folders,
            progress: Some(Box::new(report)),
            estimation,
            limits: input.limits(),
        },
    );
    let answer = answer(&session);
    // The process is about to end, and freeing a large run takes a noticeable time.
    std::mem::forget(session);
    let answer = answer.map_err(|error| {
        // No JSON will be printed, and they show what went wrong.
        exchanges
            .try_iter()
            .for_each(|exchange| progress.print_above(&render::exchange(&exchange)));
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

fn estimation(target: &Target) -> Estimation {
    let mut estimation = Estimation::by(match target.estimator {
        arguments::Estimator::Auto => Estimator::Auto,
        arguments::Estimator::Replay => Estimator::Replay,
        arguments::Estimator::Model => Estimator::Model,
    });
    target.asking.choice.apply(&mut estimation.settings);
    Estimation {
        with_example: !target.asking.no_example,
        most_questions: target.asking.max_questions,
        agent_jar: crate::record::find_jar().ok(),
        ..estimation
    }
}

fn open(input: &Input) -> Result<Trace, Failure> {
    Trace::open(&input.trace).map_err(|error| {
        let advice = match &error {
            OpenError::Io(error) if error.kind() == ErrorKind::PermissionDenied => {
                "a trace is readable only by the user who recorded it"
            }
            OpenError::Newer(_) => "open it with the Recov that recorded it, or a later one",
            OpenError::NoHeader => "record the program again",
            OpenError::Io(_) | OpenError::NotATrace => HOW_TO_RECORD,
        };
        Failure::new(format!("cannot open {}: {error}", input.trace.display()), advice)
    })
}
