//! Each target puts its input in the place of one part of a real recording, or of a question about it.

use bincode::config::Config;
use bincode::serde::{decode_from_slice, encode_to_vec};
use recov_session::{Estimation, Estimator, Limits, Options, Question, Session};
use recov_tests::{Project, agent};
use recov_timeline::Checkpointer;
use recov_trace::{Batch, Chunk, Stacks, Sweep, Trace};
use std::sync::LazyLock;

const LIBRARY: &str = "Fuzzed$Library";
const PREAMBLE: usize = 12;
const EXPRESSIONS: [&str; 4] = [
    "names.get(\"a\").charAt(1)",
    "grid[1][(int) 2L - 1] * 3 % -0x7f",
    "((String) names.values().iterator().next()).length() + 'x' / 1.5e3f",
    "new StringBuilder(\"\\u00e9\\n\").append(Fuzzed.Library.made).length()",
];

static RECORDING: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let project = Project::with_fixture("Fuzzed");
    project.java(&[
        &agent("out=run.recov,quiet=true,exclude=Fuzzed$Library"),
        "-cp",
        "classes",
        "Fuzzed",
    ]);
    project.read("run.recov")
});

#[derive(Clone, Copy, Debug)]
pub enum Target {
    TraceFile,
    /// The main thread's.
    Records,
    /// Likewise, but most are only skimmed.
    SkimmedRecords,
    /// Those that stand for the main thread's first batch.
    Stacks,
    Declarations,
    /// The interpreter runs it.
    LibraryClass,
    /// The timeline follows it.
    ApplicationClass,
    /// Likewise, but it is mostly skimmed.
    SkimmedClass,
    Expression,
}

impl Target {
    pub const ALL: [Self; 9] = [
        Self::TraceFile,
        Self::Records,
        Self::SkimmedRecords,
        Self::Stacks,
        Self::Declarations,
        Self::LibraryClass,
        Self::ApplicationClass,
        Self::SkimmedClass,
        Self::Expression,
    ];

    pub fn named(name: &str) -> Self {
        Self::ALL.into_iter().find(|target| format!("{target:?}") == name).expect("a target's name")
    }

    /// Inputs that change nothing.
    pub fn seeds(self) -> Vec<Vec<u8>> {
        let trace = Trace::read(&RECORDING[..]).unwrap();
        let whole = |batches: &[Batch]| {
            batches.iter().flat_map(|batch| batch.decompress().unwrap()).collect()
        };
        vec![match self {
            Self::TraceFile => RECORDING.clone(),
            Self::Records | Self::SkimmedRecords => whole(&trace.threads[0].batches),
            Self::Stacks => encode_to_vec(stacks_after_first_batch(&trace), encoding()).unwrap(),
            Self::Declarations => whole(&trace.declarations),
            Self::LibraryClass => {
                let class = trace.library_classes.iter().find(|class| class.name == LIBRARY);
                class.unwrap().bytes.as_ref().unwrap().to_vec()
            }
            Self::ApplicationClass | Self::SkimmedClass => {
                trace.application_classes[0].bytes.to_vec()
            }
            Self::Expression => return EXPRESSIONS.map(Vec::from).into(),
        }]
    }

