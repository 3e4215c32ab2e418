//! `ctdis`: an object file in, assembly out.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use ct_artifact::{Object, ObjectOptions};
use ct_cli::{Failure, Input, Output};

/// Disassembles an object file. `ctas` turns the result back into the same bytes.
#[derive(Parser)]
#[command(
    version,
    after_help = "\
Examples:
  ctdis hello.cil                        read an object
  echo 0x602a5f55 | ctdis                read EVM code
  ctdis out/Token.sol/Token.json         read the runtime code of an artifact
  ctdis hello.cil | ctas --strip -o b    rebuild it without debug lines"
)]
struct Options {
    /// The object file or artifact [default: standard input]
    file: Option<PathBuf>,
    /// Write here instead of to standard output
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    #[command(flatten)]
    object: ObjectOptions,
}

fn main() -> ExitCode {
    ct_cli::run(disassemble)
}

fn disassemble(options: Options) -> Result<(), Failure> {
    let mut input = Input::read(options.file.as_deref())?;
    let output = Output::new(options.output.as_deref(), &input)?;
    let assembly = match options.object.read(&mut input)? {
        Object::Cil(bytes) => {
            let object = ct_cil::Object::read(&bytes).map_err(|fault| input.refusal(fault))?;
            ct_cil::asm::disassemble(&object).map_err(|why| input.refusal(why))?
        }
        Object::Evm(artifact) => {
            let code = artifact.listed_code().map_err(|why| input.refusal(why))?;
            ct_evm::asm::disassemble(code)
        }
    };
    output.write_text(&assembly)
}
