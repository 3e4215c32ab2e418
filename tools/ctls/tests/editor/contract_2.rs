//! Every feature, on Contract 2.

use serde_json::{Value, json};

use crate::client::*;
use crate::completion::{all, own};
use crate::renaming::{assert_renames, refusal, rename};
use crate::signatures::signature;

const MARKET: &str = "version 2;
enum Side { Buy, Sell }
struct Bid { who: address; amount: u256; }
Contract Vault {
    struct Note { text: string; }
    public shares: Dict<address, u256>;
    secret: u8;
    constructor(cap: u256, open: bool) {}
    /**
     * Takes ether.
     *
     * Gives shares.
     */
    <Payable>
    public fn deposit(to: address, memo: string) -> u256 { return 1; }
    fn hidden() {}
}
Contract Market {
    bids: Bid[]; // The oldest is first.
    vault: Vault;
    event Placed(indexed who: address, amount: u256);
    error Low(least: u256);
    MEMBER
    fn place(side: Side, name: string) {
        let first = bids[0];
        BODY
    }
    fn later(count: u8, flag: bool) {}
}
";

fn in_body(code: &str) -> String {
    MARKET.replace("MEMBER", "").replace("BODY", code)
}

fn as_member(code: &str) -> String {
    MARKET.replace("MEMBER", code).replace("BODY", "")
}

fn hover(marked: &str) -> String {
    let answer = Editor::new().ask("hover", "a.ct", marked);
    answer["contents"]["value"].as_str().unwrap_or_default().into()
}

#[test]
fn a_dot_offers_the_members_of_what_is_before_it() {
    let after = |code| all("a.ct", &in_body(code));
    for code in [
        "first.‸",
        "first.am‸ount = 1;",
        "bids[bids.length - 1].‸",
        "later(1, 2 < this.bids[0].‸",
        "if (first.‸) { return; }",
        "if (true) {} else if (!first.‸",
        "for (bid in bids) { bid.‸ }",
        "for (i in 0..first.‸",
        "ref top = bids[0];\n top.‸",
        "let copy = first\n let n = copy.‸",
        "let n = new Bid(msg.sender, 1).‸",
        "let n = abi.decode<Bid>(msg.data).‸",
        "let n = (true ? first : first).‸",
        "vault.deposit{value: first.‸}();",
        "switch side { case Side.Buy: let b = first; b.‸",
        "switch side { case Side.Buy: return; else: first.‸ }",
        "later(1,\n let n = first.‸",
        "first /* it */ . ‸",
    ] {
        assert_eq!(after(code), ["amount", "who"], "{code}");
    }
    assert_eq!(after("switch side { case Side.‸ }"), ["Buy", "Sell"]);
    assert_eq!(after("switch side { case Side.Buy: return; case Side.‸ }"), ["Buy", "Sell"]);
    assert_eq!(after("vault.‸"), ["deposit", "shares"]);
    assert_eq!(after("Vault(msg.sender).‸"), ["deposit", "shares"]);
    assert_eq!(after("let s = Vault.deposit.‸"), ["selector"]);
    assert_eq!(after("let n = new Vault.‸"), ["Note"]);
    assert_eq!(after("msg.‸"), ["data", "sender", "value"]);
    assert_eq!(after("abi.‸"), ["decode", "encode", "encodePacked"]);
    assert_eq!(after("address(this).‸"), ["balance", "codeSize"]);
    assert_eq!(after("bids.‸"), ["length", "pop", "push"]);
    assert_eq!(after("let copy = bids; copy.‸"), ["length"]);
    assert_eq!(after("name[0..2].‸"), ["length"]);
    assert_eq!(after("let n = u8.‸"), ["max", "min", "wrap"]);
    assert_eq!(after("let block = first; block.‸"), ["amount", "who"]);
    for nothing in ["nowhere.‸", "side.‸", ".‸", "// first.‸", "/* first.‸ */", "\"first.‸\""]
    {
        assert_eq!(after(nothing), NONE, "{nothing}");
    }
}

