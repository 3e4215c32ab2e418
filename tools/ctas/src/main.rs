//! `ctas`: assembly in, an object file out.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Parser;
use ct_cli::{DepfileOptions, ErrorFormat, Failure, Input, Output};
use ct_evm::Fork;
use ct_format::{Format, Stage};
use ct_source::{Diagnostic, Diagnostics, Sources};

/// Assembles CIL or EVM assembly. The text says which it is.
#[derive(Parser)]
#[command(
    version,
    after_help = "\
Examples:
  ctc hello.ct | ctas -o hello.cil      assemble what the compiler made
  ctas count.s --strip -o count.cil     assemble a file, without debug lines
  echo PUSH 42 PUSH 0 SSTORE | ctas --hex --deploy
                                        make creation code for a chain"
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
    /// Write EVM code as hex text [default: if OUT ends in .hex or .bin]
    #[arg(long)]
    hex: bool,
    /// Write EVM code that creates a contract with the assembled code
    #[arg(long)]
    deploy: bool,
    /// Refuse EVM opcodes that are newer than this fork [default: osaka]
    #[arg(long, value_name = "NAME")]
    fork: Option<Fork>,
    #[command(flatten)]
    depfile: DepfileOptions,
    /// How to write errors and warnings
    #[arg(long, value_name = "FORMAT", default_value = "human")]
    error_format: ErrorFormat,
}

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    ct_cli::run(|options: Options| {
        assemble(&options).map_err(|why| options.error_format.restate(why))
    })
}

fn assemble(options: &Options) -> Result<(), Failure> {
    let mut input = Input::read(options.file.as_deref())?;
    Stage::Assembly
        .expect(input.path.as_deref(), &input.bytes)
        .map_err(|why| input.refusal(why))?;
    let output = Output::new(options.output.as_deref(), &input)?;
    let (mut sources, mut diagnostics) = (Sources::default(), Diagnostics::default());
    let bytes = std::mem::take(&mut input.bytes);
    let file = sources.add(&input.name(), bytes).map_err(Failure::refused)?;
    let is_cil = ct_format::is_cil_assembly(file.text());
    let code = if is_cil {
        if options.hex || options.deploy || options.fork.is_some() {
            return Err(Failure::Usage(
                "`--hex`, `--deploy` and `--fork` are for EVM code, but this is CIL assembly; \
                 `ctc --target evm` compiles for the EVM"
                    .into(),
            ));
        }
        ct_cil::asm::assemble(
            &file,
            ct_cil::asm::Options { strip: options.strip },
            &mut diagnostics,
        )
    } else {
        let folder = input.path.as_deref().and_then(Path::parent).unwrap_or(Path::new(""));
        let evm =
            ct_evm::asm::Options { fork: options.fork.unwrap_or_default(), deploy: options.deploy };
        ct_evm::asm::assemble(&mut sources, &file, folder, evm, &mut diagnostics)
    };
    // The other tools go by the name of a file, so its content must agree with that.
    let named = options.output.as_deref().and_then(Format::promised_by);
    let is_hex = !is_cil && (options.hex || named == Some(Format::Hex));
    let (format, extension) = if is_cil {
        (Format::Cil, "cil")
    } else if is_hex {
        (Format::Hex, "hex")
    } else {
        (Format::Evm, "evm")
    };
    let depfile = options.depfile.start(&input, &output, extension)?;
    if code.is_some() && named.is_some_and(|named| named != format) {
        let warning =
            Diagnostic::unplaced_warning("the name of the output does not say what it holds");
        diagnostics.push(warning.help(format!(
            "end it with `.{extension}`, or the other tools will need `--format {extension}`"
        )));
    }
    options.error_format.report(&diagnostics, &sources);
    let code = code.ok_or(Failure::Exit(ct_cli::REFUSED))?;
    let included: Vec<PathBuf> = sources.files().skip(1).map(|file| file.name().into()).collect();
    depfile.finish(&output, &included, |output| match is_hex {
        true => output.write_text(&format!("0x{}\n", hex::encode(code))),
        false => output.write_binary(&code),
    })
}
