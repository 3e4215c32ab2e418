//! What an editor can learn from the front ends, even of a file that is half written.

use std::path::{Path, PathBuf};

use ct_driver::{Language, analyse};
use ct_source::files::{Files, Search};
use ct_source::{Diagnostics, Sources};

/// Stands for an editor that holds one further file, which was never saved.
struct Buffers;

impl Files for Buffers {
    fn identify(&self, path: &Path) -> Option<PathBuf> {
        (path == "Shapes.ezc").then(|| path.into())
    }

    fn read(&self, _: &Path) -> Result<Vec<u8>, String> {
        let text = "define Box[Item]\n  record\n    item Item\n\
                    routine full_get@Box[Item]\n  takes box Box[Item]\n  returns Logical\n  return 1t\n\
                    define Side\n  enumeration\n    left\n";
        Ok(text.into())
    }
}

/// The definition that the name after `marker` leads to, as its line and its detail.
fn definition(language: &str, text: &str, marker: &str) -> Option<(u32, String)> {
    let (language, mut sources) = (Language::named(language).unwrap(), Sources::default());
    let file = sources.add("file", text.into()).unwrap();
    let search = Search { files: &Buffers, folders: &[] };
    let (settings, diagnostics) = (&Default::default(), &mut Diagnostics::default());
    let index = analyse(language, &mut sources, &file, settings, search, diagnostics);
    let start = text.find(marker).unwrap() + marker.len();
    let length = text[start..].find(|next: char| !next.is_alphanumeric()).unwrap();
    let symbol = &index[index.meaning(file.span(start..start + length))?];
    Some((sources.file_of(symbol.span).line_number(symbol.span), symbol.detail.clone()))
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

#[test]
fn easy_c_names_lead_into_libraries() {
    let text = "library Shapes\nconstant most@Side Unsigned = 2\nroutine go@Side\n  takes side Side\n  \
                box :@= new@Box[Side]()\n  broken :@= ) \n  if box.full\n    box.item := side\n  \
                switch side\n    case left\n      call p@(f@(most@Side))\n";
    let found = |marker| definition("easy-c", text, marker);
    assert_eq!(found("new@"), Some((1, "define Box[Item]".into())));
    assert_eq!(found("if "), Some((5, "box Box[Side]".into())));
    assert_eq!(
        found("if box."),
        Some((4, "routine full_get@Box[Item](box Box[Item]) returns Logical".into()))
    );
    assert_eq!(found("    box."), Some((3, "item Item".into())));
    assert_eq!(found("item := "), Some((4, "side Side".into())));
    assert_eq!(found("case "), Some((10, "left@Side".into())));
    assert_eq!(found("f@("), Some((2, "constant most@Side Unsigned".into())));
    assert!(found("call ").unwrap().1.starts_with("routine p@String("));
}
