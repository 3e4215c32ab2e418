//! Instruction selection: the opcodes for each IR instruction, and where its operands go among them.

use ct_cil::asm::{Name, Operand};
use ct_cil::{Host, Opcode, Version};
use ct_ir::{
    BigOp, Binary, Comparison, ConsoleOp, Constant, Conversion, Function, FunctionId, Linkage,
    Module, Node, Op, Type, Value, VectorOp,
};
use ct_source::text::code;
use index_vec::IndexVec;

use crate::types::Types;
use crate::{Code, Unfit, twins};

#[derive(Clone, Copy)]
pub(crate) enum Step<'m> {
    Push(Value),
    Run(Code<'m>),
}

impl Step<'_> {
    pub fn pushed(self) -> Option<Value> {
        match self {
            Self::Push(value) => Some(value),
            Self::Run(_) => None,
        }
    }
}

pub(crate) struct Selector<'m> {
    module: &'m Module,
    pub function: &'m Function,
    pub types: &'m Types<'m>,
    pub version: Version,
    /// For an instruction that needs no code, the value whose bits it shares.
    same_as: IndexVec<Value, Option<Value>>,
}

impl<'m> Selector<'m> {
    pub fn new(module: &'m Module, function: &'m Function, types: &'m Types) -> Self {
        let (version, same_as) = (types.version, function.per_value(None));
        let mut selector = Self { module, function, types, version, same_as };
        for block in &function.blocks {
            for (position, &value) in block.instructions.iter().enumerate() {
                let node = &function[value];
                let needs_no_code = match (node.op, version) {
                    (Op::Convert(Conversion::Unbox), Version::V1) => {
                        is_checked_by_user(function, value, &block.instructions[position + 1..])
                    }
                    (_, Version::V1) => keeps_bits(node),
                    (Op::Convert(Conversion::Box), _) => function[node.args[0]].ty == Type::Str,
                    _ => false,
                };
                if needs_no_code {
                    selector.same_as[value] = Some(selector.source(node.args[0]));
                }
            }
        }
        selector
    }

    /// The value that is pushed when `value` is needed.
    pub fn source(&self, value: Value) -> Value {
        self.same_as[value].unwrap_or(value)
    }

    pub fn needs_code(&self, value: Value) -> bool {
        self.same_as[value].is_none()
    }

