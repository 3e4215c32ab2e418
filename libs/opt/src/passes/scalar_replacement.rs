//! Scalar replacement of aggregates. A record that never leaves its function is not allocated. Each of
//! its fields becomes a value of its own, and a field that nothing reads need not even be computed.
//!
//! ```text
//! %point: Point = record.new %x, %y
//! record.set 0, %point, %z                =>    %sum: i64 = add %z, %y
//! %first: i64 = record.get 0, %point
//! %second: i64 = record.get 1, %point
//! %sum: i64 = add %first, %second
//! ```
//!
//! A record *escapes* if anything is done with it other than reading or writing a field, or passing it
//! to a block parameter. Such a parameter becomes one parameter for each field. That copies the record,
//! so it is sound only if the record is never changed, and if the parameter gets nothing but records that
//! are replaced too. None of these records is null, so no access that goes could have failed.

use ct_ir::{Block, Function, Op, Type, Value};
use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use crate::edit::variables::Variables;

/// A record with more fields would crowd the registers or the stack.
const MOST_FIELDS: usize = 16;
/// A record in a field of another can be replaced once that other is gone. This bounds the repeats.
const MOST_NESTING: usize = 4;

pub(super) fn run(function: &mut Function) {
    for _ in 0..MOST_NESTING {
        let Some(records) = find_local_records(function) else { return };
        Replacement::new(function, &records).finish();
    }
}

/// The records that do not escape, with the types of their fields.
struct LocalRecords {
    /// For each `record.new` and each block parameter, whether it is one of them.
    is_local: IndexVec<Value, bool>,
    field_types: FxHashMap<Type, Vec<Type>>,
}

/// Assumes that no record escapes, and then rejects those that do, and all that meet them at a parameter.
fn find_local_records(function: &Function) -> Option<LocalRecords> {
    let mut field_types = FxHashMap::default();
    let mut made = Vec::new();
    for value in function.instructions() {
        let node = &function[value];
        if node.op == Op::RecordNew && node.args.len() <= MOST_FIELDS {
            let types_of_fields = || node.args.iter().map(|&arg| function[arg].ty).collect();
            field_types.entry(node.ty).or_insert_with(types_of_fields);
            made.push(value);
        }
    }
    if made.is_empty() {
        return None;
    }
    let mut is_local = function.per_value(false);
    for &record in &made {
        is_local[record] = true;
    }

    let incoming = function.incoming();
    let mut partners: IndexVec<Value, Vec<Value>> = function.per_value(Vec::new());
    for param in function.inner_params() {
        if field_types.contains_key(&function[param].ty) {
            is_local[param] = true;
            for &arg in &incoming[param] {
                partners[param].push(arg);
                partners[arg].push(param);
            }
        }
    }

    let mut rejected = escaping_operands(function, &partners);
    for (value, others) in partners.iter_enumerated() {
        if !is_local[value] {
            rejected.extend(others);
        }
    }
    while let Some(value) = rejected.pop() {
        is_local[value] = false;
        rejected.append(&mut partners[value]);
    }
    made.iter().any(|&record| is_local[record]).then_some(LocalRecords { is_local, field_types })
}

/// `partners` links each parameter with the values that are passed to it.
fn escaping_operands(function: &Function, partners: &IndexVec<Value, Vec<Value>>) -> Vec<Value> {
    let mut escaping = Vec::new();
    for value in function.instructions() {
        let node = &function[value];
        match node.op {
            Op::RecordGet(_) => {}
            Op::RecordSet(_) if partners[node.args[0]].is_empty() => escaping.push(node.args[1]),
            _ => escaping.extend(&node.args),
        }
    }
    for block in &function.blocks {
        escaping.extend(block.terminator.operand());
    }
    escaping
}

/// Treats each field as a variable, which `record.new` defines and each `record.set` redefines.
struct Replacement<'a> {
    function: &'a mut Function,
    records: &'a LocalRecords,
    /// The first definition of each field of each record.
    fields: FxHashMap<Value, Vec<Value>>,
    variables: Variables,
}

impl<'a> Replacement<'a> {
    fn new(function: &'a mut Function, records: &'a LocalRecords) -> Self {
        let fields = FxHashMap::default();
        Self { function, records, fields, variables: Variables::default() }
    }

    fn finish(mut self) {
        for block in self.function.blocks.indices() {
            self.split_params(block);
            self.replace_instructions(block);
            self.split_arguments(block);
        }
        self.variables.finish(self.function);
    }

    fn split_params(&mut self, block: Block) {
        for param in std::mem::take(&mut self.function[block].params) {
            if !self.records.is_local[param] {
                self.function[block].params.push(param);
                continue;
            }
            let mut fields = Vec::new();
            for &ty in &self.records.field_types[&self.function[param].ty] {
                fields.push(self.function.add_param(block, ty));
            }
            self.fields.insert(param, fields);
        }
    }

    fn split_arguments(&mut self, block: Block) {
        for edge in self.function[block].terminator.edges_mut() {
            for arg in std::mem::take(&mut edge.args) {
                match self.fields.get(&arg) {
                    Some(fields) => edge.args.extend(fields.iter().copied()),
                    None => edge.args.push(arg),
                }
            }
        }
    }

    fn replace_instructions(&mut self, block: Block) {
        for value in std::mem::take(&mut self.function[block].instructions) {
            let node = self.function[value].clone();
            match node.op {
                Op::RecordNew if self.records.is_local[value] => {
                    let mut fields = Vec::new();
                    for &arg in &node.args {
                        fields.push(self.variables.declare(self.function, arg, node.location));
                    }
                    self.function[block].instructions.extend(&fields);
                    self.fields.insert(value, fields);
                }
                Op::RecordGet(field) if self.records.is_local[node.args[0]] => {
                    let variable = self.fields[&node.args[0]][field as usize];
                    self.variables.read(self.function, block, value, variable);
                    self.function[block].instructions.push(value);
                }
                Op::RecordSet(field) if self.records.is_local[node.args[0]] => {
                    let variable = self.fields[&node.args[0]][field as usize];
                    self.variables.write(block, variable, node.args[1]);
                }
                _ => self.function[block].instructions.push(value),
            }
        }
    }
}
