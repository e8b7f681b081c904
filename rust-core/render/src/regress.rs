//! `regress`: the guilty change, and the chain from it to the failure with both runs' values.

use crate::page::{Page, source_of, style, width};
use recov_session::{Cause, DiffLine, Difference, Half, Regression, Side, Standing, count};

/// Later causes get one line each.
const CAUSES_IN_FULL: usize = 2;
const WIDEST_COLUMN: usize = 34;

pub fn regress(page: &mut Page, regression: &Regression) {
    let title = match &regression.test {
        Some(test) => format!("which change made {test} fail?"),
        None => format!("which change made {} fail?", regression.step.at),
    };
    page.put(style::STRONG, &title).end_line();
    let first = regression.causes.first().map(|cause| cause.standing);
    let in_full = regression
        .causes
        .iter()
        .take(CAUSES_IN_FULL)
        .take_while(|cause| Some(cause.standing) == first)
        .count();
    if first != Some(Standing::Origin) {
        page.end_line();
        page.put(style::DOUBTFUL, "no change was found to lead to the failure").end_line();
        match &regression.first_divergence {
            Some(first) => {
                page.plain("the runs first differ here:").end_line();
                table(page, std::slice::from_ref(first));
            }
            None => page.plain("the runs do not differ in any recorded value or step").end_line(),
        }
    }
    for (index, cause) in regression.causes.iter().enumerate() {
        if index <= in_full {
            page.end_line();
        }
        heading(page, index, cause);
        if index < in_full {
            hunk(page, &cause.hunk);
            page.end_line();
            table(page, &cause.chain);
        }
    }
    page.notes(&regression.notes);
}

fn heading(page: &mut Page, index: usize, cause: &Cause) {
    page.put(style::STRONG, &format!("{}. {}", index + 1, cause.at));
    if let (Side::Passing, Some(after)) = (cause.side, &cause.missing_after) {
        page.plain(&format!(" of the passing version, missing after {after}"));
    }
    page.plain("  ").evidence(cause.evidence).put(
        style::FAINT,
        match cause.standing {
            Standing::Origin => "",
            Standing::Unlinked => {
                "; it makes a difference, but no chain leads from that to the failure"
            }
            Standing::Carrier => "; it only passes a difference on",
        },
    );
    page.end_line();
}

fn hunk(page: &mut Page, lines: &[DiffLine]) {
    let texts: Vec<String> = lines.iter().map(|line| line.text.replace('\t', "    ")).collect();
    let indents = texts
        .iter()
        .filter(|text| !text.trim().is_empty())
        .map(|text| text.len() - text.trim_start_matches(' ').len());
    let indent = indents.min().unwrap_or(0);
    let digits = lines
        .iter()
        .filter_map(|line| line.passing.max(line.failing))
        .max()
        .unwrap_or(0)
        .to_string()
        .len();
    for (line, text) in lines.iter().zip(&texts) {
        let (sign, colour) = match (line.passing, line.failing) {
            (Some(_), None) => ('-', style::CERTAIN),
            (None, Some(_)) => ('+', style::ERROR),
            _ => (' ', style::FAINT),
        };
        page.put(
            style::FRAME,
            &format!("   {:>digits$} ", line.failing.or(line.passing).unwrap_or(0)),
        );
        page.put(colour, &format!("{sign} {}", text.get(indent..).unwrap_or_default())).end_line();
    }
}

/// Each step's place and line, and under it what differs there.
fn table(page: &mut Page, chain: &[Difference]) {
    let value =
        |half: &Option<Half>| half.as_ref().map_or("-".to_owned(), |half| half.value.clone());
    let widest = |text: &dyn Fn(&Difference) -> String| {
        chain.iter().map(|link| width(&text(link))).max().unwrap_or(0).clamp(7, WIDEST_COLUMN)
    };
    let (names, values) = (widest(&|link| link.what.clone()), widest(&|link| value(&link.passing)));
    let padded = |text: &str, column: usize| {
        format!("{text}{}  ", " ".repeat(column.saturating_sub(width(text))))
    };
    page.put(
        style::STRONG,
        &format!("     {}{}failing", padded("", names), padded("passing", values)),
    )
    .end_line();
    let mut last_shown = None;
    for link in chain {
        if let Some(step) = link.step()
            && last_shown != Some((step.id, link.failing.is_some()))
        {
            last_shown = Some((step.id, link.failing.is_some()));
            let run = if link.failing.is_none() { " in the passing run" } else { "" };
            page.plain("   ")
                .place(step)
                .put(style::FAINT, run)
                .put(style::FRAME, " | ")
                .plain(&source_of(step).unwrap_or_default())
                .end_line();
        }
        let passing = value(&link.passing);
        page.put(style::STRONG, &format!("     {}", padded(&link.what, names)));
        if width(&link.what) > names {
            page.end_line();
            page.plain(&padded("", names + 5));
        }
        page.put(style::VALUE, &padded(&passing, values));
        if width(&passing) > values {
            page.end_line();
            page.plain(&padded("", names + values + 7));
        }
        page.put(style::VALUE, &value(&link.failing));
        if !link.evidence.is_recorded() {
            page.plain("  (").evidence(link.evidence).plain(")");
        }
        page.end_line();
        if link.omitted > 0 {
            page.put(style::FAINT, &format!("   … {}", count(link.omitted, "more link")))
                .end_line();
        }
    }
}