    pub fn constant(&self, constant: Constant) -> Result<Code<'m>, Unfit> {
        Ok(match (constant, self.types.of(constant.ty())?) {
            (Constant::Int(int), ct_cil::Type::Bool) => {
                (Opcode::LdcBool, Operand::Bool(int.is_one()))
            }
            (Constant::Int(int), ct_cil::Type::I32) => (Opcode::LdcI32, Operand::Int(int.as_i64())),
            (Constant::Int(int), ct_cil::Type::I64) => (Opcode::LdcI64, Operand::Int(int.as_i64())),
            (Constant::Int(int), _) => (Opcode::LdcI4, Operand::Int(int.as_i64())),
            (Constant::AnyInt(int), _) => (Opcode::LdcI4, Operand::Int(int.into())),
            (Constant::Big(int), _) => (Opcode::LdcBig, Operand::Int(int.into())),
            (Constant::F32 { bits }, _) => (Opcode::LdcF32, Operand::F32(bits)),
            (Constant::F64 { bits }, _) => (Opcode::LdcF64, Operand::F64(bits)),
            (Constant::Str(id) | Constant::AnyStr(id), _) => match self.module.string(id) {
                text if text.contains('\0') => {
                    return Err("a string cannot hold a zero byte".into());
                }
                text => (Opcode::LdcStr, Operand::String(Name::Text(text))),
            },
            (Constant::Null(Type::Array), _) => (Opcode::LdcEmpty, Operand::None),
            (Constant::Null(ty), _) => (Opcode::LdcNull, named(self.types.name(ty)?)),
        })
    }

    /// A quick test for the commonest instructions, whose recipe, if there is one, pushes each
    /// operand once and in order.
    pub fn is_straightforward(&self, value: Value) -> bool {
        let Node { args, ty, .. } = &self.function[value];
        self.version > Version::V1
            && matches!(ty, Type::I64 | Type::Bool | Type::Void)
            && args.iter().all(|&arg| matches!(self.function[arg].ty, Type::I64 | Type::Array))
    }

    /// Appends the steps that compute an instruction.
    pub fn recipe(&self, value: Value, steps: &mut Vec<Step<'m>>) -> Result<(), Unfit> {
        use {Comparison::*, Opcode as O};
        let Node { op, args, ty: result, .. } = &self.function[value];
        let push = |index: usize| Step::Push(self.source(args[index]));
        let run = |opcode| Step::Run((opcode, Operand::None));
        let zero = Step::Run((O::LdcI4, Operand::Int(0)));
        let ty = args.first().map_or(*result, |&first| self.function[first].ty);
        if let Some(code) = self.single(value, ty)? {
            steps.extend(args.iter().map(|&arg| Step::Push(self.source(arg))));
            steps.push(Step::Run(code));
            return Ok(());
        }
        // The values of version 1 have no remainder, no `!=` and no `>`.
        match (*op, ty) {
            (Op::Binary(Binary::Rem), Type::I32) => steps.extend([
                push(0),
                push(0),
                push(1),
                run(O::Div),
                push(1),
                run(O::Mul),
                run(O::Sub),
            ]),
            (Op::Compare(Ne), Type::I32 | Type::Any | Type::Str | Type::Bool) => {
                steps.extend([push(0), push(1), run(O::Eq), zero, run(O::Eq)])
            }
            (Op::Compare(order @ (Gt | Ge)), Type::I32) => {
                let (swapped, negated) = if order == Gt { (O::Lt, O::Le) } else { (O::Le, O::Lt) };
                // Exchanging two computed operands would force one of them into a local.
                let is_computed = |&arg: &Value| {
                    !matches!(self.function[self.source(arg)].op, Op::Const(_) | Op::Param)
                };
                if args.iter().all(is_computed) {
                    steps.extend([push(0), push(1), run(negated), zero, run(O::Eq)])
                } else {
                    steps.extend([push(1), push(0), run(swapped)])
                }
            }
            (Op::Convert(Conversion::Unbox), _) => steps.extend([push(0), zero, run(O::Add)]),
            (Op::Cold, _) => steps.extend([run(O::Nop)]),
            _ => {
                let (op, ty) = (code(op.name()), code(self.module.type_name(ty)));
                return Err(format!("there is no {op} on {ty}"));
            }
        }
        Ok(())
    }

    /// The one instruction that does what `value` does. `ty` is the type of its first operand.
    fn single(&self, value: Value, ty: Type) -> Result<Option<Code<'m>>, Unfit> {
        use {Comparison::*, Opcode as O};
        let (node, types) = (&self.function[value], self.types);
        let result = types.result(node.ty)?;
        let global = |id: ct_ir::GlobalId| named(&types.declarations.globals[id.index()].0);
        let plain = |opcode| (opcode, Operand::None);
        Ok(Some(match (node.op, ty) {
            (Op::Call(callee), _) => self.call(callee)?,
            (op, _) if let Some(host) = host(op) => call_host(host),
            (Op::Console(ConsoleOp::Print), _) if self.is_boxed_integer(node.args[0]) => {
                plain(O::PrintInt)
            }
            (Op::Console(ConsoleOp::Print), _) => plain(O::PrintConst),
            (Op::Compare(Eq), Type::Any | Type::Str | Type::Bool) => plain(O::Eq),
            (op, Type::I32) if self.version == Version::V1 => plain(match op {
                Op::Binary(Binary::Add) => O::Add,
                Op::Binary(Binary::Sub) => O::Sub,
                Op::Binary(Binary::Mul) => O::Mul,
                Op::Binary(Binary::Div) => O::Div,
                Op::Compare(Lt) => O::Lt,
                Op::Compare(Le) => O::Le,
                Op::Compare(Eq) => O::Eq,
                _ => return Ok(None),
            }),
            (Op::Compare(Eq), Type::Ref(_)) => plain(O::EqRef),
            (Op::Compare(Ne), Type::Ref(_)) => plain(O::NeRef),
            (Op::Select, _) => plain(O::Select),
            (Op::CallIndirect, _) => (O::CallRef, named(types.name(ty)?)),
            (Op::FunctionRef(id), _) => match &self.module.functions[id] {
                Function { name, linkage: Linkage::External, .. } => {
                    return Err(format!("the host function {} can only be called", code(name)));
                }
                Function { name, .. } => {
                    (O::LdcMethod, Operand::MethodAs(Name::Text(name), types.name(node.ty)?))
                }
            },
            (Op::GlobalGet(id), _) => (O::LoadGlobal, global(id)),
            (Op::GlobalSet(id), _) => (O::StoreGlobal, global(id)),
            (Op::RecordNew, _) => (O::RecordNew, named(types.name(node.ty)?)),
            (Op::RecordGet(field), _) => (O::RecordGet, Operand::Int(field.into())),
            (Op::RecordSet(field), _) => (O::RecordSet, Operand::Int(field.into())),
            (Op::Vector(VectorOp::New), _) => (O::VectorNew, named(types.name(node.ty)?)),
            (Op::Vector(VectorOp::Len), _) => plain(O::VectorLen),
            (Op::Vector(VectorOp::Get), _) => plain(O::VectorGet),
            (Op::Vector(VectorOp::Set), _) => plain(O::VectorSet),
            (op, _) => {
                let twin = types.result(ty)?.and_then(|first| twins::opcode(op, first, result));
                return Ok(twin.map(plain));
            }
        }))
    }

    fn is_boxed_integer(&self, value: Value) -> bool {
        matches!(self.function.as_constant(value), Some(Constant::AnyInt(_)))
            || matches!(self.function[self.source(value)].ty, Type::I32 | Type::Bool)
    }

    fn call(&self, callee: FunctionId) -> Result<Code<'m>, Unfit> {
        let function = &self.module.functions[callee];
        match function.linkage {
            Linkage::External => bind(function, self.types).map(call_host),
            _ => Ok((Opcode::Call, named(&function.name))),
        }
    }
}

