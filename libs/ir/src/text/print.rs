//! Writing IR text. Values and blocks are numbered in the order in which they appear.

use std::fmt::{self, Display, Formatter, Write};

use ct_source::text::{BareOrQuoted, Quoted, joined};
use index_vec::IndexVec;

use super::literal::Literal;
use crate::{
    Block, Edge, Function, HeapType, Linkage, Location, Module, Op, Terminator, Type, Value,
};

/// Locations line up in this column.
const LOCATION_COLUMN: usize = 44;

/// Indentation stops growing at this depth, which keeps the text proportional to the module.
const DEEPEST_INDENTED: usize = 8;

impl Display for Module {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        self.write_with_nested(f, 0)
    }
}

impl Module {
    /// `depth` counts the modules around this one.
    fn write_with_nested(&self, f: &mut Formatter, depth: usize) -> fmt::Result {
        let margin = "  ".repeat(depth.min(DEEPEST_INDENTED));
        let own = fmt::from_fn(|f| self.write_own(f)).to_string();
        for line in own.split_terminator('\n') {
            let margin = if line.is_empty() { "" } else { &margin };
            writeln!(f, "{margin}{line}")?;
        }
        for nested in &self.nested {
            writeln!(f, "\n{margin}module {} {{", BareOrQuoted(&nested.name))?;
            nested.module.write_with_nested(f, depth + 1)?;
            writeln!(f, "{margin}}}")?;
        }
        Ok(())
    }

    fn write_own(&self, f: &mut Formatter) -> fmt::Result {
        let mut header = String::new();
        for file in self.locations.files() {
            writeln!(header, "source {}", Quoted(file))?;
        }
        if self.is_creation_code {
            writeln!(header, "creation")?;
        }
        if self.reserved_memory > 0 {
            writeln!(header, "memory {}", self.reserved_memory)?;
        }
        for named in &self.heap_types {
            let shape = match &named.definition {
                HeapType::Record(fields) => format!("record({})", self.types(fields)),
                HeapType::Vector(element) => format!("vector({})", self.types(&[*element])),
                HeapType::Function(of) => {
                    format!("fn({}){}", self.types(&of.params), self.arrow(of.result))
                }
            };
            writeln!(header, "type {} = {shape}", BareOrQuoted(&named.name))?;
        }
        for global in &self.globals {
            writeln!(
                header,
                "global {}: {}",
                BareOrQuoted(&global.name),
                self.types(&[global.ty])
            )?;
        }
        f.write_str(&header)?;
        for (index, function) in self.functions.iter().enumerate() {
            if index > 0 || !header.is_empty() {
                writeln!(f)?;
            }
            Printer::new(self, function).function(f)?;
        }
        Ok(())
    }

    fn types(&self, types: &[Type]) -> String {
        joined(types.iter().map(|&ty| BareOrQuoted(self.type_name(ty))))
    }

    fn arrow(&self, result: Type) -> String {
        if result == Type::Void { String::new() } else { format!(" -> {}", self.types(&[result])) }
    }
}

struct Printer<'a> {
    module: &'a Module,
    function: &'a Function,
    numbers: IndexVec<Value, Option<usize>>,
}

impl<'a> Printer<'a> {
    fn new(module: &'a Module, function: &'a Function) -> Self {
        let mut numbers = function.per_value(None);
        let defined = function.blocks.iter().flat_map(|b| b.params.iter().chain(&b.instructions));
        for (number, &value) in defined.filter(|&&v| function[v].ty != Type::Void).enumerate() {
            numbers[value] = Some(number);
        }
        Self { module, function, numbers }
    }

