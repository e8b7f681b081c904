//! What a recording holds, in memory and in a `.recov` file. Knows nothing of bytecode.

mod batch;
mod bulk;
mod chunk;
mod codec;
mod declaration;
mod file;
mod fingerprint;
mod gate;
mod malformed;
mod packed;
mod recent;
mod record;
mod redaction;
mod stacks;
mod text;
mod trace;

pub use batch::Batch;
pub use chunk::{
    ApplicationClass, Chunk, FieldHandle, Header, Jar, LibraryClass, LoadedClass, Mentions,
    Properties, SourceDigest, StaticValue, Statics, Sweep, TestFailure, Thread,
};
pub use declaration::{ArrayLengths, Declaration, Declarations, Shape};
pub use file::{ChunkReader, FORMAT_VERSION, OpenError, TraceWriter};
pub use fingerprint::Fingerprint;
pub use gate::GateRecord;
pub use malformed::Malformed;
pub use packed::{Packed, PackedFile};
pub use recent::recent;
pub use record::{Datum, Outline, Record, Records};
pub use redaction::{Redactor, Secrets};
pub use stacks::{Held, OpenFrame, Position, Stack, Stacks};
pub use text::Text;
pub use trace::{Ending, ThreadTrace, Trace};
