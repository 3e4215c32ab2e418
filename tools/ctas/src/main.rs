//! `ctas`: assembly in, an object file out.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use ct_cli::{Failure, Input, Output};
use ct_format::Stage;
use ct_source::{Diagnostics, Sources, Style};

/// Assembles CIL assembly into an object file.
#[derive(Parser)]
#[command(
    version,
    after_help = "\
Examples:
  ctc hello.ct | ctas -o hello.cil      assemble what the compiler made
  ctas count.s --strip -o count.cil     assemble a file, without debug lines"
)]
struct Options {
    /// The assembly file [default: standard input]
    file: Option<PathBuf>,
    /// Write here instead of to standard output
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Leave out the debug lines, and with them the text of the source
    #[arg(long)]
    strip: bool,
}

fn main() -> ExitCode {
    ct_cli::run(assemble)
}

fn assemble(options: Options) -> Result<(), Failure> {
    let input = Input::read(options.file.as_deref())?;
    Stage::Assembly
        .expect(input.path.as_deref(), &input.bytes)
        .map_err(|why| input.refusal(why))?;
    let output = Output::new(options.output.as_deref(), &input)?;
    let (mut sources, mut diagnostics) = (Sources::default(), Diagnostics::default());
    let file = sources.add(&input.name(), input.bytes).map_err(Failure::refused)?;
    let object = ct_cil::asm::assemble(
        &file,
        ct_cil::asm::Options { strip: options.strip },
        &mut diagnostics,
    );
    ct_cli::to_stderr(&diagnostics.render(&sources, Style::human(ct_cli::wants_colour())));
    output.write_binary(&object.ok_or(Failure::Exit(ct_cli::REFUSED))?)
}
