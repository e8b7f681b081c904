//! The `recov` command.

mod agent_jar;
mod arguments;
mod ask;
mod doctor;
mod exchange;
mod failure;
mod front_ends;
mod interrupt;
mod opening;
mod output;
mod pack;
mod progress;
mod record;
mod regress;

use arguments::{Arguments, Command};
use clap::Parser;
use failure::Failure;
use recov_session::{Question, Window};
use std::panic;
use std::process::ExitCode;
use std::sync::Mutex;

/// The panic hook stores its message here rather than print it. The parsers of class files catch
/// their own panics, so only a panic that ends the command is worth reporting.
static LAST_PANIC: Mutex<String> = Mutex::new(String::new());

fn main() -> ExitCode {
    let Arguments { command } = Arguments::parse();
    panic::set_hook(Box::new(|info| {
        drop(LAST_PANIC.lock().map(|mut last| *last = info.to_string()))
    }));
    let outcome = recov_session::on_large_stack(|| run(command)).unwrap_or_else(|| {
        let cause = LAST_PANIC.lock().map(|last| last.replace('\n', " ")).unwrap_or_default();
        Err(Failure::new(
            format!("Recov met a bug of its own: {cause}"),
            "please report it, with the command that you ran",
        ))
    });
    outcome.unwrap_or_else(|failure| failure.report())
}

fn run(command: Command) -> Result<ExitCode, Failure> {
    use recov_session::Direction::{Backward, Forward};
    recov_session::start_log()?;
    match command {
        Command::Record(record) => record::record(&record),
        Command::Why { input, target } => ask::ask(
            &input,
            Some(&target),
            |session| session.why(&ask::question(&target), !input.json),
            |page, why| recov_render::why(page, why, &ask::question(&target)),
        ),
        Command::Slice { input, target, forward, data_only } => {
            let direction = if forward { Forward } else { Backward };
            ask::ask(
                &input,
                Some(&target),
                |session| session.slice(&ask::question(&target), direction, data_only),
                |page, slice| recov_render::slice(page, slice, &ask::question(&target), direction),
            )
        }
        Command::History { input, location, variable } => ask::ask(
            &input,
            None,
            |session| {
                session.history(
                    &Question { location, variable: Some(variable), ..Question::default() },
                    Window::ALL,
                )
            },
            recov_render::history,
        ),
        Command::Show { input, location, variable, depth } => ask::ask(
            &input,
            None,
            |session| session.show(&location, variable.as_deref(), depth.into()),
            recov_render::show,
        ),
        Command::Steps { input, location, from, limit } => ask::ask(
            &input,
            None,
            |session| session.steps(location.as_deref(), from, limit),
            recov_render::steps,
        ),
        Command::Info { input } => {
            ask::ask(&input, None, |session| Ok::<_, Failure>(session.info()), recov_render::info)
        }
        Command::Regress(arguments) => regress::regress(&arguments),
        Command::View(view) => front_ends::view(&view),
        Command::Dap { trace, serving } => front_ends::dap(trace.as_deref(), &serving),
        Command::Mcp { trace, serving } => front_ends::mcp(trace, serving),
        Command::Pack { input, out } => pack::pack(&input, out.as_deref()),
        Command::Doctor { json, choice } => doctor::doctor(&choice, json),
    }
}
