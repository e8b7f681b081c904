//! What a class initialiser cannot trust. Lost code may have made the JVM run it sooner than
//! replay does, or changed what other initialisers left for it.

use super::Task;
use crate::{Cell, Heap, Role, ShadowId, VersionId, Writer};
use recov_bytecode::{Classes, Origin};
use std::ops::Range;

impl Task<'_> {
    /// Whether the real initialiser may have found another value in the slot.
    pub fn initialiser_doubts(
        &self,
        heap: &Heap,
        classes: &Classes,
        cell: Cell,
        head: Option<VersionId>,
    ) -> bool {
        let object = &heap[cell.object];
        let is_the_jdks = object.exposure.jdk_constant
            || object.role == Role::Statics && classes[object.class].origin == Origin::Jdk;
        let is_from_a_jar = !self.own_objects.is_empty();
        if head.map_or(object.maker, |head| heap[head].writer) != Writer::Initialiser {
            return heap.in_doubt(classes, cell, head)
                || is_from_a_jar && head.is_some_and(|head| heap.follows_jar_loss(classes, head));
        }
        let is_foreign = is_from_a_jar && !is_the_jdks && !self.own_objects.contains(cell.object);
        (is_foreign || heap.is_spoiled(cell.object)) && heap.in_doubt(classes, cell, head)
    }
}

/// What a jar's initialiser has made itself. Empty for any other task.
#[derive(Clone, Default)]
pub struct OwnObjects {
    /// Indexes of objects, in order. Its own ones begin and end at them in turn.
    bounds: Vec<usize>,
}

impl OwnObjects {
    /// The holder of its static fields, and every object from `next` on.
    pub fn new(holder: ShadowId, next: usize) -> Self {
        Self { bounds: vec![holder.index(), holder.index() + 1, next] }
    }

    fn is_empty(&self) -> bool {
        self.bounds.is_empty()
    }

    /// Another initialiser made these meanwhile. The JVM may have run that one long before.
    pub fn leave_out(&mut self, made: Range<usize>) {
        if !self.is_empty() {
            self.bounds.extend([made.start, made.end]);
        }
    }

    pub fn contains(&self, object: ShadowId) -> bool {
        self.bounds.partition_point(|&bound| bound <= object.index()) % 2 == 1
    }
}