#[test]
fn names_are_offered_by_scope_and_by_place() {
    let values = [
        "first", "name", "side", "Bid", "Low", "Market", "Side", "Vault", "bids", "later", "place",
        "vault",
    ];
    for code in ["‸", "if (true) { let gone = 1; } later(‸", "let own = ‸;\n let next = 1;"] {
        assert_eq!(own("a.ct", &in_body(code)), values, "{code}");
    }
    let offered = all("a.ct", &in_body("‸"));
    for word in ["require", "msg", "u256", "while"] {
        assert!(offered.contains(&word.into()), "{word}");
    }
    assert_eq!(all("a.ct", &in_body("emit ‸")), ["Placed"]);

    let types = ["Bid", "Market", "Side", "Vault"];
    for code in ["var x: ‸", "let x = new ‸", "abi.decode<(u8, ‸"] {
        assert_eq!(own("a.ct", &in_body(code)), types, "{code}");
    }
    for code in [
        "x: ‸",
        "public x: Dict<u8, ‸",
        "fn f(a: u8, b: ‸",
        "fn f() -> (u8, ‸",
        "struct S { a: ‸ }",
    ] {
        let mut offered = own("a.ct", &as_member(code));
        offered.retain(|name| name != "S");
        assert_eq!(offered, types, "{code}");
    }
    let derived = "version 2; Contract A { up: u8; } Contract B : A { constructor(n: u8) : A(‸ }";
    assert_eq!(own("a.ct", derived), ["n", "A", "B", "up"]);
}

#[test]
fn keywords_suit_their_place_and_a_new_name_gets_no_offer() {
    assert_eq!(all("a.ct", &as_member("<‸")), ["Payable", "View", "Locked", "Named"]);
    assert_eq!(all("a.ct", &as_member("public ‸")), ["fn", "let", "const"]);
    assert_eq!(all("a.ct", &as_member("event E(a: u8, ‸")), ["indexed"]);
    assert_eq!(all("a.ct", &in_body("vault.deposit{‸")), ["value", "salt"]);
    assert_eq!(all("a.ct", &in_body("for (i ‸")), ["in"]);
    assert_eq!(all("a.ct", &in_body("let n = 1 e‸"))[..3], ["wei", "gwei", "ether"]);
    assert_eq!(all("a.ct", "version 2;\nCon‸")[0], "Contract");
    for declaring in
        [in_body("let ‸"), in_body("for (‸"), as_member("fn f(‸"), as_member("enum E { ‸")]
    {
        assert_eq!(all("a.ct", &declaring), NONE);
    }
}

#[test]
fn hover_shows_types_and_comments() {
    assert_eq!(hover(&in_body("later(1, ‸first.amount > 0);")), "let first: Bid");
    assert_eq!(hover(&in_body("let n = first.‸amount;")), "amount: u256");
    assert_eq!(hover(&in_body("delete ‸bids;")), "bids: Bid[]\n\nThe oldest is first.");
    assert_eq!(
        hover(&in_body("vault.‸deposit(msg.sender, name);")),
        "public fn deposit(to: address, memo: string) -> u256\n\nTakes ether.\n\nGives shares."
    );
    assert_eq!(hover(&in_body("let n = name.‸length;")), "length: u256\n\nThe number of bytes.");
    assert_eq!(
        hover(&in_body("let n = msg.‸value;")),
        "msg.value: u256\n\nThe wei that came with this call."
    );
    assert_eq!(hover(&in_body("var n: ‸i24;")), "i24\n\nA signed integer of 24 bits.");
    assert_eq!(hover(&as_member("event E(indexed ‸n: u8);")), "indexed n: u8");
}

