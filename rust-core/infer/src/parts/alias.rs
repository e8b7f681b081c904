//! Alias inference: whether a call makes other objects stand for a part of the variable.

use crate::fault::one_line;
use crate::prompt::numbered;
use crate::schema::{LONGEST_REASON, object, text};
use crate::{Lines, Question};
use serde::Deserialize;
use serde_json::{Value, json};

const WRAPPER: &str = "wrapper";

pub struct AliasQuestion {
    pub subject: Lines,
    /// The objects on the way from the root to the variable, by path and type.
    pub places: Vec<String>,
    /// The line, and the method that it calls.
    pub call: Lines,
    /// Those that the call takes or gives, over all its executions that are asked about.
    pub objects: Vec<String>,
    pub source: Lines,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Alias {
    /// An index into the question's objects.
    pub object: usize,
    pub place: Place,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    /// An index into the question's places.
    OnTheWay(usize),
    /// It is none of them, but the variable can be written through it.
    Wrapper,
}

#[derive(Deserialize)]
pub struct Reply {
    aliases: Vec<Pair>,
}

#[derive(Deserialize)]
struct Pair {
    object: usize,
    is: String,
}

impl AliasQuestion {
    /// Places are labelled with letters, because the objects already have numbers.
    fn labels(&self) -> impl Iterator<Item = String> + use<> {
        ('A'..='Z').take(self.places.len()).map(String::from)
    }
}

impl Question for AliasQuestion {
    type Reply = Reply;
    type Answer = Vec<Alias>;
    const PART: &'static str = "alias";
    const TEMPLATE: &'static str = include_str!("../../prompts/alias.jinja");

    fn sections(&self) -> Vec<(&'static str, Lines)> {
        let places =
            self.labels().zip(&self.places).map(|(label, place)| format!("{label}. {place}"));
        vec![
            ("subject", self.subject.clone()),
            ("places", Lines::first(places)),
            ("call", self.call.clone()),
            ("objects", Lines::first(numbered(&self.objects))),
            ("source", self.source.clone()),
        ]
    }

    fn schema(&self) -> Value {
        let numbers: Vec<usize> = (1..=self.objects.len()).collect();
        let places: Vec<String> = self.labels().chain([WRAPPER.to_owned()]).collect();
        let pair = object(json!({
            "object": {"type": "integer", "enum": numbers},
            "is": {"type": "string", "enum": places},
        }));
        object(json!({
            "reason": text(LONGEST_REASON),
            "aliases": {"type": "array", "items": pair, "maxItems": numbers.len()},
        }))
    }

    fn validate(&self, reply: Reply) -> Result<Vec<Alias>, String> {
        let alias = |Pair { object, is }| {
            if !(1..=self.objects.len()).contains(&object) {
                return Err(format!("there is no object {object}"));
            }
            let place = match self.labels().position(|label| label == is) {
                Some(index) => Place::OnTheWay(index),
                None if is == WRAPPER => Place::Wrapper,
                None => return Err(format!("there is no place `{}`", one_line(&is, 20))),
            };
            Ok(Alias { object: object - 1, place })
        };
        reply.aliases.into_iter().map(alias).collect()
    }
}
