//! The conventions of native code: its types and signatures, its checks, and how it calls the VM.

use std::fmt::Display;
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

/// The gate takes the number of a request and three operands.
pub(super) const GATE_PARAMETERS: usize = 4;

/// Code is compiled for one run, so it holds these as constants and needs no context register.
#[derive(Clone, Copy)]
pub(super) struct Addresses {
    /// The function through which requests go.
    pub gate: usize,
    pub stack_limit: usize,
    /// The start of the arena of arrays.
    pub arrays: usize,
    /// The bounds between which code may allocate on the heap by itself.
    pub room: usize,
    pub globals: usize,
    /// The limb registers of wide arithmetic.
    pub limbs: usize,
    /// The table that gives the code for each function value.
    pub functions: usize,
    /// The flag that is set when the time is up, if the run has a time limit.
    pub alarm: Option<usize>,
}

/// What all the native functions of a run share.
pub(super) struct Environment {
    pub addresses: Addresses,
    pub requests: Requests,
    /// A name for each address in the code. They are collected only for a dump.
    pub address_names: Option<FxHashMap<usize, String>>,
    c_convention: CallConv,
}

impl Environment {
    pub fn new(addresses: Addresses, c_convention: CallConv) -> Self {
        Self { addresses, requests: Requests::default(), address_names: None, c_convention }
    }

    /// The signature of a C function from some words to one.
    pub fn c_signature(&self, param_count: usize) -> clif::Signature {
        clif::Signature {
            params: vec![AbiParam::new(I64); param_count],
            returns: vec![AbiParam::new(I64)],
            call_conv: self.c_convention,
        }
    }

    pub fn name_of(&self, address: usize) -> Option<&str> {
        self.address_names.as_ref()?.get(&address).map(String::as_str)
    }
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

/// The signature of a method. Its convention allows the tail call with which a stub ends.
pub(super) fn native_signature(signature: &ct_ir::Signature) -> clif::Signature {
    let mut native = clif::Signature::new(CallConv::Tail);
    native.params.extend(signature.params.iter().map(|&ty| AbiParam::new(native_type(ty))));
    if signature.result != Type::Void {
        native.returns.push(AbiParam::new(native_type(signature.result)));
    }
    native
}

/// Cranelift's builder of one function, with our conventions added.
pub(super) struct Emitter<'a, 'b> {
    builder: &'a mut FunctionBuilder<'b>,
    environment: &'a mut Environment,
    /// The function that is being built, for recursive calls.
    pub itself: clif::FuncRef,
    /// Whether the blocks that are entered from here on seldom run.
    pub is_cold: bool,
    signatures: FxHashMap<clif::Signature, clif::SigRef>,
}

impl<'a, 'b> Emitter<'a, 'b> {
    pub fn new(
        builder: &'a mut FunctionBuilder<'b>,
        environment: &'a mut Environment,
        itself: clif::FuncRef,
    ) -> Self {
        // Cranelift stores each location as its distance from a base, and reads a distance of -1 as
        // "no location". With the least location as the base, no distance is negative.
        builder.func.params.ensure_base_srcloc(SourceLoc::new(Location::UNKNOWN.bits()));
        Self { builder, environment, itself, is_cold: false, signatures: FxHashMap::default() }
    }

    pub fn addresses(&self) -> Addresses {
        self.environment.addresses
    }

