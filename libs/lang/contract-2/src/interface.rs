//! A contract as Ethereum's tools see it: its ABI and its storage layout, in the JSON that solc writes.

use std::rc::Rc;

use ct_abi::{AbiType, Entry, Param};
use ct_ir::U256;
use rustc_hash::FxHashSet;
use serde_json::{Map, Value, json};

use crate::layout::{Layout, Position, Size};
use crate::lower::REENTERED;
use crate::program::{ErrorId, EventId, FunctionId, Local, Member, Mutability, Program};
use crate::types::{ContractId, Type};

impl Program {
    /// The ABI of a type that has one.
    pub(crate) fn abi_type(&self, ty: &Type) -> AbiType {
        match ty {
            Type::Bool => AbiType::Bool,
            Type::Int(int) if int.is_signed => AbiType::Int(int.bits),
            Type::Int(int) => AbiType::Uint(int.bits),
            Type::Address | Type::Contract(_) => AbiType::Address,
            Type::FixedBytes(count) => AbiType::FixedBytes(*count),
            Type::Enum(id) => AbiType::Enum(self.enums[*id].items.len() as u16),
            Type::Bytes => AbiType::Bytes,
            Type::String => AbiType::String,
            Type::Array(element) => AbiType::Array(Rc::new(self.abi_type(element))),
            Type::FixedArray(element, length) => {
                AbiType::FixedArray(Rc::new(self.abi_type(element)), *length)
            }
            Type::Struct(_) => AbiType::Tuple(self.params(self.members(ty)).into()),
            Type::Dict(..) | Type::Tuple(_) => unreachable!("the checker has seen an ABI"),
        }
    }

    pub(crate) fn function_entry(&self, id: FunctionId) -> ct_abi::Function {
        let function = &self.functions[id];
        ct_abi::Function {
            name: function.abi_name.clone().expect("the function is public"),
            inputs: self.inputs(function.params()),
            outputs: self.params(&function.results),
            mutability: function.mutability,
        }
    }

    pub(crate) fn event_entry(&self, id: EventId) -> ct_abi::Event {
        let event = &self.events[id];
        let input = |(member, is_indexed): &(Member, bool)| {
            (self.param(&member.name, &member.ty), *is_indexed)
        };
        ct_abi::Event { name: event.name.clone(), inputs: event.params.iter().map(input).collect() }
    }

    pub(crate) fn error_entry(&self, id: ErrorId) -> ct_abi::Error {
        let error = &self.errors[id];
        ct_abi::Error { name: error.name.clone(), inputs: self.params(&error.params) }
    }

    /// The `abi` of a contract. It has the events and errors that the contract declares or can reach.
    pub(crate) fn abi_json(&self, id: ContractId) -> Value {
        let contract = &self.contracts[id];
        let mut entries = Vec::new();
        if let Some(constructor) = &contract.constructor {
            let function = &self.functions[constructor.function];
            let mutability = function.mutability.max(Mutability::NonPayable);
            entries.push(Entry::Constructor { inputs: self.inputs(function.params()), mutability });
        }
        for &function in &contract.public_functions {
            entries.push(Entry::Function(self.function_entry(function)));
        }
        if contract.receive.is_some() {
            entries.push(Entry::Receive);
        }
        if let Some(fallback) = contract.fallback {
            let mutability = self.functions[fallback].mutability.max(Mutability::NonPayable);
            entries.push(Entry::Fallback(mutability));
        }

        let mut events = contract.events.clone();
        let mut errors = contract.errors.clone();
        let mut has_lock = false;
        for function in self.reachable_functions(id) {
            let function = &self.functions[function];
            events.extend(&function.events);
            errors.extend(&function.errors);
            has_lock |= function.is_locked;
        }
        entries.extend(sorted_once(events).map(|event| Entry::Event(self.event_entry(event))));
        entries.extend(sorted_once(errors).map(|error| Entry::Error(self.error_entry(error))));
        let lists_lock_error = |entry: &Entry| matches!(entry, Entry::Error(it) if it.name == REENTERED && it.inputs.is_empty());
        if has_lock && !entries.iter().any(lists_lock_error) {
            entries
                .push(Entry::Error(ct_abi::Error { name: REENTERED.into(), inputs: Vec::new() }));
        }
        ct_abi::to_json(&entries)
    }

    /// The `storageLayout` of a contract, whose source file has the name `file`.
    pub(crate) fn layout_json(&self, id: ContractId, file: &str) -> Value {
        let contract = &self.contracts[id];
        let mut writer = LayoutWriter {
            program: self,
            layout: Layout::new(self, &contract.fields),
            contract: format!("{file}:{}", contract.name),
            types: Map::new(),
            next_id: 0,
        };
        let mut storage = Vec::new();
        for &id in &contract.fields {
            let field = &self.fields[id];
            if !field.is_immutable {
                storage.push(writer.item(&field.name, &field.ty, writer.layout.field(id)));
            }
        }
        writer.types.sort_keys();
        let types = if storage.is_empty() { Value::Null } else { writer.types.into() };
        json!({ "storage": storage, "types": types })
    }

