//! Generates the opcode tables of the manual, and assembles its examples.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use ct_cil::{Declarations, Host, Opcode, StackEffect, Type};
use ct_source::{Diagnostics, SourceFile, Sources, Style};

const CIL: &str = "cil.md";
const EVM: &str = "evm-assembly.md";

#[test]
fn the_tables_match_the_code() {
    let cil = with_table(&with_table(&page(CIL), "opcodes", &opcodes()), "hosts", &hosts());
    let evm = with_table(&page(EVM), "opcodes", &evm_opcodes());
    let mut mint = goldenfile::Mint::new(folder());
    for (name, text) in [(CIL, cil), (EVM, evm)] {
        mint.new_goldenfile(name).unwrap().write_all(text.as_bytes()).unwrap();
    }
}

#[test]
fn the_examples_assemble_without_a_message() {
    assemble_examples(CIL, "```cil", |_, file, diagnostics| {
        ct_cil::asm::assemble(file, Default::default(), diagnostics)
    });
    assemble_examples(EVM, "```evm", |sources, file, diagnostics| {
        ct_evm::asm::assemble(sources, file, Path::new(""), Default::default(), diagnostics)
    });
}

fn assemble_examples(
    name: &str,
    fence: &str,
    assemble: fn(&mut Sources, &SourceFile, &mut Diagnostics) -> Option<Vec<u8>>,
) {
    let page = page(name);
    let examples = Vec::from_iter(page.split(fence).skip(1));
    assert!(!examples.is_empty());
    for (example, _) in examples.iter().map(|rest| rest.split_once("```").unwrap()) {
        let (_name, example) = example.split_once('\n').unwrap();
        let (mut sources, mut diagnostics) = (Sources::default(), Diagnostics::default());
        let file = sources.add(name, example.into()).unwrap();
        let code = assemble(&mut sources, &file, &mut diagnostics);
        assert_eq!(diagnostics.render(&sources, Style::Plain), "");
        assert!(code.is_some());
    }
}

fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../spec")
}

fn page(name: &str) -> String {
    fs::read_to_string(folder().join(name)).unwrap()
}

/// Of `PUSH`, `DUP` and `SWAP`, only the first and the last are listed.
fn evm_opcodes() -> String {
    let is_inner = |opcode: ct_evm::Opcode| {
        (2..32).contains(&opcode.immediate_bytes())
            || matches!(opcode.dup_depth().or(opcode.swap_depth()), Some(2..16))
    };
    let rows =
        ct_evm::Opcode::all().filter(|(opcode, _)| !is_inner(*opcode)).map(|(opcode, info)| {
            let ct_evm::Info { name, pops, pushes, gas, since, .. } = info;
            let more = if info.may_cost_more { "+" } else { "" };
            let onwards =
                if is_inner(ct_evm::Opcode(opcode.0.wrapping_add(1))) { " …" } else { "" };
            format!(
                "| `{:02x}` | `{name}`{onwards} | {pops} | {pushes} | {gas}{more} | {since} |\n",
                opcode.0
            )
        });
    "| Byte | Mnemonic | Pops | Pushes | Gas | Since |\n|---|---|---|---|---|---|\n".to_string()
        + &String::from_iter(rows)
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
    let built_in = Declarations::default();
    let name = |ty| built_in.name(ty).0;
    let words = pops.iter().copied().map(name).chain(["→"]).chain(push.map(name));
    Vec::from_iter(words).join(" ")
}
