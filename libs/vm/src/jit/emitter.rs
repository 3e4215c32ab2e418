//! The conventions of native code: its types and signatures, its checks, and its ways out.

use std::ops::{Deref, DerefMut};

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F32, F64, I8, I32, I64};
use cranelift_codegen::ir::{
    self as clif, AbiParam, InstBuilder, MemFlagsData, SourceLoc, TrapCode,
};
use cranelift_codegen::isa::CallConv;
use cranelift_frontend::FunctionBuilder;
use ct_ir::{Int, Location, Type};
use rustc_hash::FxHashMap;

use super::request::{Request, Requests};
use crate::word::Word;

/// Code is compiled for one run, so it holds these as constants and needs no context register.
#[derive(Clone, Copy)]
pub(super) struct Addresses {
    /// Takes the number of a request and three operands.
    pub gate: usize,
    pub stack_limit: usize,
    pub arrays: usize,
    /// Of the heap's [`crate::heap::Room`].
    pub room: usize,
    pub globals: usize,
    /// Of the table that gives the code for each value of a function.
    pub functions: usize,
    pub alarm: Option<usize>,
    /// That of the helpers, which are C functions.
    pub helper_convention: CallConv,
}

pub(super) fn native_type(ty: Type) -> clif::Type {
    match ty {
        Type::Bool => I8,
        Type::I32 => I32,
        Type::F32 => F32,
        Type::F64 => F64,
        _ => I64,
    }
}

/// The convention allows the tail call with which a stub steps out of the way.
pub(super) fn native_signature(signature: &ct_ir::Signature) -> clif::Signature {
    let param = |&ty: &Type| AbiParam::new(native_type(ty));
    let returns = [signature.result].iter().filter(|&&ty| ty != Type::Void).map(param).collect();
    clif::Signature {
        params: signature.params.iter().map(param).collect(),
        returns,
        call_conv: CallConv::Tail,
    }
}

/// A C function from some words to one.
pub(super) fn helper_signature(arg_count: usize, call_conv: CallConv) -> clif::Signature {
    clif::Signature {
        params: vec![AbiParam::new(I64); arg_count],
        returns: vec![AbiParam::new(I64)],
        call_conv,
    }
}

/// Cranelift's builder, with our conventions added.
pub(super) struct Emitter<'a, 'b> {
    builder: &'a mut FunctionBuilder<'b>,
    pub addresses: Addresses,
    /// Whether the blocks that are entered from now on seldom run.
    pub is_cold: bool,
    requests: &'a mut Requests,
    signatures: FxHashMap<clif::Signature, clif::SigRef>,
}

impl<'a, 'b> Emitter<'a, 'b> {
    pub fn new(
        builder: &'a mut FunctionBuilder<'b>,
        addresses: Addresses,
        requests: &'a mut Requests,
    ) -> Self {
        // Cranelift stores each location relative to the first, and takes -1 there for none.
        builder.func.params.ensure_base_srcloc(SourceLoc::new(Location::UNKNOWN.bits()));
        Self { builder, addresses, is_cold: false, requests, signatures: FxHashMap::default() }
    }

    /// Enters the first block, and gives the function's parameters.
    pub fn start_function(&mut self) -> Vec<clif::Value> {
        let block = self.create_block();
        self.append_block_params_for_function_params(block);
        self.switch_to_block(block);
        self.block_params(block).to_vec()
    }

    pub fn switch_to_block(&mut self, block: clif::Block) {
        if self.is_cold {
            self.set_cold_block(block);
        }
        self.builder.switch_to_block(block);
    }

    pub fn set_location(&mut self, location: Location) {
        self.builder.set_srcloc(SourceLoc::new(location.bits()));
    }

    pub fn word(&mut self, bits: u64) -> clif::Value {
        self.ins().iconst(I64, bits as i64)
    }

    pub fn constant(&mut self, ty: Type, bits: Word) -> clif::Value {
        match native_type(ty) {
            F32 => self.ins().f32const(clif::immediates::Ieee32::with_bits(bits as u32)),
            F64 => self.ins().f64const(clif::immediates::Ieee64::with_bits(bits)),
            integer => self.ins().iconst(integer, bits as i64),
        }
    }

    /// Any value as a word.
    pub fn widen(&mut self, value: clif::Value) -> clif::Value {
        match self.func.dfg.value_type(value) {
            I64 => value,
            float @ (F32 | F64) => {
                let bits = self.ins().bitcast(float.as_int(), MemFlagsData::new(), value);
                self.widen(bits)
            }
            _ => self.ins().uextend(I64, value),
        }
    }

    /// The value in a word.
    pub fn narrow(&mut self, word: clif::Value, ty: Type) -> clif::Value {
        let (ty, integer) = (native_type(ty), native_type(ty).as_int());
        let bits = if integer == I64 { word } else { self.ins().ireduce(integer, word) };
        if ty == integer { bits } else { self.ins().bitcast(ty, MemFlagsData::new(), bits) }
    }

