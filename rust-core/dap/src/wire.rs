//! The protocol's messages: JSON, each after a header with its length.

use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use std::io::{self, BufRead, ErrorKind, Read, Write};

const LONGEST_HEADER: u64 = 1 << 10;
const LARGEST_MESSAGE: usize = 16 << 20;
const DEFAULT_PAGE_SIZE: usize = 1_000;

/// A message that the adapter sends without being asked.
pub struct Event {
    pub name: &'static str,
    pub body: Value,
}

impl Event {
    /// Text for the client to show. `category` says where, such as `console`.
    pub fn output(category: &str, text: String) -> Self {
        Self { name: "output", body: json!({"category": category, "output": text}) }
    }
}

/// The body of a response, or an error whose message is shown to the user.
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
    messages_sent: u64,
}

/// How many frames or variables to list. The protocol takes 0 or no count to mean all of them,
/// but a list may have millions.
pub fn page_size(requested: Option<usize>) -> usize {
    match requested {
        None | Some(0) => DEFAULT_PAGE_SIZE,
        Some(count) => count,
    }
}

pub fn parse_arguments<T: DeserializeOwned>(arguments: &Value) -> Outcome<T> {
    let arguments = if arguments.is_null() { &json!({}) } else { arguments };
    T::deserialize(arguments)
        .map_err(|error| format!("the request's arguments are wrong: {error}").into())
}

impl<R: BufRead, W: Write> Wire<R, W> {
    pub fn new(input: R, output: W) -> Self {
        Self { input, output, messages_sent: 0 }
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
                response["message"] = json!(recov_session::printable(&error.to_string()));
                response["body"] = json!({});
            }
        }
        self.send(response)
    }

    pub fn announce(&mut self, Event { name, body }: Event) -> io::Result<()> {
        self.send(json!({"type": "event", "event": name, "body": body}))
    }

    fn send(&mut self, mut message: Value) -> io::Result<()> {
        self.messages_sent += 1;
        message["seq"] = json!(self.messages_sent);
        let text = message.to_string();
        write!(self.output, "Content-Length: {}\r\n\r\n{text}", text.len())?;
        self.output.flush()
    }
}
