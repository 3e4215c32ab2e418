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
