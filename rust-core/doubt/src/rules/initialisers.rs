//! What a class initialiser can trust, and what of its work can be trusted afterwards.
//!
//! Replay runs a library's initialiser when the class is first needed. Lost code may have made the
//! JVM run it sooner, or may have changed what other initialisers left for it.

use super::{Read, Rules};
use crate::Reach;
use crate::escape::Escape;
use crate::task::OwnObjects;
use recov_bytecode::{Class, Flags, Origin};
use recov_heap::{Cell, Role, ShadowId, Start, Value, VersionId, Writer};

const COMMON_POOL: &str = "java/util/concurrent/ForkJoinPool";

impl Rules<'_> {
    /// The object that holds a class's static fields has just been made. Any code can name the
    /// JDK's. A jar's code may name the application's.
    pub fn note_new_statics(&mut self, class: &Class, statics: ShadowId) {
        if class.origin == Origin::Jdk {
            self.heap.escapes.reset(statics, Escape::PUBLIC);
        } else if class.is_application() && !self.heap.has_escaped(statics) {
            let escape =
                if self.classes.has_runner() { Escape::BY_NAME_TO_RUNNER } else { Escape::BY_NAME };
            self.heap.escapes.reset(statics, escape);
        } else if self.classes.is_in_runner(class)
            && self.heap.object(statics).start != Start::Unknown
        {
            self.heap.escapes.reset(statics, Escape::BY_NAME_TO_RUNNER);
        }
    }

    /// The task is about to initialise this class.
    pub fn begin_initialiser(&mut self, class: &Class, statics: ShadowId) {
        if class.origin == Origin::Jdk {
            self.task.begin_jdk_initialiser();
        } else {
            self.task.initialiser.own_objects = OwnObjects::new(statics, self.heap.object_count());
            self.task.initialiser.is_of_runner = self.classes.is_in_runner(class);
        }
    }

    /// The initialiser's bytecode has stopped. Unless it ran to its end, the statics that it has
    /// not set are unknown, and the rest have escaped.
    pub fn note_end_of_initialiser_code(&mut self, statics: ShadowId, has_returned: bool) {
        if !has_returned || self.task.initialiser.was_abandoned {
            self.heap.forget_starting_values(statics);
            self.let_escape([Value::Ref(statics)], Reach::LibraryFields);
        }
    }

    /// The class is initialised. Its initialiser wrote nothing before the version `first_version`.
    pub fn finish_initialiser(&mut self, class: &Class, statics: ShadowId, first_version: usize) {
        self.mark_constant_tables(class, statics, first_version);
        if class.name == COMMON_POOL {
            self.keep_common_pool_private(statics);
        }
    }

    /// Whether the real initialiser may have found another value in the slot.
    pub(super) fn is_in_doubt_for_initialiser(&self, read: Read) -> bool {
        let Read { cell, version, writer, .. } = read;
        let (heap, classes) = (&*self.heap, self.classes);
        let own_objects = &self.task.initialiser.own_objects;
        let is_of_runner = self.task.initialiser.is_of_runner;
        let is_in_jar = !own_objects.is_empty();
        if writer != Writer::Initialiser {
            // The real initialiser may have run inside lost code, before this version was written.
            return heap.is_in_doubt(classes, cell, version)
                || is_in_jar
                    && version.is_some_and(|version| {
                        heap.was_written_after_jar_loss(classes, version, is_of_runner)
                    });
        }
        let (object, escape) = (heap.object(cell.object), heap.escapes.of(cell.object));
        let belongs_to_jdk = escape.is_jdk_constant
            || object.role == Role::Statics && classes[object.class].origin == Origin::Jdk;
        let belongs_to_other_jar_class =
            is_in_jar && !belongs_to_jdk && !own_objects.contains(cell.object);
        (belongs_to_other_jar_class || escape.in_initialiser)
            && heap.is_in_doubt(classes, cell, version)
    }

    /// Finds the arrays in the class's static fields that no code can ever write again.
    fn mark_constant_tables(&mut self, class: &Class, statics: ShadowId, first_version: usize) {
        let (classes, heap) = (self.classes, &mut *self.heap);
        for (slot, &field) in (0..).zip(&class.statics) {
            let (field, cell) = (&classes[field], Cell { object: statics, slot });
            let Some(table) = heap.peek(classes, cell).object() else { continue };
            let is_stored_nowhere_else = || {
                let mut written = (first_version..heap.version_count())
                    .map(|index| heap.version(VersionId::new(index)));
                written.all(|version| version.cell == cell || version.value != Value::Ref(table))
            };
            // No source code can name a synthetic field, such as an enum's `$VALUES`.
            let is_constant = field.flags.any(Flags::SYNTHETIC)
                || class.origin == Origin::Library
                    && classes[heap.object(table).class].element_kind.is_some()
                    && self.task.initialiser.own_objects.contains(table)
                    && classes.is_only_read_from(field)
                    && is_stored_nowhere_else();
            if is_constant {
                heap.escapes.mark_constant_table(table);
            }
        }
    }

    /// Lost code may use the JVM's common pool too. But that only changes when and where a task
    /// runs, which replay chooses anyway.
    fn keep_common_pool_private(&mut self, statics: ShadowId) {
        let (classes, heap) = (self.classes, &mut *self.heap);
        let mut pending = vec![statics];
        while let Some(object) = pending.pop() {
            let held =
                heap.written_cells(object).filter_map(|cell| heap.peek(classes, cell).object());
            let escaped_parts: Vec<ShadowId> = held
                .filter(|&part| {
                    heap.has_escaped(part)
                        && classes[heap.object(part).class].name.contains(COMMON_POOL)
                })
                .collect();
            for part in escaped_parts {
                heap.escapes.reset(part, Escape::PRIVATE);
                pending.push(part);
            }
        }
    }
}
