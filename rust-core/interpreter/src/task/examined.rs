//! What a task has looked at. That explains a result that was not copied from one slot, such as
//! the `false` of `contains`.

use recov_heap::{Leaf, Source, VersionId};

/// Of a long scan, only this many versions are kept.
const MOST_VERSIONS: usize = 32;
/// Likewise for deciders.
const MOST_DECIDERS: usize = 32;

#[derive(Clone, Default)]
pub(crate) struct Examined {
    pub deciders: DeciderList,
    pub read: RecentVersions,
    pub branched_on: RecentVersions,
    /// The versions that held the lambdas that the task called.
    pub called: RecentVersions,
    /// All that its branches rested on; `None` until it has called recorded code.
    pub branches_since_first_callback: Option<Source>,
    /// The source that was last given to a returned constant.
    pub last_returned_decision: Source,
}

impl Examined {
    #[inline]
    pub fn reuse_buffers_of(&mut self, ended: &mut Self) {
        std::mem::swap(&mut self.deciders.sources, &mut ended.deciders.sources);
        self.deciders.sources.clear();
        self.read.reuse_buffer_of(&mut ended.read);
        self.branched_on.reuse_buffer_of(&mut ended.branched_on);
    }
}

/// The values from the heap on which a call branched, or that chose a slot for it: the references
/// that it followed, and its indexes. Checks that can only end in an exception do not count.
#[derive(Clone, Copy, Debug, Default)]
pub struct Deciders<'d> {
    pub sources: &'d [Source],
    /// There were more, as in a scan of a long list.
    pub are_incomplete: bool,
}

#[derive(Clone, Default)]
pub(crate) struct DeciderList {
    sources: Vec<Source>,
    are_incomplete: bool,
}

impl DeciderList {
    #[inline]
    pub fn note(&mut self, source: Source) {
        if source.may_be_from_slot() && !self.are_incomplete {
            self.add(source.without_flags());
        }
    }

    fn add(&mut self, source: Source) {
        if self.sources.contains(&source) {
            return;
        }
        self.are_incomplete = self.sources.len() == MOST_DECIDERS;
        if !self.are_incomplete {
            self.sources.push(source);
        }
    }

    pub fn get(&self) -> Deciders<'_> {
        Deciders { sources: &self.sources, are_incomplete: self.are_incomplete }
    }
}

/// Keeps the most recently written of the versions that it is shown.
#[derive(Clone, Default)]
pub(crate) struct RecentVersions(Vec<VersionId>);

impl RecentVersions {
    #[inline]
    pub fn note(&mut self, source: Source) {
        if let Some(Leaf::Version(version)) = source.leaf() {
            if self.0.len() == MOST_VERSIONS * 8 {
                self.trim();
            }
            self.0.push(version);
        }
    }

    pub fn latest_first(&mut self) -> &[VersionId] {
        self.trim();
        &self.0
    }

    fn trim(&mut self) {
        self.0.sort_unstable_by(|a, b| b.cmp(a));
        self.0.dedup();
        self.0.truncate(MOST_VERSIONS);
    }

    #[inline]
    fn reuse_buffer_of(&mut self, ended: &mut Self) {
        std::mem::swap(self, ended);
        self.0.clear();
    }
}
