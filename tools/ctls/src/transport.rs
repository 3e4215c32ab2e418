//! Messages over standard input and output.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::sync::mpsc::{self, Receiver};

use ct_cli::{Blocking, Failure, MAX_INPUT_BYTES};
use ct_source::text::code;
use lsp_server::{ErrorCode, Message, Response};
use serde_json::json;

use crate::{surrogates, verbatim};

const MAX_HEADER_BYTES: u64 = 1024;

pub enum Incoming {
    Message(Message),
    /// Well framed, so that the next message can still be found.
    Garbled(serde_json::Error),
    /// The last.
    Unreadable(String),
}

/// Reads ahead on a thread, so that the editor never waits to write and a run of edits shows as one.
pub fn listen() -> Receiver<Incoming> {
    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || {
        let mut input = BufReader::new(ct_cli::stdin());
        loop {
            let incoming = match read_content(&mut input) {
                Ok(Some(content)) => {
                    parse(&content).map_or_else(Incoming::Garbled, Incoming::Message)
                }
                Ok(None) => return,
                Err(error) => {
                    _ = sender.send(Incoming::Unreadable(error.to_string()));
                    return;
                }
            };
            _ = sender.send(incoming);
        }
    });
    receiver
}

fn parse(content: &[u8]) -> serde_json::Result<Message> {
    let mut message = serde_json::from_str(&surrogates::mended(content))?;
    match &mut message {
        Message::Request(request) => verbatim::wrap_all(&mut request.params),
        Message::Notification(note) => verbatim::wrap_all(&mut note.params),
        Message::Response(_) => {}
    }
    Ok(message)
}

/// `None` at the end of the input. The reader of `lsp_server` would allocate whatever length a
/// header claims, and cannot go on after bad JSON.
fn read_content(input: &mut impl BufRead) -> io::Result<Option<Vec<u8>>> {
    let mut length = None;
    loop {
        let mut header = String::new();
        if input.take(MAX_HEADER_BYTES).read_line(&mut header)? == 0 && length.is_none() {
            return Ok(None);
        }
        let header = header.trim_end();
        match (header.split_once(':'), length) {
            (Some((name, value)), _) if name.eq_ignore_ascii_case("Content-Length") => {
                let bytes = value.trim().parse().ok().filter(|&bytes| bytes <= MAX_INPUT_BYTES);
                let most = MAX_INPUT_BYTES >> 20;
                let refusal = || format!("{} gives no length of up to {most} MiB", code(header));
                length = Some(bytes.ok_or_else(|| io::Error::other(refusal()))?);
            }
            (Some((name, _)), _) if name.eq_ignore_ascii_case("Content-Type") => {}
            (None, Some(length)) if header.is_empty() => {
                let mut content = Vec::new();
                if input.take(length).read_to_end(&mut content)? < length as usize {
                    return Err(io::Error::other("the input ends inside it"));
                }
                return Ok(Some(content));
            }
            _ => {
                let message = format!("expected `Content-Length: N`, found {}", code(header));
                return Err(io::Error::other(message));
            }
        }
    }
}

pub fn send(message: impl Into<Message>) -> Result<(), Failure> {
    let mut message = message.into();
    match &mut message {
        Message::Notification(note) => verbatim::unwrap_all(&mut note.params),
        Message::Response(Response { response_result: Ok(result), .. }) => {
            verbatim::unwrap_all(result);
        }
        _ => {}
    }
    message.write(&mut Blocking(io::stdout().lock())).map_err(|error| failure(&error))
}

/// The answer to a message that could not be parsed. It has no id, which [`Message`] cannot say.
pub fn send_parse_error(error: &serde_json::Error) -> Result<(), Failure> {
    let error = json!({ "code": ErrorCode::ParseError as i32, "message": error.to_string() });
    let content = json!({ "jsonrpc": "2.0", "id": null, "error": error }).to_string();
    let mut output = Blocking(io::stdout().lock());
    write!(output, "Content-Length: {}\r\n\r\n{content}", content.len())
        .and_then(|()| output.flush())
        .map_err(|error| failure(&error))
}

fn failure(error: &io::Error) -> Failure {
    Failure::of_write("standard output", error)
}