/// The host function that an external one stands for.
pub(crate) fn bind(
    Function { name, signature, .. }: &Function,
    types: &Types,
) -> Result<Host, Unfit> {
    let host =
        Host::named(name).ok_or_else(|| format!("the VM has no host function {}", code(name)))?;
    let (params, result) = (types.all(&signature.params)?, types.result(signature.result)?);
    if host.params() == params && host.result() == result {
        return Ok(host);
    }
    let shown = |params, result| code(&types.declarations.signature(params, result).to_string());
    let (real, declared) = (shown(host.params(), host.result()), shown(&params, result));
    Err(format!("the host function {} is {real}, not {declared}", code(name)))
}

fn host(op: Op) -> Option<Host> {
    match op {
        Op::Console(ConsoleOp::WriteStr) => Some(Host::Write),
        Op::Console(ConsoleOp::WriteInt) => Some(Host::WriteI64),
        Op::Console(ConsoleOp::WriteBig) => Some(Host::WriteBig),
        Op::Console(ConsoleOp::ErrorStr) => Some(Host::Error),
        Op::Console(ConsoleOp::ErrorInt) => Some(Host::ErrorI64),
        Op::Console(ConsoleOp::ErrorBig) => Some(Host::ErrorBig),
        Op::Console(ConsoleOp::ReadInt) => Some(Host::ReadI64),
        Op::Console(ConsoleOp::ReadBig) => Some(Host::ReadBig),
        Op::Big(BigOp::Parse) => Some(Host::BigOf),
        _ => None,
    }
}

fn call_host(host: Host) -> Code<'static> {
    (Opcode::CallHost, named(host.name()))
}

fn named(name: &str) -> Operand<'_> {
    Operand::Named(Name::Text(name))
}

/// In version 1 a `bool` is an integer, and an integer or a string is an `any`.
fn keeps_bits(node: &Node) -> bool {
    matches!(
        (node.op, node.ty),
        (Op::Convert(Conversion::Box), _) | (Op::Convert(Conversion::ZeroExtend), Type::I32)
    )
}

/// The arithmetic opcodes refuse a string themselves. So an `unbox` needs no code if one of them
/// takes its result on the same line, before anything else can happen.
fn is_checked_by_user(function: &Function, unbox: Value, following: &[Value]) -> bool {
    /// The conversions of another operand.
    const MOST_BETWEEN: usize = 2;
    let location = function[unbox].location;
    let is_conversion = |node: &Node| keeps_bits(node) || node.op == Op::Convert(Conversion::Unbox);
    let on_same_line = following
        .iter()
        .map(|&value| &function[value])
        .take_while(|node| node.location == location);
    on_same_line.take(MOST_BETWEEN + 1).find(|node| !is_conversion(node)).is_some_and(|user| {
        let is_equality = matches!(user.op, Op::Compare(Comparison::Eq | Comparison::Ne));
        matches!(user.op, Op::Binary(_) | Op::Compare(_))
            && !is_equality
            && user.args.contains(&unbox)
    })
}
