//! Instruction selection: the opcodes for each IR instruction, and where its operands go among them.

use ct_cil::asm::{Name, Operand};
use ct_cil::{Host, Opcode, Version};
use ct_ir::{
    Binary, Builtin, Comparison, Constant, Conversion, Function, FunctionId, Linkage, Module, Node,
    Op, Type, Value,
};
use ct_source::text::code;
use index_vec::IndexVec;
use smallvec::{SmallVec, smallvec};

use crate::{Code, Unfit};

#[derive(Clone, Copy)]
pub(crate) enum Step<'m> {
    Push(Value),
    Run(Code<'m>),
}

pub(crate) type Recipe<'m> = SmallVec<[Step<'m>; 5]>;

pub(crate) fn cil_type(ty: Type) -> Option<ct_cil::Type> {
    match ty {
        Type::Any | Type::I32 | Type::Str => Some(ct_cil::Type::Any),
        Type::Bool => Some(ct_cil::Type::Bool),
        Type::I64 => Some(ct_cil::Type::I64),
        Type::Array => Some(ct_cil::Type::Array),
        _ => None,
    }
}

pub(crate) struct Selector<'m> {
    module: &'m Module,
    pub function: &'m Function,
    pub version: Version,
    /// For an instruction that needs no code, the value whose bits it shares.
    same_as: IndexVec<Value, Option<Value>>,
}

