//! Showing the JIT's work, for `ctvm --dump`.

use std::fmt::Display;

use ct_ir::{Function, FunctionId, Module};
use ct_source::text::{BareOrQuoted, printable};

use super::native::Native;
use crate::Trap;
use crate::console::{Channel, Console};

/// What to show of each method as the JIT compiles it. The text is for people, and may change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dump {
    /// The IR after the passes.
    Ir,
    /// The IR as it is lifted from bytecode, and after each pass that changes it.
    Passes,
    /// Cranelift's IR.
    Clif,
    /// The machine code, as Cranelift lists it.
    Assembly,
}

/// It is told of each step of a compilation, and collects the text of those that are wanted.
pub(super) struct Dumper {
    wanted: Option<Dump>,
    /// The text that is yet to be written out.
    pending: String,
    /// The IR that was last shown.
    latest_ir: String,
    is_first_section: bool,
}

impl Dumper {
    pub fn new(wanted: Option<Dump>) -> Self {
        Self { wanted, pending: String::new(), latest_ir: String::new(), is_first_section: true }
    }

    pub fn show_lifted(&mut self, module: &Module, id: FunctionId) {
        if self.wanted == Some(Dump::Passes) {
            let text = module.function_text(id);
            self.add_section(&module.functions[id], "as lifted", &text);
            self.latest_ir = text;
        }
    }

    pub fn show_pass(&mut self, pass: &str, module: &Module, id: FunctionId) {
        if self.wanted != Some(Dump::Passes) {
            return;
        }
        let text = module.function_text(id);
        if text != self.latest_ir {
            self.add_section(&module.functions[id], format_args!("after {pass}"), &text);
            self.latest_ir = text;
        }
    }

    pub fn show_optimised(&mut self, module: &Module, id: FunctionId) {
        if self.wanted == Some(Dump::Ir) {
            let text = module.function_text(id);
            self.add_section(&module.functions[id], "as optimised", &text);
        }
    }

    /// To be called when `native` has built the function, and before it installs it.
    pub fn show_clif(&mut self, function: &Function, native: &mut Native) {
        match self.wanted {
            Some(Dump::Clif) => {
                let text = name_addresses(&native.clif().to_string(), native);
                self.add_section(function, "in Cranelift's IR", &text);
            }
            Some(Dump::Assembly) => native.request_listing(),
            _ => {}
        }
    }

    pub fn show_assembly(&mut self, function: &Function, native: &Native) {
        if let Some(listing) = native.listing() {
            self.add_section(function, "as machine code", &name_addresses(listing, native));
        }
    }

    pub fn show_refusal(&mut self, name: &str, refusal: &Trap) {
        if let (Some(_), Trap::CannotCompile(reason)) = (self.wanted, refusal) {
            let heading = format!("is interpreted: {}", printable(reason));
            self.add_named_section(name, heading, "");
        }
    }

    /// The text goes through the console, which keeps it in order with what the program prints.
    pub fn write_out(&mut self, console: &mut Console) -> Result<(), Trap> {
        if self.pending.is_empty() {
            return Ok(());
        }
        console.write(Channel::Error, &self.pending)?;
        self.pending.clear();
        console.flush()
    }

    fn add_section(&mut self, function: &Function, heading: impl Display, text: &str) {
        self.add_named_section(&function.name, heading, text);
    }

    fn add_named_section(&mut self, name: &str, heading: impl Display, text: &str) {
        if !self.is_first_section {
            self.pending.push('\n');
        }
        self.is_first_section = false;
        self.pending += &format!("; {} {heading}\n{text}", BareOrQuoted(name));
    }
}

/// Replaces each address of this process with a name such as `<gate>`, so that the text is the same
/// on every run. Machine code for AArch64 builds an address from pieces, which stay as they are.
fn name_addresses(text: &str, native: &Native) -> String {
    let mut named = String::new();
    let mut rest = text;
    while let Some(start) = rest.find("0x") {
        named += &rest[..start];
        rest = &rest[start..];
        // Cranelift's IR groups the digits, as in `0x7f00_1234_5678`.
        let is_in_number = |character: char| character.is_ascii_alphanumeric() || character == '_';
        let length = rest.find(|character| !is_in_number(character)).unwrap_or(rest.len());
        let number = &rest[..length];
        let address = usize::from_str_radix(&number[2..].replace('_', ""), 16).ok();
        match address.and_then(|address| native.environment.name_of(address)) {
            Some(name) => named += &format!("<{}>", printable(name)),
            None => named += number,
        }
        rest = &rest[length..];
    }
    named + rest
}
