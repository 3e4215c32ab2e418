//! Renaming, and what it refuses.

use lsp_server::ErrorCode;
use serde_json::{Value, json};

use crate::client::*;

/// The places that are edited, or the refusal.
pub fn rename(editor: &mut Editor, mut at: Value, new_name: &str) -> Result<Vec<String>, String> {
    at["newName"] = new_name.into();
    let answer = editor.request("textDocument/rename", at).map_err(|error| {
        assert_eq!(error.code, ErrorCode::RequestFailed as i32);
        error.message
    })?;
    let mut places = Vec::new();
    for (uri, edits) in answer["changes"].as_object().unwrap() {
        for edit in list(edits) {
            assert_eq!(edit["newText"], new_name);
            places.push(editor.place(&json!({ "uri": uri, "range": edit["range"] })));
        }
    }
    places.sort();
    Ok(places)
}

/// The text after a renaming in a file of its own, which has only ASCII.
pub fn renamed(name: &str, marked: &str, new_name: &str) -> String {
    let mut editor = Editor::new();
    let mut at = editor.open(name, marked);
    at["newName"] = new_name.into();
    let answer = editor.request("textDocument/rename", at).unwrap();
    let mut lines: Vec<String> = marked.replace('‸', "").split('\n').map(Into::into).collect();
    for edit in list(&answer["changes"][editor.uri(name)]).iter().rev() {
        let number = |end: &str, part: &str| edit["range"][end][part].as_u64().unwrap() as usize;
        let columns = number("start", "character")..number("end", "character");
        lines[number("start", "line")].replace_range(columns, text(&edit["newText"]));
    }
    lines.join("\n")
}

pub fn refusal(name: &str, marked: &str, new_name: &str) -> String {
    let mut editor = Editor::new();
    let at = editor.open(name, marked);
    rename(&mut editor, at, new_name).unwrap_err()
}

/// `OLD` marks each place that must change, and is spelled `x`. Any other `x` must stay.
pub fn assert_renames(name: &str, template: &str) {
    let expected = template.replace("OLD", "fresh");
    for (offset, _) in template.match_indices("OLD") {
        let marked = format!("{}‸{}", &template[..offset], &template[offset..]);
        assert_eq!(renamed(name, &marked.replace("OLD", "x"), "fresh"), expected);
    }
}

#[test]
fn every_language_renames_one_meaning_of_a_name_from_any_of_its_places() {
    assert_renames("a.ct", "fn f(OLD) { return OLD + 1; } fn main() { var x = f(1); } // x");
    assert_renames("a.ct", "Contract OLD { fn f() {} } fn main() { OLD.f(); }");
    assert_renames("a.lil", "int f(int OLD) {\n return OLD\n}\nvoid main() {\n int x\n}\n");
    assert_renames("a.cll", "OLD = 1\nif OLD > 0:\n    OLD += tx.value\n");
    assert_renames("a.cll", "(seq (set OLD 1) (return OLD))");
    assert_renames("a.mu", "func OLD(var a) var {\n return a\n}\nvar b = OLD(1)\n");
    let record =
        "define P\n  record\n    OLD Integer\nroutine f@P\n  takes x P\n  x.OLD := x.OLD\n";
    assert_renames("a.ezc", record);
}

#[test]
fn a_member_of_a_variant_changes_with_its_item() {
    let program = "define V\n  variant kind Kind\n    OLD Integer\n    other String\n\
        routine f@V\n  takes v V\n  v.OLD := 1i\n  switch v.kind\n    case OLD\n      assert v.kind = OLD@Kind\n";
    assert_renames("a.ezc", program);
}

#[test]
fn a_constant_of_mutan_ties_the_variables_that_it_may_mean() {
    let program = |param: &str| {
        format!(
            "var OLD = 1\nconst NEXT = OLD + 1\nfunc f(var {param}) var {{\n return NEXT\n}}\nvar n = NEXT\n"
        )
    };
    assert_renames("a.mu", &program("OLD"));
    assert_eq!(
        refusal("a.mu", &program("‸p").replace("OLD", "x"), "x"),
        "`x` would change what another use of that name means"
    );
}

#[test]
fn a_field_of_easy_c_that_looks_like_a_keyword_can_be_renamed() {
    let program = "define P\n  record\n    ‸case Integer\n";
    assert_eq!(renamed("a.ezc", program, "kind"), "define P\n  record\n    kind Integer\n");
}

#[test]
fn the_new_name_must_be_a_name() {
    let program = "fn f(‸p) { return p; }";
    for bad in ["2nd", "a b", "a.b", " q", "q//", "é", "\"q\"", "+"] {
        assert_eq!(refusal("a.ct", program, bad), format!("`{bad}` is not a name"));
    }
    assert!(refusal("a.ct", program, "").ends_with("is not a name"));
    assert_eq!(refusal("a.ct", program, "while"), "`while` is a keyword");
    assert_eq!(refusal("a.lil", "void f(int ‸p) {}\n", "print"), "`print` is a keyword");
    let mut editor = Editor::new();
    let at = editor.open("a.ct", program);
    assert_eq!(rename(&mut editor, at, "p").unwrap(), NONE);
}

