//! The conventions of native code: its types and signatures, its checks, and its ways out.

use std::ops::{Deref, DerefMut};

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I32, I64};
use cranelift_codegen::ir::{
    self as clif, AbiParam, InstBuilder, MemFlagsData, SourceLoc, TrapCode,
};
use cranelift_codegen::isa::CallConv;
use cranelift_frontend::FunctionBuilder;
use ct_ir::{Location, Type};
use rustc_hash::FxHashMap;

use super::request::Service;

/// Code is compiled for one run, so it holds these as constants and needs no context register.
#[derive(Clone, Copy)]
pub(super) struct Addresses {
    /// From [`super::fiber::Fiber::gate`].
    pub gate: (usize, usize),
    pub stack_limit: usize,
    pub arrays: usize,
    pub alarm: Option<usize>,
    /// That of the helpers, which are C functions.
    pub helper_convention: CallConv,
}

pub(super) fn native_type(ty: Type) -> clif::Type {
    match ty {
        Type::Bool => I8,
        Type::I32 => I32,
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
    addresses: Addresses,
    location: Location,
    signatures: FxHashMap<clif::Signature, clif::SigRef>,
}

impl<'a, 'b> Emitter<'a, 'b> {
    pub fn new(builder: &'a mut FunctionBuilder<'b>, addresses: Addresses) -> Self {
        Self { builder, addresses, location: Location::UNKNOWN, signatures: FxHashMap::default() }
    }

    pub fn set_location(&mut self, location: Location) {
        self.location = location;
        self.builder.set_srcloc(SourceLoc::new(location.bits()));
    }

    pub fn word(&mut self, bits: u64) -> clif::Value {
        self.ins().iconst(I64, bits as i64)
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

    pub fn call_helper(&mut self, address: usize, args: &[clif::Value]) -> clif::Value {
        let (signature, address) = (
            helper_signature(args.len(), self.addresses.helper_convention),
            self.word(address as u64),
        );
        self.call_method(&signature, address, args).expect("a helper gives a word")
    }

    /// Asks the runtime for a service, with up to two words.
    pub fn request(&mut self, service: Service, args: &[clif::Value]) -> clif::Value {
        let (gate, key) = self.addresses.gate;
        let (key, frame) = (self.word(key as u64), self.ins().get_frame_pointer(I64));
        let service = self.word(service.encode(self.location));
        let [first, second] = [0, 1].map(|index| args.get(index).copied().unwrap_or(frame));
        self.call_helper(gate, &[key, frame, service, first, second])
    }

    /// Ends the block with a request that is never answered.
    pub fn fail(&mut self, service: Service, args: &[clif::Value]) {
        self.request(service, args);
        self.ins().trap(TrapCode::unwrap_user(1));
    }

    pub fn fail_if(&mut self, condition: clif::Value, service: Service, args: &[clif::Value]) {
        let (failure, success) = (self.create_block(), self.create_block());
        self.set_cold_block(failure);
        self.ins().brif(condition, failure, &[], success, &[]);
        self.switch_to_block(failure);
        self.fail(service, args);
        self.switch_to_block(success);
    }

    pub fn check_stack(&mut self) {
        let pointer = self.ins().get_stack_pointer(I64);
        let is_full =
            self.compare_with(IntCC::UnsignedLessThan, pointer, self.addresses.stack_limit as i64);
        self.fail_if(is_full, Service::StackOverflow, &[]);
    }

    /// Costs nothing unless the run has a time limit.
    pub fn check_time(&mut self) {
        if let Some(alarm) = self.addresses.alarm {
            let address = self.word(alarm as u64);
            // An ordinary load could be merged with an earlier one, and never see the change.
            let has_rung = self.ins().atomic_load(I8, MemFlagsData::trusted(), address);
            self.fail_if(has_rung, Service::Timeout, &[]);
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
