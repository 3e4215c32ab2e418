use serde_json::json;

use crate::client::*;

#[test]
fn errors_come_unasked_and_go_when_they_are_mended() {
    for (name, broken, error, place, mend) in [
        (
            "a.ct",
            "fn f(n) { return m; }",
            "0:17-0:18 there is no variable `m`",
            [0, 17, 0, 18],
            "n",
        ),
        (
            "a.lil",
            "int main() {\n return true\n}",
            "1:8-1:12 the result of `main` must be an `int`, but this is a `bool`",
            [1, 8, 1, 12],
            "0",
        ),
        (
            "a.ezc",
            "global g@Easy_C Strung\n",
            "0:16-0:22 there is no type `Strung`",
            [0, 19, 0, 20],
            "i",
        ),
        ("a.cll", "x = tx.valu", "0:4-0:11 there is no built-in `tx.valu`", [0, 11, 0, 11], "e"),
        ("a.mu", "big a\nb = 1", "1:0-1:1 `b` is not declared", [1, 0, 1, 1], "a"),
    ] {
        let mut editor = Editor::new();
        editor.open(name, broken);
        assert!(editor.receive().is_none());
        assert_eq!(editor.heard(name)["version"], 0);
        assert_eq!(editor.errors(name), [error]);
        editor.edit(name, place, mend);
        assert_eq!(editor.errors(name), NONE);
        assert_ne!(editor.heard(name)["version"], 0);
    }
}

#[test]
fn closing_a_file_takes_its_errors_away() {
    let mut editor = Editor::new();
    editor.open("a.ct", "fn");
    assert_eq!(editor.errors("a.ct").len(), 1);
    editor.close("a.ct");
    assert_eq!(editor.errors("a.ct"), NONE);
}

#[test]
fn a_diagnostic_keeps_its_severity_its_help_and_its_other_places() {
    let mut editor = Editor::new();
    editor.open("a.ct", "fn f() {\n n = 1;\n var n;\n}");
    let declared = json!({ "uri": editor.uri("a.ct"), "range": range([2, 5, 2, 6]) });
    let expected = json!({
        "range": range([1, 1, 1, 2]),
        "severity": 2,
        "source": "ct",
        "message": "`n` is used above its `var`\nhelp: a variable belongs to its whole function, and starts at 0",
        "relatedInformation": [{ "location": declared, "message": "declared here" }],
    });
    assert_eq!(editor.diagnostics("a.ct"), [expected]);
}

#[test]
fn a_suggestion_is_a_quick_fix() {
    let mut editor = Editor::new();
    let mut params = editor.open("a.ct", "fn f(total) {\n return totl;\n}");
    params["context"] = json!({ "diagnostics": [] });
    let mut fixes = |place| {
        params["range"] = range(place);
        editor.request("textDocument/codeAction", params.clone()).unwrap()
    };
    assert_eq!(fixes([0, 0, 0, 5]), json!([]));
    let fix = &fixes([1, 9, 1, 9])[0];
    assert_eq!(fix["title"], "Change `totl` to `total`");
    let edits = json!([{ "range": range([1, 8, 1, 12]), "newText": "total" }]);
    assert_eq!(fix["edit"]["changes"][editor.uri("a.ct")], edits);
}

#[test]
fn the_options_of_the_compiler_apply() {
    let huge = "void main() { print(99999999999999999999) }";
    for (arguments, count) in [(&[][..], 1), (&["-D", "FEE=5", "--int", "big"], 0)] {
        let mut editor = Editor::with(arguments, json!({}));
        for (name, text) in [("a.cll", "return FEE"), ("a.lil", huge)] {
            editor.open(name, text);
            assert_eq!(editor.errors(name).len(), count);
        }
    }
}

#[test]
fn a_buffer_that_is_no_text_is_said_to_be_so() {
    let mut editor = Editor::new();
    assert_eq!(editor.ask("hover", "a.ct", "fn f() {}\n\0 f‸"), json!(null));
    assert!(
        editor.errors("a.ct")[0].ends_with("a.ct:2: found a zero byte, so this is no text file")
    );
}
