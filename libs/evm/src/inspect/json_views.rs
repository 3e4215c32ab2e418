//! The views as JSON.

use ct_format::Views;
use ct_format::listing::Json;
use serde_json::{Value, json};

use super::program::{Method, Methods, Node, OUT_OF_STEPS, Object, Program, Resolution};
use crate::Instruction;
use crate::parts::{Kind, Part};

pub(super) fn chosen<'a>(object: &'a Object, views: Views) -> Json<'a> {
    let mut members = Vec::new();
    if views.header {
        members.push(("header", header(object).into()));
    }
    if views.methods {
        let Methods { found, doubt } = object.runtime.methods();
        members.push(("methods", Json::list(found.into_iter().map(method))));
        if let Some(doubt) = doubt {
            members.push(("methods_incomplete", json!(doubt).into()));
        }
    }
    if views.constants {
        members.push(("constants", for_each_program(object, "values", constants)));
    }
    if views.code || views.source {
        members.push(("code", for_each_program(object, "instructions", listing)));
    }
    if views.graph {
        members.push(("cfg", Json::list(object.programs().map(graph))));
    }
    Json::Object(members)
}

fn for_each_program<'a, 'code>(
    object: &'a Object<'code>,
    key: &'static str,
    view: fn(&'a Program<'code>) -> Json<'a>,
) -> Json<'a> {
    Json::list(object.programs().map(move |program| {
        Json::Object(vec![("program", json!(program.role).into()), (key, view(program))])
    }))
}

fn header(object: &Object) -> Value {
    let programs = object.programs().map(|program| {
        json!({
            "program": program.role,
            "offset": program.start,
            "size": program.code.len(),
            "limit": program.limit,
            "code_hash": program.hash(),
        })
    });
    let metadata = object.metadata().map(|metadata| Value::from_iter(metadata.fields.clone()));
    let mut header =
        json!({ "format": "EVM", "programs": Value::from_iter(programs), "metadata": metadata });
    if let Some(address) = object.delegation() {
        header["delegation"] = json!(address);
    }
    header
}

fn method(method: Method) -> Value {
    json!({
        "selector": format!("{:#010x}", method.selector),
        "offset": method.offset,
        "signature": method.signature,
    })
}

fn constants<'a>(program: &'a Program) -> Json<'a> {
    Json::list(program.constants().into_iter().map(|constant| {
        let entry = json!({
            "offset": constant.offset,
            "bytes": hex::encode(constant.bytes),
            "text": constant.text(),
        });
        with_names(entry, &constant.names)
    }))
}

fn listing<'a>(program: &'a Program) -> Json<'a> {
    Json::list(program.parts.iter().flat_map(|part| rows(program, part)))
}

fn rows<'a>(program: &'a Program, part: &Part) -> Box<dyn Iterator<Item = Value> + 'a> {
    let Part { range, kind } = part;
    if let Kind::Code = kind {
        return Box::new(program.instructions(range).map(|each| instruction_row(program, each)));
    }
    let bytes = &program.code[range.clone()];
    let row =
        json!({ "offset": range.start, "bytes": hex::encode(bytes), "data": kind.to_string() });
    let names = match kind {
        Kind::Program(_) => Vec::new(),
        _ => program.names.in_data(bytes, bytes.len()),
    };
    Box::new(std::iter::once(with_names(row, &names)))
}

fn instruction_row(program: &Program, instruction: Instruction) -> Value {
    let info = instruction.opcode.info();
    let operand = match instruction.immediate {
        [] => None,
        bytes => Some(format!("0x{}", hex::encode(bytes))),
    };
    let row = json!({
        "offset": instruction.offset,
        "bytes": hex::encode(&program.code[instruction.offset..instruction.end()]),
        "mnemonic": instruction.opcode.to_string(),
        "operand": operand,
        "gas": info.map(|info| info.gas),
        "may_cost_more": info.map(|info| info.may_cost_more),
    });
    with_names(row, program.name_of(instruction).as_slice())
}

fn graph<'a>(program: &'a Program) -> Json<'a> {
    let graph = program.graph();
    let mut members = vec![("program", json!(program.role).into())];
    if graph.gave_up() {
        members.push(("incomplete", json!(OUT_OF_STEPS).into()));
    }
    members.push(("blocks", Json::list(graph.into_nodes().map(block))));
    Json::Object(members)
}

fn block(node: Node) -> Value {
    let mut block = json!({
        "start": node.range.start,
        "end": node.range.end,
        "gas": node.gas,
        "successors": Value::from_iter(node.edges.iter().map(|edge| edge.to)),
        "computed_jump": node.computed_jump.is_some(),
    });
    if let Some(resolution) = node.computed_jump {
        block["targets"] = json!(match resolution {
            Resolution::Resolved => "resolved",
            Resolution::Incomplete => "incomplete",
            Resolution::Unreached => "unreached",
        });
    }
    block
}

fn with_names(mut entry: Value, names: &[&str]) -> Value {
    if !names.is_empty() {
        entry["names"] = json!(names);
    }
    entry
}
