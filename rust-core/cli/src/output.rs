//! Prints an answer on stdout.

use crate::failure::Failure;
use recov_render::Page;
use std::io::{ErrorKind, Write};

pub fn print_page(page: &Page) -> Result<(), Failure> {
    checked(anstream::stdout().write_all(page.text().as_bytes()))
}

/// JSON leaves some control characters raw. Escaped, they read the same and cannot drive a terminal.
pub fn print_json(answer: &serde_json::Value) -> Result<(), Failure> {
    checked(writeln!(std::io::stdout(), "{}", recov_session::printable(&answer.to_string())))
}

fn checked(written: std::io::Result<()>) -> Result<(), Failure> {
    match written {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(Failure::new(
            format!("cannot write the answer: {error}"),
            "check where the output goes",
        )),
        _ => Ok(()),
    }
}
