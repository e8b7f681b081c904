//! Which objects have escaped to lost code, since when, and what that code can do with them.
//!
//! An object *escapes* when lost code gets hold of it. It escapes for good, since the code may have
//! kept it, and so does everything that it holds then or is given later. It follows that an unknown
//! reference can only point at an escaped object.
//!
//! All times here are counts of losses: an object that escaped at 3 is open to the losses numbered
//! 3 and higher.

use recov_bytecode::{ClassId, Classes, FieldId, Kind, Op, Origin};
use recov_heap::{Cell, Layer, Layered, Role, ShadowId, Store, Value, Writer};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// The time of something that has not happened.
pub(crate) const NEVER: u32 = u32::MAX;

/// How an object escapes.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Route {
    /// The lost code may use reflection, and so can reach the application's own fields.
    pub to_reflection: bool,
    /// The lost code may run on an unrecorded thread, and so can write at any later time.
    pub to_other_thread: bool,
    /// The lost code is part of a class initialiser, whose tables could otherwise be trusted.
    pub in_initialiser: bool,
    /// The lost code is not given the object, but could find it from a jar's static field.
    pub only_by_name: bool,
    /// That field is within reach of the runner, which may run between any two calls from outside.
    pub to_runner: bool,
}

/// What is known about one object's escape.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Escape {
    /// The number of losses before the object was made. None of those can have written to it.
    pub losses_at_birth: u32,
    /// When it first escaped, by any route.
    pub escaped: u32,
    /// When it first escaped otherwise than by name.
    pub handed_over: u32,
    pub to_reflection: u32,
    pub to_other_thread: u32,
    pub in_initialiser: bool,
    pub to_runner: bool,
    /// One of the JDK's class initialisers made it.
    pub is_jdk_constant: bool,
    /// It is an array that a class initialiser made, and that no other code can write.
    pub is_constant_table: bool,
    /// It was bound to a recorded object on a guess, so its slots may be those of another.
    pub is_identity_a_guess: bool,
    /// The head of its list in `Escapes::companions`.
    latest_companion: Option<u32>,
}

impl Escape {
    /// No lost code can reach the object.
    pub const PRIVATE: Self = Self {
        losses_at_birth: 0,
        escaped: NEVER,
        handed_over: NEVER,
        to_reflection: NEVER,
        to_other_thread: NEVER,
        in_initialiser: false,
        to_runner: false,
        is_jdk_constant: false,
        is_constant_table: false,
        is_identity_a_guess: false,
        latest_companion: None,
    };
    /// A jar's code can find the object from a static field. The JDK's code cannot.
    pub const BY_NAME: Self = Self { escaped: 0, ..Self::PRIVATE };
    pub const BY_NAME_TO_RUNNER: Self = Self { to_runner: true, ..Self::BY_NAME };
    /// Any lost code may hold the object.
    pub const PUBLIC: Self = Self { handed_over: 0, ..Self::BY_NAME };
    pub const JDK_CONSTANT: Self = Self { is_jdk_constant: true, ..Self::PUBLIC };

    #[inline]
    pub fn has_escaped(&self) -> bool {
        self.escaped != NEVER
    }

    /// Whether the object had already escaped in all of these ways by `now`.
    fn covers(&self, route: Route, now: u32) -> bool {
        self.escaped <= now
            && (route.only_by_name || self.handed_over <= now)
            && (!route.to_reflection || self.to_reflection <= now)
            && (!route.to_other_thread || self.to_other_thread <= now)
            && (!route.in_initialiser || self.in_initialiser)
            && (!route.to_runner || self.to_runner)
    }

    fn add(&mut self, route: Route, now: u32) {
        let earliest = |since: u32, applies: bool| if applies { since.min(now) } else { since };
        self.escaped = self.escaped.min(now);
        self.handed_over = earliest(self.handed_over, !route.only_by_name);
        self.to_reflection = earliest(self.to_reflection, route.to_reflection);
        self.to_other_thread = earliest(self.to_other_thread, route.to_other_thread);
        self.in_initialiser |= route.in_initialiser;
        self.to_runner |= route.to_runner;
    }
}

/// Fields that lost code can write because it was given a handle to them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Handle {
    /// A `Field`, a `VarHandle` or an `Unsafe` offset.
    Field(FieldId),
    /// A `Class`, from which reflection can reach the static fields.
    Statics(ClassId),
}

/// When each handle escaped. This is the part of `Escapes` that a checkpoint must copy.
pub(crate) type EscapedHandles = Arc<FxHashMap<Handle, u32>>;

#[derive(Clone, Debug, Default)]
pub(crate) struct Escapes {
    /// One entry for each object of the store.
    by_object: Layered<Escape>,
    /// Linked lists of the objects that lost code held together: an object, and the next entry.
    companions: Layered<(ShadowId, Option<u32>)>,
    handles: EscapedHandles,
}

