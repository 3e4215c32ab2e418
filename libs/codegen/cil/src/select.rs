//! Instruction selection: the steps that compute each instruction of a function.
//!
//! A step either pushes an operand or runs an instruction of CIL. So `%c: bool = ne %a, %b` on strings
//! becomes: push `%a`, push `%b`, `eq`, `ldc_i4 0`, `eq`. How an operand gets onto the stack is left
//! to [`crate::emit`].

use ct_cil::asm::{Name, Operand};
use ct_cil::{Opcode, Version};
use ct_ir::{
    Constant, Conversion, Function, Linkage, Location, Module, Node, Op, Type, Value, VectorOp,
};
use index_vec::IndexVec;

use crate::code::{Fault, Instruction};
use crate::patterns::{Pattern, pattern_of};
use crate::support::SUPPORT;
use crate::types::Types;

#[derive(Clone, Copy)]
pub(crate) enum Step<'m> {
    /// Pushes a value for the instruction at this location.
    Push(Value, Location),
    Run(Instruction<'m>),
}

/// Selects for a function in which every instruction has a pattern, as [`crate::check`] ensures.
pub(crate) struct Selector<'m> {
    module: &'m Module,
    types: &'m Types,
    pub function: &'m Function,
    pub version: Version,
    /// For an instruction that needs no code, the value whose bits it shares.
    aliases: IndexVec<Value, Option<Value>>,
}

impl<'m> Selector<'m> {
    pub fn new(
        module: &'m Module,
        function: &'m Function,
        types: &'m Types,
        version: Version,
    ) -> Self {
        let aliases = function.per_value(None);
        let mut selector = Self { module, types, function, version, aliases };
        for block in &function.blocks {
            for (position, &value) in block.instructions.iter().enumerate() {
                let following = &block.instructions[position + 1..];
                if selector.is_free_conversion(value, following) {
                    selector.aliases[value] = Some(selector.source(function[value].args[0]));
                }
            }
        }
        selector
    }

    /// The value that is pushed when `value` is needed.
    pub fn source(&self, value: Value) -> Value {
        self.aliases[value].unwrap_or(value)
    }

    pub fn needs_code(&self, value: Value) -> bool {
        self.aliases[value].is_none()
    }

    /// The type of a local that holds `value`.
    pub fn local_type(&self, value: Value) -> ct_cil::Type {
        match self.version {
            Version::V1 => ct_cil::Type::Any,
            Version::V2 => self.types.get(self.function[value].ty).expect("the type was checked"),
        }
    }

    /// Whether the steps of an instruction push anything but each of its operands, once and in order.
    pub fn rearranges_operands(&self, value: Value) -> bool {
        self.version == Version::V1
            && matches!(self.pattern(value), Pattern::Remainder | Pattern::Greater { .. })
    }

    /// Appends the steps that compute an instruction.
    pub fn append_steps(&self, value: Value, steps: &mut Vec<Step<'m>>) {
        let node = &self.function[value];
        let location = node.location;
        let push = |index: usize| Step::Push(self.source(node.args[index]), location);
        let run_with = |opcode, operand| Step::Run(Instruction { opcode, operand, location });
        let run = |opcode| run_with(opcode, Operand::None);
        let zero = || run_with(Opcode::LdcI4, Operand::Int(0));

        let last = match self.pattern(value) {
            Pattern::Single(opcode) => run_with(opcode, self.immediate(node)),
            Pattern::Host(host) => run_with(Opcode::CallHost, named(host.name())),
            Pattern::Call if self.calls_host(node) => {
                run_with(Opcode::CallHost, self.immediate(node))
            }
            Pattern::Call => run_with(Opcode::Call, self.immediate(node)),
            Pattern::Print if self.is_boxed_integer(node.args[0]) => run(Opcode::PrintInt),
            Pattern::Print => run(Opcode::PrintConst),
            Pattern::SameBits => return steps.push(push(0)),
            Pattern::AddZero => return steps.extend([push(0), zero(), run(Opcode::Add)]),
            Pattern::NotEqual => {
                return steps.extend([push(0), push(1), run(Opcode::Eq), zero(), run(Opcode::Eq)]);
            }
            Pattern::Remainder => {
                steps.extend([push(0), push(0), push(1), run(Opcode::Div)]);
                return steps.extend([push(1), run(Opcode::Mul), run(Opcode::Sub)]);
            }
            // Exchanging two computed operands would force one of them into a local.
            Pattern::Greater { negated, .. } if self.are_computed(&node.args) => {
                return steps.extend([push(0), push(1), run(negated), zero(), run(Opcode::Eq)]);
            }
            Pattern::Greater { swapped, .. } => {
                return steps.extend([push(1), push(0), run(swapped)]);
            }
        };
        steps.extend((0..node.args.len()).map(push));
        steps.push(last);
    }

