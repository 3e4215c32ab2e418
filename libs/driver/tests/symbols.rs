//! What an editor can learn from the front ends, even of a file that is half written.

use ct_driver::{Language, analyse};
use ct_source::{Diagnostics, Sources};

/// The definition that the name after `marker` leads to, as its line and its detail.
fn definition(language: &str, text: &str, marker: &str) -> Option<(u32, String)> {
    let file = Sources::default().add("file", text.into()).unwrap();
    let index = analyse(Language::named(language).unwrap(), &file, &mut Diagnostics::default());
    let cursor = text.find(marker).unwrap() + marker.len();
    let symbol = index.at(file.span(cursor..cursor))?;
    Some((file.line_number(symbol.span), symbol.detail.clone()))
}

#[test]
fn contract_names_lead_to_their_definitions() {
    let text = "Contract Shop {\n fn price(item: int) {\n var tax = 1;\n return item + tax; } }\n\
                fn main() { var = ; print(Shop.price(2));";
    let found = |marker| definition("contract", text, marker);
    assert_eq!(found("print("), Some((1, "Contract Shop".into())));
    assert_eq!(found("Shop."), Some((2, "fn price(item: int)".into())));
    assert_eq!(found("return "), Some((2, "item: int".into())));
    assert_eq!(found("item + "), Some((3, "tax".into())));
    assert_eq!(found("= ; "), None);
}

#[test]
fn little_names_lead_to_the_definition_in_scope() {
    let text = "int twice(int n) {\n return (n * 2)\n}\n\
                void main() {\n { bool x }\n int x\n x := ]\n print(twice(x))\n";
    let found = |marker| definition("little", text, marker);
    assert_eq!(found("return ("), Some((1, "int n".into())));
    assert_eq!(found("print("), Some((1, "int twice(int n)".into())));
    assert_eq!(found("print(twice("), Some((6, "int x".into())));
}
