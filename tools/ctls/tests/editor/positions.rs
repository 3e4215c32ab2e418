//! Columns after `£`, which is two bytes and one unit of UTF-16, and `😀`, which is four and two.

use serde_json::json;

use crate::client::*;

const LINE: &str = "fn f(n) { print(\"£😀\"); return m; }";

#[test]
fn columns_count_utf_16_unless_the_editor_offers_something_else() {
    for (offered, agreed, column) in [
        (json!(null), "utf-16", 31),
        (json!(["ebcdic", "utf-16", "utf-8"]), "utf-16", 31),
        (json!(["utf-8", "utf-16"]), "utf-8", 34),
        (json!(["utf-32"]), "utf-32", 30),
    ] {
        let mut editor = Editor::with(&[], json!({ "general": { "positionEncodings": offered } }));
        assert_eq!(editor.capabilities["positionEncoding"], agreed);
        let mut params = editor.open("a.ct", &format!("// £😀\n{LINE}"));
        let place = format!("1:{column}-1:{}", column + 1);
        assert_eq!(editor.errors("a.ct"), [format!("{place} there is no variable `m`")]);

        editor.edit("a.ct", [1, column, 1, column + 1], "n");
        assert_eq!(editor.errors("a.ct"), NONE);
        params["position"] = json!({ "line": 1, "character": column });
        assert_eq!(shown(&editor.request("textDocument/hover", params).unwrap()["range"]), place);
    }
}

#[test]
fn every_kind_of_line_ending_ends_one_line() {
    let mut editor = Editor::new();
    editor.open("a.ct", &format!("\r\n\r\n\r\r\n\n{LINE}\r\n"));
    assert_eq!(editor.errors("a.ct"), ["5:31-5:32 there is no variable `m`"]);
    editor.edit("a.ct", [5, 31, 5, 32], "n");
    assert_eq!(editor.errors("a.ct"), NONE);
}

#[test]
fn a_byte_order_mark_takes_a_column() {
    let mut editor = Editor::new();
    let hover = editor.ask("hover", "a.ct", "\u{feff}fn f‸() { m; }");
    assert_eq!(shown(&hover["range"]), "0:4-0:5");
    assert_eq!(editor.errors("a.ct"), ["0:10-0:11 there is no variable `m`"]);
}

#[test]
fn edits_apply_in_turn_and_a_position_that_does_not_exist_is_the_nearest_that_does() {
    let mut editor = Editor::new();
    editor.open("a.ct", "nonsense");
    let changes = json!([
        { "text": "// 😀\r\nfn f() {" },
        { "range": range([0, 4, 0, 99]), "text": "\nfn g() { a; }" },
        { "range": range([99, 0, u32::MAX, u32::MAX]), "text": " b; }" },
    ]);
    editor.change("a.ct", changes);
    let errors = ["1:9-1:10 there is no variable `a`", "2:9-2:10 there is no variable `b`"];
    assert_eq!(editor.errors("a.ct"), errors);
}

/// Replaces some columns of the first line by the bytes of a JSON string.
fn edit_raw(editor: &mut Editor, start: u32, end: u32, text: &[u8]) {
    let document = json!({ "uri": editor.uri("a.ezc"), "version": 1 });
    let range = range([0, start, 0, end]);
    let before =
        format!(r#"{{"textDocument":{document},"contentChanges":[{{"range":{range},"text":""#);
    editor.notify_raw("textDocument/didChange", &[before.as_bytes(), text, br#""}]}"#].concat());
}

#[test]
fn half_of_a_surrogate_pair_keeps_the_text_in_step() {
    let mut editor = Editor::new();
    editor.open("a.ezc", "constant c@Character = '😀' + x");
    let error = |column: u32| [format!("0:{column}-0:{} there is no variable `x`", column + 1)];
    assert_eq!(editor.errors("a.ezc"), error(30));
    // The literal holds one character after each edit, or there would be an error about that.
    for (start, end, text, column) in [
        (25, 26, &br"\ude01"[..], 30),
        (25, 26, b"", 29),
        (25, 25, br"\uDE02", 30),
        (24, 26, br"\ud83d", 29),
        (25, 25, b"\xed\xb8\x80", 30),
        (24, 26, b"\xe9", 29),
        (24, 25, br"\ud83d\ude00", 30),
        (24, 26, br"\\0xd800", 35),
    ] {
        edit_raw(&mut editor, start, end, text);
        assert_eq!(editor.errors("a.ezc"), error(column), "{}", text.escape_ascii());
    }
    edit_raw(&mut editor, 25, 31, b"ud800");
    edit_raw(&mut editor, 24, 30, br"\\ud800");
    assert_eq!(editor.errors("a.ezc"), ["0:25-0:30 unknown escape `ud800`"]);
}

#[test]
fn a_file_may_open_with_a_lone_surrogate() {
    let mut editor = Editor::new();
    let document =
        json!({ "uri": editor.uri("a.ct"), "languageId": "", "version": 0, "text": LINE });
    let params = json!({ "textDocument": document }).to_string().replace('£', r"\udc00");
    editor.notify_raw("textDocument/didOpen", params.as_bytes());
    assert_eq!(editor.errors("a.ct"), ["0:31-0:32 there is no variable `m`"]);
}
