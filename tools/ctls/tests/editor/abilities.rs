//! An editor gets only what it has said that it can take.

use serde_json::{Value, json};

use crate::client::*;

fn modest() -> Editor {
    Editor::with(&[], json!({}))
}

fn fixes(editor: &mut Editor) -> Value {
    let mut params = editor.open("a.ct", "fn f(total) { return totl; }");
    params["context"] = json!({ "diagnostics": [] });
    params["range"] = range([0, 22, 0, 22]);
    editor.request("textDocument/codeAction", params).unwrap()
}

#[test]
fn a_quick_fix_needs_literals() {
    let mut editor = modest();
    assert_eq!(editor.capabilities["codeActionProvider"], false);
    assert_eq!(fixes(&mut editor), json!([]));

    let literals = json!({ "codeActionLiteralSupport": { "codeActionKind": { "valueSet": [] } } });
    let mut editor = Editor::with(&[], json!({ "textDocument": { "codeAction": literals } }));
    let fix = &fixes(&mut editor)[0];
    assert_eq!(fix["kind"], "quickfix");
    assert_eq!(fix.get("isPreferred"), None);
    assert_eq!(fixes(&mut Editor::new())[0]["isPreferred"], true);
}

#[test]
fn related_places_join_the_message_if_they_cannot_be_listed() {
    let mut editor = modest();
    editor.open("a.ct", "fn f() {}\nfn f() {}");
    let found = &editor.diagnostics("a.ct")[0];
    assert_eq!(found.get("relatedInformation"), None);
    assert!(text(&found["message"]).ends_with("\na.ct:1: first defined here"), "{found}");
}

#[test]
fn later_kinds_need_a_list_of_kinds() {
    const COIN: &str = "define Coin\n  enumeration\n    heads\nroutine f@Coin\n  call ";
    let kind_of = |items: &Value, label: &str| {
        list(items).iter().find(|item| item["label"] == label).unwrap()["kind"].clone()
    };
    // Class and Value, or else Struct and EnumMember.
    for (mut editor, of_type, of_item) in [(modest(), 7, 12), (Editor::new(), 22, 20)] {
        let values = editor.ask("completion", "a.ezc", &format!("{COIN}‸"));
        assert_eq!(kind_of(&values, "heads@Coin"), of_item);
        let types = editor.ask("completion", "a.ezc", &format!("{COIN}null@‸"));
        assert_eq!(kind_of(&types, "Coin"), of_type);
    }
    // Class and Constant, or else Struct.
    let flat = modest().ask("documentSymbol", "a.ezc", COIN);
    assert_eq!([&flat[0]["kind"], &flat[1]["kind"]], [5, 14]);
    assert_eq!(Editor::new().ask("documentSymbol", "a.ezc", COIN)[0]["kind"], 23);
}

#[test]
fn a_hover_is_in_the_format_that_is_listed_first() {
    for formats in [["markdown", "plaintext"], ["plaintext", "markdown"]] {
        let hover = json!({ "contentFormat": formats });
        let mut editor = Editor::with(&[], json!({ "textDocument": { "hover": hover } }));
        assert_eq!(editor.ask("hover", "a.ct", "fn ‸f() {}")["contents"]["kind"], formats[0]);
    }
}
