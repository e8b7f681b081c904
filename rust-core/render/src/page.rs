//! Styled text. All of it passes through `put`, so none of the program's can drive the terminal.

use anstyle::Style;
use recov_session::{Evidence, StepReport, printable};
use std::fmt::Write;

const LONGEST_SOURCE_LINE: usize = 160;

pub mod style {
    use anstyle::{AnsiColor, Style};

    pub const STRONG: Style = Style::new().bold();
    pub const FAINT: Style = Style::new().dimmed();
    pub const FRAME: Style = AnsiColor::Blue.on_default().bold();
    pub const VALUE: Style = AnsiColor::Cyan.on_default().bold();
    pub const CERTAIN: Style = AnsiColor::Green.on_default().bold();
    pub const DOUBTFUL: Style = AnsiColor::Yellow.on_default().bold();
    pub const ERROR: Style = AnsiColor::Red.on_default().bold();
}

#[derive(Default)]
pub struct Page {
    text: String,
}

impl Page {
    /// With escapes for colour, which `anstream` removes when the output is no terminal.
    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn without_colour(&self) -> String {
        anstream::adapter::strip_str(&self.text).to_string()
    }

    /// Without colour, and with its tree in ASCII, since a report may be read in any encoding.
    pub fn for_report(&self) -> String {
        self.without_colour()
            .replace("├─", "|-")
            .replace("└─", "`-")
            .replace('│', "|")
            .replace('…', "...")
    }

    pub fn put(&mut self, style: Style, text: &str) -> &mut Self {
        write!(self.text, "{style}{}{style:#}", printable(text)).ok();
        self
    }

    pub fn plain(&mut self, text: &str) -> &mut Self {
        self.put(Style::new(), text)
    }

    pub fn end_line(&mut self) {
        self.text.truncate(self.text.trim_end_matches(' ').len());
        self.text.push('\n');
    }

    pub fn evidence(&mut self, evidence: Evidence) -> &mut Self {
        let style = if evidence.is_certain() { style::CERTAIN } else { style::DOUBTFUL };
        self.put(style, evidence.label())
    }

    /// `Main.java:6 @9`.
    pub fn place(&mut self, step: &StepReport) -> &mut Self {
        self.plain(&step.at).put(style::FAINT, &format!(" @{}", step.id))
    }

    /// A step as a compiler would point at it, with `mark` under the first mention of `word`.
    pub fn excerpt(&mut self, gutter: usize, step: &StepReport, pointer: Option<(&str, &str)>) {
        let margin = " ".repeat(gutter);
        let thread =
            step.thread.as_ref().map(|name| format!(" on thread \"{name}\"")).unwrap_or_default();
        self.put(style::FRAME, &format!("{margin}--> ")).place(step);
        self.put(style::FAINT, &format!(" in {}{thread}", step.method)).end_line();
        let Some(source) = source_of(step) else { return };
        self.put(style::FRAME, &format!("{margin} |")).end_line();
        self.put(style::FRAME, &format!("{:>gutter$} | ", step.line)).plain(&source).end_line();
        self.put(style::FRAME, &format!("{margin} |"));
        if let Some((word, mark)) = pointer
            && let Some(start) = find_word(&source, word)
        {
            let (indent, carets) = (" ".repeat(width(&source[..start])), "^".repeat(width(word)));
            self.put(style::VALUE, &format!(" {indent}{carets} {mark}"));
        }
        self.end_line();
    }

    /// Starts a remark under an excerpt.
    pub fn remark(&mut self, gutter: usize) -> &mut Self {
        self.put(style::FRAME, &format!("{} = ", " ".repeat(gutter)))
    }

    pub fn notes(&mut self, notes: &[String]) {
        if !notes.is_empty() {
            self.end_line();
        }
        for note in notes {
            self.put(style::DOUBTFUL, "note: ").plain(note).end_line();
        }
    }
}

/// The step's line, without its indentation.
pub fn source_of(step: &StepReport) -> Option<String> {
    let line = printable(&step.source.as_ref()?.trim().replace('\t', " "));
    let cut = line.char_indices().nth(LONGEST_SOURCE_LINE);
    Some(cut.map_or_else(|| line.clone(), |(end, _)| format!("{}…", &line[..end])))
}

pub fn width(text: &str) -> usize {
    unicode_width::UnicodeWidthStr::width(text)
}

/// Where `word` stands by itself in a line, and not inside a string.
fn find_word(line: &str, word: &str) -> Option<usize> {
    let is_word_part = |letter: char| letter.is_alphanumeric() || letter == '_' || letter == '$';
    line.match_indices(word).map(|(start, _)| start).find(|&start| {
        let (before, after) = (&line[..start], &line[start + word.len()..]);
        let runs_on = word.ends_with(is_word_part) && after.starts_with(is_word_part);
        !runs_on && !before.ends_with(is_word_part) && before.matches('"').count() % 2 == 0
    })
}