#[test]
fn no_name_may_change_its_meaning() {
    assert_eq!(
        refusal("a.cll", "‸a = 1\nb = 2\n", "b"),
        "`b` would change what `b` means at a.cll:2"
    );
    let hiding = "var total = 1\nfunc f(var ‸n) var {\n return n + total\n}\n";
    assert_eq!(
        refusal("a.mu", hiding, "total"),
        "`total` would change what `total` means at a.mu:3"
    );
    let clash = refusal("a.lil", "void ‸f() {}\nvoid g() {}\nvoid main() {}\n", "g");
    assert!(clash.starts_with("`g` would cause an error at a.lil:2: "), "{clash}");
    let operator = "define P\n  record\n    n Integer\nroutine ‸negate@P\n  takes p P\n  returns P\n  return -p\n";
    assert!(
        refusal("a.ezc", operator, "flip").starts_with("`flip` would cause an error at a.ezc:7")
    );
    let getter = "define P\n  record\n    n Integer\nroutine ‸m_get@P\n  takes p P\n  returns Integer\n  return p.m\n";
    assert_eq!(refusal("a.ezc", getter, "k_get"), "`m_get` is also written `m`, at a.ezc:7");
}

#[test]
fn what_belongs_to_the_language_keeps_its_name() {
    let built_in = |name| format!("`{name}` is built in, so it cannot be renamed");
    assert_eq!(refusal("a.ct", "fn f() { ‸print(1); }", "show"), built_in("print"));
    assert_eq!(
        refusal("a.ezc", "routine f@Easy_C\n  takes s ‸String\n", "Text"),
        built_in("String")
    );
    let special = "the language gives a function named `main` a meaning of its own";
    assert_eq!(refusal("a.ct", "fn ‸main() {}", "start"), special);
    assert_eq!(refusal("a.ct", "fn ‸start() {}", "main"), special);
    assert_eq!(
        refusal("a.ezc", "library ‸Math\n", "M"),
        "`Math` names a file; rename the file itself"
    );
}

#[test]
fn errors_stand_in_the_way_only_if_they_hide_something() {
    assert_eq!(renamed("a.ct", "fn f(‸p) { p = p; 1 + ; }", "q"), "fn f(q) { q = q; 1 + ; }");
    assert_eq!(
        refusal("a.ct", "fn f(‸p) {\n p + ; }", "q"),
        "mend the errors first: they hide what `p` means at a.ct:2"
    );
    assert_eq!(
        refusal("a.ct", "fn ‸f() {}\nfn g() { 1 + ; }", "g"),
        "`g` is defined already, at a.ct:2"
    );
}

#[test]
fn a_name_changes_in_every_program_that_shares_its_file() {
    let program = "library Shared\nroutine ‸own@Easy_C\n  call one@Easy_C()\n";
    let mut editor = Editor::new();
    editor.save("Shared.ezc", "routine one@Easy_C\n  call own@Easy_C()\n");
    let at = editor.open("a.ezc", program);
    editor.open("b.ezc", program);
    let places = ["Shared.ezc 1:7-1:10", "a.ezc 1:8-1:11", "b.ezc 1:8-1:11"];
    assert_eq!(rename(&mut editor, at.clone(), "mine").unwrap(), places);

    // The editor says nothing of this change.
    editor.save("Shared.ezc", "\nroutine one@Easy_C\n  call own@Easy_C()\n");
    assert_eq!(rename(&mut editor, at.clone(), "mine").unwrap()[0], "Shared.ezc 2:7-2:10");

    editor.edit("b.ezc", [3, 0, 3, 0], "routine mine@Easy_C\n  call one@Easy_C()\n");
    assert!(rename(&mut editor, at, "mine").unwrap_err().contains("b.ezc:4"));
}

#[test]
fn preparing_gives_the_range_of_the_name_or_the_refusal() {
    assert_eq!(Editor::new().capabilities["renameProvider"], true);
    let abilities = json!({ "textDocument": { "rename": { "prepareSupport": true } } });
    let mut editor = Editor::with(&[], abilities);
    assert_eq!(editor.capabilities["renameProvider"], json!({ "prepareProvider": true }));
    let range = editor.ask("prepareRename", "a.ct", "fn f(it) { print(\"😀\"); return it‸; }");
    assert_eq!(shown(&range), "0:31-0:33");
    assert_eq!(editor.ask("prepareRename", "a.ct", "fn f() { ret‸urn 1; }"), Value::Null);
    let at = editor.open("a.ct", "fn f() { return ‸q; }");
    let error = editor.request("textDocument/prepareRename", at).unwrap_err();
    assert_eq!(error.message, "`q` has no definition in this program");
}
