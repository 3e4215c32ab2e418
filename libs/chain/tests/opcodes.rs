//! Holds the opcode table of `ct_evm` to revm: to its table, and to what it does with each byte.

use std::io;

use ct_chain::{Action, Block, Console, Payload, Receipt, Transaction, U256, Watch, World};
use ct_evm::{Fork, Opcode};
use revm::bytecode::opcode::OpCode;

/// revm lists these for a fork after Osaka. No fork of ours may run them.
const FUTURE: [&str; 4] = ["SLOTNUM", "DUPN", "SWAPN", "EXCHANGE"];
const JUMPDEST_GAS: u64 = 1;

#[test]
fn every_byte_has_the_same_row() {
    for byte in 0..=u8::MAX {
        let opcode = Opcode(byte);
        let ours = opcode.info().map(|info| {
            let terminates = !opcode.falls_through() && !opcode.is_jump();
            (Some(opcode), info.pops, info.pushes, opcode.immediate_bytes(), terminates)
        });
        let theirs = OpCode::new(byte).filter(|known| !FUTURE.contains(&known.as_str()));
        if let Some(name) = theirs.map(OpCode::as_str).filter(|name| *name != "DIFFICULTY") {
            assert_eq!(opcode.to_string(), name);
        }
        let theirs = theirs.map(|known| known.info()).map(|info| {
            let (pops, pushes) = (info.inputs().into(), info.outputs().into());
            let (named, immediate) = (Opcode::named(info.name()), info.immediate_size().into());
            (named, pops, pushes, immediate, info.is_terminating())
        });
        assert_eq!(ours, theirs, "{byte:#04x}");
    }
}

#[test]
fn every_byte_runs_from_its_fork_on_and_not_before() {
    for (fork, _) in Fork::ALL {
        for opcode in (0..=u8::MAX).map(Opcode) {
            let receipt = run(fork, &program(opcode, opcode));
            let halts = receipt.fault().is_some_and(|fault| fault.to_string().contains("halted"));
            let exists = opcode.info().is_some_and(|info| info.since <= fork);
            assert_eq!(!halts, exists && opcode != Opcode::INVALID, "{opcode} in {fork}");
        }
    }
}

#[test]
fn the_cheapest_use_of_an_opcode_costs_its_least_gas() {
    for (opcode, info) in Opcode::all().filter(|&(opcode, _)| opcode != Opcode::INVALID) {
        let gas = |middle| run(Fork::default(), &program(opcode, middle)).gas_used;
        let cost = gas(opcode) + JUMPDEST_GAS - gas(Opcode::JUMPDEST);
        assert_eq!(u64::from(info.gas), cost, "{opcode}");
    }
}

/// `middle`, after operands that make `opcode` as cheap as can be: zeros, with slot 0 warm and the
/// first word of memory paid for. A `JUMP` gets somewhere to land.
fn program(opcode: Opcode, middle: Opcode) -> Vec<u8> {
    let push = |byte| [Opcode::push(1).0, byte];
    let mut code = [&push(0)[..], &[Opcode::SLOAD.0], &push(0), &[Opcode::MSTORE.0]].concat();
    code.extend(push(0).repeat(Opcode::REACH + 1));
    if opcode == Opcode::JUMP {
        code.extend(push((code.len() + 3) as u8));
        return [code, vec![middle.0, Opcode::JUMPDEST.0]].concat();
    }
    [code, vec![middle.0]].concat()
}

fn run(fork: Fork, code: &[u8]) -> Receipt {
    let install = Some(code.to_vec().into());
    let transaction = Transaction {
        sender: Transaction::DEFAULT_SENDER,
        action: Action::Call { target: Transaction::DEFAULT_TARGET, install },
        payload: Payload::default(),
        value: U256::ZERO,
        gas: None,
    };
    let (output, error) = (&mut io::sink(), &mut io::sink());
    let (block, console) = (Block::new(fork, &[]), &mut Console::new(output, error, false));
    ct_chain::execute(World::default(), &block, &transaction, Watch::default(), console).unwrap().0
}
