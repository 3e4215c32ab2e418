//! A line for each instruction, for people or in the JSON of EIP-3155.

use std::fmt::Write as _;

use ct_evm::{Fork, Instruction, Opcode};
use revm::bytecode::OpCode;
use revm::interpreter::Interpreter;
use revm::interpreter::interpreter_types::{Jumps, LoopControl, MemoryTr, ReturnData};
use revm::primitives::alloy_primitives::U64;
use revm::primitives::{Bytes, U256, hex};
use serde::Serialize;
use serde_json::json;

use crate::block::spec_id;
use crate::{Console, Receipt, Stream};

const HEADING: &str = "depth    pc         gas  instruction           stack, top first";
/// Enough for the operands of `CALL`, which has the most.
const SHOWN_WORDS: usize = 7;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TraceStyle {
    Text,
    Json,
}

pub(crate) enum Tracer {
    Text {
        has_heading: bool,
    },
    Json {
        /// The instruction that is running.
        step: Option<Box<Step>>,
        /// revm counts refunds by call, and an inner call's may be negative. These are the sums of
        /// the open calls down to each depth.
        refunds: Vec<i64>,
    },
}

/// A line of EIP-3155. revm's own tracer departs from it in `refund`, `memSize`, `returnData` and
/// `error`.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Step {
    pc: usize,
    depth: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    op_name: Option<&'static str>,
    op: u8,
    gas: U64,
    gas_cost: U64,
    stack: Vec<U256>,
    return_data: Bytes,
    refund: U64,
    mem_size: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<String>,
}

impl Tracer {
    pub fn new(style: TraceStyle) -> Self {
        match style {
            TraceStyle::Text => Self::Text { has_heading: false },
            TraceStyle::Json => Self::Json { step: None, refunds: Vec::new() },
        }
    }

    /// The outermost call has depth 1.
    pub fn before(&mut self, interpreter: &Interpreter, depth: usize, console: &mut Console) {
        match self {
            Self::Text { has_heading } => {
                if !std::mem::replace(has_heading, true) {
                    console.line(Stream::Error, HEADING);
                }
                console.line(Stream::Error, row(interpreter, depth).trim_end());
            }
            Self::Json { step, refunds } => {
                refunds.truncate(depth - 1);
                let refund = refunds.last().unwrap_or(&0) + interpreter.gas.refunded();
                refunds.push(refund);
                *step = Some(Step::new(interpreter, depth, refund).into());
            }
        }
    }

    pub fn after(&mut self, interpreter: &mut Interpreter, console: &mut Console) {
        let Self::Json { step, .. } = self else { return };
        let Some(mut step) = step.take() else { return };
        step.gas_cost = step.gas.saturating_sub(U64::from(interpreter.gas.remaining()));
        let ending = interpreter.bytecode.action().as_ref().and_then(|it| it.instruction_result());
        step.error = ending.filter(|ending| !ending.is_ok()).map(|ending| format!("{ending:?}"));
        console.line(Stream::Error, &serde_json::to_string(&step).expect("every key is a string"));
    }

    pub fn end(&self, receipt: &Receipt, fork: Fork, console: &mut Console) {
        if let Self::Json { .. } = self {
            let summary = json!({
                "output": hex::encode_prefixed(receipt.output()),
                "gasUsed": format!("{:#x}", receipt.gas_used),
                "pass": receipt.fault().is_none(),
                "fork": spec_id(fork).to_string(),
            });
            console.line(Stream::Error, &summary.to_string());
        }
    }
}

impl Step {
    fn new(interpreter: &Interpreter, depth: usize, refund: i64) -> Self {
        let op = interpreter.bytecode.opcode();
        Self {
            pc: interpreter.bytecode.pc(),
            depth,
            op_name: OpCode::new(op).map(OpCode::as_str),
            op,
            gas: U64::from(interpreter.gas.remaining()),
            gas_cost: U64::ZERO,
            stack: interpreter.stack.data().clone(),
            return_data: interpreter.return_data.buffer().clone(),
            refund: U64::saturating_from(refund.max(0)),
            mem_size: interpreter.memory.size(),
            error: None,
        }
    }
}

/// The instruction that is about to run, with the gas and the stack that it finds.
fn row(interpreter: &Interpreter, depth: usize) -> String {
    let (pc, gas) = (interpreter.bytecode.pc(), interpreter.gas.remaining());
    let instruction = match Instruction::at(interpreter.bytecode.original_byte_slice(), pc) {
        Some(Instruction { opcode, immediate: [], .. }) => opcode.to_string(),
        Some(Instruction { opcode, immediate, .. }) => {
            format!("{opcode} {}", hex::encode_prefixed(immediate))
        }
        None => Opcode::STOP.to_string(),
    };
    let mut row = format!("{depth:>5}  {pc:04x}  {gas:>10}  {instruction:<20} ");
    let stack = interpreter.stack.data();
    for word in stack.iter().rev().take(SHOWN_WORDS) {
        let _ = write!(row, " {word:#x}");
    }
    if stack.len() > SHOWN_WORDS {
        let _ = write!(row, " and {} more", stack.len() - SHOWN_WORDS);
    }
    row
}
