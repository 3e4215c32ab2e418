use serde_json::json;

use crate::client::*;

const KEYWORD: i64 = 14;

/// The labels, best first.
fn labels(name: &str, marked: &str, keep: impl Fn(&serde_json::Value) -> bool) -> Vec<String> {
    let mut items = list(&Editor::new().ask("completion", name, marked)).to_vec();
    items.sort_by(|a, b| text(&a["sortText"]).cmp(text(&b["sortText"])));
    items.iter().filter(|item| keep(item)).map(|item| text(&item["label"]).into()).collect()
}

pub fn all(name: &str, marked: &str) -> Vec<String> {
    labels(name, marked, |_| true)
}

/// Those that the program defines; only built-ins have documentation.
pub fn own(name: &str, marked: &str) -> Vec<String> {
    labels(name, marked, |item| item["kind"] != KEYWORD && item["documentation"].is_null())
}

#[test]
fn contract_offers_what_is_around_the_cursor_and_what_is_in_a_contract() {
    let program = "Contract A { fn f(p) { var v; HERE } Contract B { fn g(q) {} } } fn main() { var w; THERE }";
    let at = |place, typed| program.replace(place, typed).replace("THERE", "").replace("HERE", "");
    assert_eq!(own("a.ct", &at(" HERE", " ‸")), ["p", "v", "B", "f", "A", "main"]);
    assert_eq!(own("a.ct", &at("THERE", "print(‸")), ["w", "A", "main"]);
    assert_eq!(all("a.ct", &at("THERE", "A.‸")), ["f", "B"]);
    assert_eq!(all("a.ct", &at("THERE", "w = A.B.g‸")), ["g"]);
    assert_eq!(all("a.ct", &at("THERE", "B.‸")), NONE);
    assert_eq!(own("a.ct", "fn f(p) {}‸"), ["f"]);
    assert_eq!(own("a.ct", "fn f(p) {\n  ‸"), ["p", "f"]);
    assert!(
        ["while", "println"].iter().all(|&word| all("a.ct", "fn f() { ‸").contains(&word.into()))
    );
}

#[test]
fn little_offers_the_variables_that_are_alive() {
    let program = "void main(int p) {\n { int gone }\n for (i : 3) {\n  int inner\n  IN\n }\n OUT\n int later\n}\n";
    assert_eq!(own("a.lil", &program.replace("IN", "print((1 + ‸")), ["i", "inner", "p", "main"]);
    assert_eq!(own("a.lil", &program.replace("OUT", "‸")), ["p", "main"]);
    assert_eq!(own("a.lil", "void main() {\n int n\n while (true) {\n  ‸"), ["n", "main"]);
}

#[test]
fn ecll_offers_its_dotted_names_whole() {
    assert_eq!(own("a.cll", "total = 1\nx = to‸\nlater = 2"), ["later", "total", "x"]);
    let names =
        ["tx.datan", "tx.value", "tx.sender", "tx.basefee", "tx.gas", "tx.gasprice", "tx.data"];
    assert_eq!(all("a.cll", "x = tx.‸"), names);
    let items = Editor::new().ask("completion", "a.cll", "x = tx.da‸");
    assert_eq!(
        items[0]["textEdit"],
        json!({ "range": range([0, 4, 0, 9]), "newText": "tx.datan" })
    );
}

#[test]
fn mutan_offers_declared_names_the_context_and_mnemonics() {
    assert_eq!(own("a.mu", "big a\nif 1 { big b }\nreturn ‸\nbig later"), ["a", "b"]);
    let context = all("a.mu", "big a = this.‸");
    assert_eq!((context.len(), &*context[0], &*context[13]), (16, "address", "store"));
    for marked in ["asm ( PUSH (1) ‸ )", "asm ( ‸"] {
        assert!(all("a.mu", marked).contains(&"SSTORE".into()));
    }
    assert_eq!(own("a.mu", "big a\nasm ( )\n‸"), ["a"]);
}

const SHAPES: &str = "\
define Side
  enumeration
    left
    right
define Box[Item]
  record
    item Item
    side Side
routine full_get@Box[Item]
  takes box Box[Item]
  returns Logical
  return 1t
routine go@Side
  takes side Side
  boxes :@= new@Array[Box[Box[Side]]]()
  if side = left@Side
    inner :@= 1
";

#[test]
fn easy_c_offers_the_fields_of_any_expression() {
    for line in [
        "  boxes[0].‸",
        "  if 1 < boxes[(2)].item.‸\n    do_nothing\n",
        "  call p@(f@(1,\n    new@Box[Side]().si‸))\n",
        "  return (boxes[0]).‸",
    ] {
        assert_eq!(all("a.ezc", &format!("{SHAPES}{line}")), ["full", "item", "side"], "{line}");
    }
    assert_eq!(all("a.ezc", &format!("{SHAPES}  n :@= boxes.‸")), ["size"]);
}

#[test]
fn easy_c_offers_locals_by_indentation_and_then_members() {
    let offered = |line| own("a.ezc", &format!("{SHAPES}{line}"));
    let locals = |line| Vec::from_iter(offered(line).into_iter().filter(|it| !it.contains('@')));
    assert_eq!(locals("    ‸"), ["boxes", "inner", "side"]);
    assert_eq!(locals("  x :@= 1 + b‸"), ["boxes", "side"]);
    let members = offered("  call ‸");
    for member in ["go@Side", "left@Side", "new@Box", "append@Array"] {
        assert!(members.contains(&member.into()), "{member}");
    }
    assert!(!members.iter().any(|member| member.starts_with('_') || member.contains("@_")));
}

#[test]
fn easy_c_offers_types_items_and_keywords_where_they_are_due() {
    let offered = |line| all("a.ezc", &format!("{SHAPES}{line}"));
    assert_eq!(offered("  call go@‸"), ["Side"]);
    assert_eq!(offered("  switch side\n    case left, ‸"), ["left", "right"]);
    for line in ["  takes other ‸", "  x :@= null@‸", "routine f@‸", "define P\n  record\n    x ‸"]
    {
        let types = offered(line);
        assert!(
            ["Box", "String", "Unsigned"].iter().all(|&it| types.contains(&it.into())),
            "{line}"
        );
    }
    assert!(offered("rou‸").contains(&"routine".into()));
    assert!(offered("  ‸").contains(&"else_if".into()));
    assert_eq!(offered("  x :@‸"), NONE);
}

#[test]
fn nothing_is_offered_in_a_comment_or_a_literal() {
    for marked in [
        "fn f() { // see A.‸\n }",
        "fn f() { print(\"a.‸\"); }",
        "fn f() { \"a.‸",
        "fn f() { 12‸ }",
    ] {
        assert_eq!(all("a.ct", marked), NONE, "{marked}");
    }
}
