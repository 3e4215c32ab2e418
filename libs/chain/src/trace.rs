//! A line for each instruction, for people or in the JSON of EIP-3155.

use std::cell::RefCell;
use std::fmt::Write as _;
use std::io::{self, Write};
use std::rc::Rc;

use ct_evm::{Fork, Instruction, Opcode};
use revm::Inspector;
use revm::context::{ContextTr, JournalTr};
use revm::inspector::inspectors::TracerEip3155;
use revm::interpreter::Interpreter;
use revm::interpreter::interpreter_types::{Jumps, ReturnData};
use revm::primitives::{Bytes, hex};
use serde_json::json;

use crate::{Console, Receipt, Stream, spec_id};

const HEADING: &str = "depth    pc         gas  instruction           stack, top first";
/// Enough for the operands of `CALL`, which has the most.
const SHOWN_WORDS: usize = 7;
/// revm's tracer calls even these ends of a call errors.
const FALSE_ERRORS: [&str; 3] =
    [r#","error":"Stop"}"#, r#","error":"Return"}"#, r#","error":"SelfDestruct"}"#];
/// revm's tracer writes this whatever the last call has returned.
const NO_RETURN_DATA: &str = r#""returnData":"0x""#;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TraceStyle {
    Text,
    Json,
}

pub(crate) enum Tracer {
    Text { has_heading: bool },
    Json { tracer: Box<TracerEip3155>, mailbox: Mailbox, return_data: Bytes },
}

/// revm's tracer must own its writer, and hides its errors. This passes its lines to the console.
#[derive(Clone, Default)]
pub(crate) struct Mailbox(Rc<RefCell<Vec<u8>>>);

impl Tracer {
    pub fn new(style: TraceStyle) -> Self {
        let mailbox = Mailbox::default();
        match style {
            TraceStyle::Text => Self::Text { has_heading: false },
            TraceStyle::Json => {
                let tracer = TracerEip3155::new(Box::new(mailbox.clone())).into();
                Self::Json { tracer, mailbox, return_data: Bytes::new() }
            }
        }
    }

    pub fn before(
        &mut self,
        interpreter: &mut Interpreter,
        context: &mut impl ContextTr,
        console: &mut Console,
    ) {
        match self {
            Self::Text { has_heading } => {
                if !std::mem::replace(has_heading, true) {
                    console.line(Stream::Error, HEADING);
                }
                console.line(Stream::Error, row(interpreter, context.journal().depth()).trim_end());
            }
            Self::Json { tracer, return_data, .. } => {
                *return_data = interpreter.return_data.buffer().clone();
                tracer.step(interpreter, context);
            }
        }
    }

    pub fn after(
        &mut self,
        interpreter: &mut Interpreter,
        context: &mut impl ContextTr,
        console: &mut Console,
    ) {
        if let Self::Json { tracer, mailbox, return_data } = self {
            tracer.step_end(interpreter, context);
            let line = mailbox.0.take();
            let line = String::from_utf8_lossy(line.trim_ascii_end());
            let line = line.replace(NO_RETURN_DATA, &format!(r#""returnData":"{return_data}""#));
            match FALSE_ERRORS.iter().find_map(|ending| line.strip_suffix(ending)) {
                Some(start) => console.line(Stream::Error, &format!("{start}}}")),
                None => console.line(Stream::Error, &line),
            }
        }
    }

    /// The summary is ours, because revm's counts gas without refunds or the cost of new code.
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

impl Write for Mailbox {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