impl Escapes {
    /// Must follow each allocation in the store.
    #[inline]
    pub fn add_object(&mut self, object: ShadowId, escape: Escape) {
        let index = self.by_object.push(escape);
        debug_assert_eq!(index, object.index(), "the store was written behind our back");
    }

    #[inline]
    pub fn of(&self, object: ShadowId) -> &Escape {
        &self.by_object[object.index()]
    }

    /// Replaces all that is known about the object's escape with one of `Escape`'s constants.
    pub fn reset(&mut self, object: ShadowId, escape: Escape) {
        let entry = &mut self.by_object[object.index()];
        *entry = Escape { losses_at_birth: entry.losses_at_birth, ..escape };
    }

    /// Like `reset`, but replaces the object's age too.
    pub fn replace(&mut self, object: ShadowId, escape: Escape) {
        self.by_object[object.index()] = escape;
    }

    pub fn mark_constant_table(&mut self, table: ShadowId) {
        self.by_object[table.index()].is_constant_table = true;
    }

    pub fn mark_identity_as_guess(&mut self, object: ShadowId) {
        self.by_object[object.index()].is_identity_a_guess = true;
    }

    pub fn when_handle_escaped(&self, handle: Handle) -> Option<u32> {
        self.handles.get(&handle).copied()
    }

    /// Lets an object escape, with all that it holds. Returns whether lost code can now run a jar's
    /// code by calling one of those objects.
    pub fn escape(
        &mut self,
        store: &mut Store,
        classes: &Classes,
        root: ShadowId,
        route: Route,
        now: u32,
    ) -> bool {
        let mut pending = vec![(root, route)];
        let mut hands_over_jar_code = false;
        while let Some((object, mut route)) = pending.pop() {
            self.note_escaped_handle(store, classes, object, route, now);
            forget_if_half_made(store, classes, object);
            let role = store.object(object).role;
            if self.of(object).covers(route, now) || role == Role::Immutable || role.is_constant() {
                continue;
            }
            // Without reflection, a library cannot reach what a recorded lambda captured, nor what
            // the application's own fields hold, unless its bytecode names them.
            if role != Role::RecordedLambda || route.to_reflection {
                route.to_other_thread |= is_library_task(classes, store.object(object).class);
                let reachable = store
                    .written_cells(object)
                    .filter(|&cell| route.to_reflection || !is_hidden(store, classes, cell));
                let held = reachable.filter_map(|cell| store.peek(classes, cell).object());
                pending.extend(held.map(|inner| (inner, route)));
                if route.to_reflection {
                    pending.extend(self.companions_of(object).map(|companion| (companion, route)));
                }
            }
            if !hands_over_jar_code && !route.only_by_name && !route.in_initialiser {
                hands_over_jar_code = runs_jar_code(classes, store.object(object).class);
            }
            self.by_object[object.index()].add(route, now);
        }
        hands_over_jar_code
    }

    /// The route by which an object escapes when it is stored in this slot, if it does.
    #[inline]
    pub fn route_through(
        &self,
        store: &Store,
        classes: &Classes,
        cell: Cell,
        writer: Writer,
    ) -> Option<Route> {
        let holder = self.of(cell.object);
        if !holder.has_escaped() {
            return None;
        }
        let to_reflection = holder.to_reflection != NEVER;
        if !to_reflection && is_hidden(store, classes, cell) {
            return None;
        }
        Some(Route {
            to_reflection,
            to_other_thread: holder.to_other_thread != NEVER,
            in_initialiser: holder.in_initialiser && writer == Writer::Initialiser,
            only_by_name: holder.handed_over == NEVER,
            to_runner: holder.to_runner,
        })
    }

    /// Notes that lost code held these objects at once, and so may have put one inside another.
    ///
    /// For example, a lost `list.add(order)` cannot write the fields of `order`. But if the list
    /// later escapes to code that uses reflection, that code may find `order` in it.
    pub fn keep_together(
        &mut self,
        store: &mut Store,
        classes: &Classes,
        objects: &[ShadowId],
        now: u32,
    ) {
        let can_hold_objects = |&object: &ShadowId| {
            let element_kind = classes[store.object(object).class].element_kind;
            matches!(store.object(object).role, Role::Plain | Role::RecordedLambda)
                && element_kind.is_none_or(|kind| kind == Kind::Reference)
                && !self.of(object).is_jdk_constant
        };
        let objects: Vec<ShadowId> = objects.iter().copied().filter(can_hold_objects).collect();
        if objects.iter().any(|&object| self.of(object).to_reflection != NEVER) {
            let route = Route { to_reflection: true, ..Route::default() };
            for &object in &objects {
                self.escape(store, classes, object, route, now);
            }
        } else if let [first, ref others @ ..] = objects[..] {
            for &other in others {
                if other != first && self.companions_of(other).next() != Some(first) {
                    self.add_companion(first, other);
                    self.add_companion(other, first);
                }
            }
        }
    }

