//! The views as text.

use std::fmt::{self, Display, Formatter};

use ct_format::Views;
use ct_source::text::{Quoted, count};

use super::program::{Methods, Node, OUT_OF_STEPS, Object, Program, Resolution};
use crate::Instruction;
use crate::parts::{Kind, Part};

const BYTES_PER_ROW: usize = 32;

pub(super) fn chosen(object: &Object, views: Views) -> impl Display {
    fmt::from_fn(move |f| {
        let header = fmt::from_fn(|f| header(f, object));
        let methods = fmt::from_fn(|f| methods(f, &object.runtime));
        let constants = fmt::from_fn(|f| for_each_program(f, object, constants));
        let listing = fmt::from_fn(|f| for_each_program(f, object, listing));
        let graph = fmt::from_fn(|f| graph(f, object));
        views.joined([&header, &methods, &constants, &listing, &graph]).fmt(f)
    })
}

fn for_each_program(
    f: &mut Formatter,
    object: &Object,
    view: fn(&mut Formatter, &Program) -> fmt::Result,
) -> fmt::Result {
    if let Some(creation) = &object.creation {
        writeln!(f, "creation code:")?;
        view(f, creation)?;
        writeln!(f, "\nruntime code:")?;
    }
    view(f, &object.runtime)
}

fn header(f: &mut Formatter, object: &Object) -> fmt::Result {
    let outermost = object.creation.as_ref().unwrap_or(&object.runtime);
    writeln!(f, "format     EVM, {} code", outermost.role)?;
    for program @ Program { role, code, limit, .. } in object.programs() {
        let verdict = match code.len().checked_sub(*limit) {
            Some(excess @ 1..) => format!("{} over", count(excess, "byte")),
            _ => format!("{:.1}% of", 100.0 * code.len() as f64 / *limit as f64),
        };
        writeln!(f, "{role:10} {}, {verdict} the limit of {limit}", count(code.len(), "byte"))?;
        writeln!(f, "code hash  {}", program.hash())?;
    }
    if let Some(address) = object.delegation() {
        writeln!(f, "delegates  to {address} (EIP-7702)")?;
    }
    if let Some(metadata) = object.metadata() {
        writeln!(f, "metadata   {metadata}")?;
    }
    Ok(())
}

fn methods(f: &mut Formatter, program: &Program) -> fmt::Result {
    let Methods { found, doubt } = program.methods();
    let has_abi = program.names.has_functions();
    if found.is_empty() {
        writeln!(f, "no selectors found")?;
    } else if has_abi {
        writeln!(f, "selector    offset  signature")?;
    } else {
        writeln!(f, "selector    offset  likely signature")?;
    }
    for method in found {
        write!(f, "{:#010x}  {}", method.selector, offset_column(method.offset))?;
        if let Some(signature) = method.signature {
            write!(f, "  {signature}")?;
        }
        if has_abi && method.is_guess {
            write!(f, "  (likely; not in the ABI)")?;
        }
        writeln!(f)?;
    }
    if let Some(doubt) = doubt {
        writeln!(f, "there may be more: {doubt}")?;
    }
    Ok(())
}

fn constants(f: &mut Formatter, program: &Program) -> fmt::Result {
    writeln!(f, "offset  constant")?;
    for constant in program.constants() {
        let length = constant.bytes.len();
        let shown = &constant.bytes[..length.min(BYTES_PER_ROW)];
        write!(f, "{}  0x{}", offset_column(constant.offset), hex::encode(shown))?;
        if shown.len() < length {
            write!(f, "… ({})", count(length, "byte"))?;
        }
        if let Some(text) = constant.text() {
            write!(f, "  {}", Quoted(text))?;
        }
        writeln!(f, "{}", comment(&constant.names))?;
    }
    Ok(())
}

fn listing(f: &mut Formatter, program: &Program) -> fmt::Result {
    writeln!(f, "offset  bytes          gas  instruction")?;
    for Part { range, kind } in program.parts {
        if let Kind::Code = kind {
            for instruction in program.instructions(range) {
                instruction_row(f, program, instruction)?;
            }
            continue;
        }
        writeln!(f, "; {kind}, {}", count(range.len(), "byte"))?;
        if let Kind::Program(_) = kind {
            continue;
        }
        for offset in range.clone().step_by(BYTES_PER_ROW) {
            let rest = &program.code[offset..range.end];
            let row = &rest[..rest.len().min(BYTES_PER_ROW)];
            let names = program.names.in_data(rest, row.len());
            writeln!(f, "{}  {}{}", offset_column(offset), hex::encode(row), comment(&names))?;
        }
    }
    Ok(())
}

fn instruction_row(f: &mut Formatter, program: &Program, instruction: Instruction) -> fmt::Result {
    let bytes = &program.code[instruction.offset..instruction.end()];
    let bytes = if bytes.len() > 5 { hex::encode(&bytes[..4]) + "…" } else { hex::encode(bytes) };
    let gas = match instruction.opcode.info() {
        Some(info) if info.may_cost_more => format!("{}+", info.gas),
        Some(info) => format!("{} ", info.gas),
        None => String::new(),
    };
    let offset = offset_column(instruction.offset);
    let name = program.name_of(instruction);
    writeln!(f, "{offset}  {bytes:10}  {gas:>7} {instruction}{}", comment(name.as_slice()))
}

/// Graphviz, with a cluster for each program.
fn graph(f: &mut Formatter, object: &Object) -> fmt::Result {
    writeln!(f, "digraph evm {{\n  node [shape=box, fontname=monospace];")?;
    for program @ Program { role, .. } in object.programs() {
        let graph = program.graph();
        let doubt = if graph.gave_up() {
            format!(" (edges may be missing: {OUT_OF_STEPS})")
        } else {
            String::new()
        };
        writeln!(f, "  subgraph cluster_{role} {{\n    label=\"{role} code{doubt}\";")?;
        for node in graph.into_nodes() {
            graph_node(f, program, &node)?;
        }
        writeln!(f, "  }}")?;
    }
    writeln!(f, "}}")
}

fn graph_node(f: &mut Formatter, program: &Program, node: &Node) -> fmt::Result {
    let role = program.role;
    let start = node.range.start;
    write!(f, "    {role}_{start:04x} [label=\"")?;
    for instruction in program.instructions(&node.range) {
        write!(f, "{:04x}: {instruction}", instruction.offset)?;
        if let Some(name) = program.name_of(instruction) {
            write!(f, "  ; {}", name.replace('\\', "\\\\").replace('"', "\\\""))?;
        }
        write!(f, "\\l")?;
    }
    match node.computed_jump {
        Some(Resolution::Incomplete) => write!(f, "; not all targets are known\\l")?,
        Some(Resolution::Unreached) => write!(f, "; no known path leads here\\l")?,
        Some(Resolution::Resolved) | None => {}
    }
    let style = if node.computed_jump.is_some() { ", style=dashed" } else { "" };
    writeln!(f, "{} gas\\r\"{style}];", node.gas)?;
    for edge in &node.edges {
        let label = if edge.is_taken_branch { " [label=taken]" } else { "" };
        writeln!(f, "    {role}_{start:04x} -> {role}_{:04x}{label};", edge.to)?;
    }
    Ok(())
}

fn offset_column(offset: usize) -> String {
    format!("{:>6}", format!("{offset:04x}"))
}

/// What ends a row that holds named values.
fn comment(names: &[&str]) -> String {
    if names.is_empty() { String::new() } else { format!("  ; {}", names.join(", ")) }
}
