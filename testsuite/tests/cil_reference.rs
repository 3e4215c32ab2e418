//! Generates the opcode and host tables of `spec/cil.md`, and assembles the page's examples.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use ct_cil::asm::{Options, assemble};
use ct_cil::{Host, Opcode, StackEffect, Type};
use ct_source::{Diagnostics, Sources, Style};

const PAGE: &str = "cil.md";

#[test]
fn the_tables_of_the_cil_manual_match_the_code() {
    let page = with_table(&with_table(&page(), "opcodes", &opcodes()), "hosts", &hosts());
    let mut mint = goldenfile::Mint::new(folder());
    mint.new_goldenfile(PAGE).unwrap().write_all(page.as_bytes()).unwrap();
}

#[test]
fn the_examples_of_the_cil_manual_assemble_without_a_message() {
    let page = page();
    let examples = Vec::from_iter(page.split("```cil\n").skip(1));
    assert!(!examples.is_empty());
    for (example, _) in examples.iter().map(|rest| rest.split_once("```").unwrap()) {
        let (mut sources, mut diagnostics) = (Sources::default(), Diagnostics::default());
        let file = sources.add(PAGE, example.into()).unwrap();
        let object = assemble(&file, Options::default(), &mut diagnostics);
        assert_eq!(diagnostics.render(&sources, Style::Plain), "");
        assert!(object.is_some());
    }
}

fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../spec")
}

fn page() -> String {
    fs::read_to_string(folder().join(PAGE)).unwrap()
}

/// Replaces what stands between the two markers of a table.
fn with_table(page: &str, name: &str, table: &str) -> String {
    let open = format!("<!-- begin {name}: written by `make bless` -->\n");
    let close = format!("<!-- end {name} -->\n");
    let (before, rest) = page.split_once(&open).expect("the page has the opening marker");
    let (_, after) = rest.split_once(&close).expect("the page has the closing marker");
    format!("{before}{open}\n{table}\n{close}{after}")
}

fn opcodes() -> String {
    let row = |&opcode: &Opcode| {
        let stack = match opcode.effect() {
            StackEffect::Fixed(pops, push) => effect(pops, push),
            StackEffect::Varies(text) => format!("*{text}*"),
        };
        format!(
            "| `{:02x}` | `{}` | {} | {} | {stack} | {} |\n",
            opcode as u8,
            opcode.mnemonic(),
            opcode.since(),
            opcode.operand().description(),
            opcode.description()
        )
    };
    let head =
        "| Byte | Mnemonic | Since | Operand | Stack | Meaning |\n|---|---|---|---|---|---|\n";
    head.to_string() + &String::from_iter(Opcode::ALL.iter().map(row))
}

fn hosts() -> String {
    let row = |host: &Host| {
        let stack = effect(host.params(), host.result());
        format!("| `{}` | {stack} | {} |\n", host.name(), host.description())
    };
    "| Name | Stack | Meaning |\n|---|---|---|\n".to_string()
        + &String::from_iter(Host::ALL.iter().map(row))
}

fn effect(pops: &[Type], push: Option<Type>) -> String {
    let words = pops.iter().map(|ty| ty.name()).chain(["→"]).chain(push.map(Type::name));
    Vec::from_iter(words).join(" ")
}
