//! What reaches outside a contract: calls, new contracts and events.

use ct_abi::{AbiType, MemoryRange, Source};
use ct_ir::{self as ir, ChainOp, Comparison, Emit, NestedModule, Op, Value};

use super::code::Code;
use super::creation_module;
use crate::program::{Builtin, Create, CreateOption, EventId, Expr, ExternalCall, Mutability};
use crate::types::ContractId;

/// How a call treats the state and the ether.
#[derive(Clone, Copy)]
enum CallKind {
    /// With this much ether.
    Plain(Value),
    Static,
    Delegate,
}

impl Code<'_, '_> {
    pub fn external_call(&mut self, call: &ExternalCall) -> Vec<Value> {
        let function = &self.program.functions[call.function];
        let target = self.value(&call.target);
        let kind = match &call.value {
            Some(ether) => CallKind::Plain(self.value(ether)),
            None if function.mutability <= Mutability::View => CallKind::Static,
            None => CallKind::Plain(self.word(0)),
        };
        let args = self.abi_values(&call.args);
        let results = self.abi_types(function.results.iter().map(|result| &result.ty));
        // An account without code succeeds and returns nothing, which is malformed if results are due.
        if results.is_empty() {
            let code_size = self.chain(ChainOp::CodeSize, &[target]);
            let has_no_code = self.test(Comparison::Eq, code_size, 0);
            self.revert_if(has_no_code);
        }

        let selector = self.program.function_entry(call.function).selector();
        let input = self.unit.coder.encode_call(&mut self.ir, selector, &args);
        let room = self.unit.coder.room_for(&mut self.ir, &results);
        let has_succeeded = self.send_message(kind, target, input, room);
        self.pass_on_failure(has_succeeded);
        if results.is_empty() {
            return Vec::new();
        }
        let output = match room {
            Some(room) => {
                MemoryRange { address: room.address, size: self.chain(ChainOp::ReturnedSize, &[]) }
            }
            None => {
                let data = self.returned_data();
                self.bytes_in_memory(data)
            }
        };
        self.unit.coder.decode(&mut self.ir, Source::Memory(output), &results)
    }

    pub fn send(&mut self, args: &[Expr]) {
        let target = self.value(&args[0]);
        let ether = self.value(&args[1]);
        let zero = self.word(0);
        let input = MemoryRange { address: zero, size: zero };
        let has_succeeded = self.send_message(CallKind::Plain(ether), target, input, None);
        self.pass_on_failure(has_succeeded);
    }

    /// `call`, `staticcall` or `delegatecall`.
    pub fn raw_call(&mut self, builtin: Builtin, args: &[Expr]) -> Vec<Value> {
        let target = self.value(&args[0]);
        let kind = match builtin {
            Builtin::Call => CallKind::Plain(self.value(&args[1])),
            Builtin::StaticCall => CallKind::Static,
            _ => CallKind::Delegate,
        };
        let input = self.in_memory(&args[args.len() - 1]);
        let has_succeeded = self.send_message(kind, target, input, None);
        vec![has_succeeded, self.returned_data()]
    }

    /// Calls with all the gas that is left. The start of the output goes to `room`.
    fn send_message(
        &mut self,
        kind: CallKind,
        target: Value,
        input: MemoryRange,
        room: Option<MemoryRange>,
    ) -> Value {
        let zero = self.word(0);
        let room = room.unwrap_or(MemoryRange { address: zero, size: zero });
        let mut operands = vec![self.chain(ChainOp::Gas, &[]), target];
        let op = match kind {
            CallKind::Plain(ether) => {
                operands.push(ether);
                ChainOp::Call
            }
            CallKind::Static => ChainOp::StaticCall,
            CallKind::Delegate => ChainOp::DelegateCall,
        };
        operands.extend([input.address, input.size, room.address, room.size]);
        self.chain(op, &operands)
    }

    fn returned_data(&mut self) -> Value {
        let size = self.chain(ChainOp::ReturnedSize, &[]);
        let start = self.word(0);
        self.copy_to_bytes(ChainOp::ReturnedCopy, start, size)
    }

    /// Runs the creation code of a contract, with the encoded arguments after it.
    pub fn create(&mut self, create: &Create) -> Value {
        let mut ether = self.word(0);
        let mut salt = None;
        for (option, value) in &create.options {
            match option {
                CreateOption::Value => ether = self.value(value),
                CreateOption::Salt => salt = Some(self.value(value)),
            }
        }
        let args = self.abi_values(&create.args);

        let nested = self.nested_creation_code(create.contract);
        let code = self.copy_module_to_scratch(nested);
        let code_end = self.add(code.address, code.size);
        let end = self.unit.coder.encode_at(&mut self.ir, code_end, &args);
        let size = self.sub(end, code.address);
        let address = match salt {
            Some(salt) => self.chain(ChainOp::Create2, &[ether, code.address, size, salt]),
            None => self.chain(ChainOp::Create, &[ether, code.address, size]),
        };
        let has_succeeded = self.ir.to_bool(address);
        self.pass_on_failure(has_succeeded);
        address
    }

    fn nested_creation_code(&mut self, contract: ContractId) -> ir::ModuleId {
        if let Some(&id) = self.unit.nested.get(&contract) {
            return id;
        }
        let name = self.program.contracts[contract].name.clone();
        let module = creation_module(self.program, contract, self.unit.sources);
        let id = self.ir.module().nested.push(NestedModule { name, module });
        self.unit.nested.insert(contract, id);
        id
    }

    pub fn copy_module_to_scratch(&mut self, nested: ir::ModuleId) -> MemoryRange {
        let address = self.chain(ChainOp::Scratch, &[]);
        let offset = self.ir.apply(Op::ModuleOffset(nested), &[]);
        let size = self.ir.apply(Op::ModuleSize(nested), &[]);
        self.chain(ChainOp::CodeCopy, &[address, offset, size]);
        MemoryRange { address, size }
    }

    pub fn emit_event(&mut self, event: EventId, args: &[Expr]) {
        let values = self.abi_values(args);
        let mut topics = vec![self.word(self.program.event_entry(event).topic())];
        let mut data: Vec<(AbiType, Value)> = Vec::new();
        for ((ty, value), (_, is_indexed)) in
            values.into_iter().zip(&self.program.events[event].params)
        {
            if *is_indexed {
                topics.push(self.unit.coder.topic(&mut self.ir, &ty, value));
            } else {
                data.push((ty, value));
            }
        }
        let data = self.unit.coder.encode(&mut self.ir, &data);
        let op = [ChainOp::Log, ChainOp::Log2, ChainOp::Log3, ChainOp::Log4][topics.len() - 1];
        self.chain(op, &[&[data.address, data.size], &topics[..]].concat());
    }
}
