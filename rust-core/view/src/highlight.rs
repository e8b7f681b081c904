//! Splits source lines into pieces of text, each with the name of its colour.

use recov_session::printable;
use tree_sitter_highlight::{HighlightConfiguration, HighlightEvent, Highlighter};

const COLOURS: [&str; 8] =
    ["attribute", "comment", "constant", "function", "keyword", "number", "string", "type"];

/// The colour is empty for plain text.
pub type Line = Vec<(&'static str, String)>;

pub fn highlight(name: &str, lines: &[String]) -> Vec<Line> {
    let lines = lines.strip_suffix(&[String::new()]).unwrap_or(lines);
    let coloured = if name.ends_with(".java") { java(&lines.join("\n")) } else { None };
    coloured.unwrap_or_else(|| lines.iter().map(|line| vec![("", visible(line))]).collect())
}

fn java(source: &str) -> Option<Vec<Line>> {
    let (language, query) = (tree_sitter_java::LANGUAGE.into(), tree_sitter_java::HIGHLIGHTS_QUERY);
    let mut grammar = HighlightConfiguration::new(language, "java", query, "", "").ok()?;
    grammar.configure(&COLOURS);
    let (mut lines, mut colours) = (vec![Line::new()], Vec::new());
    for event in Highlighter::new().highlight(&grammar, source.as_bytes(), None, |_| None).ok()? {
        match event.ok()? {
            HighlightEvent::HighlightStart(colour) => colours.push(COLOURS[colour.0]),
            HighlightEvent::HighlightEnd => drop(colours.pop()),
            HighlightEvent::Source { start, end } => {
                for (index, text) in source.get(start..end)?.split('\n').enumerate() {
                    if index > 0 {
                        lines.push(Line::new());
                    }
                    lines.last_mut()?.push((colours.last().copied().unwrap_or(""), visible(text)));
                }
            }
        }
    }
    Some(lines)
}

/// A character that turns the direction of text could make a line read as another.
fn visible(text: &str) -> String {
    text.split('\t').map(printable).collect::<Vec<_>>().join("\t")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_comment_keeps_its_colour_across_lines_and_no_text_is_lost() {
        let source = ["class A { /* one", "two */\tString s = \"é\u{202e}\"; }"].map(str::to_owned);
        let lines = highlight("A.java", &source);
        assert_eq!(lines[1][0], ("comment", "two */".to_owned()));
        let text: String = lines[1].iter().map(|piece| piece.1.as_str()).collect();
        assert_eq!(text, "two */\tString s = \"é\\u202e\"; }");
    }
}
