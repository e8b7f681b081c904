//! Lays out a prompt and the model's reply, for `--explain`.

use recov_infer::Exchange;
use recov_render::{Page, style};

pub fn render_exchange(exchange: &Exchange) -> Page {
    let mut page = Page::default();
    page.put(style::FRAME, &format!("── prompt: {} ──", exchange.part)).end_line();
    exchange.prompt.lines().for_each(|line| page.plain(line).end_line());
    let origin = if exchange.cached {
        "from the cache".to_owned()
    } else {
        format!("in {:.1} s", exchange.seconds)
    };
    match &exchange.reply {
        Some(reply) => {
            page.put(style::FRAME, &format!("── reply, {origin} ──")).end_line();
            reply.lines().for_each(|line| page.put(style::VALUE, line).end_line());
        }
        None => page.put(style::FRAME, &format!("── no reply, {origin} ──")).end_line(),
    }
    page.end_line();
    page
}
