//! Cuts an answer into pages that leave room in an assistant's context.

pub const LINES: usize = 60;
const LONGEST_LINE: usize = 240;

/// Pages count from 1.
pub fn page_of(text: &str, page: usize) -> Result<String, String> {
    let lines: Vec<&str> = text.lines().collect();
    let pages = lines.len().div_ceil(LINES).max(1);
    let shown = lines.chunks(LINES).nth(page.wrapping_sub(1)).unwrap_or_default();
    with_footer(&shown.join("\n"), page, pages)
}

/// For text that is one page already.
pub fn with_footer(text: &str, page: usize, pages: usize) -> Result<String, String> {
    let footer = match pages {
        _ if !(1..=pages).contains(&page) => {
            return Err(format!("there is no page {page}; the pages are 1 to {pages}"));
        }
        1 => String::new(),
        _ if page == pages => format!("[page {page} of {pages}]"),
        _ => format!("[page {page} of {pages}; ask again with page={} for more]", page + 1),
    };
    let short = |line: &str| match line.char_indices().nth(LONGEST_LINE) {
        Some((end, _)) => format!("{}…\n", &line[..end]),
        None => format!("{line}\n"),
    };
    Ok(text.lines().map(short).collect::<String>() + &footer)
}