    fn add_companion(&mut self, object: ShadowId, companion: ShadowId) {
        let entry = self.companions.push((companion, self.of(object).latest_companion));
        self.by_object[object.index()].latest_companion = Some(entry as u32);
    }

    fn companions_of(&self, object: ShadowId) -> impl Iterator<Item = ShadowId> + '_ {
        let entry = |index: Option<u32>| index.map(|index| self.companions[index as usize]);
        let first = entry(self.of(object).latest_companion);
        std::iter::successors(first, move |&(_, next)| entry(next)).map(|(companion, _)| companion)
    }

    /// If the escaping object is a handle, or holds a field's offset, notes which fields it opens.
    fn note_escaped_handle(
        &mut self,
        store: &Store,
        classes: &Classes,
        object: ShadowId,
        route: Route,
        now: u32,
    ) {
        let shadow = store.object(object);
        let is_array = classes[shadow.class].element_kind.is_some();
        let handle = match shadow.role {
            Role::FieldHandle(field) => Some(Handle::Field(field)),
            Role::Mirror(class) if route.to_reflection => Some(Handle::Statics(class)),
            Role::Plain if !is_array && !self.of(object).has_escaped() => (0..shadow.length)
                .find_map(|slot| match store.peek(classes, Cell { object, slot }) {
                    Value::FieldOffset(field) => Some(Handle::Field(field)),
                    _ => None,
                }),
            _ => None,
        };
        if let Some(handle) = handle
            && !self.handles.contains_key(&handle)
        {
            Arc::make_mut(&mut self.handles).insert(handle, now);
        }
    }

    pub fn layers(&mut self) -> [&mut dyn Layer; 2] {
        [&mut self.by_object, &mut self.companions]
    }

    pub fn handles(&self) -> EscapedHandles {
        self.handles.clone()
    }

    pub fn restore_handles(&mut self, handles: EscapedHandles) {
        self.handles = handles;
    }
}

/// Whether a slot is one of the application's fields that libraries can read only by reflection.
#[inline]
pub(crate) fn is_hidden(store: &Store, classes: &Classes, cell: Cell) -> bool {
    store
        .field_of(classes, cell)
        .is_some_and(|field| field.in_application && !classes.outside_use(field).reads)
}

/// Whether this is a jar's class or extends one, or is that of a lambda whose body is in a jar.
pub(crate) fn runs_jar_code(classes: &Classes, class: ClassId) -> bool {
    let calls_jar = |op: &Op| {
        matches!(op, Op::Invoke(_, named)
            if classes.resolve_class(class, &named.class).origin == Origin::Library)
    };
    match classes[class].origin {
        Origin::Library => true,
        Origin::Application(_) => classes.ancestry(class).any(|it| it.origin == Origin::Library),
        Origin::Generated => {
            let mut bodies =
                classes[class].methods.iter().filter_map(|&method| classes.code(method));
            bodies.any(|code| code.ops.iter().any(calls_jar))
        }
        _ => false,
    }
}

/// Whether this is a jar's `Runnable` or the like.
pub(crate) fn is_jar_task(classes: &Classes, class: ClassId) -> bool {
    runs_jar_code(classes, class) && is_library_task(classes, class)
}

/// Whether this is one of the classes that run the tasks that they are given on other threads.
pub(crate) fn runs_tasks(classes: &Classes, class: ClassId) -> bool {
    const RUNNERS: [&str; 4] = [
        "java/lang/Thread",
        "java/util/Timer",
        "java/util/concurrent/Executor",
        "java/util/concurrent/CompletionStage",
    ];
    classes.supertypes(class).iter().any(|supertype| RUNNERS.contains(&supertype.name.as_str()))
}

/// A string or a box that escapes before its constructor has run is finished by the lost code.
fn forget_if_half_made(store: &mut Store, classes: &Classes, object: ShadowId) {
    let is_string_or_box = store.object(object).role == Role::Immutable
        && classes[store.object(object).class].element_kind.is_none();
    if is_string_or_box && store.written_cells(object).next().is_none() {
        store.forget_starting_values(object);
    }
}

/// Whether this is a library's `Runnable`, `Callable` or `Future`. Whoever holds one may run it
/// later, on a thread of their own.
pub(crate) fn is_library_task(classes: &Classes, class: ClassId) -> bool {
    const TASKS: [&str; 3] =
        ["java/lang/Runnable", "java/util/concurrent/Callable", "java/util/concurrent/Future"];
    let is_task_interface = |name: &str| TASKS.contains(&name);
    classes[class].element_kind.is_none()
        && !classes[class].is_application()
        && classes.supertypes(class).iter().any(|supertype| is_task_interface(&supertype.name))
}
