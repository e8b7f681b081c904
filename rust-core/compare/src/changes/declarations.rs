//! Changes to fields that no step shows, since the compiler puts them into the lines that name them.

use crate::hunks::File;
use crate::side::Side;
use crate::statements::Text;
use std::collections::BTreeMap;

/// An index into the files, and of a line of the failing version.
pub type Place = (usize, usize);

struct Field<'t> {
    name: &'t str,
    line: usize,
    is_static: bool,
    /// The words of its value, if it is final and calls nothing.
    constant: Option<Vec<&'t str>>,
}

/// Each name whose meaning has changed, and where. A constant may be made of another.
pub fn changed(files: &[File]) -> BTreeMap<&str, Place> {
    let (mut changed, mut constants) = (BTreeMap::new(), Vec::new());
    for (index, file) in files.iter().enumerate() {
        let old = fields(&file.text.passing);
        for field in fields(&file.text.failing) {
            let namesakes = || old.iter().filter(|old| old.name == field.name);
            let is_unlike = |old: &Field<'_>| {
                old.is_static != field.is_static || old.constant != field.constant
            };
            let lines = file.text.failing.statement_at(field.line as u32 + 1);
            if namesakes().next().is_some()
                && namesakes().all(is_unlike)
                && let Some((_, line)) = file.first_change(Side::Failing, lines)
            {
                changed.insert(field.name, (index, line));
            }
            constants.extend(field.constant.map(|value| (field.name, value)));
        }
    }
    while let Some((name, place)) = constants.iter().find_map(|(name, value)| {
        let place = value.iter().find_map(|word| changed.get(word))?;
        (!changed.contains_key(name)).then_some((*name, *place))
    }) {
        changed.insert(name, place);
    }
    changed
}

fn fields(text: &Text) -> Vec<Field<'_>> {
    let field = |&(line, is_of_interface): &(usize, bool)| {
        let words = text.words(text.statement_at(line as u32 + 1));
        let (head, value) =
            words.split_at(words.iter().position(|word| ["=", ";"].contains(word))?);
        let is_constant = (head.contains(&"final") || is_of_interface)
            && value[0] == "="
            && !value.iter().any(|word| ["new", "(", "->", "::"].contains(word));
        Some(Field {
            name: head.last()?,
            line,
            is_static: head.contains(&"static"),
            constant: is_constant.then(|| value.to_vec()),
        })
    };
    text.field_lines.iter().filter_map(field).collect()
}
