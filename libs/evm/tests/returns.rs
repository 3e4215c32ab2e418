//! In any graph of calls, a function returns to exactly the places that call it.

use std::collections::BTreeSet;

use ct_evm::{Opcode, inspect};
use ct_format::Views;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use serde_json::Value;

const FUNCTIONS: usize = 8;
const MAX_CALLS: usize = 3;
/// Each function has this much room, so that its address is known before it is written.
const FUNCTION_BYTES: usize = 100;

#[derive(Clone, Debug)]
struct Call {
    callee: usize,
    /// How many values the caller keeps on the stack meanwhile.
    kept: usize,
}

#[derive(Default)]
struct Program {
    code: Vec<u8>,
    /// For each function, the end of the block that returns from it.
    ends: Vec<usize>,
    /// For each function, its calls: the callee, and where that returns to.
    calls: Vec<Vec<(usize, usize)>>,
}

impl Program {
    /// The code starts with a call of function 0.
    fn new(functions: &[Vec<Call>]) -> (Self, usize) {
        let mut program = Self::default();
        let first_return = program.call(&Call { callee: 0, kept: 0 });
        for (index, calls) in functions.iter().enumerate() {
            program.code.resize(address_of(index), Opcode::STOP.0);
            program.code.push(Opcode::JUMPDEST.0);
            let sites = calls.iter().map(|call| (call.callee, program.call(call))).collect();
            program.calls.push(sites);
            program.code.push(Opcode::JUMP.0);
            program.ends.push(program.code.len());
        }
        (program, first_return)
    }

    /// Writes a call that a branch can skip, so that recursion can end. Gives its return address.
    fn call(&mut self, call: &Call) -> usize {
        const CALL_BYTES: usize = 11;
        self.code.extend(vec![Opcode::CALLER.0; call.kept + 1]);
        let back = self.code.len() + CALL_BYTES;
        self.push(back);
        self.code.push(Opcode::JUMPI.0);
        self.push(back);
        self.push(address_of(call.callee));
        self.code.extend([Opcode::JUMP.0, Opcode::JUMPDEST.0]);
        self.code.extend(vec![Opcode::POP.0; call.kept]);
        back
    }

    fn push(&mut self, address: usize) {
        self.code.push(Opcode::push(2).0);
        self.code.extend((address as u16).to_be_bytes());
    }
}

fn address_of(function: usize) -> usize {
    (function + 1) * FUNCTION_BYTES
}

fn functions() -> impl Strategy<Value = Vec<Vec<Call>>> {
    let call = (0..FUNCTIONS, 0..5_usize).prop_map(|(callee, kept)| Call { callee, kept });
    vec(vec(call, 0..=MAX_CALLS), FUNCTIONS)
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), cases: 300, ..Config::default() })]

    #[test]
    fn a_function_returns_to_its_callers_and_nowhere_else(functions in functions()) {
        let (program, first_return) = Program::new(&functions);
        let mut expected = vec![BTreeSet::new(); FUNCTIONS];
        let mut pending = vec![(0, first_return)];
        while let Some((callee, back)) = pending.pop() {
            if expected[callee].insert(back) {
                pending.extend(&program.calls[callee]);
            }
        }

        let views = Views { graph: true, ..Views::default() };
        let json: Value = inspect::json(&program.code, views)?.parse()?;
        let blocks = json["cfg"][0]["blocks"].as_array().unwrap();
        for (end, expected) in program.ends.iter().zip(expected) {
            let block = blocks.iter().find(|block| block["end"] == *end).unwrap();
            let targets = if expected.is_empty() { "unreached" } else { "resolved" };
            prop_assert_eq!(&block["targets"], targets);
            prop_assert_eq!(&block["successors"], &Value::from_iter(expected));
        }
    }
}
