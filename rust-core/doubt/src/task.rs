//! The state of doubt of one task: a call into a library, a class initialiser, or a library's
//! thread.

use crate::{Choice, Footprint, Reach, Reason, Touch, TouchStamps};
use recov_bytecode::MethodId;
use recov_heap::{ShadowId, Store, Writer};
use std::ops::Range;

#[derive(Clone)]
pub struct TaskDoubt {
    /// The name under which the task writes.
    pub(crate) writer: Writer,
    pub(crate) guesses: Guesses,
    pub(crate) losses: TaskLosses,
    pub(crate) choices: Choices,
    pub(crate) initialiser: Initialiser,
}

#[derive(Clone, Default)]
pub(crate) struct Guesses {
    /// The depth of the outermost frame that has branched on a guess. All that this frame and its
    /// callees do is only the likeliest of the things that they may have done.
    pub from_depth: Option<usize>,
    pub has_read_one: bool,
}

#[derive(Clone, Default)]
pub(crate) struct TaskLosses {
    /// The first place where the task was not replayed exactly.
    pub first_trouble: Option<(Option<MethodId>, Reason)>,
    /// The widest reach of its losses. The lost code may go on running until the call ends.
    pub widest_reach: Option<Reach>,
    /// What the task has given to lost code that cannot use reflection.
    pub handed_out: Vec<ShadowId>,
    /// It is a call on `System.out` or `System.err`, and has lost only the JDK's code so far.
    pub is_on_console: bool,
}

#[derive(Clone, Default)]
pub(crate) struct Choices {
    /// The widest choice that the task's path rests on.
    pub widest: Option<Choice>,
    pub footprint: Footprint,
    /// The latest method outside the JDK that the task has entered.
    pub latest_jar_method: Option<MethodId>,
}

/// All false and empty for a task that is no class initialiser.
#[derive(Clone, Default)]
pub(crate) struct Initialiser {
    pub is_of_jdk: bool,
    /// The runner may have initialised the class before the first step.
    pub is_of_runner: bool,
    /// The initialiser's own frame was given up.
    pub was_abandoned: bool,
    pub own_objects: OwnObjects,
}

impl TaskDoubt {
    #[inline]
    pub fn new(writer: Writer) -> Self {
        Self {
            writer,
            guesses: Guesses::default(),
            losses: TaskLosses::default(),
            choices: Choices::default(),
            initialiser: Initialiser::default(),
        }
    }

    #[inline]
    pub fn writer(&self) -> Writer {
        self.writer
    }

    pub fn set_writer(&mut self, writer: Writer) {
        self.writer = writer;
    }

    /// Takes over the buffers of a task that has ended.
    #[inline]
    pub fn reuse_buffers_of(&mut self, ended: &mut Self) {
        self.choices.footprint.reuse_buffer_of(&mut ended.choices.footprint);
    }
}

/// Guesses and losses.
impl TaskDoubt {
    /// The depth of the outermost frame whose path rests on a guess, if any does.
    #[inline]
    pub fn guessing_from_depth(&self) -> Option<usize> {
        self.guesses.from_depth
    }

    #[inline]
    pub fn is_guessing(&self) -> bool {
        self.guesses.from_depth.is_some()
    }

    /// Whether no code was lost, and no branch rested on a guess or a choice.
    pub fn is_sure_of_its_path(&self) -> bool {
        self.losses.first_trouble.is_none() && !self.is_guessing() && self.choices.widest.is_none()
    }

    /// The frames that were guessing are gone.
    pub fn stop_guessing(&mut self) {
        self.guesses.from_depth = None;
    }

    pub fn has_read_a_guess(&self) -> bool {
        self.guesses.has_read_one
    }

    /// The first place where the task was not replayed exactly, and why.
    #[inline]
    pub fn first_trouble(&self) -> Option<(Option<MethodId>, Reason)> {
        self.losses.first_trouble
    }

    /// The widest reach of the task's losses; `None` if it has had none.
    #[inline]
    pub fn lost_reach(&self) -> Option<Reach> {
        self.losses.widest_reach
    }

