//! Programs of several files.

use serde_json::json;

use crate::client::*;

const MAIN: &str = "library Shapes\nroutine f@Easy_C\n  call ar‸ea@Square(null@Square)\n";
const SHAPES: &str = "define Square\n  record\n# In m².\nroutine area@Square\n  takes it Square\n";

#[test]
fn a_definition_is_found_in_a_library_on_disk() {
    let mut editor = Editor::with(&["-I", "my £ib"], json!({}));
    // The file is in Latin-9.
    editor.save("my £ib/Shapes.ezc", Vec::from_iter(SHAPES.chars().map(|it| it as u8)));
    let location = editor.ask("definition", "main.ezc", MAIN);
    assert_eq!(editor.place(&location), "my%20%C2%A3ib/Shapes.ezc 3:8-3:12");
    let hover = editor.ask("hover", "main.ezc", MAIN);
    assert_eq!(hover["contents"]["value"], "routine area@Square(it Square)\n\nIn m².");
    let location = editor.ask("definition", "main.ezc", "library Sha‸pes\n");
    assert_eq!(editor.place(&location), "my%20%C2%A3ib/Shapes.ezc 0:0-0:0");
}

#[test]
fn an_unsaved_library_counts_and_its_edits_reach_its_users() {
    let mut editor = Editor::new();
    editor.open("main.ezc", MAIN);
    let missing = ["0:8-0:14 cannot find `Shapes.ezc`"];
    assert_eq!(editor.errors("main.ezc"), missing);
    editor.open("Shapes.ezc", SHAPES);
    assert_eq!(editor.errors("main.ezc"), NONE);
    editor.edit("Shapes.ezc", [3, 8, 3, 12], "size");
    assert_eq!(editor.errors("main.ezc"), ["2:7-2:11 `Square` has no routine `area`"]);
    editor.close("Shapes.ezc");
    assert_eq!(editor.errors("main.ezc"), missing);
}

#[test]
fn a_library_is_checked_within_the_program_that_loads_it() {
    let mut editor = Editor::new();
    let mut params = editor.open("Shapes.ezc", "global ‸g@Easy_C Colour\n");
    let unknown = ["0:16-0:22 there is no type `Colour`"];
    assert_eq!(editor.errors("Shapes.ezc"), unknown);
    editor.open(
        "main.ezc",
        "library Shapes\ndefine Colour\n  record\nroutine f@Colour\n  call g@Easy_C\n",
    );
    assert_eq!(editor.errors("Shapes.ezc"), NONE);

    params["context"] = json!({ "includeDeclaration": false });
    let uses = editor.request("textDocument/references", params).unwrap();
    assert_eq!(Vec::from_iter(list(&uses).iter().map(|it| editor.place(it))), ["main.ezc 4:7-4:8"]);
    let offers = editor.ask(
        "completion",
        "Shapes.ezc",
        "global g@Easy_C Colour\nroutine h@Colour\n  call f@‸",
    );
    assert!(list(&offers).iter().any(|offer| offer["label"] == "Colour"));
    editor.edit("Shapes.ezc", [1, 0, 9, 0], "");
    editor.close("main.ezc");
    assert_eq!(editor.errors("Shapes.ezc"), unknown);
}

#[test]
fn errors_in_a_closed_library_are_shown_until_it_changes_on_disk() {
    let watching = json!({ "didChangeWatchedFiles": { "dynamicRegistration": true } });
    let mut editor = Editor::with(&[], json!({ "workspace": watching }));
    editor.save("Shapes.ezc", "defined Square\n");
    editor.open("main.ezc", MAIN);
    assert_eq!(editor.errors("Shapes.ezc"), ["0:0-0:7 expected a declaration, found `defined`"]);
    assert_eq!(
        editor.asked[0].params["registrations"][0]["method"],
        "workspace/didChangeWatchedFiles"
    );

    editor.save("Shapes.ezc", SHAPES);
    let changes = json!([{ "uri": editor.uri("Shapes.ezc"), "type": 2 }]);
    editor.notify("workspace/didChangeWatchedFiles", json!({ "changes": changes }));
    assert_eq!(editor.errors("Shapes.ezc"), NONE);
}

#[test]
fn a_supplied_library_is_copied_to_disk_and_can_be_read_like_any_other() {
    let mut editor = Editor::new();
    let location = editor.ask("definition", "main.ezc", "global g@Easy_C Arr‸ay[String]\n");
    let name = concat!("cache/ct/", env!("CARGO_PKG_VERSION"), "/Easy_C_Array.ezc");
    assert_eq!(location["uri"], editor.uri(name));
    let copy = std::fs::read_to_string(editor.path(name)).unwrap();
    let line = location["range"]["start"]["line"].as_u64().unwrap();
    assert_eq!(copy.lines().nth(line as usize), Some("define Array[E]"));

    editor.close("main.ezc");
    let hover = editor.ask("hover", name, &copy.replacen("array._size", "array._si‸ze", 1));
    assert_eq!(hover["contents"]["value"], "_size Unsigned");
    assert_eq!(editor.errors(name), NONE);
}

#[test]
fn the_original_library_beside_a_program_has_no_errors() {
    let mut editor = Editor::new();
    editor.open("Easy_C.ezc", "define Unsigned\n  external\ninterface Odd\n");
    let warning = "0:0-0:0 this file stands for the supplied `Easy_C`, so it is not checked";
    assert_eq!(editor.errors("Easy_C.ezc"), [warning]);
    editor.open("main.ezc", "library Easy_C\nglobal count@Easy_C Unsigned\n");
    assert_eq!(editor.errors("main.ezc"), NONE);
    assert_eq!(editor.errors("Easy_C.ezc"), NONE);
}
