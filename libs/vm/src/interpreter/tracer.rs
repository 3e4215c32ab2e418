//! The output of `--trace`. It shows each instruction under its source line, with the operand stack
//! that the instruction finds.

use ct_cil::{Proof, Type, inspect};
use ct_source::text::{BareOrQuoted, Quoted, echoed, joined, printable};

use crate::console::Channel;
use crate::runtime::Runtime;
use crate::trace::Site;
use crate::word::Word;
use crate::{Trap, Value};

/// How many operands are shown, from the top.
const SHOWN_OPERANDS: usize = 8;

pub(super) struct Tracer<'a> {
    /// Without a proof the code is of version 1, where every value has the type `any`.
    proof: Option<&'a Proof>,
    last_source_line: String,
}

impl<'a> Tracer<'a> {
    pub fn new(proof: Option<&'a Proof>) -> Self {
        Self { proof, last_source_line: String::new() }
    }

    /// Shows an instruction that is about to run. The last of `operands` is the top of the stack.
    pub fn show(
        &mut self,
        runtime: &mut Runtime,
        site: Site,
        operands: &[Word],
    ) -> Result<(), Trap> {
        let Site { method, offset } = site;
        self.show_source_line(runtime, offset)?;

        let object = runtime.object;
        let instruction = object.instruction(method, offset).expect("it is about to run");
        let name = BareOrQuoted(object.name(method)).to_string();
        let text = inspect::instruction(object, instruction);
        let stack = self.describe_stack(runtime, offset, operands);
        runtime
            .console
            .write(Channel::Error, format!("{name:12} {offset:5}  {text:24} [{stack}]\n"))
    }

    /// Shows the source line of an instruction, unless it is unknown or has just been shown.
    fn show_source_line(&mut self, runtime: &mut Runtime, offset: u32) -> Result<(), Trap> {
        let Some(frame) = runtime.object.frames(offset).next() else { return Ok(()) };
        let file = printable(frame.file);
        let line = format!("; {file}:{}: {}\n", frame.line, printable(echoed(frame.text)));
        if line != self.last_source_line {
            runtime.console.write(Channel::Error, &line)?;
            self.last_source_line = line;
        }
        Ok(())
    }

    /// Lists the topmost operands, with the top on the right.
    fn describe_stack(&self, runtime: &Runtime, offset: u32, operands: &[Word]) -> String {
        let mut proved_types = self.proof.map(|proof| proof.stack(offset));
        let mut shown = Vec::new();
        for &word in operands.iter().rev().take(SHOWN_OPERANDS) {
            let ty = proved_types.as_mut().and_then(Iterator::next).unwrap_or(Type::Any);
            shown.push(match runtime.value(word, ty) {
                Value::String(text) => Quoted(&text).to_string(),
                Value::Bool(truth) => truth.to_string(),
                other => other.to_string(),
            });
        }
        if operands.len() > SHOWN_OPERANDS {
            shown.push("…".into());
        }
        joined(shown.iter().rev())
    }
}