    pub(crate) fn reachable_functions(&self, id: ContractId) -> FxHashSet<FunctionId> {
        let contract = &self.contracts[id];
        let mut pending = contract.public_functions.clone();
        pending.extend(contract.receive);
        pending.extend(contract.fallback);
        for &ancestor in &contract.ancestry {
            pending.extend(self.contracts[ancestor].constructor.as_ref().map(|it| it.function));
        }
        let mut reached = FxHashSet::default();
        while let Some(function) = pending.pop() {
            let function = contract.implementations.get(&function).copied().unwrap_or(function);
            if reached.insert(function) {
                pending.extend(&self.functions[function].callees);
            }
        }
        reached
    }

    fn inputs(&self, params: &[Local]) -> Vec<Param> {
        params.iter().map(|param| self.param(&param.name, &param.ty)).collect()
    }

    fn params(&self, members: &[Member]) -> Vec<Param> {
        members.iter().map(|member| self.param(&member.name, &member.ty)).collect()
    }

    fn param(&self, name: &str, ty: &Type) -> Param {
        Param {
            name: name.into(),
            ty: self.abi_type(ty),
            internal_type: Some(self.solidity_name(ty)),
        }
    }

    /// A type as solc names it in `internalType` and in the labels of a layout.
    fn solidity_name(&self, ty: &Type) -> String {
        match ty {
            Type::Enum(id) => format!("enum {}", self.enums[*id].name),
            Type::Contract(id) => format!("contract {}", self.contracts[*id].name),
            Type::Struct(id) => format!("struct {}", self.structs[*id].name),
            Type::Array(element) => format!("{}[]", self.solidity_name(element)),
            Type::FixedArray(element, length) => {
                format!("{}[{length}]", self.solidity_name(element))
            }
            Type::Dict(key, entry) => {
                format!("mapping({} => {})", self.solidity_name(key), self.solidity_name(entry))
            }
            _ => self.abi_type(ty).to_string(),
        }
    }
}

fn sorted_once<T: Ord>(mut items: Vec<T>) -> impl Iterator<Item = T> {
    items.sort_unstable();
    items.dedup();
    items.into_iter()
}

struct LayoutWriter<'p> {
    program: &'p Program,
    layout: Layout<'p>,
    contract: String,
    /// The description of each type so far, by its identifier.
    types: Map<String, Value>,
    /// solc numbers the nodes of its syntax tree. Tools need only that the numbers differ.
    next_id: usize,
}

impl LayoutWriter<'_> {
    fn item(&mut self, name: &str, ty: &Type, position: Position) -> Value {
        self.next_id += 1;
        let id = self.next_id;
        let ty = self.describe(ty);
        json!({
            "astId": id,
            "contract": self.contract,
            "label": name,
            "offset": position.offset,
            "slot": position.slot.to_string(),
            "type": ty,
        })
    }

    /// Adds a type and its parts to the table, and gives its identifier.
    fn describe(&mut self, ty: &Type) -> String {
        let identifier = self.identifier(ty);
        if self.types.contains_key(&identifier) {
            return identifier;
        }
        // The type is entered before its parts, which may refer to it.
        self.types.insert(identifier.clone(), Value::Null);
        let mut description = match ty {
            Type::Bytes | Type::String => json!({ "encoding": "bytes" }),
            Type::Array(element) => {
                json!({ "encoding": "dynamic_array", "base": self.describe(element) })
            }
            Type::FixedArray(element, _) => {
                json!({ "encoding": "inplace", "base": self.describe(element) })
            }
            Type::Dict(key, entry) => {
                json!({ "encoding": "mapping", "key": self.describe(key), "value": self.describe(entry) })
            }
            Type::Struct(_) => json!({ "encoding": "inplace", "members": self.members(ty) }),
            _ => json!({ "encoding": "inplace" }),
        };
        let bytes = match self.layout.size(ty) {
            Size::Bytes(count) => U256::from(count),
            Size::Slots(count) => count.saturating_mul(U256::from(32)),
        };
        description["label"] = self.program.solidity_name(ty).into();
        description["numberOfBytes"] = bytes.to_string().into();
        description.sort_all_objects();
        self.types.insert(identifier.clone(), description);
        identifier
    }

    fn members(&mut self, ty: &Type) -> Vec<Value> {
        let positions = self.layout.members(ty);
        let members = self.program.members(ty).iter().zip(positions.iter());
        members.map(|(member, &position)| self.item(&member.name, &member.ty, position)).collect()
    }

    fn identifier(&self, ty: &Type) -> String {
        let program = self.program;
        let unqualified = |name: &str| name.rsplit('.').next().unwrap_or_default().to_string();
        match ty {
            Type::Enum(id) => {
                format!("t_enum({}){}", unqualified(&program.enums[*id].name), id.index())
            }
            Type::Contract(id) => {
                format!("t_contract({}){}", program.contracts[*id].name, id.index())
            }
            Type::Struct(id) => {
                format!(
                    "t_struct({}){}_storage",
                    unqualified(&program.structs[*id].name),
                    id.index()
                )
            }
            Type::Array(element) => format!("t_array({})dyn_storage", self.identifier(element)),
            Type::FixedArray(element, length) => {
                format!("t_array({}){length}_storage", self.identifier(element))
            }
            Type::Dict(key, entry) => {
                format!("t_mapping({},{})", self.identifier(key), self.identifier(entry))
            }
            Type::Bytes | Type::String => format!("t_{}_storage", program.abi_type(ty)),
            _ => format!("t_{}", program.abi_type(ty)),
        }
    }
}
