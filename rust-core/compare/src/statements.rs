//! A source file as tokens, and as statements, so that comments and layout make no change.

use std::ops::Range;

#[derive(Debug, Default)]
pub struct Text {
    pub lines: Vec<String>,
    /// Each line's tokens.
    pub tokens: Vec<Vec<String>>,
    /// Indices of lines. A header such as `if (a) {` is a statement of its own.
    statements: Vec<Range<usize>>,
    /// The index of each line that begins a field, and whether that is an interface's.
    pub field_lines: Vec<(usize, bool)>,
}

impl Text {
    pub fn new(name: &str, lines: Vec<String>) -> Self {
        let mut field_lines = Vec::new();
        let java =
            if name.ends_with(".java") { java_tokens(&lines, &mut field_lines) } else { None };
        let is_java = java.is_some();
        let words = |line: &String| {
            line.split_whitespace()
                .take_while(|word| !word.starts_with("//"))
                .map(str::to_owned)
                .collect()
        };
        let tokens: Vec<Vec<String>> = java.unwrap_or_else(|| lines.iter().map(words).collect());
        let (mut statements, mut start, mut so_far) = (Vec::new(), 0, Vec::new());
        for (index, line) in tokens.iter().enumerate() {
            so_far.extend(line.iter().map(String::as_str));
            if !is_java || is_complete(&so_far) || index + 1 == tokens.len() {
                statements.push(start..index + 1);
                start = index + 1;
                so_far.clear();
            }
        }
        Self { lines, tokens, statements, field_lines }
    }

    /// The indices of the lines of the statement that holds this line, which counts from 1.
    pub fn statement_at(&self, line: u32) -> Range<usize> {
        let index = (line as usize).saturating_sub(1);
        let position = self.statements.partition_point(|lines| lines.end <= index);
        self.statements.get(position).cloned().unwrap_or(index..index + 1)
    }

    /// Without braces, since where they stand is layout.
    pub fn words(&self, lines: Range<usize>) -> Vec<&str> {
        let all = self.tokens.get(lines).unwrap_or_default().iter().flatten().map(String::as_str);
        all.filter(|&token| token != "{" && token != "}")
            .skip_while(|&token| token == "else")
            .collect()
    }
}

fn is_complete(tokens: &[&str]) -> bool {
    let count = |token| tokens.iter().filter(|&&other| other == token).count();
    let first = tokens.iter().find(|token| !["}", "else"].contains(token));
    match tokens.last().copied() {
        None | Some("{" | "}" | "else" | "do") => true,
        Some(";") => first != Some(&"for") || count("(") <= count(")"),
        Some(":") => matches!(first, Some(&("case" | "default"))),
        Some(")") => matches!(first, Some(&("if" | "for" | "while"))) && count("(") == count(")"),
        _ => false,
    }
}

fn java_tokens(lines: &[String], fields: &mut Vec<(usize, bool)>) -> Option<Vec<Vec<String>>> {
    let (source, mut parser) = (lines.join("\n"), tree_sitter::Parser::new());
    parser.set_language(&tree_sitter_java::LANGUAGE.into()).ok()?;
    let (tree, mut tokens) = (parser.parse(&source, None)?, vec![Vec::new(); lines.len()]);
    let mut pending = vec![tree.root_node()];
    while let Some(node) = pending.pop() {
        if let kind @ ("field_declaration" | "constant_declaration") = node.kind() {
            fields.push((node.start_position().row, kind == "constant_declaration"));
        }
        if node.child_count() > 0 && node.kind() != "string_literal" {
            let first = pending.len();
            pending.extend(node.children(&mut node.walk()));
            pending[first..].reverse();
        } else if !node.kind().ends_with("comment") && !node.is_missing() {
            // A text block has several lines.
            for (offset, part) in source.get(node.byte_range())?.lines().enumerate() {
                tokens.get_mut(node.start_position().row + offset)?.push(part.to_owned());
            }
        }
    }
    Some(tokens)
}

/// The share of their words that two pieces of code have in common.
pub fn likeness(a: &[&str], b: &[&str]) -> f32 {
    let (mut a, mut b) = (a.to_vec(), b.to_vec());
    for words in [&mut a, &mut b] {
        words.retain(|word| !["(", ")", ";", ".", ","].contains(word));
        words.sort_unstable();
    }
    let mut rest = b.iter().peekable();
    let shared = a.iter().filter(|&word| {
        while rest.next_if(|&other| other < word).is_some() {}
        rest.next_if_eq(&word).is_some()
    });
    2.0 * shared.count() as f32 / (a.len() + b.len()).max(1) as f32
}

#[cfg(test)]
mod tests {
    use super::*;

    fn text(source: &str) -> Text {
        Text::new("A.java", source.lines().map(str::to_owned).collect())
    }

    #[test]
    fn wrapping_comments_and_braces_change_no_statement() {
        let one = text("class A { void f() {\nif (a && b) {\ng(\"x // y\", 1);\n}\n}}");
        let other =
            text("class A { void f() {\nif (a /* no */\n&& b)\ng(\"x // y\", // why\n1);\n}}");
        let words = |text: &Text, line| text.words(text.statement_at(line)).join(" ");
        assert_eq!([words(&one, 2), words(&one, 3)], [words(&other, 3), words(&other, 4)]);
        assert_eq!(words(&other, 5), "g ( \"x // y\" , 1 ) ;");
    }
}
