//! The two modules of a contract: the code that creates it, and the code that it then has.

use ct_abi::{Source, dispatch};
use ct_ir::{
    self as ir, ChainOp, Comparison, Emit, Linkage, Module, NestedModule, Signature, Terminator,
    Value,
};
use ct_source::Sources;
use rustc_hash::{FxHashMap, FxHashSet};

use super::code::Code;
use super::unit::{Role, Unit};
use crate::program::{
    Body, Contract, ExprKind, FieldId, Function, FunctionId, Mutability, Program, Root,
    StatementKind,
};
use crate::types::{ContractId, Type};

/// Code that runs the constructors, and gives the contract's code with its `let` fields after it.
pub(crate) fn creation_module(program: &Program, id: ContractId, sources: &Sources) -> Module {
    let contract = &program.contracts[id];
    let mut module = Module::default();
    module.has_objects_in_memory = true;
    module.is_creation_code = true;
    let runtime = runtime_module(program, id, sources);
    let runtime = module.nested.push(NestedModule { name: "runtime".into(), module: runtime });

    let mut unit = Unit::new(program, sources, Role::Creation(id), &mut module);
    let ancestry = contract.ancestry.iter().map(|&ancestor| &program.contracts[ancestor]);
    let constructors: Vec<FunctionId> =
        ancestry.filter_map(|it| Some(it.constructor.as_ref()?.function)).collect();
    let entry = declare_entry(&mut module);
    unit.lower_functions(&mut module, &constructors);
    let mut code = Code::new(&mut module, &mut unit, entry);
    code.run_constructors(id);
    code.return_runtime_code(runtime);
    code.finish();
    module
}

/// Code that finds the function which a call asks for.
fn runtime_module(program: &Program, id: ContractId, sources: &Sources) -> Module {
    let contract = &program.contracts[id];
    let mut module = Module::default();
    module.has_objects_in_memory = true;
    let mut unit = Unit::new(program, sources, Role::Runtime(id), &mut module);
    let mut callable = contract.public_functions.clone();
    callable.extend(contract.receive);
    callable.extend(contract.fallback);
    let entry = declare_entry(&mut module);
    unit.lower_functions(&mut module, &callable);

    let mut code = Code::new(&mut module, &mut unit, entry);
    code.dispatch_call(contract);
    code.finish();
    module
}

fn declare_entry(module: &mut Module) -> ir::FunctionId {
    let signature = Signature { params: Vec::new(), result: ir::Type::Void };
    module.functions.push(ir::Function::new("contract entry".into(), signature, Linkage::Entry))
}

impl Code<'_, '_> {
    fn dispatch_call(&mut self, contract: &Contract) {
        let functions = &contract.public_functions;
        let selectors: Vec<u32> =
            functions.iter().map(|&it| self.program.function_entry(it).selector()).collect();
        let unmatched = self.ir.new_block();
        let if_empty = contract.receive.map(|_| self.ir.new_block());
        dispatch(self, &selectors, if_empty, unmatched, &mut |code, position| {
            code.answer_call(functions[position]);
        });
        if let (Some(receive), Some(block)) = (contract.receive, if_empty) {
            self.ir.enter(block);
            self.answer_call(receive);
        }

        self.ir.enter(unmatched);
        match contract.fallback {
            Some(fallback) => self.fall_back(fallback),
            None => self.end_run(ChainOp::Revert, 0, 0),
        }
    }

    fn answer_call(&mut self, id: FunctionId) {
        let function = &self.program.functions[id];
        self.check_ether(function);
        if let Some(field) = self.returned_string_field(function) {
            let text = self.field_slot(field);
            return self.return_stored_string(text);
        }
        let types = self.abi_types(function.params().iter().map(|param| &param.ty));
        let args = self.unit.coder.decode(&mut self.ir, Source::CallData, &types);
        let values = self.call_with(id, &args);
        let types = function.results.iter().map(|result| self.program.abi_type(&result.ty));
        let results: Vec<_> = types.zip(values).collect();
        self.unit.coder.return_values(&mut self.ir, &results);
    }

    /// The field, if all that a function does is to return a byte string in storage.
    fn returned_string_field(&self, function: &Function) -> Option<FieldId> {
        if function.param_count > 0 || function.is_locked {
            return None;
        }
        let field = match &function.body {
            Body::Getter(field) => *field,
            Body::Statements(statements) => {
                let [statement] = &statements[..] else { return None };
                let StatementKind::Return(Some(value)) = &statement.kind else { return None };
                let ExprKind::Read(place) = &value.kind else { return None };
                let (Root::Field(field), []) = (&place.root, &place.steps[..]) else { return None };
                *field
            }
            Body::Missing => return None,
        };
        self.program.fields[field].ty.is_byte_string().then_some(field)
    }

