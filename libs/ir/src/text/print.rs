//! Writing IR text. Values and blocks are numbered in the order in which they appear.

use std::fmt::{self, Display, Formatter, Write};

use ct_source::text::{BareOrQuoted, Quoted, joined};
use index_vec::IndexVec;

use super::literal::Literal;
use crate::{
    Block, Edge, Function, HeapType, Linkage, Location, Module, Op, Signature, Terminator, Type,
    Value,
};

/// Locations line up in this column.
const LOCATION_COLUMN: usize = 44;

/// Indentation stops growing at this depth, which keeps the text proportional to the module.
const DEEPEST_INDENTED: usize = 8;

impl Display for Module {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        write_module(f, self, 0)
    }
}

impl Module {
    /// One function, as the text of the whole module has it.
    pub fn function_text(&self, id: crate::FunctionId) -> String {
        let mut text = String::new();
        let printer = FunctionPrinter::new(self, &self.functions[id]);
        printer.write(&mut text).expect("writing to a string cannot fail");
        text
    }
}

/// `depth` counts the modules around this one.
fn write_module(f: &mut Formatter, module: &Module, depth: usize) -> fmt::Result {
    let margin = "  ".repeat(depth.min(DEEPEST_INDENTED));
    let mut text = String::new();
    write_declarations(&mut text, module)?;
    for function in &module.functions {
        if !text.is_empty() {
            text.push('\n');
        }
        FunctionPrinter::new(module, function).write(&mut text)?;
    }
    for line in text.split_terminator('\n') {
        if line.is_empty() {
            writeln!(f)?;
        } else {
            writeln!(f, "{margin}{line}")?;
        }
    }
    for nested in &module.nested {
        writeln!(f, "\n{margin}module {} {{", BareOrQuoted(&nested.name))?;
        write_module(f, &nested.module, depth + 1)?;
        writeln!(f, "{margin}}}")?;
    }
    Ok(())
}

/// Writes all that comes before the functions.
fn write_declarations(out: &mut String, module: &Module) -> fmt::Result {
    for file in module.locations.files() {
        writeln!(out, "source {}", Quoted(file))?;
    }
    if module.is_creation_code {
        writeln!(out, "creation")?;
    }
    if module.has_objects_in_memory {
        writeln!(out, "objects")?;
    }
    if module.reserved_memory > 0 {
        writeln!(out, "memory {}", module.reserved_memory)?;
    }
    for heap_type in &module.heap_types {
        let definition = match &heap_type.definition {
            HeapType::Record(fields) => format!("record({})", type_list(module, fields)),
            HeapType::Vector(element) => format!("vector({})", type_name(module, *element)),
            HeapType::Function(signature) => format!("fn{}", signature_text(module, signature)),
        };
        writeln!(out, "type {} = {definition}", BareOrQuoted(&heap_type.name))?;
    }
    for global in &module.globals {
        writeln!(out, "global {}: {}", BareOrQuoted(&global.name), type_name(module, global.ty))?;
    }
    Ok(())
}

fn type_name(module: &Module, ty: Type) -> BareOrQuoted<'_> {
    BareOrQuoted(module.type_name(ty))
}

fn type_list(module: &Module, types: &[Type]) -> String {
    joined(types.iter().map(|&ty| type_name(module, ty)))
}

fn signature_text(module: &Module, signature: &Signature) -> String {
    format!("({}){}", type_list(module, &signature.params), result_text(module, signature.result))
}

fn result_text(module: &Module, result: Type) -> String {
    match result {
        Type::Void => String::new(),
        _ => format!(" -> {}", type_name(module, result)),
    }
}

struct FunctionPrinter<'a> {
    module: &'a Module,
    function: &'a Function,
    numbers: IndexVec<Value, Option<usize>>,
}

impl<'a> FunctionPrinter<'a> {
    fn new(module: &'a Module, function: &'a Function) -> Self {
        let mut numbers = function.per_value(None);
        let mut count = 0;
        for block in &function.blocks {
            for value in block.definitions() {
                if function[value].ty != Type::Void {
                    numbers[value] = Some(count);
                    count += 1;
                }
            }
        }
        Self { module, function, numbers }
    }

    fn write(&self, out: &mut String) -> fmt::Result {
        let function = self.function;
        let name = BareOrQuoted(&function.name);
        if !function.has_body() {
            let signature = signature_text(self.module, &function.signature);
            return writeln!(out, "extern fn {name}{signature}");
        }
        let linkage = match function.linkage {
            Linkage::Exported => "export ",
            Linkage::Entry => "entry ",
            Linkage::Internal | Linkage::External => "",
        };
        let params = self.params(Block::ENTRY);
        let result = result_text(self.module, function.signature.result);
        writeln!(out, "{linkage}fn {name}({params}){result} {{")?;
        for block in function.blocks.indices() {
            self.write_block(out, block)?;
        }
        writeln!(out, "}}")
    }

