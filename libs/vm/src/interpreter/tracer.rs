//! `--trace`: each instruction with the operand stack that it finds, under its source line.

use ct_cil::{Opcode, Proof, Type, inspect};
use ct_source::text::{BareOrQuoted, Quoted, echoed, joined, printable};

use super::Machine;
use super::decode::Step;
use crate::{Trap, Value};

/// How many operands are shown, from the top.
const OPERANDS: usize = 8;

pub(super) struct Tracer<'a> {
    proof: Option<&'a Proof>,
    /// The source line that was shown last.
    source: String,
}

impl<'a> Tracer<'a> {
    pub fn new(proof: Option<&'a Proof>) -> Self {
        Self { proof, source: String::new() }
    }

    pub fn show(
        &mut self,
        machine: &mut Machine,
        Step { offset, opcode, operand }: Step,
    ) -> Result<(), Trap> {
        let (object, method) = (machine.runtime.object, machine.frame.method);
        let is_past_end = opcode == Opcode::Invalid && u8::try_from(operand).is_err();
        let Some(instruction) = object.instruction(method, offset).filter(|_| !is_past_end) else {
            return Ok(());
        };
        if let Some(frame) = object.frames(offset).next() {
            let source = format!(
                "; {}:{}: {}\n",
                printable(frame.file),
                frame.line,
                printable(echoed(frame.text))
            );
            if source != self.source {
                machine.runtime.console.write_error(&source)?;
                self.source = source;
            }
        }

        let operands = &machine.stack[machine.frame.operands..];
        let types = self
            .proof
            .into_iter()
            .flat_map(|proof| proof.stack(offset))
            .chain(std::iter::repeat(Type::Any));
        let show = |(&word, ty)| match machine.runtime.value(word, ty) {
            Value::String(text) => Quoted(&text).to_string(),
            Value::Bool(truth) => truth.to_string(),
            other => other.to_string(),
        };
        let mut shown: Vec<String> =
            operands.iter().rev().zip(types).take(OPERANDS).map(show).collect();
        shown.extend((operands.len() > OPERANDS).then(|| "…".into()));
        let (name, text) = (
            BareOrQuoted(object.name(method)).to_string(),
            inspect::instruction(object, instruction),
        );
        let line = format!("{name:12} {offset:5}  {text:24} [{}]\n", joined(shown.iter().rev()));
        machine.runtime.console.write_error(line)
    }
}
