//! Definitions, references, hover and the outline.

use serde_json::{Value, json};

use crate::client::*;

#[test]
fn a_name_leads_to_its_definition_and_shows_its_type() {
    let mut editor = Editor::new();
    for (name, marked, place, hover) in [
        (
            "a.ct",
            "Contract Shop {\n // With tax.\n // In pence.\n fn price(item: int) {}\n}\nfn main() { var = ; Shop.pri‸ce(2);",
            "3:4-3:9",
            "fn price(item: int)\n\nWith tax.\nIn pence.",
        ),
        ("a.ct", "// Of `f`.\nfn f(n) { return n‸; }", "1:5-1:6", "n"),
        (
            "a.lil",
            "void main() {\n { bool x }\n int x ; a count\n x := ]\n print(‸x)\n",
            "2:5-2:6",
            "int x\n\na count",
        ),
        (
            "a.ezc",
            "routine f@Easy_C\n  list :@= new@Array[String]()\n  call ‸list\n",
            "1:2-1:6",
            "list Array[String]",
        ),
        ("a.cll", "while n‸ < 9:\n  n = 9\n", "1:2-1:3", "n: word"),
        ("a.mu", "big x // no\nint8[4] a\na‸[1] = 2", "1:8-1:9", "int8[4] a"),
    ] {
        let location = editor.ask("definition", name, marked);
        assert_eq!(editor.place(&location), format!("{name} {place}"));
        assert_eq!(editor.ask("hover", name, marked)["contents"]["value"], hover);
    }
    assert_eq!(editor.ask("definition", "a.ct", "fn f() { ‸ }"), Value::Null);
    assert_eq!(editor.ask("hover", "a.ct", "fn f() { unkn‸own; }"), Value::Null);
}

#[test]
fn a_built_in_explains_itself_in_markdown() {
    let mut editor = Editor::with(
        &[],
        json!({ "textDocument": { "hover": { "contentFormat": ["markdown"] } } }),
    );
    for (name, marked, hover) in [
        (
            "a.ct",
            "fn f() { ‸print(1); }",
            "```contract\nfn print(value)\n```\n\nWrites the value and a line break, and gives 0.",
        ),
        (
            "a.lil",
            "int main() { return ‸input() }",
            "```little\nint input()\n```\n\nReads the next integer of the input.",
        ),
        ("a.ezc", "global g@Easy_C ‸Short", "```easy-c\nShort\n```\n\nA scalar of 16 bits."),
        ("a.cll", "return tx.sen‸der", "```ecll\ntx.sender\n```\n\nThe immediate caller."),
        ("a.mu", "return this.‸caller()", "```mutan\nthis.caller()\n```\n\nWho made this call."),
    ] {
        assert_eq!(
            editor.ask("hover", name, marked)["contents"],
            json!({ "kind": "markdown", "value": hover })
        );
    }
}

#[test]
fn references_are_to_the_symbol_and_not_to_the_spelling() {
    let mut editor = Editor::new();
    let mut params = editor.open("a.ct", "fn n(n) {\n return n‸ + n(n);\n}");
    let mut ranges = |feature: &str, with_declaration| {
        params["context"] = json!({ "includeDeclaration": with_declaration });
        let found = editor.request(&format!("textDocument/{feature}"), params.clone()).unwrap();
        Vec::from_iter(list(&found).iter().map(|it| shown(&it["range"])))
    };
    assert_eq!(ranges("references", true), ["0:5-0:6", "1:8-1:9", "1:14-1:15"]);
    assert_eq!(ranges("references", false), ["1:8-1:9", "1:14-1:15"]);
    assert_eq!(ranges("documentHighlight", false), ["0:5-0:6", "1:8-1:9", "1:14-1:15"]);
}

fn outline(symbols: &Value) -> String {
    let entry = |symbol: &Value| match &symbol["children"] {
        Value::Null => text(&symbol["name"]).into(),
        children => format!("{}({})", text(&symbol["name"]), outline(children)),
    };
    Vec::from_iter(list(symbols).iter().map(entry)).join(" ")
}

#[test]
fn the_outline_has_all_but_the_locals() {
    let mut editor = Editor::new();
    for (name, program, expected) in [
        (
            "a.ct",
            "Contract A { fn f(x) { var y; } Contract B { fn g() {} } } fn main() {",
            "A(f B(g)) main",
        ),
        ("a.lil", "int f(int x) { return x }\nvoid main() { int y }", "f main"),
        (
            "a.ezc",
            "routine f@P\n  takes p P\ndefine P\n  record\n    x Byte\n    y Byte\nglobal g@P\n",
            "f P(x y) g",
        ),
        ("a.cll", "a = 1\nb = a\na = 2", "a b"),
        ("a.mu", "big a\nif a { int8 b }", "a b"),
    ] {
        assert_eq!(outline(&editor.ask("documentSymbol", name, program)), expected);
    }
}

#[test]
fn the_outline_is_flat_for_an_editor_that_cannot_nest() {
    let mut editor = Editor::with(&[], json!({}));
    let symbols = editor.ask("documentSymbol", "a.ct", "Contract A {\n fn f() {}\n}");
    assert_eq!(outline(&symbols), "A f");
    assert_eq!(symbols[1]["containerName"], "A");
    assert_eq!(editor.place(&symbols[1]["location"]), "a.ct 1:1-1:10");
}

#[test]
fn a_home_is_defined_by_its_first_declaration_and_is_no_type() {
    const HOME: &str = "# In litres.\nglobal water@Kitchen Unsigned\nroutine boil@Kitchen\n";
    let mut editor = Editor::new();
    let marked = format!("{HOME}  call water@Kit‸chen\n");
    let location = editor.ask("definition", "a.ezc", &marked);
    assert_eq!(editor.place(&location), "a.ezc 1:13-1:20");
    assert_eq!(editor.errors("a.ezc"), NONE);
    let hover = editor.ask("hover", "a.ezc", &marked);
    assert_eq!(hover["contents"]["value"], "Kitchen, a home for routines and objects");

    for (line, is_offered) in [
        ("  call boil@‸", true),
        ("routine fry@‸", true),
        ("  call null@‸", false),
        ("  takes room ‸", false),
        ("global room@Easy_C ‸", false),
    ] {
        let offers = editor.ask("completion", "a.ezc", &format!("{HOME}{line}"));
        assert_eq!(list(&offers).iter().any(|it| it["label"] == "Kitchen"), is_offered, "{line}");
    }
}