    /// Says whether the question was answered. Panics if Recov does.
    pub fn run(self, input: &[u8]) -> bool {
        let file = if let Self::TraceFile = self { &with_checksums(input) } else { &*RECORDING };
        let Ok(mut trace) = Trace::read(&file[..]) else { return false };
        let (mut question, mut from) = (Question::about_failure(), None);
        if let Self::SkimmedRecords | Self::SkimmedClass = self {
            let start = stacks_after_first_batch(&trace).first_whole_tick();
            trace.milestones = vec![(0, start), (1, trace.complete_until)];
            from = Some(50.0);
        }
        match self {
            Self::TraceFile => {}
            Self::Records | Self::SkimmedRecords => {
                trace.threads[0].batches = vec![Batch::compress(input)]
            }
            Self::Stacks => {
                let Ok((stacks, _)) = decode_from_slice(input, encoding()) else { return false };
                let later = trace.threads[0].batches.split_off(1);
                trace.add(Chunk::Stacks(stacks));
                trace.threads[0].batches = later;
            }
            Self::Declarations => trace.declarations = vec![Batch::compress(input)],
            Self::LibraryClass => {
                let class =
                    trace.library_classes.iter_mut().find(|class| class.name == LIBRARY).unwrap();
                (class.bytes, class.checksum) =
                    (Some(input.to_vec().into()), crc32fast::hash(input));
            }
            Self::ApplicationClass | Self::SkimmedClass => {
                trace.application_classes[0].bytes = input.to_vec().into()
            }
            Self::Expression => {
                question.variable = Some(String::from_utf8_lossy(input).into_owned())
            }
        }
        recov_session::on_large_stack(move || ask(trace, from, &question)).expect("no panic")
    }
}

fn encoding() -> impl Config {
    bincode::config::standard().with_limit::<{ 1 << 20 }>()
}

fn stacks_after_first_batch(trace: &Trace) -> Stacks {
    let (main, mut checkpointer) = (&trace.threads[0], Checkpointer::default());
    let sweep = Sweep {
        threads: vec![main.thread.clone()],
        declarations: trace.declarations.clone(),
        records: vec![(0, main.batches[0].clone())],
        complete_until: 1,
    };
    let classes = trace.application_classes.iter().cloned().map(Chunk::ApplicationClass);
    classes.chain([Chunk::Sweep(sweep)]).for_each(|chunk| checkpointer.add(&chunk).unwrap());
    checkpointer.stacks()
}

fn ask(trace: Trace, from: Option<f64>, question: &Question) -> bool {
    let options = Options {
        limits: Limits { instructions: 50_000, memory: 64 << 20 },
        from,
        ..Options::with(Estimation::by(Estimator::Replay))
    };
    let session = Session::new(trace, options);
    if question.variable.is_none() {
        session.info();
        session.show("failure", None, 1).ok();
    }
    session.why(question, true).is_ok()
}

/// Otherwise hardly any changed chunk would be decoded.
fn with_checksums(file: &[u8]) -> Vec<u8> {
    let (mut file, mut at) = (file.to_vec(), PREAMBLE);
    while let Some(&length) = file.get(at..).and_then(|rest| rest.first_chunk())
        && let Some(chunk) = file.get(at + 8..at + 8 + u32::from_le_bytes(length) as usize)
    {
        let (checksum, size) = (crc32fast::hash(chunk), chunk.len());
        file[at + 4..at + 8].copy_from_slice(&checksum.to_le_bytes());
        at += 8 + size;
    }
    file
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_seed_leads_to_an_answer() {
        for target in Target::ALL {
            for (index, seed) in target.seeds().iter().enumerate() {
                assert!(target.run(seed), "{target:?} {index}");
            }
        }
    }

    #[test]
    fn nothing_that_was_found_and_no_cut_seed_panics() {
        let files =
            std::fs::read_dir(recov_tests::repository().join("fuzz/found")).into_iter().flatten();
        let found = files.map(|file| file.unwrap()).map(|file| {
            let name = file.file_name().into_string().unwrap();
            (
                Target::named(name.split('-').next().unwrap()),
                std::fs::read(file.path()).unwrap(),
                name,
            )
        });
        let cut = Target::ALL.into_iter().flat_map(|target| {
            let seed = target.seeds().remove(0);
            (0..8).map(move |eighths| {
                (
                    target,
                    seed[..seed.len() * eighths / 8].to_vec(),
                    format!("{eighths}/8 of {target:?}"),
                )
            })
        });
        let failures = found
            .chain(cut)
            .filter(|(target, input, _)| std::panic::catch_unwind(|| target.run(input)).is_err());
        assert_eq!(failures.map(|failure| failure.2).collect::<Vec<_>>(), [""; 0]);
    }
}
