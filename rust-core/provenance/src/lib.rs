//! Who wrote a value, what it depends on, and how sure that is.
//!
//! This is the only crate that can make the labels `recorded` and `replayed`: see `Evidence`. It
//! has no wording and knows no model. A doubt is a `Caveat`, which `explain` puts into words.
//!
//! Start at `attribute_event`, for a value that the program read, and at `attribute_version`, which
//! weighs every doubt about one write. `SliceGraph` has the edges that slices follow.

mod attribution;
mod call_results;
mod caveat;
mod choices;
mod dependences;
mod edges;
mod enum_constants;
mod events;
mod evidence;
mod expressions;
mod guards;
mod handles;
mod label_check;
mod lineage;
mod locals;
mod neighbourhood;
mod outside;
mod provenance;
mod races;
mod relocations;
mod slices;
mod suppliers;
mod supplies;
mod unseen;
mod versions;

pub use attribution::{Attribution, MOST_SUSPECTS};
pub use call_results::{attribute_result, attribute_to_return, deciding_slot};
pub use caveat::{Caveat, Suspicion};
pub use dependences::{Graph, contents_of_arguments};
pub use edges::{evidence_of_input, evidence_of_occurrence, evidence_of_source};
pub use events::{attribute_event, may_be_open};
pub use evidence::Evidence;
pub use expressions::{Evaluation, attribute_expression, version_holding};
pub use guards::{Guard, GuardKind};
pub use handles::Handle;
pub use label_check::{LabelCheck, check_labels};
pub use lineage::Lineage;
pub use locals::attribute_local;
pub use neighbourhood::{Neighbourhood, PossibleAlias};
pub use outside::{Likeness, likeness};
pub use provenance::Provenance;
pub use slices::{EventSet, Node, SliceGraph, reach_backward, reach_forward};
pub use versions::{attribute_past_write, attribute_version, likeliest_writer};
