//! What only the command line prints: `--explain` and `doctor`.

use crate::doctor::Check;
use recov_infer::Exchange;
use recov_render::{Page, style};

pub fn exchange(exchange: &Exchange) -> Page {
    let mut page = Page::default();
    page.put(style::FRAME, &format!("── prompt: {} ──", exchange.part)).end_line();
    exchange.prompt.lines().for_each(|line| page.plain(line).end_line());
    let how = if exchange.cached {
        "from the cache".to_owned()
    } else {
        format!("in {:.1} s", exchange.seconds)
    };
    match &exchange.reply {
        Some(reply) => {
            page.put(style::FRAME, &format!("── reply, {how} ──")).end_line();
            reply.lines().for_each(|line| page.put(style::VALUE, line).end_line());
        }
        None => page.put(style::FRAME, &format!("── no reply, {how} ──")).end_line(),
    }
    page.end_line();
    page
}

pub fn checks(checks: &[Check]) -> Page {
    let mut page = Page::default();
    for check in checks {
        let (style, mark) = match check.ok {
            Some(true) => (style::CERTAIN, "ok"),
            Some(false) => (style::ERROR, "fails"),
            None => (style::FAINT, "-"),
        };
        page.put(style::STRONG, &format!("{:8}", check.name)).put(style, &format!("{mark:7}"));
        page.plain(&check.detail).end_line();
        if let Some(mend) = &check.mend {
            page.put(style::FRAME, &format!("{:8}{:7}", "", "mend:")).plain(mend).end_line();
        }
    }
    if checks
        .iter()
        .all(|check| check.ok == Some(true) || ["server", "model"].contains(&check.name))
        && checks.iter().any(|check| check.ok != Some(true))
    {
        page.notes(&[
            "Recov works without a model; one only narrows down what replay cannot see".to_owned()
        ]);
    }
    page
}