impl<'m> Selector<'m> {
    pub fn new(module: &'m Module, function: &'m Function, version: Version) -> Self {
        let mut selector = Self { module, function, version, same_as: function.per_value(None) };
        for block in &function.blocks {
            for (position, &value) in block.instructions.iter().enumerate() {
                let node = &function[value];
                let needs_no_code = match node.op {
                    Op::Convert(Conversion::Unbox) => {
                        is_checked_by_user(function, value, &block.instructions[position + 1..])
                    }
                    _ => keeps_bits(node),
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
        let string = |id| match self.module.string(id) {
            text if text.contains('\0') => Err("a string cannot hold a zero byte".to_string()),
            text => Ok((Opcode::LdcStr, Operand::String(Name::Text(text)))),
        };
        Ok(match constant {
            Constant::Int(int) => match int.ty() {
                Type::Bool if self.version > Version::V1 => {
                    (Opcode::LdcBool, Operand::Bool(int.is_one()))
                }
                Type::Bool | Type::I32 => (Opcode::LdcI4, Operand::Int(int.as_i64())),
                Type::I64 => (Opcode::LdcI64, Operand::Int(int.as_i64())),
                ty => return Err(self.no_type(ty)),
            },
            Constant::AnyInt(int) => (Opcode::LdcI4, Operand::Int(int.into())),
            Constant::Str(id) | Constant::AnyStr(id) => string(id)?,
            Constant::Null(Type::Array) => (Opcode::LdcEmpty, Operand::None),
            _ => return Err(self.no_type(constant.ty())),
        })
    }

    fn no_type(&self, ty: Type) -> Unfit {
        format!("there is no type {}", code(self.module.type_name(ty)))
    }

    pub fn recipe(&self, value: Value) -> Result<Recipe<'m>, Unfit> {
        use {Comparison::*, Opcode as O};
        let Node { op, args, ty: result, .. } = &self.function[value];
        let push = |index: usize| Step::Push(self.source(args[index]));
        let run = |opcode| Step::Run((opcode, Operand::None));
        let zero = Step::Run((O::LdcI4, Operand::Int(0)));
        let after_args = |last| (0..args.len()).map(push).chain([last]).collect();
        let ty = args.first().map_or(*result, |&first| self.function[first].ty);
        let is_small = cil_type(ty).is_some_and(|ty| ty.fits(ct_cil::Type::Any));
        Ok(match *op {
            _ if let Some(opcode) = self.opcode(value, ty) => after_args(run(opcode)),
            Op::Call(callee) => after_args(Step::Run(self.call(callee)?)),
            Op::Builtin(builtin) if let Some(host) = host(builtin) => {
                after_args(Step::Run(call_host(host)))
            }
            // Version 1 has no remainder, no `!=` and no `>`, and version 2 adds none for its values.
            Op::Binary(Binary::Rem) if ty == Type::I32 => {
                smallvec![push(0), push(0), push(1), run(O::Div), push(1), run(O::Mul), run(O::Sub)]
            }
            Op::Compare(Ne) if is_small => {
                smallvec![push(0), push(1), run(O::Eq), zero, run(O::Eq)]
            }
            Op::Compare(order @ (Gt | Ge)) if ty == Type::I32 => {
                let (swapped, negated) = if order == Gt { (O::Lt, O::Le) } else { (O::Le, O::Lt) };
                // Exchanging two computed operands would force one of them into a local.
                let is_computed = |&arg: &Value| {
                    !matches!(self.function[self.source(arg)].op, Op::Const(_) | Op::Param)
                };
                if args.iter().all(is_computed) {
                    smallvec![push(0), push(1), run(negated), zero, run(O::Eq)]
                } else {
                    smallvec![push(1), push(0), run(swapped)]
                }
            }
            Op::Convert(Conversion::Unbox) => smallvec![push(0), zero, run(O::Add)],
            _ => {
                return Err(format!(
                    "there is no {} on {}",
                    code(op.name()),
                    code(self.module.type_name(ty))
                ));
            }
        })
    }

    /// The one opcode that does an instruction whose first operand has the type `ty`.
    fn opcode(&self, value: Value, ty: Type) -> Option<Opcode> {
        use {Binary::*, Comparison::*, Opcode as O};
        let node = &self.function[value];
        Some(match (node.op, ty) {
            (Op::Binary(Add), Type::I32) => O::Add,
            (Op::Binary(Sub), Type::I32) => O::Sub,
            (Op::Binary(Mul), Type::I32) => O::Mul,
            (Op::Binary(Div), Type::I32) => O::Div,
            (Op::Compare(Lt), Type::I32) => O::Lt,
            (Op::Compare(Le), Type::I32) => O::Le,
            (Op::Compare(Eq), Type::I32 | Type::Any | Type::Str | Type::Bool) => O::Eq,
            (Op::Binary(Add), Type::I64) => O::AddI64,
            (Op::Binary(Sub), Type::I64) => O::SubI64,
            (Op::Binary(Mul), Type::I64) => O::MulI64,
            (Op::Binary(Div), Type::I64) => O::DivI64,
            (Op::Binary(Rem), Type::I64) => O::RemI64,
            (Op::Binary(Pow), Type::I64) => O::PowI64,
            (Op::Binary(And), Type::I64) => O::AndI64,
            (Op::Binary(Or), Type::I64) => O::OrI64,
            (Op::Compare(Eq), Type::I64) => O::EqI64,
            (Op::Compare(Ne), Type::I64) => O::NeI64,
            (Op::Compare(Lt), Type::I64) => O::LtI64,
            (Op::Compare(Le), Type::I64) => O::LeI64,
            (Op::Compare(Gt), Type::I64) => O::GtI64,
            (Op::Compare(Ge), Type::I64) => O::GeI64,
            (Op::Binary(And), Type::Bool) => O::AndBool,
            (Op::Binary(Or), Type::Bool) => O::OrBool,
            (Op::Convert(Conversion::ZeroExtend), Type::Bool) if node.ty == Type::I64 => {
                O::BoolToI64
            }
            (Op::Builtin(Builtin::Print), _) if self.is_boxed_integer(node.args[0]) => O::PrintInt,
            (Op::Builtin(Builtin::Print), _) => O::PrintConst,
            (Op::Builtin(Builtin::ArrayNew), _) => O::ArrayNew,
            (Op::Builtin(Builtin::ArrayFree), _) => O::ArrayFree,
            (Op::Builtin(Builtin::ArrayLen), _) => O::ArrayLen,
            (Op::Builtin(Builtin::ArrayGet), _) => O::ArrayGet,
            (Op::Builtin(Builtin::ArraySet), _) => O::ArraySet,
            _ => return None,
        })
    }

    fn is_boxed_integer(&self, value: Value) -> bool {
        matches!(self.function.as_constant(value), Some(Constant::AnyInt(_)))
            || matches!(self.function[self.source(value)].ty, Type::I32 | Type::Bool)
    }

    fn call(&self, callee: FunctionId) -> Result<Code<'m>, Unfit> {
        let Function { name, signature, linkage, .. } = &self.module.functions[callee];
        if *linkage != Linkage::External {
            return Ok((Opcode::Call, Operand::Function(Name::Text(name))));
        }
        let has_signature = |host: &Host| {
            signature.params.iter().map(|&ty| cil_type(ty)).eq(host
                .params()
                .iter()
                .copied()
                .map(Some))
                && host.result().map_or(signature.result == Type::Void, |ty| {
                    cil_type(signature.result) == Some(ty)
                })
        };
        let missing = || format!("the VM has no host function {} of that signature", code(name));
        Host::named(name).filter(has_signature).map(call_host).ok_or_else(missing)
    }
}

fn host(builtin: Builtin) -> Option<Host> {
    match builtin {
        Builtin::WriteStr => Some(Host::Write),
        Builtin::WriteInt => Some(Host::WriteI64),
        Builtin::ErrorStr => Some(Host::Error),
        Builtin::ErrorInt => Some(Host::ErrorI64),
        Builtin::ReadInt => Some(Host::ReadI64),
        _ => None,
    }
}

fn call_host(host: Host) -> Code<'static> {
    (Opcode::CallHost, Operand::Function(Name::Text(host.name())))
}

/// In CIL a `bool` is an integer, and an integer or a string is an `any`.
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
