//! The entry of a module that has none: whole words of call data run `main`, and anything else is
//! a call through the ABI.

use ct_ir::text::Library;
use ct_ir::{
    Binary, Builder, Builtin, Comparison, Constant, Conversion, Function, FunctionId, Linkage,
    Module, Signature, Terminator, Type, Value,
};

use crate::abi::{AbiType, Method};

/// More selectors than this are halved by a comparison first.
const TRIED_IN_TURN: usize = 4;

pub(crate) fn add_entry(
    module: &mut Module,
    runtime: &Library,
    main: Option<FunctionId>,
    mut methods: Vec<Method>,
) {
    let params =
        module.functions.iter().map(|function| function.signature.params.clone()).collect();
    let signature = Signature { params: Vec::new(), result: Type::Void };
    let entry = module.functions.push(Function::new("evm:entry".into(), signature, Linkage::Entry));
    let mut dispatcher = Dispatcher { ir: Builder::new(module, entry), runtime, params };
    methods.sort_by_key(|method| method.selector);
    dispatcher.entry(main, &methods);
    dispatcher.ir.finish();
}

struct Dispatcher<'a> {
    ir: Builder<'a>,
    runtime: &'a Library,
    params: index_vec::IndexVec<FunctionId, Vec<Type>>,
}

impl Dispatcher<'_> {
    fn entry(&mut self, main: Option<FunctionId>, methods: &[Method]) {
        let (size, mask) = (self.ir.builtin(Builtin::DataSize, &[]), self.word(31));
        let odd_bytes = self.ir.binary(Binary::And, size, mask);
        let is_words = self.ir.compare_with_zero(Comparison::Eq, odd_bytes);
        self.when(is_words, |this| {
            let Some(main) = main else { return this.refuse() };
            let zeros: Vec<Value> =
                this.params[main].iter().map(|&ty| this.ir.constant(Constant::zero(ty))).collect();
            this.ir.call(main, &zeros);
            this.ir.terminate(Terminator::Halt(None));
        });
        let selector = self.helper("start_call", &[]);
        self.search(selector, methods);
    }

    fn search(&mut self, selector: Value, methods: &[Method]) {
        if methods.len() > TRIED_IN_TURN {
            let (lower, upper) = methods.split_at(methods.len() / 2);
            let pivot = self.word(upper[0].selector.into());
            let is_lower = self.ir.compare(Comparison::ULt, selector, pivot);
            self.when(is_lower, |this| this.search(selector, lower));
            return self.search(selector, upper);
        }
        for method in methods {
            let wanted = self.word(method.selector.into());
            let matches = self.ir.compare(Comparison::Eq, selector, wanted);
            self.when(matches, |this| this.call(method));
        }
        self.refuse();
    }

    fn call(&mut self, method: &Method) {
        let mut args = Vec::new();
        for (index, abi_type) in method.params.iter().enumerate() {
            let decoder = match abi_type {
                AbiType::Bool => "bool_argument",
                AbiType::Int32 => "int32_argument",
                AbiType::Int64 => "int64_argument",
                AbiType::Array | AbiType::String => "array_argument",
            };
            let offset = self.word(4 + 32 * index as i64);
            let arg = self.helper(decoder, &[offset]);
            args.push(if self.params[method.function][index] == Type::Any {
                self.ir.to_any(arg)
            } else {
                arg
            });
        }
        let result = self.ir.call(method.function, &args);
        let word = match method.result {
            None => None,
            Some(AbiType::String) => {
                self.helper("return_text", &[result]);
                None
            }
            Some(AbiType::Bool) => {
                Some(self.ir.convert(Conversion::ZeroExtend, result, Type::I256))
            }
            Some(abi_type) => {
                let int = if abi_type == AbiType::Int32 { self.ir.to_i32(result) } else { result };
                Some(self.ir.convert(Conversion::SignExtend, int, Type::I256))
            }
        };
        self.ir.terminate(Terminator::Halt(word));
    }

    /// `body` must end the run.
    fn when(&mut self, condition: Value, body: impl FnOnce(&mut Self)) {
        let (taken, skipped) = (self.ir.new_block(), self.ir.new_block());
        self.ir.branch(condition, taken, skipped);
        self.ir.enter(taken);
        body(self);
        self.ir.enter(skipped);
    }

    fn refuse(&mut self) {
        let zero = self.word(0);
        self.ir.builtin(Builtin::Revert, &[zero, zero]);
        self.ir.terminate(Terminator::Abort);
    }

    fn helper(&mut self, name: &str, args: &[Value]) -> Value {
        self.ir.call(self.runtime.function(name), args)
    }

    fn word(&mut self, number: i64) -> Value {
        self.ir.int(Type::I256, number)
    }
}