    /// The instruction that pushes a constant.
    pub fn push_constant(
        &self,
        constant: Constant,
        location: Location,
    ) -> Result<Instruction<'m>, Fault> {
        let (opcode, operand) = match constant {
            Constant::Int(int) => match (int.ty(), self.version) {
                (Type::Bool | Type::I32, Version::V1) => {
                    (Opcode::LdcI4, Operand::Int(int.as_i64()))
                }
                (Type::Bool, Version::V2) => (Opcode::LdcBool, Operand::Bool(int.is_one())),
                (Type::I32, Version::V2) => (Opcode::LdcI32, Operand::Int(int.as_i64())),
                (Type::I64, Version::V2) => (Opcode::LdcI64, Operand::Int(int.as_i64())),
                (ty, _) => {
                    return Err(Fault { location, reason: SUPPORT.no_type(self.module, ty) });
                }
            },
            Constant::AnyInt(int) => (Opcode::LdcI4, Operand::Int(int.into())),
            Constant::Big(int) => (Opcode::LdcBig, Operand::Int(int.into())),
            Constant::F32 { bits } => (Opcode::LdcF32, Operand::F32(bits)),
            Constant::F64 { bits } => (Opcode::LdcF64, Operand::F64(bits)),
            Constant::Str(id) | Constant::AnyStr(id) => {
                let text = self.module.string(id);
                if text.contains('\0') {
                    let reason = "a string cannot hold a zero byte".into();
                    return Err(Fault { location, reason });
                }
                (Opcode::LdcStr, Operand::String(Name::Text(text)))
            }
            Constant::Null(Type::Array) => (Opcode::LdcEmpty, Operand::None),
            Constant::Null(ty) => (Opcode::LdcNull, named(self.types.reference_name(ty))),
        };
        Ok(Instruction { opcode, operand, location })
    }

    #[inline]
    fn pattern(&self, value: Value) -> Pattern {
        pattern_of(self.function, value, self.version).expect("the operation was checked")
    }

    /// The operand that follows the opcode in the code.
    fn immediate(&self, node: &Node) -> Operand<'m> {
        let types = self.types;
        match node.op {
            Op::Call(callee) => named(&self.module.functions[callee].name),
            Op::CallIndirect => named(types.reference_name(self.function[node.args[0]].ty)),
            Op::FunctionRef(id) => {
                let method = Name::Text(&self.module.functions[id].name);
                Operand::MethodAs(method, types.reference_name(node.ty))
            }
            Op::GlobalGet(global) | Op::GlobalSet(global) => named(types.global_name(global)),
            Op::RecordNew | Op::Vector(VectorOp::New) => named(types.reference_name(node.ty)),
            Op::RecordGet(field) | Op::RecordSet(field) => Operand::Int(field.into()),
            _ => Operand::None,
        }
    }

    fn calls_host(&self, node: &Node) -> bool {
        let Op::Call(callee) = node.op else { return false };
        self.module.functions[callee].linkage == Linkage::External
    }

    fn is_boxed_integer(&self, value: Value) -> bool {
        matches!(self.function.as_constant(value), Some(Constant::AnyInt(_)))
            || matches!(self.function[self.source(value)].ty, Type::I32 | Type::Bool)
    }

    /// Whether each of the values is the result of an instruction.
    fn are_computed(&self, values: &[Value]) -> bool {
        let mut ops = values.iter().map(|&value| self.function[self.source(value)].op);
        ops.all(|op| !matches!(op, Op::Const(_) | Op::Param))
    }

    /// Whether `value` is a conversion that needs no code. `following` is the rest of its block.
    #[inline]
    fn is_free_conversion(&self, value: Value, following: &[Value]) -> bool {
        match self.conversion_pattern(value) {
            Some(Pattern::SameBits) => true,
            Some(Pattern::AddZero) => self.is_checked_by_user(value, following),
            _ => false,
        }
    }

    #[inline]
    fn conversion_pattern(&self, value: Value) -> Option<Pattern> {
        use Conversion::{Box, Unbox, ZeroExtend};
        match self.function[value].op {
            Op::Convert(Box | Unbox | ZeroExtend) => Some(self.pattern(value)),
            _ => None,
        }
    }

    /// The arithmetic opcodes of version 1 refuse a string themselves. So an `unbox` needs no code if
    /// one of them takes its result on the same line, before anything else can happen.
    fn is_checked_by_user(&self, unbox: Value, following: &[Value]) -> bool {
        /// The conversions of the other operand may come in between.
        const MOST_BETWEEN: usize = 2;
        for &value in following.iter().take(MOST_BETWEEN + 1) {
            let node = &self.function[value];
            if node.location != self.function[unbox].location {
                return false;
            }
            if self.conversion_pattern(value).is_some() {
                continue;
            }
            let refuses_strings = match node.op {
                Op::Binary(_) => true,
                Op::Compare(comparison) => !comparison.is_equality(),
                _ => false,
            };
            return refuses_strings && node.args.contains(&unbox);
        }
        false
    }
}

fn named(name: &str) -> Operand<'_> {
    Operand::Named(Name::Text(name))
}
