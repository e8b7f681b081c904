//! The protocol's messages: JSON, each after a header with its length.

use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use std::io::{self, BufRead, ErrorKind, Read, Write};

const LONGEST_HEADER: u64 = 1 << 10;
const LARGEST_MESSAGE: usize = 16 << 20;

/// Its name and its body.
pub type Event = (&'static str, Value);
pub type Outcome<T = Value> = Result<T, Box<dyn std::error::Error>>;

#[derive(Deserialize)]
pub struct Request {
    seq: u64,
    pub command: String,
    #[serde(default)]
    pub arguments: Value,
}

pub struct Wire<R, W> {
    input: R,
    output: W,
    sent: u64,
}

pub fn arguments<T: DeserializeOwned>(given: &Value) -> Outcome<T> {
    let given = if given.is_null() { &json!({}) } else { given };
    T::deserialize(given)
        .map_err(|error| format!("the request's arguments are wrong: {error}").into())
}

impl<R: BufRead, W: Write> Wire<R, W> {
    pub fn new(input: R, output: W) -> Self {
        Self { input, output, sent: 0 }
    }

    /// `None` once the client has gone.
    pub fn receive(&mut self) -> io::Result<Option<Request>> {
        let malformed = |why: &str| io::Error::new(ErrorKind::InvalidData, why);
        let mut length = None;
        loop {
            let mut line = String::new();
            if self.input.by_ref().take(LONGEST_HEADER).read_line(&mut line)? == 0 {
                return Ok(None);
            }
            match line.trim().split_once(':') {
                Some((name, value)) if name.eq_ignore_ascii_case("Content-Length") => {
                    length = value.trim().parse().ok()
                }
                Some(_) => {}
                None => break,
            }
        }
        let length: usize = length.ok_or_else(|| malformed("a message has no Content-Length"))?;
        if length > LARGEST_MESSAGE {
            return Err(malformed("a message is larger than 16 MB"));
        }
        let mut body = vec![0; length];
        self.input.read_exact(&mut body)?;
        serde_json::from_slice(&body)
            .map_err(|error| malformed(&format!("a message is no request: {error}")))
    }

    pub fn respond(&mut self, request: &Request, outcome: Outcome) -> io::Result<()> {
        let mut response = json!({"type": "response", "request_seq": request.seq, "command": request.command, "success": outcome.is_ok()});
        match outcome {
            Ok(body) => response["body"] = body,
            Err(error) => {
                response["message"] = json!(recov_query::printable(&error.to_string()));
                response["body"] = json!({});
            }
        }
        self.send(response)
    }

    pub fn announce(&mut self, (name, body): Event) -> io::Result<()> {
        self.send(json!({"type": "event", "event": name, "body": body}))
    }

    fn send(&mut self, mut message: Value) -> io::Result<()> {
        self.sent += 1;
        message["seq"] = json!(self.sent);
        let text = message.to_string();
        write!(self.output, "Content-Length: {}\r\n\r\n{text}", text.len())?;
        self.output.flush()
    }
}
