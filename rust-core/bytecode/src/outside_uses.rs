//! Which of the application's fields unrecorded classes can reach without `java.lang.reflect.Field`:
//! because their bytecode names the field, or because they have made a handle to it.

use crate::mentions::hash_of_field;
use crate::{Class, Classes, Field, FieldRef, Op};

/// What classes outside the application may do to one of its fields.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct OutsideUse {
    pub reads: bool,
    pub writes: bool,
}

impl OutsideUse {
    const ANY: Self = Self { reads: true, writes: true };

    fn or(self, other: Self) -> Self {
        Self { reads: self.reads || other.reads, writes: self.writes || other.writes }
    }
}

impl Classes {
    /// It holds for the whole run, whenever those classes were loaded.
    #[inline]
    pub fn outside_use(&self, field: &Field) -> OutsideUse {
        debug_assert!(field.in_application);
        *field.outside_use.get_or_init(|| self.use_by_name(field).or(self.use_by_handle(field)))
    }

    /// Whether any library reads or writes any field of the application by name.
    pub fn has_library_naming_application_field(&self) -> bool {
        *self.is_application_named.get_or_init(|| {
            let classes =
                (0..self.trace().application_classes.len()).map(|it| self.application(it));
            let mut fields = classes.flat_map(|class| self.fields_of(class));
            fields.any(|field| self.use_by_name(field) != OutsideUse::default())
        })
    }

    /// Only the classes that name a field with the same hash are read.
    fn use_by_name(&self, field: &Field) -> OutsideUse {
        let namers = self.trace().field_namers.get(&hash_of_field(&field.name, &field.descriptor));
        let uses =
            namers.into_iter().flatten().map(|&index| self.use_in(self.library(index), field));
        uses.fold(OutsideUse::default(), OutsideUse::or)
    }

    fn use_in(&self, user: &Class, field: &Field) -> OutsideUse {
        if user.is_missing() {
            return OutsideUse::ANY;
        }
        let is_it = |named: &FieldRef| {
            named.name == field.name && self.resolve_field(user.id, named).id == field.id
        };
        let mut found = OutsideUse::default();
        for code in user.methods.iter().filter_map(|&method| self.code(method)) {
            for op in &code.ops {
                match op {
                    Op::GetField(named) | Op::GetStatic(named) => found.reads |= is_it(named),
                    Op::PutField(named) | Op::PutStatic(named) => found.writes |= is_it(named),
                    _ => {}
                }
            }
        }
        found
    }

    fn use_by_handle(&self, field: &Field) -> OutsideUse {
        let owner = &self[field.class].name;
        let handles = self.trace().field_handles.iter().filter(|handle| {
            handle.field == field.name && self.extends(self.named(&handle.class).id, owner)
        });
        let uses = handles.map(|handle| OutsideUse { reads: true, writes: handle.can_write });
        uses.fold(OutsideUse::default(), OutsideUse::or)
    }
}
