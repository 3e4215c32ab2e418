//! Starting, stopping, and messages that are wrong.

use std::io::{BufRead, Read, Write};

use serde_json::{Value, json};

use crate::client::*;

fn code(editor: &mut Editor, method: &str, params: Value) -> i32 {
    editor.request(method, params).unwrap_err().code
}

#[test]
fn a_session_has_a_beginning_and_an_end() {
    let mut editor = Editor::uninitialised(&["--stdio"]);
    assert_eq!(code(&mut editor, "textDocument/hover", json!({})), -32002);
    let answer = editor.request("initialize", json!({})).unwrap();
    assert_eq!(answer["serverInfo"]["name"], "ctls");
    assert_eq!(code(&mut editor, "initialize", json!({})), -32600);
    assert_eq!(code(&mut editor, "textDocument/formatting", json!({})), -32601);
    assert_eq!(code(&mut editor, "textDocument/hover", json!([1])), -32602);
    assert_eq!(editor.request("shutdown", Value::Null).unwrap(), Value::Null);
    assert_eq!(code(&mut editor, "textDocument/hover", json!({})), -32600);
    editor.notify("exit", Value::Null);
    assert_eq!(editor.hang_up(), (0, String::new()));
}

#[test]
fn leaving_without_a_shutdown_is_a_failure() {
    let mut editor = Editor::new();
    editor.notify("exit", Value::Null);
    let message = "error: the editor sent `exit` before a `shutdown` request\n";
    assert_eq!(editor.hang_up(), (1, message.into()));
    let message = "error: the input ended before a `shutdown` request\n";
    assert_eq!(Editor::new().hang_up(), (1, message.into()));
}

#[test]
fn a_garbled_message_is_answered_and_the_session_goes_on() {
    let mut editor = Editor::new();
    editor.input.write_all(b"Content-Length: 5\r\n\r\n{nope").unwrap();
    let header = editor.output.by_ref().lines().next().unwrap().unwrap();
    let mut answer = vec![0; 2 + header["Content-Length: ".len()..].parse::<usize>().unwrap()];
    editor.output.read_exact(&mut answer).unwrap();
    let answer: Value = serde_json::from_slice(&answer).unwrap();
    assert_eq!((&answer["id"], &answer["error"]["code"]), (&Value::Null, &json!(-32700)));

    editor.notify("textDocument/didOpen", json!({}));
    editor.open("a.ct", "fn main() {}");
    assert_eq!(editor.errors("a.ct"), NONE);
    assert!(editor.hang_up().1.starts_with("warning: a `textDocument/didOpen` was ignored"));
}

#[test]
fn input_that_is_not_framed_ends_the_session() {
    for (input, complaint) in [
        ("fn main() {}\n", "expected `Content-Length: N`, found `fn main() {}`"),
        ("Content-Length: 9\r\n\r\n{}", "the input ends inside it"),
        (
            "Content-Length: 999999999999\r\n\r\n",
            "`Content-Length: 999999999999` gives no length of up to 256 MiB",
        ),
    ] {
        let mut editor = Editor::uninitialised(&[]);
        editor.input.write_all(input.as_bytes()).unwrap();
        assert_eq!(editor.hang_up(), (1, format!("error: cannot read a message: {complaint}\n")));
    }
}

#[test]
fn the_editor_names_the_language_of_a_buffer_without_a_file() {
    let mut editor = Editor::new();
    for (language, count) in [("little", Some(1)), ("cobol", None)] {
        let uri = format!("untitled:{language}-1");
        let document =
            json!({ "uri": uri, "languageId": language, "version": 1, "text": "void main() {}" });
        editor.notify("textDocument/didOpen", json!({ "textDocument": document }));
        let params = json!({ "textDocument": { "uri": uri } });
        let symbols = editor.request("textDocument/documentSymbol", params).unwrap();
        assert_eq!(symbols.as_array().map(Vec::len), count);
    }
}

/// Each text is cut off after each of its characters, and has the rest of a line missing.
#[test]
fn every_feature_answers_at_every_stage_of_typing() {
    let mut editor = Editor::new();
    for (name, program) in crate::highlighting::PROGRAMS {
        for (offset, _) in program.char_indices() {
            let (typed, rest) = program.split_at(offset);
            let later_lines = &rest[rest.find('\n').unwrap_or(0)..];
            for marked in [format!("{typed}‸"), format!("{typed}‸{later_lines}")] {
                let mut params = editor.open(name, &marked);
                params["context"] = json!({ "includeDeclaration": true, "triggerKind": 1 });
                for feature in
                    ["completion", "hover", "references", "documentSymbol", "semanticTokens/full"]
                {
                    editor.request(&format!("textDocument/{feature}"), params.clone()).unwrap();
                }
            }
        }
    }
}

#[test]
fn the_deepest_nesting_has_an_outline() {
    let mut editor = Editor::with(&[], json!({}));
    let symbols = editor.ask("documentSymbol", "a.ct", &"Contract A { ".repeat(100_000));
    assert_eq!(list(&symbols).len(), 1000);
}
