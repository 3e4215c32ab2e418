//! Later Mutan, and the further spellings of ECLL.

use crate::client::*;

const CONTRACT: &str = "\
#define FEE 3 // In wei.
var setup
return compile {
    total := half(FEE)
    # Rounds down.
    func half(var n) var { local := n; IN_FUNCTION }
    { var gone }
    IN_BODY
}
";

/// The contract, with `typed` at one of its two places.
fn contract(place: &str, typed: &str) -> String {
    CONTRACT.replace(place, typed).replace("IN_FUNCTION", "").replace("IN_BODY", "")
}

/// The labels in alphabetical order, either all or only those that the program defines.
fn offers(name: &str, marked: &str, only_own: bool) -> Vec<String> {
    const KEYWORD: i64 = 14;
    let answer = Editor::new().ask("completion", name, marked);
    let mut labels = Vec::new();
    for item in list(&answer) {
        let is_own = item["kind"] != KEYWORD && item["documentation"].is_null();
        if is_own || !only_own {
            labels.push(text(&item["label"]).to_string());
        }
    }
    labels.sort();
    labels
}

/// The words that are highlighted as keywords.
fn keywords(name: &str, program: &str) -> Vec<String> {
    let mut editor = Editor::new();
    let answer = editor.ask("semanticTokens/full", name, program);
    let classes = &editor.capabilities["semanticTokensProvider"]["legend"]["tokenTypes"];
    let numbers = list(&answer["data"]).iter().map(|it| it.as_u64().unwrap() as usize);
    let lines: Vec<&str> = program.lines().collect();
    let mut words = Vec::new();
    let mut line = 0;
    let mut column = 0;
    for &[down, right, length, class, _] in Vec::from_iter(numbers).as_chunks().0 {
        line += down;
        column = if down == 0 { column + right } else { right };
        if classes[class] == "keyword" {
            words.push(lines[line][column..column + length].to_string());
        }
    }
    words
}

#[test]
fn functions_parameters_and_constants_lead_to_their_definitions() {
    let mut editor = Editor::new();
    for (marked, place, hover) in [
        (contract("IN_BODY", "exit F‸EE"), "0:8-0:11", "const FEE = 3\n\nIn wei."),
        (contract("IN_BODY", "ha‸lf(1)"), "5:9-5:13", "func half(var n) var\n\nRounds down."),
        (contract("IN_FUNCTION", "return n‸"), "5:18-5:19", "var n"),
        (contract("IN_FUNCTION", "return to‸tal"), "3:4-3:9", "var total"),
    ] {
        let location = editor.ask("definition", "a.mu", &marked);
        assert_eq!(editor.place(&location), format!("a.mu {place}"));
        assert_eq!(editor.ask("hover", "a.mu", &marked)["contents"]["value"], hover);
    }
}

#[test]
fn new_built_ins_explain_themselves() {
    for (name, marked, hover) in [
        ("a.mu", "exit tx.sen‸der()", "tx.sender()\n\nWho sent the transaction."),
        ("a.mu", "st‸op()", "stop()\n\nEnds the run with no output."),
        ("a.cll", "return m‸in(1, 2)", "least = min(a, b)\n\nThe lesser of two words."),
    ] {
        assert_eq!(Editor::new().ask("hover", name, marked)["contents"]["value"], hover);
    }
}

#[test]
fn completion_follows_scopes_and_objects() {
    assert_eq!(offers("a.mu", &contract("IN_BODY", "‸"), true), ["FEE", "half", "total"]);
    let in_function = offers("a.mu", &contract("IN_FUNCTION", "‸"), true);
    assert_eq!(in_function, ["FEE", "half", "local", "n", "total"]);
    assert_eq!(offers("a.mu", "x := message.‸", false), ["caller", "data", "gas"]);
    assert_eq!(
        offers("a.cll", "x = msg.‸", false),
        ["msg.data", "msg.datan", "msg.sender", "msg.value"]
    );
}

#[test]
fn the_outline_puts_a_contract_under_its_code_block() {
    let answer = Editor::new().ask("documentSymbol", "a.mu", &contract("IN_BODY", ""));
    let names = |symbols: &serde_json::Value| -> Vec<String> {
        list(symbols).iter().map(|symbol| text(&symbol["name"]).into()).collect()
    };
    assert_eq!(names(&answer), ["FEE", "setup", "compile"]);
    assert_eq!(names(&answer[2]["children"]), ["total", "half", "gone"]);
}

#[test]
fn an_unreserved_word_is_a_keyword_only_where_it_acts_as_one() {
    let mutan =
        "#define A 1\nconst B = 2\nfunc f() { }\nfunc := 1; tx := tx.value()\nreturn lambda { }\n";
    assert_eq!(keywords("a.mu", mutan), ["#define", "const", "func", "tx", "return", "lambda"]);
    assert_eq!(keywords("a.cll", "if 1:\n  end = 2\nend\n"), ["if", "end"]);
}