#[test]
fn signatures_cover_every_kind_of_call() {
    let at = |code| signature("a.ct", &in_body(code));
    assert_eq!(at("later(1, ‸"), "fn later(count: u8, «flag: bool»)");
    assert_eq!(at("later(u8(‸"), "fn later(«count: u8», flag: bool)");
    assert_eq!(at("later([1, 2, ‸"), "fn later(«count: u8», flag: bool)");
    assert_eq!(
        at("vault.deposit{value: 1}(msg.sender, ‸"),
        "public fn deposit(to: address, «memo: string») -> u256"
    );
    assert_eq!(at("vault.shares(‸);"), "fn shares(«address») -> u256");
    assert_eq!(at("let b = new Bid(‸"), "new Bid(«who: address», amount: u256)");
    assert_eq!(at("new Vault{salt: 0}(1, ‸"), "Vault(cap: u256, «open: bool»)");
    assert_eq!(at("Vault(‸"), "");
    assert_eq!(at("emit Placed(‸"), "event Placed(«indexed who: address», amount: u256)");
    assert_eq!(at("require(true, Low(‸"), "error Low(«least: u256»)");
    assert_eq!(at("bids.push(‸"), "fn push(«element: Bid»)");
    assert_eq!(at("abi.encode(1, 2, ‸"), "abi.encode(«values…») -> bytes");
    assert_eq!(at("abi.decode<(u8, u8)>(‸"), "abi.decode<T>(«data: bytes») -> T");
    assert_eq!(signature("a.ct", &as_member("fn send(‸")), "");
    let derived = format!("{}Contract Big : Vault {{ constructor() : Vault(1, ‸", in_body(""));
    assert_eq!(signature("a.ct", &derived), "Vault(cap: u256, «open: bool»)");
}

#[test]
fn renaming_follows_types_and_supplied_bodies() {
    assert_renames("a.ct", "version 2; struct P { OLD: u8; } fn f(x: P) -> u8 { return x.OLD; }");
    assert_renames(
        "a.ct",
        "version 2; Contract A { OLD: u8; fn f(x: u8) { this.OLD = x; } fn g() { OLD = 1; } }",
    );
    assert_renames(
        "a.ct",
        "version 2;
        Contract I { <View> public fn OLD() -> u8; }
        Contract A : I { public fn OLD() -> u8 { return OLD(); } }
        Contract B : I { public OLD: u8; fn f(i: I) { i.OLD(); } }
        Contract C { fn x() {} }",
    );
    assert_eq!(
        refusal("a.ct", &in_body("var ‸n = 1; delete vault;"), "vault"),
        "`vault` would change what `vault` means at a.ct:26"
    );
    assert_eq!(
        refusal("a.ct", "version 2; fn ‸f(a: u8, b: u8) -> u8 { return min(a, b); }", "min"),
        "`min` would change what `min` means at a.ct:1"
    );
    assert_eq!(refusal("a.ct", &as_member("‸x: u8;"), "emit"), "`emit` is a keyword");
    assert!(refusal("a.ct", &as_member("‸receive() {}"), "take").contains("a meaning of its own"));
}

#[test]
fn a_program_spans_the_files_that_it_imports() {
    let mut editor = Editor::with(&["-I", "lib"], json!({}));
    editor.save("lib/math.ct", "version 2;\nfn twice(n: u8) -> u8 { return n + true; }\n");
    let at = editor.open("a.ct", "version 2;\nimport \"math.ct\";\nfn main() { ‸twice(1); }\n");
    assert_eq!(editor.errors("a.ct"), NONE);
    assert_eq!(editor.errors("lib/math.ct").len(), 1);
    let definition = editor.request("textDocument/definition", at.clone()).unwrap();
    assert_eq!(editor.place(&definition), "lib/math.ct 1:3-1:8");

    let mut import = at.clone();
    import["position"] = json!({ "line": 1, "character": 10 });
    let file = editor.request("textDocument/definition", import).unwrap();
    assert_eq!(editor.place(&file), "lib/math.ct 0:0-0:0");

    let library = "version 2;\nstruct P { x: u8; }\nfn twice(p: u8) { new P(p).‸ }\n";
    let in_library = editor.open("lib/math.ct", library);
    let offers = editor.request("textDocument/completion", in_library).unwrap();
    assert_eq!(offers[0]["label"], "x");
    let places = ["a.ct 2:12-2:17", "lib/math.ct 2:3-2:8"];
    assert_eq!(rename(&mut editor, at, "double").unwrap(), places);
}