    /// A constant of the same type as `other`.
    pub fn like(&mut self, other: clif::Value, number: i64) -> clif::Value {
        let ty = self.func.dfg.value_type(other);
        self.ins().iconst(ty, number & (u64::MAX >> (64 - ty.bits())) as i64)
    }

    pub fn compare_with(
        &mut self,
        condition: IntCC,
        value: clif::Value,
        number: i64,
    ) -> clif::Value {
        let number = self.like(value, number);
        self.ins().icmp(condition, value, number)
    }

    pub fn signature(&mut self, signature: &clif::Signature) -> clif::SigRef {
        *self
            .signatures
            .entry(signature.clone())
            .or_insert_with(|| self.builder.import_signature(signature.clone()))
    }

    pub fn call_method(
        &mut self,
        signature: &clif::Signature,
        address: clif::Value,
        args: &[clif::Value],
    ) -> Option<clif::Value> {
        let signature = self.signature(signature);
        let call = self.ins().call_indirect(signature, address, args);
        self.inst_results(call).first().copied()
    }

    /// Calls a C function whose result has the type of its first operand.
    pub fn call_helper(&mut self, address: usize, args: &[clif::Value]) -> clif::Value {
        let params =
            Vec::from_iter(args.iter().map(|&it| AbiParam::new(self.func.dfg.value_type(it))));
        let (returns, call_conv) = (vec![params[0]], self.addresses.helper_convention);
        let address = self.word(address as u64);
        let result =
            self.call_method(&clif::Signature { params, returns, call_conv }, address, args);
        result.expect("a helper has a result")
    }

    /// Gives a word. If there are fewer than three operands, the last is repeated.
    pub fn request(&mut self, request: Request, operands: &[clif::Value]) -> clif::Value {
        let number = self.requests.insert_full(request).0;
        let mut args = vec![self.word(number as u64)];
        args.extend(operands.iter().map(|&operand| self.widen(operand)));
        args.resize(4, args[args.len() - 1]);
        self.call_helper(self.addresses.gate, &args)
    }

    /// Ends the block with a request that is never answered.
    pub fn fail(&mut self, request: Request, operands: &[clif::Value]) {
        self.request(request, operands);
        self.ins().trap(TrapCode::unwrap_user(1));
    }

    pub fn fail_if(&mut self, condition: clif::Value, request: Request, operands: &[clif::Value]) {
        let success = self.branch_seldom(condition);
        self.fail(request, operands);
        self.switch_to_block(success);
    }

    /// Goes on in a cold block for when the condition holds, and gives the block for when not.
    pub fn branch_seldom(&mut self, condition: clif::Value) -> clif::Block {
        let (seldom, usual) = (self.create_block(), self.create_block());
        self.set_cold_block(seldom);
        self.ins().brif(condition, seldom, &[], usual, &[]);
        self.switch_to_block(seldom);
        usual
    }

    /// The result of one of two pieces of code. The first is cold.
    pub fn choose_seldom(
        &mut self,
        condition: clif::Value,
        seldom: impl FnOnce(&mut Self) -> clif::Value,
        usual: impl FnOnce(&mut Self) -> clif::Value,
    ) -> clif::Value {
        let (otherwise, join) = (self.branch_seldom(condition), self.create_block());
        let result = seldom(self);
        self.ins().jump(join, &[result.into()]);
        self.switch_to_block(otherwise);
        let result = usual(self);
        self.ins().jump(join, &[result.into()]);
        self.switch_to_block(join);
        let ty = self.func.dfg.value_type(result);
        self.append_block_param(join, ty)
    }

    /// `known` is `b`, if that is a constant. Shifts and sums are quicker, and fit in an address.
    pub fn multiply(&mut self, a: clif::Value, b: clif::Value, known: Option<Int>) -> clif::Value {
        let mut shifted = |factor: u64| {
            let places = self.word(factor.ilog2().into());
            self.ins().ishl(a, places)
        };
        match known.map(|int| int.unsigned().to::<u64>()) {
            Some(factor) if factor.is_power_of_two() => shifted(factor),
            Some(factor @ (3 | 5 | 9)) => {
                let most = shifted(factor - 1);
                self.ins().iadd(a, most)
            }
            _ => self.ins().imul(a, b),
        }
    }

    pub fn check_stack(&mut self) {
        let pointer = self.ins().get_stack_pointer(I64);
        let is_full =
            self.compare_with(IntCC::UnsignedLessThan, pointer, self.addresses.stack_limit as i64);
        self.fail_if(is_full, Request::StackOverflow, &[]);
    }

    /// Costs nothing unless the run has a time limit.
    pub fn check_time(&mut self) {
        if let Some(alarm) = self.addresses.alarm {
            let address = self.word(alarm as u64);
            // An ordinary load could be merged with an earlier one, and never see the change.
            let has_rung = self.ins().atomic_load(I8, MemFlagsData::trusted(), address);
            self.fail_if(has_rung, Request::Timeout, &[]);
        }
    }
}

impl<'b> Deref for Emitter<'_, 'b> {
    type Target = FunctionBuilder<'b>;

    fn deref(&self) -> &Self::Target {
        self.builder
    }
}

impl DerefMut for Emitter<'_, '_> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        self.builder
    }
}
