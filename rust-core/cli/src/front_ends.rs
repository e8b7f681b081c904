//! `recov view`, `recov dap` and `recov mcp`.

use crate::arguments::{Serving, View};
use crate::failure::Failure;
use crate::opening;
use crate::output::print_page;
use crate::progress::Progress;
use recov_render::{Page, style};
use recov_session::{Options, Question, Session};
use recov_trace::{OpenError, Trace};
use recov_view::{Server, Shown};
use std::io;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

pub fn view(view: &View) -> Result<ExitCode, Failure> {
    let progress = Progress::new();
    if let Some(passing) = &view.passing {
        let comparison = crate::regress::compare(
            passing,
            &view.trace,
            &view.versions,
            &view.serving,
            &progress,
        )?;
        let regression = comparison.regress(true)?;
        progress.clear();
        return serve(view, Shown::Regression(Box::new((comparison, regression))), "");
    }
    let session = opening::session(
        &view.trace,
        Options {
            progress: Some(progress.reporter()),
            ..opening::serving(&view.serving, &view.versions.failing_source)
        },
    )?;
    let question = view.location.clone().map(|location| Question {
        location,
        variable: view.variable.clone(),
        ..Question::default()
    });
    if let Some(file) = &view.export {
        let page = recov_view::export(&session, &question.unwrap_or_else(Question::about_failure));
        progress.clear();
        return save(file, &page?);
    }
    // A question that cannot be asked is refused here, where it was typed.
    let fragment = match &question {
        Some(question) => recov_view::fragment(session.step_asked_about(question)?, question),
        None => session.step_at("@1").map(|_| String::new())?,
    };
    session.prepare();
    progress.clear();
    serve(view, Shown::Run(Box::new(session)), &fragment)
}

fn serve(view: &View, shown: Shown, fragment: &str) -> Result<ExitCode, Failure> {
    let port = view.port.unwrap_or(0);
    let cannot_serve = |error| {
        Failure::new(
            format!("cannot serve on 127.0.0.1:{port}: {error}"),
            "choose another port with --port",
        )
    };
    let server = Server::listen(port).map_err(cannot_serve)?;
    let (address, mut page) = (server.address().map_err(cannot_serve)? + fragment, Page::default());
    page.plain("serving at ").put(style::STRONG, &address).plain(" until Ctrl-C").end_line();
    print_page(&page)?;
    if !view.no_open {
        // A browser may not return until it is closed. Without one, the printed address will do.
        std::thread::spawn(move || webbrowser::open(&address));
    }
    server.serve(shown).map_err(cannot_serve)?;
    Ok(ExitCode::SUCCESS)
}

pub fn dap(trace: Option<&Path>, serving: &Serving) -> Result<ExitCode, Failure> {
    let open = |trace: &Path, sources: &[PathBuf]| open(trace, sources, serving);
    ended(
        "Debug Adapter Protocol",
        recov_dap::serve(io::stdin().lock(), io::stdout().lock(), &open, trace),
    )
}

pub fn mcp(trace: Option<PathBuf>, serving: Serving) -> Result<ExitCode, Failure> {
    ended(
        "Model Context Protocol",
        recov_mcp::serve(Box::new(move |trace| open(trace, &[], &serving)), trace),
    )
}

fn open(trace: &Path, sources: &[PathBuf], serving: &Serving) -> Result<Session, String> {
    opening::session(trace, opening::serving(serving, sources)).map_err(Failure::in_one_line)
}

fn ended(protocol: &str, outcome: io::Result<()>) -> Result<ExitCode, Failure> {
    outcome.map(|()| ExitCode::SUCCESS).map_err(|error| {
        Failure::new(
            format!("the connection failed: {error}"),
            format!("have a client of the {protocol} start this command"),
        )
    })
}

fn save(file: &Path, html: &str) -> Result<ExitCode, Failure> {
    const ADVICE: &str = "give --export another file";
    if file.is_file()
        && !matches!(
            Trace::open(file),
            Err(OpenError::NotATrace | OpenError::Io(_) | OpenError::NoHeader)
        )
    {
        return Err(Failure::misuse(format!("{} is a trace", file.display()), ADVICE));
    }
    let written = file
        .parent()
        .map_or(Ok(()), std::fs::create_dir_all)
        .and_then(|()| std::fs::write(file, html));
    written.map_err(|error| {
        Failure::new(format!("cannot write {}: {error}", file.display()), ADVICE)
    })?;
    let mut page = Page::default();
    page.plain(&format!("wrote {}", file.display())).end_line();
    print_page(&page).map(|()| ExitCode::SUCCESS)
}
