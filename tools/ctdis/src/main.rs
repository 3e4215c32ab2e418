//! `ctdis`: an object file in, assembly out.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use ct_cil::Object;
use ct_cli::{Failure, Input, Output};
use ct_format::{Code, Format};

/// Disassembles an object file. `ctas` turns the result back into the same bytes.
#[derive(Parser)]
#[command(
    version,
    after_help = "\
Examples:
  ctdis hello.cil                        read an object
  echo 0x602a5f55 | ctdis                read EVM code
  ctdis hello.cil | ctas --strip -o b    rebuild it without debug lines"
)]
struct Options {
    /// The object file [default: standard input]
    file: Option<PathBuf>,
    /// Write here instead of to standard output
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// The format of the input [default: what it looks like]
    #[arg(long)]
    format: Option<Format>,
}

fn main() -> ExitCode {
    ct_cli::run(disassemble)
}

fn disassemble(options: Options) -> Result<(), Failure> {
    let mut input = Input::read(options.file.as_deref())?;
    let output = Output::new(options.output.as_deref(), &input)?;
    let code = Code::read(options.format, input.path.as_deref(), std::mem::take(&mut input.bytes));
    output.write_text(&match code.map_err(|why| input.refusal(why))? {
        Code::Cil(bytes) => {
            let object = Object::read(&bytes).map_err(|fault| input.refusal(fault))?;
            ct_cil::asm::disassemble(&object).map_err(|why| input.refusal(why))?
        }
        Code::Evm(code) => ct_evm::asm::disassemble(&code),
    })
}
