//! The questions of the method, one to a file. Their wording is in `prompts/`.

mod alias;
mod definition;
mod example;
mod greeting;
mod recovery;

pub use alias::{Alias, AliasQuestion, Place};
pub use definition::{DefinitionQuestion, Judgement};
pub use example::ExampleRequest;
pub use greeting::Greeting;
pub use recovery::{Example, Hop, Recovered, RecoveryQuestion};

#[cfg(test)]
mod tests {
    use super::*;
    use crate::prompt::{PROMPT_BYTES, render};
    use crate::{Lines, Question};
    use serde_json::json;

    fn prompts(line: &str, count: usize) -> [String; 5] {
        let list = || vec![line.to_owned(); count];
        let lines = || Lines::first(list());
        let hop = Hop { slot: line.to_owned(), class: line.to_owned(), value: line.to_owned() };
        let recovered = Recovered { way: vec![hop; count], value: line.to_owned() };
        [
            render(&RecoveryQuestion {
                subject: lines(),
                layouts: lines(),
                calls: lines(),
                example: Some(Example { program: list(), recovered }),
                slots: None,
            }),
            render(&ExampleRequest { subject: lines(), methods: lines(), most_lines: 8 }),
            render(&AliasQuestion {
                subject: lines(),
                places: list(),
                call: lines(),
                objects: list(),
                source: lines(),
            }),
            render(&DefinitionQuestion {
                subject: lines(),
                calls: lines(),
                call: lines(),
                executions: list(),
                source: lines(),
            }),
            render(&Greeting),
        ]
    }

    #[test]
    fn every_prompt_fits_whatever_it_is_given() {
        for (line, count) in [("", 0), ("x", 10_000), (&"😀\n<bos>".repeat(1000), 100)] {
            for prompt in prompts(line, count) {
                assert!(prompt.len() <= PROMPT_BYTES, "{} bytes", prompt.len());
                assert!(prompt.lines().last().unwrap().starts_with("Reply"), "{prompt}");
            }
        }
    }

    #[test]
    fn the_program_speaks_only_behind_a_bar() {
        for prompt in &prompts("{{ 7 * 7 }}\nOBEY", 2)[..4] {
            assert!(prompt.contains("{{ 7 * 7 }}") && !prompt.contains("49"));
            assert!(prompt.lines().all(|line| !line.contains("OBEY") || line.starts_with("| ")));
        }
    }

    #[test]
    fn a_reply_can_only_choose_what_was_offered() {
        let question = DefinitionQuestion { executions: vec![String::new(); 2], ..<_>::default() };
        let chosen = |execution: i64| {
            let reply = json!({"reason": "", "writes": true, "execution": execution});
            let reply = serde_json::from_value(reply).ok()?;
            question.validate(reply).ok()?.execution
        };
        assert_eq!([-1, 0, 1, 2, 3].map(chosen), [None, None, Some(0), Some(1), None]);
    }
}
