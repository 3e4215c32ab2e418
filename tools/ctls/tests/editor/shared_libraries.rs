//! A library that two open programs load.

use serde_json::{Value, json};

use crate::client::*;

const SHARED: &str = "routine ‸one@Easy_C\n  call own@Easy_C()\n";
const PROGRAM: &str = "library Shared\nroutine own@Easy_C\n  call ‸one@Easy_C()\n";

fn places(editor: &mut Editor, feature: &str, mut params: Value) -> Vec<String> {
    params["context"] = json!({ "includeDeclaration": true });
    let found = editor.request(&format!("textDocument/{feature}"), params).unwrap();
    let mut places: Vec<_> = list(&found).iter().map(|it| editor.place(it)).collect();
    places.sort();
    places
}

#[test]
fn references_come_from_both_programs_wherever_they_are_asked_for() {
    let all = ["Shared.ezc 0:8-0:11", "a.ezc 2:7-2:10", "b.ezc 2:7-2:10"];
    let mut editor = Editor::new();
    editor.save("Shared.ezc", SHARED.replace('‸', ""));
    let in_a = editor.open("a.ezc", PROGRAM);
    editor.open("b.ezc", PROGRAM);
    assert_eq!(places(&mut editor, "references", in_a.clone()), all);
    let in_library = editor.open("Shared.ezc", SHARED);
    assert_eq!(places(&mut editor, "references", in_library), all);
    assert_eq!(places(&mut editor, "references", in_a), all);
}

#[test]
fn a_name_that_each_program_defines_has_two_definitions() {
    let mut editor = Editor::new();
    let mut in_library = editor.open("Shared.ezc", SHARED);
    let mut in_a = editor.open("a.ezc", PROGRAM);
    editor.open("b.ezc", PROGRAM);
    in_library["position"] = json!({ "line": 1, "character": 8 });
    assert_eq!(places(&mut editor, "definition", in_library), ["a.ezc 1:8-1:11", "b.ezc 1:8-1:11"]);
    in_a["position"] = json!({ "line": 1, "character": 8 });
    assert_eq!(places(&mut editor, "references", in_a), ["Shared.ezc 1:7-1:10", "a.ezc 1:8-1:11"]);
}

#[test]
fn errors_hovers_and_completions_come_from_either_program() {
    for (whole, lacking) in [("a.ezc", "b.ezc"), ("b.ezc", "a.ezc")] {
        let mut editor = Editor::new();
        let mut params = editor.open("Shared.ezc", &format!("{SHARED}  call nowhere\n"));
        for name in ["a.ezc", "b.ezc"] {
            editor.open(name, if name == whole { PROGRAM } else { "library Shared\n" });
        }
        let mut errors = editor.errors("Shared.ezc");
        errors.sort();
        let missing = "1:7-1:10 `Easy_C` has no routine `own`";
        assert_eq!(errors, [missing, "2:7-2:14 there is no variable `nowhere`"]);

        params["position"] = json!({ "line": 1, "character": 7 });
        let hover = editor.request("textDocument/hover", params.clone()).unwrap();
        assert_eq!(hover["contents"]["value"], "routine own@Easy_C()");
        let offers = editor.request("textDocument/completion", params).unwrap();
        for label in ["one@Easy_C", "own@Easy_C"] {
            assert_eq!(list(&offers).iter().filter(|it| it["label"] == label).count(), 1);
        }
        editor.close(lacking);
        assert_eq!(editor.errors("Shared.ezc").len(), 1);
    }
}
