//! What a recording holds, in memory and in a `.recov` file. Knows nothing of bytecode.

mod chunk;
mod codec;
mod declaration;
mod file;
mod fingerprint;
mod packed;
mod recent;
mod record;
mod redaction;
mod text;
mod trace;

pub use chunk::{
    ApplicationClass, Batch, Chunk, Header, Jar, LibraryClass, LoadedClass, Properties,
    SourceDigest, StaticValue, Statics, Sweep, TestFailure, Thread,
};
pub use declaration::{Declaration, Declarations, Shape};
pub use file::{FORMAT_VERSION, OpenError, TraceWriter};
pub use fingerprint::Fingerprint;
pub use packed::{Packed, PackedFile};
pub use recent::recent;
pub use record::{Datum, Malformed, Record, Records};
pub use redaction::{Redactor, Secrets};
pub use text::Text;
pub use trace::{Ending, ThreadTrace, Trace};
