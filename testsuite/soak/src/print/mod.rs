//! A program as source text.

mod contract;
mod easy_c;
mod ecll;
mod little;
mod mutan;
mod printer;
mod syntax;

use self::printer::Printer;
use crate::language::Language;
use crate::program::Program;

/// The text starts with the comments that make it a golden case.
pub fn source(program: &Program) -> String {
    let mut printer = Printer { program, text: String::new(), depth: 0 };
    match program.language {
        Language::Contract => contract::program(&mut printer),
        Language::Little | Language::LittleBig => little::program(&mut printer),
        Language::EasyC => easy_c::program(&mut printer),
        Language::Ecll => ecll::program(&mut printer),
        Language::Mutan => mutan::program(&mut printer),
    }
    printer.text
}
