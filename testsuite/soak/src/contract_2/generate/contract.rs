//! A contract, and the transactions that are sent to it.

use num_bigint::BigInt;

use super::{Access, Generator};
use crate::contract_2::abi::{self, WORD};
use crate::contract_2::evaluate::getter_parameters;
use crate::contract_2::program::{
    Block, Contract, Field, Function, Name, Program, Role, Statement,
};
use crate::contract_2::types::{Type, U256};
use crate::contract_2::value::{Value, big_endian, from_big_endian};

impl Generator {
    pub(super) fn contract(&mut self, size: usize) -> Program {
        let constants = self.constants();
        let fields = self.several(2, 6, Self::field);
        let constructor = self.scoped(|this| this.constructor(&fields));
        for binding in &mut self.scope {
            if binding.access == Access::Writable {
                binding.access = Access::ReadOnly;
            }
        }
        let mut functions = self.several(0, 1, |this| this.private_function(size / 6));
        functions.extend(self.several(1, 2, |this| {
            let result = Type::of_results(this.several(0, 2, Self::value_type));
            this.function(Role::Public, result, size / 3)
        }));

        let arguments = self.arguments(&constructor.parameter_types(), 2);
        let mut calls = Vec::new();
        let public = Vec::from_iter(functions.iter().filter(|it| it.role == Role::Public));
        for _ in 0..8 {
            let function = self.pick(&public);
            calls.push(self.call_data(function.name, &function.parameter_types()));
        }
        for field in fields.iter().filter(|field| field.is_public) {
            calls.push(self.getter_call(field));
        }
        functions.insert(0, constructor);
        let contract = Some(Contract { fields, arguments, calls });
        Program { constants, functions, contract, stresses_collector: false }
    }

    fn field(&mut self) -> Field {
        let is_let = self.chance(10);
        let ty = if is_let { self.scalar_type() } else { self.field_type() };
        let access = if is_let { Access::Writable } else { Access::Storage };
        let is_public = has_getter(&ty) && self.chance(25);
        Field { variable: self.declare("field", &ty, access), is_public, is_let }
    }

    /// Gives most fields a value, since little can be done with an empty array.
    fn constructor(&mut self, fields: &[Field]) -> Function {
        let mut parameters = Vec::new();
        let mut body = Block::new();
        for field in fields {
            let ty = &field.variable.ty;
            if !ty.is_value() || self.chance(20) {
                continue;
            }
            let value = if self.chance(70) {
                let parameter = self.declare("p", ty, Access::ReadOnly);
                parameters.push(parameter.clone());
                parameter.read()
            } else {
                self.in_context(ty, 1)
            };
            body.push(Statement::Assign { places: vec![field.variable.read()], value });
        }
        if self.chance(20) {
            body.extend(self.statements(2));
        }
        self.entry(Role::Constructor, parameters, body)
    }

    fn getter_call(&mut self, field: &Field) -> Vec<u8> {
        let types = getter_parameters(&field.variable.ty);
        let mut keys = Vec::new();
        for ty in &types {
            let is_index = *ty == U256;
            keys.push(if is_index {
                Value::from_number(self.random.u8(..3))
            } else {
                self.usual_key(ty)
            });
        }
        abi::encode_call(field.variable.name, &types, &keys)
    }

    fn call_data(&mut self, name: Name, types: &[Type]) -> Vec<u8> {
        [abi::selector(name, types), self.arguments(types, 20)].concat()
    }

    /// Encodes values of these types, and damages the encoding with a chance of `percent_damaged`.
    fn arguments(&mut self, types: &[Type], percent_damaged: u8) -> Vec<u8> {
        let values: Vec<Value> = types.iter().map(|ty| self.value(ty)).collect();
        let mut data = abi::encode(types, &values);
        if !data.is_empty() && self.chance(percent_damaged) {
            self.damage(&mut data);
        }
        data
    }

    /// The result may still be well formed, and then often means something else.
    fn damage(&mut self, data: &mut Vec<u8>) {
        let size = data.len();
        let start = WORD * self.random.usize(..size / WORD);
        let word = &mut data[start..start + WORD];
        let old = from_big_endian(word);
        let new = match self.random.u8(..9) {
            0 => return data.truncate(size - self.pick(&[1, 31, 32])),
            1 => return data.truncate(start),
            2 => return data.extend([0xee; 33]),
            3 => return word[self.random.usize(..WORD)] ^= self.pick(&[0x01, 0x80]),
            4 => old + self.pick(&[-32, -1, 1, 32]),
            // As a length or an offset, it reaches just to the end of the data, or just past it.
            5 => (size - start - WORD + self.random.usize(..2)).into(),
            6 => (size - self.pick(&[0, 31, 32])).into(),
            // As one of those, it makes a sum or a product wrap.
            7 => old + (BigInt::from(1) << self.pick(&[64, 251, 255])),
            _ => self.pick(&[-1, -32, -64]).into(),
        };
        word.copy_from_slice(&big_endian(&new, WORD));
    }
}

/// A getter leaves out the arrays of a struct, and must have something left to give.
fn has_getter(ty: &Type) -> bool {
    match ty {
        Type::Struct(_, members) => members.iter().any(Type::is_printable),
        _ => ty.parts().iter().all(has_getter),
    }
}
