//! `recov pack`.

use crate::arguments::Input;
use crate::ask::ask;
use crate::failure::Failure;
use recov_session::{Pack, Session, count};
use recov_trace::TraceWriter;
use std::path::Path;
use std::process::ExitCode;

pub fn pack(input: &Input, out: Option<&Path>) -> Result<ExitCode, Failure> {
    let to = out.unwrap_or(&input.trace);
    ask(
        input,
        None,
        |session| save(session, &input.trace, to),
        |page, pack| {
            let contents = format!(
                "{} and {}",
                count(pack.classes, "library class"),
                count(pack.sources, "source file")
            );
            page.plain(&format!("packed {contents} into {}", to.display())).end_line();
            page.notes(&pack.notes);
        },
    )
}

fn save(session: &Session, from: &Path, to: &Path) -> Result<Pack, Failure> {
    let is_in_place =
        to.canonicalize().is_ok_and(|to| from.canonicalize().is_ok_and(|from| from == to));
    if is_in_place && let Some(why) = session.incompleteness() {
        return Err(Failure::new(
            why,
            "pack it into another file, with -o, so that nothing is lost",
        ));
    }
    let mut pack = session.pack();
    if !pack.problems.is_empty() {
        return Err(Failure::new(
            format!("cannot pack {}: {}", from.display(), pack.problems.join("; ")),
            "pack it on the machine that recorded it, before its JDK or jars change",
        ));
    }
    TraceWriter::pack(from, to, std::mem::take(&mut pack.files)).map_err(|error| {
        Failure::new(
            format!("cannot write {}: {error}", to.display()),
            "choose another file with -o",
        )
    })?;
    Ok(pack)
}
