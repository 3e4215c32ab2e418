//! Views of an object for people and programs: what `ctobjdump` prints.

use std::fmt::{self, Display};

use ct_format::Views;
use ct_format::listing::{Json, TooLong};
use ct_source::limits::ECHOED_LINE_BYTES;
use ct_source::text::{BareOrQuoted, Quoted, clipped, count, echoed, printable};
use serde_json::{Value, json};

use crate::float_text::FloatText;
use crate::{
    Frame, Instruction, MethodId, Object, Opcode, OperandKind, Type, Version, debug, type_section,
};

/// The views as text, with a blank line between them.
pub fn text(object: &Object, views: Views) -> Result<String, TooLong> {
    object.room().text(views.joined([
        &fmt::from_fn(|f| header(f, object)),
        &fmt::from_fn(|f| methods(f, object)),
        &fmt::from_fn(|f| constants(f, object)),
        &fmt::from_fn(|f| listing(f, object, views.source)),
        &fmt::from_fn(|f| graph(f, object)),
    ]))
}

/// The views as the members of one JSON object.
pub fn json(object: &Object, views: Views) -> Result<String, TooLong> {
    let layout = &object.layout;
    let mut all = Vec::new();
    if views.header {
        let sections = layout.sections().map(|(offset, section)| {
            json!({ "tag": section.tag.escape_ascii().to_string(), "offset": offset, "size": section.payload.len() })
        });
        let header = json!({
            "format": "CIL1", "version": layout.version as u32, "constants_size": layout.constants.len(),
            "method_count": layout.methods.len(), "code_size": layout.code.len(), "sections": Value::from_iter(sections),
        });
        all.push(("header", header.into()));
    }
    if views.methods {
        let methods = object.methods().iter().enumerate().map(|(id, method)| {
            json!({
                "index": id, "name": object.name(id), "signature": signature(object, id).to_string(),
                "arg_count": method.arg_count, "local_count": method.local_count,
                "code_offset": method.code_offset, "code_length": method.code_length,
            })
        });
        all.push(("methods", Json::list(methods)));
    }
    if views.constants {
        let entry = |(offset, text)| json!({ "offset": offset, "text": text });
        all.push(("constants", Json::list(object.constants().map(entry))));
    }
    if views.code || views.source {
        let entry = move |instruction| instruction_json(object, instruction, views.source);
        let code = move |id| Json::list(object.instructions(id).map(entry));
        all.push(("code", per_method(object, "instructions", code)));
    }
    if views.graph {
        let entry = move |id, block: Vec<Instruction>| {
            let last = block[block.len() - 1];
            let successors = Value::from_iter(edges(object, id, last).map(|(next, _)| next));
            json!({ "start": block[0].offset, "end": last.end(), "successors": successors })
        };
        let graph =
            move |id| Json::list(blocks(object, id).into_iter().map(move |it| entry(id, it)));
        all.push(("cfg", per_method(object, "blocks", graph)));
    }
    object.room().json(Json::Object(all))
}

fn per_method<'a>(
    object: &'a Object,
    key: &'static str,
    value: impl Fn(MethodId) -> Json<'a> + 'a,
) -> Json<'a> {
    Json::list(object.method_ids().map(move |id| {
        Json::Object(vec![("method", json!(object.name(id)).into()), (key, value(id))])
    }))
}

fn instruction_json(object: &Object, instruction: Instruction, with_source: bool) -> Value {
    let Instruction { offset, opcode, operand } = instruction;
    let mut entry = json!({
        "offset": offset, "bytes": hex::encode(bytes(object, instruction)), "mnemonic": opcode.mnemonic(),
        "operand": (opcode.operand() != OperandKind::None).then_some(operand),
    });
    if with_source {
        let frame = |Frame { inlined, file, line, text }| json!({ "file": file, "line": line, "text": text, "inlined": inlined });
        entry["source"] = object.frames(offset).map(frame).collect();
    }
    entry
}

/// A method's name with its types, as far as its version has them.
pub fn signature(object: &Object, id: MethodId) -> impl Display {
    let ty = object.method_type(id);
    let types = object.declarations().signature(ty.args(), ty.result);
    fmt::from_fn(move |f| write!(f, "{}{types}", BareOrQuoted(object.name(id))))
}

/// An instruction on its own, with its operand explained. A long text is cut short.
pub fn instruction(object: &Object, instruction: Instruction) -> String {
    let Instruction { opcode, operand, .. } = instruction;
    let (mnemonic, declarations) = (opcode.mnemonic(), object.declarations());
    let text = |offset| clipped(object.constant(offset), ECHOED_LINE_BYTES);
    match opcode.operand() {
        _ if opcode == Opcode::Invalid => format!("{mnemonic} {operand:#04x}"),
        OperandKind::None => mnemonic.into(),
        OperandKind::Bool => format!("{mnemonic} {}", operand != 0),
        OperandKind::String => format!("{mnemonic} {}", Quoted(&text(operand as u32))),
        OperandKind::Host => format!("{mnemonic} {}", BareOrQuoted(&text(operand as u32))),
        OperandKind::Method => {
            let name = text(object.methods()[operand as usize].name_offset);
            format!("{mnemonic} {}", BareOrQuoted(&name))
        }
        OperandKind::MethodAs => {
            let (method, ty) = instruction.method_as();
            let name = text(object.methods()[method].name_offset);
            format!("{mnemonic} {} as {}", BareOrQuoted(&name), declarations.name(ty))
        }
        OperandKind::Shape => {
            format!("{mnemonic} {}", declarations.name(Type::Ref(operand as u32)))
        }
        OperandKind::Global => {
            format!("{mnemonic} {}", BareOrQuoted(&declarations.globals[operand as usize].0))
        }
        OperandKind::F32 => format!("{mnemonic} {}", FloatText::F32(operand as u32)),
        OperandKind::F64 => format!("{mnemonic} {}", FloatText::F64(operand as u64)),
        _ => format!("{mnemonic} {operand}"),
    }
}

