//! Keeps `spec/ir.md` in step with the code.

use ct_ir::Op;
use ct_source::{Diagnostics, Sources};

const MANUAL: &str = include_str!("../../spec/ir.md");

/// The cells of each table row in a section whose first cell names `name`.
fn rows_of(section: &str, name: &str) -> Vec<Vec<&'static str>> {
    let text = MANUAL.split("\n## ").find(|text| text.starts_with(section)).unwrap();
    let rows = text.lines().map(|line| line.split('|').skip(1).map(str::trim).collect::<Vec<_>>());
    rows.filter(|cells| cells.first().is_some_and(|first| first.contains(&format!("`{name}`"))))
        .collect()
}

#[test]
fn every_operation_is_listed_once_with_its_effect() {
    for op in Op::all() {
        let effects: Vec<&str> =
            rows_of("Operations", op.name()).iter().map(|cells| cells[1]).collect();
        assert_eq!(effects, [format!("{:?}", op.effects())], "{}", op.name());
    }
}

#[test]
fn every_pass_is_listed() {
    for pass in ct_driver::PASSES {
        assert!(!rows_of("Passes", pass.name).is_empty(), "{}", pass.name);
    }
}

#[test]
fn the_example_is_what_the_printer_writes() {
    let example = MANUAL.split("```\n").nth(1).unwrap();
    let file = Sources::default().add("example", example.into()).unwrap();
    let module = ct_ir::text::parse(&file, &mut Diagnostics::default()).unwrap();
    assert_eq!(module.to_string(), example);
}
