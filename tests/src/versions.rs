//! Two versions of a program, from a file in `tests/regressions`.
//!
//! As in a diff, a line that starts with `-` is only in the passing version, and one with `+` only
//! in the failing. The guilty lines end in `// cause`.

use crate::{Project, repository};

pub const SIDES: [&str; 2] = ["passing", "failing"];

pub struct Versions {
    pub project: Project,
    pub name: String,
    pub diff: String,
}

impl Versions {
    /// Compiles each into a folder of its own.
    pub fn of(name: &str) -> Self {
        let diff =
            std::fs::read_to_string(repository().join(format!("tests/regressions/{name}.diff")));
        let versions = Self {
            project: Project::default(),
            name: name.to_owned(),
            diff: diff.expect("a diff"),
        };
        for side in SIDES {
            let source = format!("{side}/src/{name}.java");
            versions.project.write(&source, versions.lines(side).collect::<Vec<_>>().join("\n"));
            versions
                .project
                .compile_into(&format!("{side}/classes"), &["-g", "-Xlint:-overrides", &source]);
        }
        versions
    }

    /// Saves `passing.recov` and `failing.recov`.
    pub fn recorded(name: &str, arguments: &[&str]) -> Self {
        let versions = Self::of(name);
        for (side, status) in SIDES.into_iter().zip([0, 1]) {
            assert_eq!(
                versions.record(side, &format!("{side}.recov"), arguments),
                Some(status),
                "{name}, {side}"
            );
        }
        versions
    }

    /// Gives the program's exit status.
    pub fn record(&self, side: &str, trace: &str, arguments: &[&str]) -> Option<i32> {
        let (agent, classes) =
            (crate::agent(&format!("out={trace},quiet=true")), format!("{side}/classes"));
        self.project
            .java(&[&[&agent, "-ea", "-cp", &classes, &self.name], arguments].concat())
            .status
    }

    /// Each guilty line, as its side and its place there.
    pub fn causes(&self) -> Vec<(&'static str, String)> {
        let on_side = |side| {
            let guilty = self.lines(side).zip(1..).filter(|(line, _)| line.ends_with("// cause"));
            guilty.map(move |(_, number)| (side, format!("{}.java:{number}", self.name)))
        };
        SIDES.into_iter().flat_map(on_side).collect()
    }

    fn lines(&self, side: &str) -> impl Iterator<Item = &str> + use<'_> {
        let others = if side == "passing" { '+' } else { '-' };
        self.diff
            .lines()
            .filter(move |line| !line.starts_with(others))
            .map(|line| line.get(1..).unwrap_or(""))
    }
}
