//! URIs that are not escaped as they should be.

use serde_json::json;

use crate::client::*;

const FOLDERS: [&str; 7] = ["[id]", "two words", "café", "50%", "a|b^{c}", "C# [x]", "why? 😀"];

#[test]
fn every_answer_has_the_spelling_of_the_editor() {
    for folder in FOLDERS {
        let mut editor = Editor::new();
        editor.escapes_uris = false;
        let name = format!("{folder}/a.ct");
        let uri = editor.uri(&name);
        let mut params = editor.open(&name, "fn f(total) {\n return ‸total + totl;\n}\nfn f() {}");
        let diagnostics = editor.diagnostics(&name);
        assert_eq!(diagnostics[1]["relatedInformation"][0]["location"]["uri"], uri);
        assert_eq!(editor.request("textDocument/definition", params.clone()).unwrap()["uri"], uri);

        params["context"] = json!({ "diagnostics": diagnostics });
        params["range"] = range([1, 17, 1, 17]);
        let fixes = editor.request("textDocument/codeAction", params).unwrap();
        assert_eq!(fixes[0]["edit"]["changes"][&uri][0]["newText"], "total");

        editor.edit(&name, [3, 3, 3, 4], "g");
        assert_eq!(editor.errors(&name), ["1:16-1:20 there is no variable `totl`"]);
        editor.close(&name);
        assert_eq!(editor.errors(&name), NONE);
    }
}

#[test]
fn a_library_is_found_beside_such_a_file() {
    for folder in FOLDERS {
        let mut editor = Editor::new();
        editor.escapes_uris = false;
        editor.save(&format!("{folder}/Part.ezc"), "global count@Easy_C Unsigned\n");
        let text = "library Part\nroutine f@Easy_C\n  call cou‸nt@Easy_C\n";
        let hover = editor.ask("hover", &format!("{folder}/main.ezc"), text);
        assert_eq!(hover["contents"]["value"], "global count@Easy_C Unsigned");
    }
}
