//! `--trace`: each instruction with the operand stack that it finds, under its source line.

use ct_cil::{Proof, Type, inspect};
use ct_source::text::{BareOrQuoted, Quoted, echoed, joined, printable};

use crate::console::Channel;
use crate::runtime::Runtime;
use crate::trace::Site;
use crate::word::Word;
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
        runtime: &mut Runtime,
        Site { method, offset }: Site,
        operands: &[Word],
    ) -> Result<(), Trap> {
        let object = runtime.object;
        let instruction = object.instruction(method, offset).expect("it is about to run");
        if let Some(frame) = object.frames(offset).next() {
            let source = format!(
                "; {}:{}: {}\n",
                printable(frame.file),
                frame.line,
                printable(echoed(frame.text))
            );
            if source != self.source {
                runtime.console.write(Channel::Error, &source)?;
                self.source = source;
            }
        }

        let types = self
            .proof
            .into_iter()
            .flat_map(|proof| proof.stack(offset))
            .chain(std::iter::repeat(Type::Any));
        let show = |(&word, ty)| match runtime.value(word, ty) {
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
        runtime.console.write(Channel::Error, line)
    }
}