#[test]
fn the_first_line_chooses_the_version_as_it_is_typed() {
    let mut editor = Editor::new();
    editor.open("a.ct", "fn main() { let n: u8 = 1; }");
    assert!(!editor.errors("a.ct").is_empty());
    editor.edit("a.ct", [0, 0, 0, 0], "version 2;\n");
    assert_eq!(editor.errors("a.ct"), NONE);
}

#[test]
fn the_outline_nests_members_in_their_contracts() {
    fn names(symbols: &Value) -> String {
        let name = |symbol: &Value| match &symbol["children"] {
            Value::Null => text(&symbol["name"]).to_string(),
            children => format!("{}({})", text(&symbol["name"]), names(children)),
        };
        list(symbols).iter().map(name).collect::<Vec<_>>().join(" ")
    }
    assert_eq!(
        names(&Editor::new().ask("documentSymbol", "a.ct", &in_body("later(1, "))),
        "Side(Buy Sell) Bid(who amount) Vault(Note(text) shares secret constructor deposit hidden) \
         Market(bids vault Placed Low place later)"
    );
}

#[test]
fn highlighting_knows_block_comments_and_unreserved_keywords() {
    let source = "version 2; /* a\nb */ error E(error: u8);\nconst days: u256 = 2 days;";
    let mut editor = Editor::new();
    let answer = editor.ask("semanticTokens/full", "a.ct", source);
    let classes = &editor.capabilities["semanticTokensProvider"]["legend"]["tokenTypes"];
    let number = |value: &Value| value.as_u64().unwrap() as usize;
    let mut found = Vec::new();
    let mut line = 0;
    let mut column = 0;
    for token in list(&answer["data"]).chunks(5) {
        line += number(&token[0]);
        column = number(&token[1]) + if token[0] == 0 { column } else { 0 };
        let word = &source.lines().nth(line).unwrap()[column..column + number(&token[2])];
        found.push(format!("{word}:{}", text(&classes[number(&token[3])])));
    }
    assert_eq!(
        found.join(" "),
        "version:keyword 2:number /* a:comment b */:comment error:keyword E:function \
         error:parameter u8:type const:keyword days:variable u256:type =:operator 2:number days:keyword"
    );
}

/// Each prefix of a program is what an editor holds at some time while the program is typed.
#[test]
fn every_stage_of_typing_gets_answers() {
    let program =
        in_body("switch side { case Side.Buy: vault.deposit{value: 1}(first.who, name); }");
    let mut editor = Editor::new();
    let ends = program.match_indices(['.', '(', '{', ':', '<', ',', '*']).map(|(at, _)| at + 1);
    for end in ends {
        let at = editor.open("a.ct", &format!("{}‸", &program[..end]));
        assert!(!editor.errors("a.ct").is_empty());
        for feature in
            ["completion", "signatureHelp", "hover", "semanticTokens/full", "documentSymbol"]
        {
            editor.request(&format!("textDocument/{feature}"), at.clone()).unwrap();
        }
    }
}

#[test]
fn the_standard_library_can_be_read_but_not_renamed() {
    let program = "version 2; import \"std/ownable.ct\"; Contract A : ‸Ownable {}";
    let mut editor = Editor::new();
    let at = editor.open("a.ct", program);
    let refusal = rename(&mut editor, at.clone(), "Owned").unwrap_err();
    assert_eq!(refusal, "`Ownable` is built in, so it cannot be renamed");

    let definition = editor.request("textDocument/definition", at).unwrap();
    let copy = format!("cache/ct/{}/std/ownable.ct", env!("CARGO_PKG_VERSION"));
    assert_eq!(definition["uri"], editor.uri(&copy));
    editor.close("a.ct");
    let mut in_copy = editor.open(&copy, &std::fs::read_to_string(editor.path(&copy)).unwrap());
    assert_eq!(editor.errors(&copy), NONE);
    in_copy["position"] = definition["range"]["start"].clone();
    assert_eq!(rename(&mut editor, in_copy, "Owned").unwrap_err(), refusal);
}