    pub fn type_of(&self, value: clif::Value) -> clif::Type {
        self.func.dfg.value_type(value)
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

    /// An address of this process. A dump shows `name` in its place.
    pub fn address(&mut self, address: usize, name: impl Display) -> clif::Value {
        if let Some(names) = &mut self.environment.address_names {
            names.insert(address, name.to_string());
        }
        self.word(address as u64)
    }

    pub fn constant(&mut self, ty: Type, bits: Word) -> clif::Value {
        match native_type(ty) {
            F32 => self.ins().f32const(clif::immediates::Ieee32::with_bits(bits as u32)),
            F64 => self.ins().f64const(clif::immediates::Ieee64::with_bits(bits)),
            integer => self.ins().iconst(integer, bits as i64),
        }
    }

    /// Any value as a word: its bits, and then zeros.
    pub fn widen(&mut self, value: clif::Value) -> clif::Value {
        match self.type_of(value) {
            I64 => value,
            float @ (F32 | F64) => {
                let bits = self.ins().bitcast(float.as_int(), MemFlagsData::new(), value);
                self.widen(bits)
            }
            _ => self.ins().uextend(I64, value),
        }
    }

    /// The value of type `ty` that a word holds.
    pub fn narrow(&mut self, word: clif::Value, ty: Type) -> clif::Value {
        let ty = native_type(ty);
        let mut value = word;
        if ty.as_int() != I64 {
            value = self.ins().ireduce(ty.as_int(), value);
        }
        if ty.is_float() {
            value = self.ins().bitcast(ty, MemFlagsData::new(), value);
        }
        value
    }

    /// An integer constant of the same type as `other`.
    pub fn constant_like(&mut self, other: clif::Value, number: i64) -> clif::Value {
        let ty = self.type_of(other);
        // Cranelift wants the bits beyond the type to be zero, even in a negative number.
        let mask = u64::MAX >> (64 - ty.bits());
        self.ins().iconst(ty, number & mask as i64)
    }

    pub fn compare_with(
        &mut self,
        condition: IntCC,
        value: clif::Value,
        number: i64,
    ) -> clif::Value {
        let number = self.constant_like(value, number);
        self.ins().icmp(condition, value, number)
    }

    /// Imports a signature into the function, once.
    pub fn signature(&mut self, signature: &clif::Signature) -> clif::SigRef {
        if let Some(&imported) = self.signatures.get(signature) {
            return imported;
        }
        let imported = self.builder.import_signature(signature.clone());
        self.signatures.insert(signature.clone(), imported);
        imported
    }

    pub fn call_address(
        &mut self,
        signature: &clif::Signature,
        address: clif::Value,
        args: &[clif::Value],
    ) -> Option<clif::Value> {
        let signature = self.signature(signature);
        let call = self.ins().call_indirect(signature, address, args);
        self.inst_results(call).first().copied()
    }

    /// Calls a C function whose result has the type of its first argument.
    pub fn call_helper(&mut self, address: usize, name: &str, args: &[clif::Value]) -> clif::Value {
        let mut signature = clif::Signature::new(self.environment.c_convention);
        signature.params.extend(args.iter().map(|&arg| AbiParam::new(self.type_of(arg))));
        signature.returns.push(signature.params[0]);
        let address = self.address(address, name);
        self.call_address(&signature, address, args).expect("a helper has a result")
    }

    /// Suspends with a request, and gives the answer, which is a word.
    pub fn request(&mut self, request: Request, operands: &[clif::Value]) -> clif::Value {
        let (number, _) = self.environment.requests.insert_full(request);
        let mut args = vec![self.word(number as u64)];
        for &operand in operands {
            args.push(self.widen(operand));
        }
        // The operands that a request does not take may be anything, so a value at hand will do.
        let filler = args[args.len() - 1];
        args.resize(GATE_PARAMETERS, filler);
        self.call_helper(self.addresses().gate, "gate", &args)
    }

    /// Ends the block with a run-time error.
    pub fn fail(&mut self, request: Request, operands: &[clif::Value]) {
        self.request(request, operands);
        // The fiber is not resumed, so this is never reached. But a block needs a terminator.
        self.ins().trap(TrapCode::unwrap_user(1));
    }

    pub fn fail_if(&mut self, condition: clif::Value, request: Request, operands: &[clif::Value]) {
        let success = self.branch_seldom(condition);
        self.fail(request, operands);
        self.switch_to_block(success);
    }

    /// Branches on a condition that seldom holds, and enters the cold block for when it does. Gives
    /// the block for when it does not.
    pub fn branch_seldom(&mut self, condition: clif::Value) -> clif::Block {
        let seldom = self.create_block();
        let usual = self.create_block();
        self.set_cold_block(seldom);
        self.ins().brif(condition, seldom, &[], usual, &[]);
        self.switch_to_block(seldom);
        usual
    }

    /// Emits `if condition { seldom } else { usual }`, and gives its value.
    pub fn choose_seldom(
        &mut self,
        condition: clif::Value,
        seldom: impl FnOnce(&mut Self) -> clif::Value,
        usual: impl FnOnce(&mut Self) -> clif::Value,
    ) -> clif::Value {
        let usual_block = self.branch_seldom(condition);
        let join = self.create_block();
        let seldom_result = seldom(self);
        self.ins().jump(join, &[seldom_result.into()]);

        self.switch_to_block(usual_block);
        let usual_result = usual(self);
        self.ins().jump(join, &[usual_result.into()]);

        self.switch_to_block(join);
        let ty = self.type_of(usual_result);
        self.append_block_param(join, ty)
    }

    pub fn shift_left(&mut self, value: clif::Value, places: u32) -> clif::Value {
        let count = self.word(places.into());
        self.ins().ishl(value, count)
    }

    /// Shifts right, and fills with the sign.
    pub fn shift_signed(&mut self, value: clif::Value, places: u32) -> clif::Value {
        let count = self.word(places.into());
        self.ins().sshr(value, count)
    }

    /// Shifts right, and fills with zeros.
    pub fn shift_unsigned(&mut self, value: clif::Value, places: u32) -> clif::Value {
        let count = self.word(places.into());
        self.ins().ushr(value, count)
    }

    /// `known` is the value of `b`, if that is a constant. For some constants a shift and a sum will
    /// do, which are quicker, and which a processor can compute as part of an address.
    pub fn multiply(&mut self, a: clif::Value, b: clif::Value, known: Option<Int>) -> clif::Value {
        match known.map(|int| int.unsigned().to::<u64>()) {
            Some(factor) if factor.is_power_of_two() => self.shift_left(a, factor.ilog2()),
            Some(factor @ (3 | 5 | 9)) => {
                let shifted = self.shift_left(a, (factor - 1).ilog2());
                self.ins().iadd(a, shifted)
            }
            _ => self.ins().imul(a, b),
        }
    }

    pub fn check_stack(&mut self) {
        let pointer = self.ins().get_stack_pointer(I64);
        let limit = self.address(self.environment.addresses.stack_limit, "stack limit");
        let is_full = self.ins().icmp(IntCC::UnsignedLessThan, pointer, limit);
        self.fail_if(is_full, Request::StackOverflow, &[]);
    }

    /// Emits nothing unless the run has a time limit.
    pub fn check_time(&mut self) {
        if let Some(alarm) = self.addresses().alarm {
            let address = self.address(alarm, "alarm");
            // An ordinary load could be merged with an earlier one, and never see the change.
            let is_time_up = self.ins().atomic_load(I8, MemFlagsData::trusted(), address);
            self.fail_if(is_time_up, Request::Timeout, &[]);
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