fn header(f: &mut fmt::Formatter, object: &Object) -> fmt::Result {
    let layout = &object.layout;
    writeln!(f, "format     CIL1, version {}", layout.version)?;
    writeln!(f, "constants  {}", count(layout.constants.len(), "byte"))?;
    writeln!(f, "methods    {}", layout.methods.len())?;
    writeln!(f, "code       {}", count(layout.code.len(), "byte"))?;
    let declarations = object.declarations();
    for (name, shape) in &declarations.shapes[1..] {
        writeln!(f, "type       {} = {}", BareOrQuoted(name), declarations.definition(shape))?;
    }
    for (name, ty) in &declarations.globals {
        writeln!(f, "global     {}: {}", BareOrQuoted(name), declarations.name(*ty))?;
    }
    layout.sections.iter().try_for_each(|section| {
        let meaning = match section.tag {
            type_section::TAG if layout.version > Version::V1 => "types",
            debug::TAG => "debug lines",
            _ => "unknown",
        };
        writeln!(
            f,
            "section    {} ({meaning}), {}",
            section.tag.escape_ascii(),
            count(section.payload.len(), "byte")
        )
    })
}

fn methods(f: &mut fmt::Formatter, object: &Object) -> fmt::Result {
    writeln!(f, "index  offset  length  args  locals  method")?;
    object.methods().iter().enumerate().try_for_each(|(id, method)| {
        let crate::Method { code_offset, code_length, arg_count, local_count, .. } = method;
        writeln!(
            f,
            "{id:5}  {code_offset:6}  {code_length:6}  {arg_count:4}  {local_count:6}  {}",
            signature(object, id)
        )
    })
}

fn constants(f: &mut fmt::Formatter, object: &Object) -> fmt::Result {
    writeln!(f, "offset  constant")?;
    object.constants().try_for_each(|(offset, text)| writeln!(f, "{offset:6}  {}", Quoted(text)))
}

fn listing(f: &mut fmt::Formatter, object: &Object, with_source: bool) -> fmt::Result {
    for id in object.method_ids() {
        writeln!(f, "{}{}:", if id == 0 { "" } else { "\n" }, signature(object, id))?;
        let mut shown = None;
        for each in object.instructions(id) {
            if with_source
                && let Some(frame) = object.frames(each.offset).next()
                && shown.replace(frame) != Some(frame)
            {
                let inlined = frame
                    .inlined
                    .map_or(String::new(), |name| format!(" (inlined {})", printable(name)));
                let text = echoed(frame.text).replace('\t', " ");
                let (file, colon) =
                    (printable(frame.file), if text.is_empty() { "" } else { ": " });
                writeln!(f, "; {file}:{}{inlined}{colon}{}", frame.line, printable(&text))?;
            }
            let bytes: Vec<String> =
                bytes(object, each).iter().map(|byte| format!("{byte:02x}")).collect();
            writeln!(
                f,
                "{:6}  {:26}  {}",
                each.offset,
                bytes.join(" "),
                instruction(object, each)
            )?;
        }
    }
    Ok(())
}

/// Graphviz, with a cluster for each method.
fn graph(f: &mut fmt::Formatter, object: &Object) -> fmt::Result {
    let escaped =
        |text: String| text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
    writeln!(f, "digraph cil {{\n  node [shape=box, fontname=monospace];")?;
    for id in object.method_ids() {
        writeln!(
            f,
            "  subgraph cluster_{id} {{\n    label=\"{}\";",
            escaped(signature(object, id).to_string())
        )?;
        for block in blocks(object, id) {
            let (start, last) = (block[0].offset, block[block.len() - 1]);
            write!(f, "    b{start} [label=\"")?;
            for &each in &block {
                write!(f, "{}: {}\\l", each.offset, escaped(instruction(object, each)))?;
            }
            writeln!(f, "\"];")?;
            for (next, is_taken) in edges(object, id, last) {
                writeln!(
                    f,
                    "    b{start} -> b{next}{};",
                    if is_taken { " [label=taken]" } else { "" }
                )?;
            }
        }
        writeln!(f, "  }}")?;
    }
    writeln!(f, "}}")
}

/// The basic blocks of a method. None is empty.
fn blocks(object: &Object, id: MethodId) -> Vec<Vec<Instruction>> {
    let (targets, instructions) = (object.targets(id), Vec::from_iter(object.instructions(id)));
    let runs_on = |this: &Instruction, next: &Instruction| {
        this.opcode.falls_through()
            && this.target().is_none()
            && targets.binary_search(&next.offset).is_err()
    };
    instructions.chunk_by(runs_on).map(<[_]>::to_vec).collect()
}

/// The blocks that can follow the one ending in `last`, and whether a condition leads there.
fn edges(object: &Object, id: MethodId, last: Instruction) -> impl Iterator<Item = (u32, bool)> {
    // The next instruction comes first, so a second successor is the target of a branch.
    let all = last.successors().enumerate().map(|(position, next)| (next, position > 0));
    all.filter(move |&(next, _)| object.instruction(id, next).is_some())
}

fn bytes(object: &Object, instruction: Instruction) -> &[u8] {
    &object.layout.code[instruction.offset as usize..instruction.end() as usize]
}
