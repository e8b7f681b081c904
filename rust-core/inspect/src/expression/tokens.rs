//! Splits an expression into words, literals and punctuation.

use recov_bytecode::{Kind, Value};
use recov_trace::Text;
use std::iter::Peekable;
use std::str::Chars;

#[derive(Clone, Debug, PartialEq)]
pub enum Token {
    Word(String),
    Primitive(Kind, Value<()>),
    Text(Text),
    Mark(char),
}

/// The error says what is wrong.
pub fn tokens(text: &str) -> Result<Vec<Token>, String> {
    let (mut letters, mut tokens) = (text.chars().peekable(), Vec::new());
    while let Some(&first) = letters.peek() {
        if first.is_ascii_digit() {
            tokens.push(number(&take(&mut letters, |letter| {
                letter.is_alphanumeric() || "._".contains(letter)
            }))?);
        } else if is_word_part(first) {
            tokens.push(Token::Word(take(&mut letters, is_word_part)));
        } else {
            letters.next();
            match first {
                '"' => tokens.push(Token::Text(Text::from_units(&quoted(&mut letters, '"')?))),
                '\'' => match quoted(&mut letters, '\'')?[..] {
                    [unit] => tokens.push(Token::Primitive(Kind::Char, Value::Int(unit.into()))),
                    _ => return Err("a string needs double quotes".to_owned()),
                },
                _ if first.is_whitespace() => {}
                _ => tokens.push(Token::Mark(first)),
            }
        }
    }
    Ok(tokens)
}

fn is_word_part(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_' || letter == '$'
}

fn take(letters: &mut Peekable<Chars<'_>>, wanted: impl Fn(char) -> bool) -> String {
    std::iter::from_fn(|| letters.next_if(|&letter| wanted(letter))).collect()
}

fn number(text: &str) -> Result<Token, String> {
    let digits = text.replace('_', "").to_lowercase();
    let integer = |digits: &str| match digits.strip_prefix("0x") {
        Some(hex) => u64::from_str_radix(hex, 16).ok().map(|bits| bits as i64),
        None if digits.starts_with('0') => i64::from_str_radix(digits, 8).ok(),
        None => digits.parse().ok(),
    };
    let literal = if let Some(long) = digits.strip_suffix('l') {
        integer(long).map(|number| (Kind::Long, Value::Long(number)))
    } else if let Some(number) = integer(&digits) {
        let largest = if digits.starts_with("0x") { u32::MAX } else { 1 << 31 };
        (0..=largest.into()).contains(&number).then_some((Kind::Int, Value::Int(number as i32)))
    } else if let Some(float) = digits.strip_suffix('f') {
        float.parse().ok().map(|number| (Kind::Float, Value::Float(number)))
    } else {
        digits
            .trim_end_matches('d')
            .parse()
            .ok()
            .map(|number| (Kind::Double, Value::Double(number)))
    };
    literal
        .map(|(kind, value)| Token::Primitive(kind, value))
        .ok_or_else(|| format!("`{text}` is not a Java number"))
}

fn quoted(letters: &mut Peekable<Chars<'_>>, quote: char) -> Result<Vec<u16>, String> {
    let mut units = Vec::new();
    loop {
        let letter = match letters.next().ok_or_else(|| format!("a closing {quote} is missing"))? {
            end if end == quote => return Ok(units),
            '\\' => match letters.next() {
                Some('u') => {
                    let hex: String = letters.take(4).collect();
                    units.push(
                        u16::from_str_radix(&hex, 16)
                            .map_err(|_| format!("`\\u{hex}` is not an escape"))?,
                    );
                    continue;
                }
                Some(same @ ('\\' | '"' | '\'')) => same,
                Some('n') => '\n',
                Some('r') => '\r',
                Some('t') => '\t',
                Some('b') => '\x08',
                Some('f') => '\x0c',
                Some('s') => ' ',
                Some('0') => '\0',
                other => return Err(format!("`\\{}` is not an escape", other.unwrap_or(' '))),
            },
            letter => letter,
        };
        units.extend_from_slice(letter.encode_utf16(&mut [0; 2]));
    }
}