    fn function(&self, f: &mut Formatter) -> fmt::Result {
        let Function { name, signature, linkage, blocks, .. } = self.function;
        let (name, arrow) = (BareOrQuoted(name), self.module.arrow(signature.result));
        if blocks.is_empty() {
            return writeln!(
                f,
                "extern fn {name}({}){arrow}",
                self.module.types(&signature.params)
            );
        }
        let export = match linkage {
            Linkage::Exported => "export ",
            Linkage::Entry => "entry ",
            Linkage::Internal | Linkage::External => "",
        };
        writeln!(f, "{export}fn {name}({}){arrow} {{", self.params(Block::ENTRY))?;
        for (block, data) in blocks.iter_enumerated() {
            match data.params.len() {
                _ if block == Block::ENTRY => {}
                0 => writeln!(f, "b{}:", block.index())?,
                _ => writeln!(f, "b{}({}):", block.index(), self.params(block))?,
            }
            for &value in &data.instructions {
                self.line(f, &self.instruction(value), self.function[value].location)?;
            }
            self.line(f, &self.terminator(&data.terminator), data.location)?;
        }
        writeln!(f, "}}")
    }

    fn line(&self, f: &mut Formatter, text: &str, location: Location) -> fmt::Result {
        let width = if location == Location::UNKNOWN { 0 } else { LOCATION_COLUMN };
        write!(f, "  {:width$}", text.trim_end())?;
        for place in self.module.locations.frames(location) {
            match place.file.index() {
                0 => write!(f, " at {}", place.line)?,
                _ => {
                    let file = Quoted(self.module.locations.file_name(place.file));
                    write!(f, " at {file}:{}", place.line)?;
                }
            }
            if let Some(inlined) = place.inlined {
                write!(f, " in {}", BareOrQuoted(self.module.string(inlined.callee)))?;
            }
        }
        writeln!(f)
    }

    fn instruction(&self, value: Value) -> String {
        let (module, node) = (self.module, &self.function[value]);
        let args = node.args.iter().map(|&arg| self.operand(arg));
        let after = |immediate: &dyn Display| {
            joined([immediate.to_string()].into_iter().chain(args.clone()))
        };
        let operands = match node.op {
            Op::Call(callee) => {
                format!(
                    "{}({})",
                    BareOrQuoted(&module.functions[callee].name),
                    joined(args.clone())
                )
            }
            Op::FunctionRef(function) => after(&BareOrQuoted(&module.functions[function].name)),
            Op::GlobalGet(global) | Op::GlobalSet(global) => {
                after(&BareOrQuoted(&module.globals[global].name))
            }
            Op::RecordGet(field) | Op::RecordSet(field) => after(&field),
            Op::ModuleOffset(nested) | Op::ModuleSize(nested) => {
                after(&BareOrQuoted(&module.nested[nested].name))
            }
            Op::Asm(text) => after(&Quoted(module.string(text))),
            _ => joined(args.clone()),
        };
        match node.ty {
            Type::Void => format!("{} {operands}", node.op.name()),
            _ => format!("{} = {} {operands}", self.definition(value), node.op.name()),
        }
    }

    fn terminator(&self, terminator: &Terminator) -> String {
        let name = match terminator {
            Terminator::Jump(_) => "jump",
            Terminator::Branch(..) => "branch",
            Terminator::Return(_) => "return",
            Terminator::Halt(_) => "halt",
            Terminator::Abort => "abort",
        };
        let operand = terminator.operand().map(|value| self.operand(value));
        let edges = terminator.edges().iter().map(|edge| self.edge(edge));
        format!("{name} {}", joined(operand.into_iter().chain(edges)))
    }

    fn edge(&self, Edge { target, args }: &Edge) -> String {
        match args.len() {
            0 => format!("b{}", target.index()),
            _ => format!(
                "b{}({})",
                target.index(),
                joined(args.iter().map(|&arg| self.operand(arg)))
            ),
        }
    }

    fn params(&self, block: Block) -> String {
        joined(self.function[block].params.iter().map(|&param| self.definition(param)))
    }

    fn definition(&self, value: Value) -> String {
        format!("{}: {}", self.operand(value), self.module.types(&[self.function[value].ty]))
    }

    fn operand(&self, value: Value) -> String {
        match (self.function.as_constant(value), self.numbers[value]) {
            (Some(constant), _) => Literal { module: self.module, constant }.to_string(),
            (None, Some(number)) => format!("%{number}"),
            (None, None) => "%undefined".into(),
        }
    }
}
