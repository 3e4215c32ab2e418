//! The state of lowering one function, and the steps that all parts of lowering share.

use ct_abi::{AbiType, Elements};
use ct_ir::{
    self as ir, Builder, ChainOp, Conversion, Emit, Linkage, Module, Op, Operand, Signature,
    SourcePosition, Terminator, Value, VectorOp,
};
use ct_source::Span;

use super::Platform;
use super::function::Frame;
use super::unit::Unit;
use crate::program::{Expr, Program};
use crate::types::Type;

pub(super) struct Code<'c, 'p> {
    pub ir: Builder<'c>,
    pub unit: &'c mut Unit<'p>,
    pub program: &'p Program,
    /// The locals and loops of the source function. A generated function has none.
    pub frame: Frame<'p>,
}

/// Solidity's codes for `Panic(uint256)`.
#[derive(Clone, Copy)]
pub(super) enum Panic {
    Assertion = 0x01,
    Overflow = 0x11,
    DivisionByZero = 0x12,
    NoSuchItem = 0x21,
    EmptyArray = 0x31,
    OutOfRange = 0x32,
    TooLarge = 0x41,
}

impl<'c> Emit<'c> for Code<'c, '_> {
    fn ir(&mut self) -> &mut Builder<'c> {
        &mut self.ir
    }
}

impl<'c, 'p> Code<'c, 'p> {
    /// Starts the body of a function that has been declared.
    pub fn new(module: &'c mut Module, unit: &'c mut Unit<'p>, id: ir::FunctionId) -> Self {
        let mut ir = Builder::new(module, id);
        ir.set_line(unit.main_file, SourcePosition::INTERNAL_LINE);
        Self { ir, program: unit.program, unit, frame: Frame::default() }
    }

    pub fn finish(self) {
        self.ir.finish();
    }

    /// Calls a generated function, which `body` writes when `name` is first needed. `body` gets the
    /// parameters, and gives the result if there is one.
    pub fn call_helper(
        &mut self,
        name: String,
        args: &[Value],
        result: ir::Type,
        body: impl FnOnce(&mut Code<'_, 'p>, &[Value]) -> Option<Value>,
    ) -> Value {
        if let Some(&id) = self.unit.helpers.get(&name) {
            return self.ir.call(id, args);
        }
        let params = args.iter().map(|&arg| self.ir.type_of(arg)).collect();
        let function =
            ir::Function::new(name.clone(), Signature { params, result }, Linkage::Internal);
        let id = self.ir.module().functions.push(function);
        self.unit.helpers.insert(name, id);

        let mut helper = Code::new(self.ir.module(), self.unit, id);
        let params = helper.ir.params();
        let result = body(&mut helper, &params);
        helper.ir.terminate(Terminator::Return(result));
        helper.finish();
        self.ir.call(id, args)
    }

    /// The name of a helper for one type, such as `load Point[]`.
    pub fn helper_name(&self, verb: &str, ty: &Type) -> String {
        format!("{verb} {}", self.program.type_name(ty))
    }

    pub fn set_line(&mut self, span: Span) {
        let (file, line) = self.unit.line_of(self.ir.module(), span);
        self.ir.set_line(file, line);
    }

    pub fn is_on_chain(&self) -> bool {
        self.unit.platform() == Platform::Chain
    }

    pub fn ir_type(&mut self, ty: &Type) -> ir::Type {
        self.unit.ir_type(self.ir.module(), ty)
    }

    pub fn panic(&mut self, cause: Panic) {
        let code = self.word(cause as i32);
        self.chain(ChainOp::Panic, &[code]);
        self.ir.terminate(Terminator::Abort);
    }

    pub fn panic_if(&mut self, condition: Value, cause: Panic) {
        self.when(condition, |code| code.panic(cause));
    }

    /// Runs `body` at least once, and again until what it gives is true.
    pub fn repeat_until(&mut self, body: impl FnOnce(&mut Self) -> Value) {
        let start = self.ir.new_block();
        self.ir.enter(start);
        let is_done = body(self);
        let after = self.ir.new_block();
        self.ir.branch(is_done, after, start);
        self.ir.enter(after);
    }

    /// A constant length or index.
    pub fn size(&mut self, number: impl Operand) -> Value {
        let ty = self.unit.size_type();
        number.into_value(&mut self.ir, ty)
    }

    /// Moves an integer to another type of the IR. It must fit there.
    pub fn resize(&mut self, value: Value, is_signed: bool, to: ir::Type) -> Value {
        let from = self.ir.type_of(value);
        let conversion = match from.width().cmp(&to.width()) {
            std::cmp::Ordering::Equal => return value,
            std::cmp::Ordering::Greater => Conversion::Truncate,
            std::cmp::Ordering::Less if is_signed => Conversion::SignExtend,
            std::cmp::Ordering::Less => Conversion::ZeroExtend,
        };
        self.ir.convert(conversion, value, to)
    }

    /// A `bool` or an unsigned integer as an `i256`.
    pub fn widen_to_word(&mut self, value: Value) -> Value {
        self.resize(value, false, ir::Type::I256)
    }

    /// An integer of any type as a length or an index. One that no length can reach is a panic.
    pub fn narrow_to_size(&mut self, value: Value, cause: Panic) -> Value {
        let size_type = self.unit.size_type();
        if self.ir.type_of(value) != size_type {
            let is_too_large = self.test(ir::Comparison::UGt, value, i64::MAX as u64);
            self.panic_if(is_too_large, cause);
        }
        self.resize(value, false, size_type)
    }

    pub fn new_vector(&mut self, ty: &Type, length: Value) -> Value {
        let ty = self.ir_type(ty);
        self.ir.push(Op::Vector(VectorOp::New), &[length], ty)
    }

    /// The caller must set every element. The length must be that of something which exists already.
    pub fn unfilled_vector(&mut self, ty: &Type, length: Value) -> Value {
        let ty = self.ir_type(ty);
        self.unit.coder.unfilled_vector(&mut self.ir, ty, length)
    }

    pub fn elements(&mut self, vector: Value) -> Elements {
        self.unit.coder.elements(&mut self.ir, vector)
    }

    /// The length of a value that is an array of type `ty`.
    pub fn vector_length(&mut self, ty: &Type, vector: Value) -> Value {
        match ty {
            Type::FixedArray(_, length) => self.size(*length),
            _ => self.ir.push(Op::Vector(VectorOp::Len), &[vector], self.unit.size_type()),
        }
    }

    pub fn new_record(&mut self, ty: &Type, members: &[Value]) -> Value {
        let ty = self.ir_type(ty);
        self.ir.push(Op::RecordNew, members, ty)
    }

    /// Evaluates expressions in order, for the coder of the ABI.
    pub fn abi_values(&mut self, expressions: &[Expr]) -> Vec<(AbiType, Value)> {
        let mut values = Vec::new();
        for expression in expressions {
            values.push((self.program.abi_type(&expression.ty), self.value(expression)));
        }
        values
    }

    /// What the coder needs to decode values of these types.
    pub fn abi_types<'t>(
        &mut self,
        types: impl IntoIterator<Item = &'t Type>,
    ) -> Vec<(AbiType, ir::Type)> {
        types.into_iter().map(|ty| (self.program.abi_type(ty), self.ir_type(ty))).collect()
    }
}
