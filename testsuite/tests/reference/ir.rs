//! Keeps `spec/ir.md` in step with the code.

use ct_ir::{Effects, Family, Module, Op, State};
use ct_opt::{PASSES, Pass, pipelines};
use ct_source::{Diagnostics, Sources};

use crate::double_by_adding;
use crate::page::Page;

const IR: &str = "ir.md";

const PIPELINES: [(&str, &[Pass]); 6] = [
    ("`-O0`", pipelines::UNOPTIMISED),
    ("CIL", pipelines::CIL),
    ("EVM", pipelines::EVM),
    ("`-Os`", pipelines::EVM_SMALL),
    ("JIT at first", pipelines::LIFTED),
    ("JIT", pipelines::NATIVE),
];

#[test]
fn the_tables_match_the_code() {
    let mut page = Page::read(IR);
    page.set_table("effects", &effects_table());
    page.set_table("passes", &passes_table());
    page.set_table("pipelines", &pipelines_table());
    page.compare_with_file();
}

#[test]
fn every_operation_is_explained_once() {
    let page = Page::read(IR);
    for op in Op::all() {
        assert_eq!(count_rows(page.section("Operations"), op.name()), 1, "{}", op.name());
    }
}

#[test]
fn every_kind_of_state_is_explained_once() {
    let page = Page::read(IR);
    for (name, _) in State::all().iter_names() {
        assert_eq!(count_rows(page.section("Effects"), &name.to_lowercase()), 1, "{name}");
    }
}

#[test]
fn the_examples_are_what_the_printer_writes() {
    for example in Page::read(IR).examples("ir") {
        assert_eq!(parse(example).to_string(), example);
    }
}

#[test]
fn the_example_of_a_pass_works() {
    assert_eq!(Page::read(IR).examples("rust"), [include_str!("double_by_adding.rs")]);

    let before = "export fn f(%0: i64) -> i64 {
  %1: i64 = mul %0, 2_i64
  %2: i64 = mul %1, 3_i64
  return %2
}
";
    let mut module = parse(before);
    for function in &mut module.functions {
        double_by_adding::run(function);
    }
    let after = parse(&before.replace("mul %0, 2_i64", "add %0, %0"));
    assert_eq!(module.to_string(), after.to_string());
}

fn parse(text: &str) -> Module {
    let file = Sources::default().add("example", text.into()).unwrap();
    ct_ir::text::parse(&file, &mut Diagnostics::default()).unwrap()
}

/// How many rows of tables have `name` in their first cell.
fn count_rows(section: &str, name: &str) -> usize {
    let quoted = format!("`{name}`");
    let first_cells = section.lines().filter_map(|line| line.split('|').nth(1));
    first_cells.filter(|cell| cell.contains(&quoted)).count()
}

/// The operations of one family that have the same effects.
struct Group {
    family: Family,
    effects: Effects,
    names: Vec<&'static str>,
}

fn effects_table() -> String {
    let mut groups: Vec<Group> = Vec::new();
    for op in Op::all() {
        let family = op.family();
        let effects = op.effects();
        match groups.iter_mut().find(|group| group.family == family && group.effects == effects) {
            Some(group) => group.names.push(op.name()),
            None => groups.push(Group { family, effects, names: vec![op.name()] }),
        }
    }
    groups.sort_by_key(|group| group.family as u8);

    let mut table = String::from(
        "| Family | Operations | Reads | Writes | Fails | Allocates |\n|---|---|---|---|---|---|\n",
    );
    let mark = |is_so: bool| if is_so { "Yes" } else { "" };
    for Group { family, effects, names } in groups {
        table += &format!(
            "| {family:?} | {} | {} | {} | {} | {} |\n",
            code_list(&names),
            kinds_of(effects.reads),
            kinds_of(effects.writes),
            mark(effects.may_fail),
            mark(effects.allocates)
        );
    }
    table
}

fn kinds_of(state: State) -> String {
    if state == State::all() {
        return "everything".into();
    }
    let names: Vec<String> = state.iter_names().map(|(name, _)| name.to_lowercase()).collect();
    names.join(", ")
}

fn passes_table() -> String {
    let mut table = String::from("| Pass | Alias | What it does | Run by |\n|---|---|---|---|\n");
    for pass in PASSES {
        let mut run_by = Vec::new();
        for (name, pipeline) in PIPELINES {
            if pipeline.iter().any(|member| member.name == pass.name) {
                run_by.push(name);
            }
        }
        let alias = code_list(pass.alias.as_slice());
        let run_by = run_by.join(", ");
        table += &format!("| `{}` | {alias} | {} | {run_by} |\n", pass.name, pass.description);
    }
    table
}

fn pipelines_table() -> String {
    let mut table = String::from("| Pipeline | Passes, in order |\n|---|---|\n");
    for (name, pipeline) in PIPELINES {
        let passes: Vec<&str> = pipeline.iter().map(|pass| pass.name).collect();
        table += &format!("| {name} | {} |\n", code_list(&passes));
    }
    table
}

fn code_list(names: &[&str]) -> String {
    let quoted: Vec<String> = names.iter().map(|name| format!("`{name}`")).collect();
    quoted.join(", ")
}
