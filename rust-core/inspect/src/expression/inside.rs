//! What a value holds: its slots, or its contents as the public interfaces of its class give them.
//!
//! A route is a list of hops such as `/s3/c0`: slot 3, and of that the first of the contents.

use super::evaluator::{Evaluated, Evaluator};
use super::parse::parse;
use crate::refusal::{Refusal, Result};
use crate::{paths, values};
use recov_bytecode::{Kind, Method};
use recov_replay::{Cell, Operand, Value};
use serde::Deserialize;
use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Aspect {
    /// Elements, entries or characters.
    Contents,
    Fields,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Container {
    Array,
    List,
    Collection,
    Map,
    Text,
}

const INTERFACES: [(&str, Container); 4] = [
    ("java/util/Map", Container::Map),
    ("java/util/List", Container::List),
    ("java/util/Collection", Container::Collection),
    ("java/lang/CharSequence", Container::Text),
];

pub struct Inside {
    pub name: String,
    pub hop: String,
    /// How an expression would reach it: `.size`, `.get(2)`.
    pub access: String,
    /// Of a map's entry.
    pub key: Option<Value>,
    pub value: Evaluated,
}

pub fn no_such_member() -> Refusal {
    Refusal::new("that value is not there at this step", "choose it again from the variables")
}

impl<'s> Evaluator<'s> {
    /// Evaluates a variable, and then takes a route into it.
    pub fn follow(&mut self, variable: &str, route: &str) -> Result<Evaluated> {
        let mut value = self.evaluate(&parse(variable)?)?;
        variable.trim().clone_into(&mut self.text);
        for hop in route.split('/').filter(|hop| !hop.is_empty()) {
            let (aspect, index) = match hop.split_at_checked(1) {
                Some(("s", index)) => (Aspect::Fields, index),
                Some(("c", index)) => (Aspect::Contents, index),
                _ => return Err(no_such_member()),
            };
            let index: u32 = index.parse().map_err(|_| no_such_member())?;
            let member = self.inside(value, aspect, index as usize..index as usize + 1).pop();
            let member = member.ok_or_else(no_such_member)?;
            self.text += &member.access;
            value = member.value;
        }
        self.kind = Some(value.kind);
        Ok(value)
    }

    pub fn local_names(&self) -> Vec<String> {
        self.locals.iter().map(|local| local.name.clone()).collect()
    }

    /// What kind of container a value is, how much it holds, and whether that is a guess.
    pub fn container(&mut self, value: Value) -> Option<(Container, (usize, bool))> {
        let object = value.object()?;
        let class = self.view.class_of(object);
        if class.element_kind.is_some() {
            return Some((
                Container::Array,
                (self.view.heap().object(object).length as usize, false),
            ));
        }
        let fits = |(name, _): &(&str, Container)| self.run.classes.extends(class.id, name);
        let (_, container) = INTERFACES.into_iter().find(fits)?;
        let size = self.method_of(
            value,
            if container == Container::Text { "length" } else { "size" },
            "()I",
        )?;
        Some((container, self.view.glance_at_count(size, value)?))
    }

    /// It ends early where replay cannot go on.
    pub fn inside(
        &mut self,
        holder: Evaluated,
        aspect: Aspect,
        wanted: Range<usize>,
    ) -> Vec<Inside> {
        if aspect == Aspect::Fields {
            return self.slots(holder, wanted);
        }
        match self.container(holder.operand.value) {
            Some((Container::Array, _)) => self.slots(holder, wanted),
            Some((Container::Text, (length, _))) => {
                let indices = wanted.start..wanted.end.min(length);
                indices.map_while(|index| self.character(holder, index)).collect()
            }
            Some((container, (size, _))) => {
                let mut members = Vec::new();
                self.iterate(holder, container, wanted.start..wanted.end.min(size), &mut members);
                members
            }
            None => Vec::new(),
        }
    }

    fn slots(&mut self, holder: Evaluated, wanted: Range<usize>) -> Vec<Inside> {
        let Some(object) = holder.operand.value.object() else { return Vec::new() };
        let slots = wanted.start..wanted.end.min(self.view.heap().object(object).length as usize);
        let slot = |slot| {
            let cell = Cell { object, slot: slot as u32 };
            Inside {
                name: paths::slot_name(&self.run.classes, &self.view, cell),
                hop: format!("/s{slot}"),
                access: paths::selector(&self.run.classes, &self.view, cell),
                key: None,
                value: self.slot(cell, holder.is_doubtful()),
            }
        };
        slots.map(slot).collect()
    }

    fn character(&mut self, text: Evaluated, index: usize) -> Option<Inside> {
        let argument = Evaluated::computed(Operand::plain(Value::Int(index as i32)), Kind::Int);
        let method = self.method_of(text.operand.value, "charAt", "(I)C")?;
        let value = self.invoke(method, Some(text), &[argument]).ok()?;
        Some(content(index, format!(".charAt({index})"), value))
    }

    fn iterate(
        &mut self,
        holder: Evaluated,
        container: Container,
        wanted: Range<usize>,
        members: &mut Vec<Inside>,
    ) -> Option<()> {
        const GETTER: &str = "()Ljava/lang/Object;";
        let collection = match container {
            Container::Map => self.call_getter(holder, "entrySet", "()Ljava/util/Set;")?,
            _ => holder,
        };
        let mut iterator = self.call_getter(collection, "iterator", "()Ljava/util/Iterator;")?;
        for index in 0..wanted.end {
            let more = self
                .call_getter(iterator, "hasNext", "()Z")
                .filter(|more| more.operand.value == Value::Int(1))?;
            iterator.is_path_in_doubt |= more.is_doubtful();
            let item = self.call_getter(iterator, "next", GETTER)?;
            // After a guess, even the position of what follows is one.
            iterator.is_path_in_doubt |= item.is_doubtful();
            if index < wanted.start {
                continue;
            }
            members.push(match container {
                Container::Map => {
                    let (key, mut value) = (
                        self.call_getter(item, "getKey", GETTER)?,
                        self.call_getter(item, "getValue", GETTER)?,
                    );
                    value.is_path_in_doubt |= key.is_doubtful();
                    let name =
                        values::replayed(self.run, &self.view, key.operand.value, None).literal;
                    let entry = content(
                        index,
                        format!(".get({})", self.as_argument(key.operand.value, &name)),
                        value,
                    );
                    Inside { name, key: Some(key.operand.value), ..entry }
                }
                Container::List => content(index, format!(".get({index})"), item),
                _ => content(index, format!(".toArray()[{index}]"), item),
            });
        }
        Some(())
    }

    /// A key must have its own type to be found again: `1L`, `Day.MONDAY`.
    fn as_argument(&self, key: Value, shown: &str) -> String {
        let (classes, Some(object)) = (&self.run.classes, key.object()) else {
            return shown.to_owned();
        };
        let ancestry: Vec<_> = classes.ancestry(self.view.class_of(object).id).collect();
        match (self.view.unboxed(object).map(|held| held.0), &ancestry[..]) {
            (Some(Kind::Long), _) => format!("{shown}L"),
            (Some(Kind::Float), _) => format!("{shown}f"),
            (Some(Kind::Short), _) => format!("(short) {shown}"),
            (Some(Kind::Byte), _) => format!("(byte) {shown}"),
            (_, [.., enum_class, parent, _]) if parent.name == "java/lang/Enum" => {
                format!("{}.{shown}", classes.short_name(enum_class.id))
            }
            _ => shown.to_owned(),
        }
    }

    fn call_getter(
        &mut self,
        receiver: Evaluated,
        name: &str,
        descriptor: &str,
    ) -> Option<Evaluated> {
        let method = self.method_of(receiver.operand.value, name, descriptor)?;
        self.invoke(method, Some(receiver), &[]).ok()
    }

    fn method_of(&self, receiver: Value, name: &str, descriptor: &str) -> Option<&'s Method> {
        let (classes, class) = (&self.run.classes, self.view.class_of(receiver.object()?).id);
        classes.select(class, classes.find_method(class, name, descriptor)?)
    }
}

fn content(index: usize, access: String, value: Evaluated) -> Inside {
    Inside { name: format!("[{index}]"), hop: format!("/c{index}"), access, key: None, value }
}