    /// The task is a call on `System.out` or `System.err`. The JDK's code behind those is assumed
    /// neither to change nor to keep what it is given, so losing it puts nothing in doubt.
    pub fn mark_on_console(&mut self) {
        self.losses.is_on_console = true;
    }

    /// Whether code that was not replayed may be running as part of the task, and may call back.
    pub fn may_run_unseen_code(&self) -> bool {
        self.losses.widest_reach.is_some() || self.losses.is_on_console
    }
}

/// Choices, and the objects that they affect.
impl TaskDoubt {
    /// Notes that the task's path rests on a choice. Returns whether the chosen value must count
    /// as a guess, which it must in a user's expression: no record will confirm its result.
    #[inline]
    pub fn choose(&mut self, choice: Choice) -> bool {
        self.choices.widest = self.choices.widest.max(Some(choice));
        self.writer == Writer::Scratch
    }

    /// The widest choice that the task's path rests on.
    #[inline]
    pub fn choice(&self) -> Option<Choice> {
        self.choices.widest
    }

    /// The task's writer, if its path rests on a choice.
    #[inline]
    pub fn chooser(&self) -> Option<Writer> {
        if self.choices.widest.is_some() { Some(self.writer) } else { None }
    }

    #[inline]
    pub fn note_jar_method(&mut self, method: MethodId) {
        self.choices.latest_jar_method = Some(method);
    }

    #[inline]
    pub fn footprint(&self) -> &Footprint {
        &self.choices.footprint
    }

    pub fn clear_footprint(&mut self) {
        self.choices.footprint = Footprint::default();
    }

    #[inline]
    pub fn begin_stretch(&mut self, stamps: &mut TouchStamps) {
        stamps.begin_stretch();
        self.choices.footprint.begin_stretch();
    }

    #[inline]
    pub fn note_touch(&mut self, stamps: &mut TouchStamps, store: &Store, touch: Touch) {
        if self.writer.is_replayed() {
            self.choices.footprint.note(stamps, store, touch);
        }
    }

    /// A stretch that made these touches was rolled back, to be tried again later. So the moment
    /// at which it finally runs is replay's choice.
    pub fn note_rolled_back_stretch(&mut self, touches: impl IntoIterator<Item = Touch>) {
        self.choose(Choice::Timing);
        self.choices.footprint.begin_stretch();
        self.choices.footprint.extend(touches);
    }
}

/// Class initialisers.
impl TaskDoubt {
    /// The task initialises a class of the JDK, so the objects that it makes are constants.
    pub fn begin_jdk_initialiser(&mut self) {
        debug_assert_eq!(self.writer, Writer::Initialiser);
        self.initialiser.is_of_jdk = true;
    }

    #[inline]
    pub fn is_jdk_initialiser(&self) -> bool {
        self.initialiser.is_of_jdk
    }

    /// Another class's initialiser interrupted the task, and made the objects with these indexes.
    /// They are not the task's own, since the JVM may have run that initialiser long before.
    pub fn note_objects_of_nested_initialiser(&mut self, indexes: Range<usize>) {
        self.initialiser.own_objects.leave_out(indexes);
    }
}

/// The objects that the initialiser of a class outside the JDK has made itself. Empty for any
/// other task.
#[derive(Clone, Default)]
pub(crate) struct OwnObjects {
    /// Indexes of objects, in order. The ranges of own objects begin and end at them in turn.
    bounds: Vec<usize>,
}

impl OwnObjects {
    /// The holder of the class's static fields, and every object from the index `next` on.
    pub fn new(statics: ShadowId, next: usize) -> Self {
        debug_assert!(statics.index() < next);
        Self { bounds: vec![statics.index(), statics.index() + 1, next] }
    }

    pub fn is_empty(&self) -> bool {
        self.bounds.is_empty()
    }

    pub fn contains(&self, object: ShadowId) -> bool {
        self.bounds.partition_point(|&bound| bound <= object.index()) % 2 == 1
    }

    fn leave_out(&mut self, indexes: Range<usize>) {
        if !self.is_empty() {
            self.bounds.extend([indexes.start, indexes.end]);
        }
    }
}
