//! Variable recovery: the fields and elements that lead from an object to the value asked about.

use crate::fault::one_line;
use crate::schema::{object, text};
use crate::{Lines, Question};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

const MOST_HOPS: usize = 10;
const LONGEST_WORD: usize = 40;
const SLOT_PATTERN: &str = r"^([.][A-Za-z_$][A-Za-z0-9_$]{0,30}|\[[0-9]{1,9}\])$";

pub struct RecoveryQuestion {
    /// The line, the object, and what is asked of it.
    pub subject: Lines,
    pub layouts: Lines,
    pub calls: Lines,
    pub example: Option<Example>,
    /// The way, if the user spelt it out. Then only its types and values are wanted.
    pub slots: Option<Vec<String>>,
}

/// A program that ends in an expression, with the reply that would be right for it.
pub struct Example {
    pub program: Vec<String>,
    pub recovered: Recovered,
}

#[derive(Clone, Debug, Deserialize)]
pub struct Recovered {
    pub way: Vec<Hop>,
    /// Of what was asked, or `?`.
    pub value: String,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Hop {
    /// `.field` or `[index]`.
    pub slot: String,
    #[serde(rename = "type")]
    pub class: String,
    pub value: String,
}

impl Example {
    fn reply(&self) -> Vec<String> {
        let Recovered { way, value } = &self.recovered;
        let comma = |index| if index + 1 < way.len() { "," } else { "" };
        let hops =
            way.iter().enumerate().map(|(index, hop)| format!("{}{}", json!(hop), comma(index)));
        let end = format!(r#"], "value": {}}}"#, json!(value));
        [r#"{"way": ["#.to_owned()].into_iter().chain(hops).chain([end]).collect()
    }
}

impl Question for RecoveryQuestion {
    type Reply = Recovered;
    type Answer = Recovered;
    const PART: &'static str = "recovery";
    const TEMPLATE: &'static str = include_str!("../../prompts/recovery.jinja");

    fn sections(&self) -> Vec<(&'static str, Lines)> {
        let example = self.example.iter();
        vec![
            ("subject", self.subject.clone()),
            ("layouts", self.layouts.clone()),
            ("calls", self.calls.clone()),
            ("example", Lines::last(example.clone().flat_map(|example| example.program.clone()))),
            ("example_reply", Lines::first(example.flat_map(Example::reply))),
        ]
    }

    fn schema(&self) -> Value {
        let (slot, least, most) = match self.slots.as_ref().filter(|all| all.len() <= MOST_HOPS) {
            Some(slots) => (json!({"type": "string", "enum": slots}), slots.len(), slots.len()),
            None => (json!({"type": "string", "pattern": SLOT_PATTERN}), 0, MOST_HOPS),
        };
        let hop =
            object(json!({"slot": slot, "type": text(LONGEST_WORD), "value": text(LONGEST_WORD)}));
        object(json!({
            "way": {"type": "array", "items": hop, "minItems": least, "maxItems": most},
            "value": text(2 * LONGEST_WORD),
        }))
    }

    fn validate(&self, mut reply: Recovered) -> Result<Recovered, String> {
        if reply.way.len() > MOST_HOPS {
            return Err(format!("its way has more than {MOST_HOPS} parts"));
        }
        for hop in &mut reply.way {
            if !is_slot(&hop.slot) {
                return Err(format!(
                    "`{}` is no field or index",
                    one_line(&hop.slot, LONGEST_WORD)
                ));
            }
            hop.class = one_line(&hop.class, LONGEST_WORD);
            hop.value = one_line(&hop.value, LONGEST_WORD);
        }
        reply.value = reply.value.chars().take(2 * LONGEST_WORD).collect();
        Ok(reply)
    }
}

fn is_slot(slot: &str) -> bool {
    let is_name = |name: &str| {
        (1..=2 * LONGEST_WORD).contains(&name.len())
            && name.chars().all(|letter| letter.is_alphanumeric() || "_$".contains(letter))
    };
    let index = slot.strip_prefix('[').and_then(|rest| rest.strip_suffix(']'));
    slot.strip_prefix('.').is_some_and(is_name) || index.is_some_and(|n| n.parse::<u32>().is_ok())
}