    /// The `bytes` that a fallback gives are the output as they are.
    fn fall_back(&mut self, id: FunctionId) {
        self.check_ether(&self.program.functions[id]);
        let Some(&output) = self.call_with(id, &[]).first() else {
            return self.ir.terminate(Terminator::Halt(None));
        };
        let output = self.bytes_in_memory(output);
        self.end_run(ChainOp::Return, output.address, output.size);
    }

    /// Each function has its own test, since that joins the test of its arguments for almost no gas.
    fn check_ether(&mut self, function: &Function) {
        self.set_line(function.span);
        if function.mutability != Mutability::Payable {
            self.refuse_ether();
        }
    }

    fn refuse_ether(&mut self) {
        let ether = self.chain(ChainOp::CallValue, &[]);
        let has_ether = self.ir.to_bool(ether);
        self.revert_if(has_ether);
    }

    /// As in Solidity, the arguments are evaluated from the contract up to its first base, and then the
    /// bodies run the other way.
    fn run_constructors(&mut self, id: ContractId) {
        let program = self.program;
        let contract = &program.contracts[id];
        self.set_line(contract.span);
        let own = contract.constructor.as_ref().map(|it| &program.functions[it.function]);
        if own.is_none_or(|function| function.mutability != Mutability::Payable) {
            self.refuse_ether();
        }
        let mut arguments: FxHashMap<ContractId, Vec<Value>> = FxHashMap::default();
        if let Some(function) = own {
            arguments.insert(id, self.constructor_arguments(function));
        }

        let mut calls = Vec::new();
        for ancestor in contract.ancestry.iter().rev() {
            let Some(constructor) = &program.contracts[*ancestor].constructor else { continue };
            let args = arguments.remove(ancestor).unwrap_or_default();
            self.enter_frame(&program.functions[constructor.function], &args);
            for (base, expressions) in &constructor.base_arguments {
                arguments.insert(*base, expressions.iter().map(|it| self.value(it)).collect());
            }
            calls.push((constructor.function, args));
        }
        for (function, args) in calls.into_iter().rev() {
            self.call_with(function, &args);
        }
    }

    /// They follow the creation code.
    fn constructor_arguments(&mut self, constructor: &Function) -> Vec<Value> {
        if constructor.param_count == 0 {
            return Vec::new();
        }
        let start = self.chain(ChainOp::CodeEnd, &[]);
        let end = self.chain(ChainOp::OwnCodeSize, &[]);
        let size = self.sub(end, start);
        let data = self.copy_to_bytes(ChainOp::CodeCopy, start, size);
        let data = self.bytes_in_memory(data);
        let types = self.abi_types(constructor.params().iter().map(|param| &param.ty));
        self.unit.coder.decode(&mut self.ir, Source::Memory(data), &types)
    }

    fn return_runtime_code(&mut self, runtime: ir::ModuleId) {
        let code = self.copy_module_to_scratch(runtime);
        let code_end = self.add(code.address, code.size);
        let immutables = self.unit.layout.immutables().to_vec();
        for &field in &immutables {
            let value = self.read_immutable(field, &self.program.fields[field].ty);
            let word = self.widen_to_word(value);
            let address = self.add(code_end, self.unit.layout.immutable_offset(field));
            self.store_word(address, word);
        }
        let size = self.add(code.size, 32 * immutables.len());
        self.end_run(ChainOp::Return, code.address, size);
    }

    /// The results of the getter of a public field, for its keys and indexes.
    pub fn getter(&mut self, function: &Function, field: FieldId, keys: &[Value]) -> Vec<Value> {
        let target = self.field(field);
        if self.program.fields[field].is_immutable {
            return vec![self.read_immutable(field, target.ty())];
        }
        let mut ty = target.ty();
        let mut slot = target.slot();
        for &key in keys {
            if let Type::Dict(key_type, entry) = ty {
                slot = self.entry_slot(slot, key_type, key);
                ty = entry;
                continue;
            }
            let length = self.stored_length(ty, slot);
            let is_outside = self.test(Comparison::UGe, key, length);
            self.revert_if(is_outside);
            let first = self.first_element_slot(ty, slot);
            ty = ty.element().expect("a getter's index is that of an array");
            slot = self.element_slot(ty, first, key);
        }
        if !matches!(ty, Type::Struct(_)) {
            return vec![self.load(ty, slot)];
        }
        let results: FxHashSet<&str> = function.results.iter().map(|it| it.name.as_str()).collect();
        self.load_members(ty, slot, |name| results.contains(name))
    }
}
