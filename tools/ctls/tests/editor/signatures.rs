//! Signature help, in calls that are whole and in those that are still being typed.

use serde_json::json;

use crate::client::*;

/// The active signature, with its active parameter in `«»`. Empty if there is no help.
pub fn signature(name: &str, marked: &str) -> String {
    let help = Editor::new().ask("signatureHelp", name, marked);
    if help.is_null() {
        return String::new();
    }
    let number = |key: &str| help[key].as_u64().unwrap() as usize;
    let signature = &help["signatures"][number("activeSignature")];
    let label = text(&signature["label"]);
    let Some(parameter) = list(&signature["parameters"]).get(number("activeParameter")) else {
        return label.into();
    };
    let parameter = text(&parameter["label"]);
    let (callee, rest) = label.split_once('(').unwrap();
    format!("{callee}({}", rest.replacen(parameter, &format!("«{parameter}»"), 1))
}

#[test]
fn contract_follows_the_cursor_through_nested_calls() {
    let at = |call| {
        let program =
            format!("fn add(p, q) {{}} Contract A {{ fn g(z) {{}} }} fn main() {{ {call} }}");
        signature("a.ct", &program)
    };
    assert_eq!(at("add(‸1, 2);"), "fn add(«p», q)");
    assert_eq!(at("add(1, ‸"), "fn add(p, «q»)");
    assert_eq!(at("add(add(1, 2)‸"), "fn add(«p», q)");
    assert_eq!(at("add(\",\", (1 + ‸"), "fn add(p, «q»)");
    assert_eq!(at("add(1, A.g(‸"), "fn g(«z»)");
    assert_eq!(at("add(1, 2, ‸"), "fn add(p, q)");
    assert_eq!(at("print(‸"), "fn print(«value»)");
    for outside in ["add(1, 2)‸;", "add‸(1, 2);", "if (‸", "nothing(‸", "add(1; ‸"] {
        assert_eq!(at(outside), "");
    }
    assert_eq!(signature("a.ct", "fn add(p, ‸q) {}"), "");
}

#[test]
fn little_stays_on_a_parameter_that_takes_any_number() {
    let at = |call| {
        signature("a.lil", &format!("int f(int m, bool z) {{}}\nvoid main() {{\n{call}\n}}"))
    };
    assert_eq!(at("print(1, 2, ‸"), "print(«items…»)");
    assert_eq!(at("print(f((1 + 2), ‸"), "int f(int m, «bool z»)");
    assert_eq!(at("print(1\n‸"), "");
}

#[test]
fn a_built_in_of_several_forms_shows_the_first_that_fits() {
    assert_eq!(signature("a.cll", "send(1, ‸"), "send(to, «value»)");
    assert_eq!(signature("a.cll", "send(1, 2, ‸"), "send(to, value, «fee»)");
    assert_eq!(signature("a.mu", "byte(1, ‸"), "byte(word, «index»)");
    assert_eq!(signature("a.mu", "func f(var m, var n) {\n}\nf(1, ‸"), "func f(var m, «var n»)");
}

#[test]
fn the_lisp_syntax_counts_elements() {
    assert_eq!(signature("a.cll", "(send 1‸"), "send(«to», value)");
    assert_eq!(signature("a.cll", "(seq (fun send (+ 1 2) ‸"), "send(to, «value»)");
    assert_eq!(signature("a.cll", "(send 1 (+ 2 ‸"), "send(to, «value»)");
}

#[test]
fn easy_c_finds_a_routine_with_or_without_its_type() {
    let at = |call| {
        let declared = "routine mix@Easy_C\n  takes m Integer\n  takes s String\n  return\n";
        signature("a.ezc", &format!("{declared}routine f@Easy_C\n  call {call}\n"))
    };
    let second = "routine mix@Easy_C(m Integer, «s String»)";
    assert_eq!(at("mix@Easy_C(1i, ‸\"\")"), second);
    assert_eq!(at("mix@Easy_C(1i, ‸"), second);
    assert_eq!(at("mix@(1i, ‸"), second);
    assert_eq!(at("mix@String(1i, ‸"), "");
}

#[test]
fn an_editor_that_takes_offsets_gets_them_with_the_comment() {
    let information = json!({ "parameterInformation": { "labelOffsetSupport": true } });
    let abilities = json!({ "signatureHelp": { "signatureInformation": information } });
    let mut editor = Editor::with(&[], json!({ "textDocument": abilities }));
    let help = editor.ask("signatureHelp", "a.ct", "// Adds.\nfn f(f, n) { f(1, ‸ }");
    let parameters = json!([{ "label": [5, 6] }, { "label": [8, 9] }]);
    let expected =
        json!({ "label": "fn f(f, n)", "documentation": "Adds.", "parameters": parameters });
    assert_eq!(
        help,
        json!({ "signatures": [expected], "activeSignature": 0, "activeParameter": 1 })
    );
}
