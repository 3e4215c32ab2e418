//! URIs that break the rules. Some editors leave `[`, blanks or accents unescaped, which
//! [`lsp_types::Uri`] refuses, and know a file only by the spelling that they sent.
//!
//! Such a URI is wrapped in a valid one as it comes in, and unwrapped as it goes out:
//! `file:///a b` is `verbatim:file%3A%2F%2F%2Fa%20b` inside the server.

use lsp_types::Uri;
use percent_encoding::{NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use serde_json::Value;

const SCHEME: &str = "verbatim:";

pub fn wrap_all(message: &mut Value) {
    respell(message, &|uri| {
        let needs_wrapping = uri.parse::<Uri>().is_err() || uri.starts_with(SCHEME);
        needs_wrapping.then(|| format!("{SCHEME}{}", utf8_percent_encode(uri, NON_ALPHANUMERIC)))
    });
}

pub fn unwrap_all(message: &mut Value) {
    respell(message, &unwrapped);
}

/// What the editor sent, if this URI is a wrapped one.
pub fn unwrapped(uri: &str) -> Option<String> {
    let escaped = uri.strip_prefix(SCHEME)?;
    Some(percent_decode_str(escaped).decode_utf8_lossy().into_owned())
}

/// Replaces each URI for which `new_spelling` gives another.
fn respell(value: &mut Value, new_spelling: &impl Fn(&str) -> Option<String>) {
    match value {
        Value::Array(elements) => {
            for element in elements {
                respell(element, new_spelling);
            }
        }
        Value::Object(members) => {
            for (name, member) in members {
                match (name.as_str(), member) {
                    ("uri", Value::String(uri)) => {
                        if let Some(new) = new_spelling(uri) {
                            *uri = new;
                        }
                    }
                    // The keys of a workspace edit are URIs.
                    ("changes", Value::Object(edits)) => {
                        for (uri, edit) in std::mem::take(edits) {
                            edits.insert(new_spelling(&uri).unwrap_or(uri), edit);
                        }
                    }
                    (_, member) => respell(member, new_spelling),
                }
            }
        }
        _ => {}
    }
}