    fn write_block(&self, out: &mut String, block: Block) -> fmt::Result {
        let data = &self.function[block];
        if block != Block::ENTRY {
            writeln!(out, "{}:", label(block, &self.params(block)))?;
        }
        for &value in &data.instructions {
            self.write_line(out, &self.instruction(value), self.function[value].location)?;
        }
        self.write_line(out, &self.terminator(&data.terminator), data.location)
    }

    fn write_line(&self, out: &mut String, text: &str, location: Location) -> fmt::Result {
        let locations = &self.module.locations;
        let width = if location == Location::UNKNOWN { 0 } else { LOCATION_COLUMN };
        write!(out, "  {:width$}", text.trim_end())?;
        for position in locations.frames(location) {
            out.push_str(" at ");
            // The first file is the default.
            if position.file.index() > 0 {
                write!(out, "{}:", Quoted(locations.file_name(position.file)))?;
            }
            write!(out, "{}", position.line)?;
            if let Some(inlined) = position.inlined {
                write!(out, " in {}", BareOrQuoted(self.module.string(inlined.callee)))?;
            }
        }
        writeln!(out)
    }

    fn instruction(&self, value: Value) -> String {
        let node = &self.function[value];
        let args = self.operands(&node.args);
        let operands = match self.immediate(node.op) {
            None => args,
            Some(callee) if matches!(node.op, Op::Call(_)) => format!("{callee}({args})"),
            Some(immediate) if args.is_empty() => immediate,
            Some(immediate) => format!("{immediate}, {args}"),
        };
        match node.ty {
            Type::Void => format!("{} {operands}", node.op.name()),
            _ => format!("{} = {} {operands}", self.definition(value), node.op.name()),
        }
    }

    /// The part of an operation that is written between its name and its operands.
    fn immediate(&self, op: Op) -> Option<String> {
        let module = self.module;
        let name = match op {
            Op::Call(id) | Op::FunctionRef(id) => &module.functions[id].name,
            Op::GlobalGet(id) | Op::GlobalSet(id) => &module.globals[id].name,
            Op::ModuleOffset(id) | Op::ModuleSize(id) => &module.nested[id].name,
            Op::RecordGet(field) | Op::RecordSet(field) => return Some(field.to_string()),
            Op::Asm(text) => return Some(Quoted(module.string(text)).to_string()),
            _ => return None,
        };
        Some(BareOrQuoted(name).to_string())
    }

    fn terminator(&self, terminator: &Terminator) -> String {
        match terminator {
            Terminator::Jump(edge) => format!("jump {}", self.edge(edge)),
            Terminator::Branch(condition, [if_true, if_false]) => {
                let condition = self.operand(*condition);
                format!("branch {condition}, {}, {}", self.edge(if_true), self.edge(if_false))
            }
            Terminator::Switch(index, edges) => {
                let edges: Vec<String> = edges.iter().map(|edge| self.edge(edge)).collect();
                format!("switch {}, {}", self.operand(*index), edges.join(", "))
            }
            Terminator::Return(result) => format!("return {}", self.operands(result.as_slice())),
            Terminator::Halt(output) => format!("halt {}", self.operands(output.as_slice())),
            Terminator::Abort => "abort".into(),
        }
    }

    fn edge(&self, edge: &Edge) -> String {
        label(edge.target, &self.operands(&edge.args))
    }

    fn params(&self, block: Block) -> String {
        joined(self.function[block].params.iter().map(|&param| self.definition(param)))
    }

    fn definition(&self, value: Value) -> String {
        format!("{}: {}", self.operand(value), type_name(self.module, self.function[value].ty))
    }

    fn operands(&self, values: &[Value]) -> String {
        joined(values.iter().map(|&value| self.operand(value)))
    }

    fn operand(&self, value: Value) -> String {
        if let Some(constant) = self.function.as_constant(value) {
            return Literal { module: self.module, constant }.to_string();
        }
        match self.numbers[value] {
            Some(number) => format!("%{number}"),
            // A module that a pass has broken is printed too.
            None => "%undefined".into(),
        }
    }
}

/// The name of a block, with its parameters or arguments if there are any.
fn label(block: Block, list: &str) -> String {
    if list.is_empty() {
        format!("b{}", block.index())
    } else {
        format!("b{}({list})", block.index())
    }
}
