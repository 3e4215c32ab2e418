//! Generates the tables of opcodes and host functions, and assembles the examples beside them.

use std::path::Path;

use ct_cil::{Declarations, Host, Opcode, StackEffect, Type};
use ct_source::{Diagnostics, SourceFile, Sources, Style};

use crate::page::Page;

const CIL: &str = "cil.md";
const EVM: &str = "evm-assembly.md";

#[test]
fn the_tables_of_cil_match_the_code() {
    let mut page = Page::read(CIL);
    page.set_table("opcodes", &cil_opcodes());
    page.set_table("hosts", &host_functions());
    page.compare_with_file();
}

#[test]
fn the_table_of_the_evm_matches_the_code() {
    let mut page = Page::read(EVM);
    page.set_table("opcodes", &evm_opcodes());
    page.compare_with_file();
}

#[test]
fn the_examples_assemble_without_a_message() {
    assemble_examples(CIL, "cil", |_, file, diagnostics| {
        ct_cil::asm::assemble(file, Default::default(), diagnostics)
    });
    assemble_examples(EVM, "evm", |sources, file, diagnostics| {
        ct_evm::asm::assemble(sources, file, Path::new(""), Default::default(), diagnostics)
    });
}

fn assemble_examples(
    name: &'static str,
    language: &str,
    assemble: fn(&mut Sources, &SourceFile, &mut Diagnostics) -> Option<Vec<u8>>,
) {
    for example in Page::read(name).examples(language) {
        let mut sources = Sources::default();
        let mut diagnostics = Diagnostics::default();
        let file = sources.add(name, example.into()).unwrap();
        let code = assemble(&mut sources, &file, &mut diagnostics);
        assert_eq!(diagnostics.render(&sources, Style::Plain), "");
        assert!(code.is_some());
    }
}

/// Of `PUSH`, `DUP` and `SWAP`, only the first and the last are listed.
fn evm_opcodes() -> String {
    let mut table = String::from(
        "| Byte | Mnemonic | Pops | Pushes | Gas | Since |\n|---|---|---|---|---|---|\n",
    );
    for (opcode, info) in ct_evm::Opcode::all() {
        if is_within_a_series(opcode) {
            continue;
        }
        let ct_evm::Info { name, pops, pushes, gas, since, .. } = info;
        let byte = opcode.0;
        let more = if info.may_cost_more { "+" } else { "" };
        let next = ct_evm::Opcode(byte.wrapping_add(1));
        let onwards = if is_within_a_series(next) { " …" } else { "" };
        table += &format!(
            "| `{byte:02x}` | `{name}`{onwards} | {pops} | {pushes} | {gas}{more} | {since} |\n"
        );
    }
    table
}

fn is_within_a_series(opcode: ct_evm::Opcode) -> bool {
    let depth = opcode.dup_depth().or(opcode.swap_depth());
    (2..32).contains(&opcode.immediate_bytes()) || matches!(depth, Some(2..16))
}

fn cil_opcodes() -> String {
    let mut table = String::from(
        "| Byte | Mnemonic | Since | Operand | Stack | Meaning |\n|---|---|---|---|---|---|\n",
    );
    for &opcode in Opcode::ALL {
        let stack = match opcode.effect() {
            StackEffect::Fixed(pops, push) => stack_effect(pops, push),
            StackEffect::Varies(text) => format!("*{text}*"),
        };
        table += &format!(
            "| `{:02x}` | `{}` | {} | {} | {stack} | {} |\n",
            opcode as u8,
            opcode.mnemonic(),
            opcode.since(),
            opcode.operand().description(),
            opcode.description()
        );
    }
    table
}

fn host_functions() -> String {
    let mut table = String::from("| Name | Stack | Meaning |\n|---|---|---|\n");
    for host in Host::ALL {
        let stack = stack_effect(host.params(), host.result());
        table += &format!("| `{}` | {stack} | {} |\n", host.name(), host.description());
    }
    table
}

fn stack_effect(pops: &[Type], push: Option<Type>) -> String {
    let built_in = Declarations::default();
    let name = |ty| built_in.name(ty).0;
    let mut words: Vec<&str> = pops.iter().copied().map(name).collect();
    words.push("→");
    words.extend(push.map(name));
    words.join(" ")
}
