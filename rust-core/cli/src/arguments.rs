//! The command line.

use clap::builder::NonEmptyStringValueParser;
use clap::{Args, Parser, Subcommand, ValueEnum};
use recov_infer::Settings;
use recov_session::{Estimation, Limits};
use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

const MIB: usize = 1 << 20;
const MODEL_OPTIONS: &str = "Model options";
const GUIDE: &str = "\
A LOCATION is File.java:LINE (its last execution), File.java:LINE#N (the Nth), @STEP, or failure.
A VARIABLE is a name, a path such as cart.items[0].price, or a call such as 'notes.get(\"ann\")'.

Example:
  recov record -o run.recov -- java -cp classes Main
  recov why run.recov Main.java:12 total";

/// Tells why a variable of a Java program has its value, from one run.
#[derive(Parser)]
#[command(name = "recov", version, after_help = GUIDE)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Run a Java program and save its trace
    Record(Record),
    /// Find the step that defined a value
    #[command(after_help = GUIDE)]
    Why {
        #[command(flatten)]
        input: Input,
        #[command(flatten)]
        target: Target,
    },
    /// List the lines that a value depends on
    #[command(after_help = GUIDE)]
    Slice {
        #[command(flatten)]
        input: Input,
        /// List the lines that depend on it instead
        #[arg(long)]
        forward: bool,
        /// Leave out the conditions and calls that only decided what ran
        #[arg(long)]
        data_only: bool,
        #[command(flatten)]
        target: Target,
    },
    /// List every write to one variable
    #[command(after_help = GUIDE)]
    History {
        #[command(flatten)]
        input: Input,
        /// Where the variable is in scope
        location: String,
        /// The variable, or the slot that an expression reads there
        variable: String,
    },
    /// Show a step's stack and variables
    #[command(after_help = GUIDE)]
    Show {
        #[command(flatten)]
        input: Input,
        /// The step
        location: String,
        /// Show this alone
        variable: Option<String>,
        /// How many levels of fields and elements to list
        #[arg(long, default_value_t = 2, value_parser = clap::value_parser!(u8).range(..=32))]
        depth: u8,
    },
    /// List the steps of the run
    Steps {
        #[command(flatten)]
        input: Input,
        /// Only those of this file or line
        location: Option<String>,
        /// Start at this step
        #[arg(long, value_name = "STEP", default_value = "1", value_parser = step_number)]
        from: u32,
        /// List at most this many
        #[arg(long, value_name = "COUNT", default_value_t = 1000)]
        limit: usize,
    },
    /// Say what a trace holds and what it lacks
    Info {
        #[command(flatten)]
        input: Input,
    },
    /// Find the change that made a test fail, from its traces on two versions
    Regress(Regress),
    /// Travel through the run in the browser
    #[command(after_help = GUIDE)]
    View(View),
    /// Be an IDE's debugger for a trace, over the Debug Adapter Protocol on stdio
    Dap {
        /// For a launch configuration that names none
        trace: Option<PathBuf>,
        #[command(flatten)]
        serving: Serving,
    },
    /// Answer a coding assistant, over the Model Context Protocol on stdio
    Mcp {
        /// For questions that name none
        trace: Option<PathBuf>,
        #[command(flatten)]
        serving: Serving,
    },
    /// Put the library classes and the sources into a trace, so that it opens on any machine
    Pack {
        #[command(flatten)]
        input: Input,
        /// Where to save the packed trace [default: in its place]
        #[arg(short, long, value_name = "TRACE")]
        out: Option<PathBuf>,
    },
    /// Check Java, the agent, the model's server and the model
    Doctor {
        /// Print one JSON object
        #[arg(long)]
        json: bool,
        #[command(flatten)]
        choice: ModelChoice,
    },
}

#[derive(Args)]
pub struct Record {
    /// Where to save the trace [default: recov-PID.recov]
    #[arg(short, long, value_name = "TRACE")]
    pub out: Option<String>,
    /// Record the classes that match, such as 'com.acme.*', instead of the usual ones
    #[arg(long, value_name = "PATTERN")]
    pub include: Vec<String>,
    /// Do not record the classes that match
    #[arg(long, value_name = "PATTERN")]
    pub exclude: Vec<String>,
    /// Another option of the agent, such as disk=8000 or redact=*password*
    #[arg(long, value_name = "NAME=VALUE")]
    pub option: Vec<String>,
    /// Do not say where the trace was saved
    #[arg(short, long)]
    pub quiet: bool,
    /// The command, starting with `java`
    #[arg(required = true, trailing_var_arg = true, value_name = "COMMAND")]
    pub command: Vec<OsString>,
}

#[derive(Args)]
pub struct Regress {
    /// The trace of the version that passes
    pub passing: PathBuf,
    /// The trace of the version that fails
    pub failing: PathBuf,
    #[command(flatten)]
    pub versions: Versions,
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
    /// Do not follow values through libraries, to see what that adds
    #[arg(long)]
    pub no_library_dependences: bool,
    #[command(flatten)]
    pub serving: Serving,
}

#[derive(Args)]
pub struct Versions {
    /// Look for the passing version's sources in this folder or jar
    #[arg(long, value_name = "DIR")]
    pub passing_source: Vec<PathBuf>,
    /// Look for the failing version's sources in this folder or jar
    #[arg(long, value_name = "DIR")]
    pub failing_source: Vec<PathBuf>,
}

