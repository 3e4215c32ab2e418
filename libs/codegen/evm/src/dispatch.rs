//! The entry of a module that has none. Call data that starts with the selector of a function is a
//! call through the ABI, and any other whole words run `main`. Neither takes ether.

use ct_ir::text::Library;
use ct_ir::{
    Block, Builder, Builtin, Comparison, Constant, Conversion, Function, FunctionId, Linkage,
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
        let ether = self.ir.builtin(Builtin::CallValue, &[]);
        let has_ether = self.ir.to_bool(ether);
        self.when(has_ether, Self::refuse);

        let unmatched = self.ir.new_block();
        // Data that is too short reads as if padded with zeros, so it can only pass for a selector
        // that ends in one.
        if methods.iter().any(|method| method.selector.to_be_bytes()[3] == 0) {
            let size = self.ir.builtin(Builtin::DataSize, &[]);
            let selector_size = self.word(4);
            let is_short = self.ir.compare(Comparison::ULt, size, selector_size);
            self.when(is_short, |this| this.ir.jump(unmatched));
        }
        let selector = self.helper("start_call", &[]);
        self.search(selector, methods, unmatched);

        self.ir.enter(unmatched);
        match main {
            Some(main) => self.run_main(main),
            None => self.refuse(),
        }
    }

    fn run_main(&mut self, main: FunctionId) {
        self.helper("start_main", &[]);
        let zeros: Vec<Value> =
            self.params[main].iter().map(|&ty| self.ir.constant(Constant::zero(ty))).collect();
        self.ir.call(main, &zeros);
        self.ir.terminate(Terminator::Halt(None));
    }

    fn search(&mut self, selector: Value, methods: &[Method], unmatched: Block) {
        if methods.len() > TRIED_IN_TURN {
            let (lower, upper) = methods.split_at(methods.len() / 2);
            let pivot = self.word(upper[0].selector.into());
            let is_lower = self.ir.compare(Comparison::ULt, selector, pivot);
            self.when(is_lower, |this| this.search(selector, lower, unmatched));
            return self.search(selector, upper, unmatched);
        }
        for method in methods {
            let wanted = self.word(method.selector.into());
            let matches = self.ir.compare(Comparison::Eq, selector, wanted);
            self.when(matches, |this| this.call(method));
        }
        self.ir.jump(unmatched);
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

    /// `body` must not reach its end.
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
