//! Messages to the user, on the recorded program's stderr.

use std::io::Write;
use std::sync::Once;

/// Prints one line. Unlike `eprintln!`, it does not panic if stderr is closed.
pub fn warn(message: &str) {
    let line = format!("recov: {}\n", recov_session::printable(message));
    std::io::stderr().write_all(line.as_bytes()).ok();
}

/// Reports a fault in the recorder. Only the first is printed, since the others follow from it.
pub fn warn_of_fault(cause: &str) {
    static WARNING: Once = Once::new();
    WARNING.call_once(|| warn(&format!("the trace may be incomplete ({cause})")));
}