#[derive(Args)]
pub struct View {
    /// A .recov file
    pub trace: PathBuf,
    /// The step to open at [default: the failure, or else the first]
    pub location: Option<String>,
    /// Ask about this variable there
    pub variable: Option<String>,
    /// Instead of serving, write one page with the answer and its slice
    #[arg(long, value_name = "FILE.html")]
    pub export: Option<PathBuf>,
    /// Show the run beside this one of a version that passes, with the change that made it fail
    #[arg(long, value_name = "TRACE", conflicts_with_all = ["location", "export"])]
    pub passing: Option<PathBuf>,
    #[command(flatten)]
    pub versions: Versions,
    /// Listen on this port of 127.0.0.1 [default: any that is free]
    #[arg(long, conflicts_with = "export")]
    pub port: Option<u16>,
    /// Only print the address
    #[arg(long, conflicts_with = "export")]
    pub no_open: bool,
    #[command(flatten)]
    pub serving: Serving,
}

// What the commands share that keep a trace open for many questions.
#[derive(Args)]
pub struct Serving {
    #[command(flatten)]
    pub reading: Reading,
    /// How to find what happened inside libraries
    #[arg(long, value_enum, default_value_t = Estimator::Auto)]
    pub estimator: Estimator,
    #[command(flatten)]
    pub asking: Asking,
}

#[derive(Args)]
pub struct Input {
    /// A .recov file
    pub trace: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Args)]
pub struct Reading {
    /// Look for sources in this folder or jar too
    #[arg(long = "source", value_name = "DIR")]
    pub sources: Vec<PathBuf>,
    /// Load the run without this much of its start [default: none, or most of a very long one]
    #[arg(long, value_name = "PERCENT", value_parser = percentage)]
    pub skip: Option<f64>,
    /// Give up on a library call after this many instructions
    #[arg(long, value_name = "COUNT", default_value_t = Limits::DEFAULT.instructions)]
    max_instructions: u64,
    /// Stop replaying once the replayed heap is this large
    #[arg(long, value_name = "MIB", default_value_t = Limits::DEFAULT.memory / MIB)]
    max_memory: usize,
}

#[derive(Args)]
pub struct Target {
    /// The step
    pub location: String,
    /// Taken as the step begins [default: all that the step read]
    pub variable: Option<String>,
    /// Ask about the result of the line's call to this method
    #[arg(long, value_name = "NAME", conflicts_with = "variable")]
    pub call: Option<String>,
    /// How to find what happened inside libraries
    #[arg(long, value_enum, default_value_t = Estimator::Auto)]
    pub estimator: Estimator,
    /// Show each prompt and its reply
    #[arg(long, help_heading = MODEL_OPTIONS)]
    pub explain: bool,
    #[command(flatten)]
    pub asking: Asking,
}

#[derive(Args)]
#[command(next_help_heading = MODEL_OPTIONS)]
pub struct Asking {
    /// Recover variables without showing the model an example
    #[arg(long)]
    pub no_example: bool,
    /// Ask the model at most this many questions
    #[arg(long, value_name = "COUNT", default_value_t = Estimation::MOST_QUESTIONS)]
    pub max_questions: usize,
    #[command(flatten)]
    pub choice: ModelChoice,
}

#[derive(Args)]
#[command(next_help_heading = MODEL_OPTIONS)]
pub struct ModelChoice {
    /// The model to ask [default: RECOV_MODEL, or an installed Gemma]
    #[arg(long, value_name = "NAME", value_parser = NonEmptyStringValueParser::new())]
    pub model: Option<String>,
    /// How long to wait for one reply
    #[arg(long, value_name = "SECONDS", default_value_t = Settings::TIMEOUT_SECONDS, value_parser = clap::value_parser!(u64).range(1..=86_400))]
    pub model_timeout: u64,
    /// Send prompts to this OpenAI-compatible endpoint instead of Ollama, with the key in RECOV_OPENAI_KEY
    #[arg(long, value_name = "URL")]
    pub openai_url: Option<String>,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Estimator {
    /// By replay, and by a local model for what that leaves open
    Auto,
    /// Only by replaying their bytecode
    Replay,
    /// Only by asking the model
    Model,
}

impl Reading {
    pub fn limits(&self) -> Limits {
        Limits { instructions: self.max_instructions, memory: self.max_memory.saturating_mul(MIB) }
    }
}

impl ModelChoice {
    /// Flags win over the environment.
    pub fn apply(&self, settings: &mut Settings) {
        settings.model = self.model.clone().or(settings.model.take());
        settings.openai_url = self.openai_url.clone().or(settings.openai_url.take());
        settings.timeout = Duration::from_secs(self.model_timeout);
    }
}

fn step_number(text: &str) -> Result<u32, String> {
    text.trim_start_matches('@').parse().map_err(|_| "write a step as 12 or @12".to_owned())
}

fn percentage(text: &str) -> Result<f64, String> {
    let number = text.trim_end_matches('%').parse().ok();
    number
        .filter(|number| (0.0..100.0).contains(number))
        .ok_or_else(|| "give a number from 0 to below 100".to_owned())
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    #[test]
    fn no_two_flags_of_a_command_share_a_name() {
        super::Arguments::command().debug_assert();
    }
}
