//! `ctas`: assembly in, an object file out.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Parser;
use ct_cli::{DepfileOptions, ErrorFormat, Failure, Input, Output};
use ct_evm::Fork;
use ct_evm::asm::Assembly;
use ct_format::{Format, Stage};
use ct_source::text::printable_json;
use ct_source::{Diagnostic, Diagnostics, SourceFile, Sources, limits};

/// Assembles CIL or EVM assembly. The text says which it is.
#[derive(Parser)]
#[command(
    version,
    after_help = "\
Examples:
  ctc hello.ct | ctas -o hello.cil      assemble what the compiler made
  ctc Token.ct | ctas -o Token.json     make an artifact, with the ABI and the code
  ctas count.s --strip -o count.cil     assemble a file, without debug lines
  echo PUSH 42 PUSH 0 SSTORE | ctas --hex --deploy
                                        make creation code for a chain"
)]
struct Options {
    /// The assembly file [default: standard input]
    file: Option<PathBuf>,
    /// Write here instead of to standard output; EVM code goes into a .json file as an artifact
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
    let form = Form::of(options, &file)?;
    let folder = input.path.as_deref().and_then(Path::parent).unwrap_or(Path::new(""));
    let evm =
        ct_evm::asm::Options { fork: options.fork.unwrap_or_default(), deploy: options.deploy };
    let content = match form {
        Form::Cil => {
            let cil = ct_cil::asm::Options { strip: options.strip };
            ct_cil::asm::assemble(&file, cil, &mut diagnostics).map(Content::Binary)
        }
        Form::Evm => ct_evm::asm::assemble(&mut sources, &file, folder, evm, &mut diagnostics)
            .map(Content::Binary),
        Form::Hex => {
            let code = ct_evm::asm::assemble(&mut sources, &file, folder, evm, &mut diagnostics);
            code.map(|code| Content::Text(format!("0x{}\n", hex::encode(code))))
        }
        Form::Artifact => {
            // An artifact always has creation code.
            let evm = ct_evm::asm::Options { deploy: true, ..evm };
            let assembly = Assembly::new(&mut sources, &file, folder, evm, &mut diagnostics);
            assembly.and_then(|assembly| artifact(assembly, options, &mut diagnostics))
        }
    };

    // The other tools go by the name of a file, so its content must agree with that.
    let named = options.output.as_deref().and_then(Format::promised_by);
    let extension = form.extension();
    let depfile = options.depfile.start(&input, &output, extension)?;
    if content.is_some() && named.is_some() && named != form.format() {
        let warning =
            Diagnostic::unplaced_warning("the name of the output does not say what it holds");
        diagnostics.push(warning.help(format!(
            "end it with `.{extension}`, or the other tools will need `--format {extension}`"
        )));
    }
    options.error_format.report(&diagnostics, &sources);
    let content = content.ok_or(Failure::Exit(ct_cli::REFUSED))?;
    let included: Vec<PathBuf> = sources.files().skip(1).map(|file| file.name().into()).collect();
    depfile.finish(&output, &included, |output| match &content {
        Content::Text(text) => output.write_text(text),
        Content::Binary(bytes) => output.write_binary(bytes),
    })
}

enum Content {
    Text(String),
    Binary(Vec<u8>),
}

/// What is to be written.
#[derive(Clone, Copy)]
enum Form {
    Cil,
    Evm,
    Hex,
    Artifact,
}

impl Form {
    fn of(options: &Options, file: &SourceFile) -> Result<Self, Failure> {
        if ct_format::is_cil_assembly(file.text()) {
            if options.hex || options.deploy || options.fork.is_some() {
                return Err(Failure::Usage(
                    "`--hex`, `--deploy` and `--fork` are for EVM code, but this is CIL assembly; \
                     `ctc --target evm` compiles for the EVM"
                        .into(),
                ));
            }
            return Ok(Self::Cil);
        }
        let path = options.output.as_deref();
        Ok(if options.hex || path.and_then(Format::promised_by) == Some(Format::Hex) {
            Self::Hex
        } else if path.is_some_and(ct_artifact::names_artifact) {
            Self::Artifact
        } else {
            Self::Evm
        })
    }

    fn format(self) -> Option<Format> {
        match self {
            Self::Cil => Some(Format::Cil),
            Self::Evm => Some(Format::Evm),
            Self::Hex => Some(Format::Hex),
            Self::Artifact => None,
        }
    }

    fn extension(self) -> &'static str {
        match self {
            Self::Cil => "cil",
            Self::Evm => "evm",
            Self::Hex => "hex",
            Self::Artifact => "json",
        }
    }
}

/// The text of an artifact, with a warning for what it lacks. `None` means that errors were reported.
fn artifact(
    assembly: Assembly,
    options: &Options,
    diagnostics: &mut Diagnostics,
) -> Option<Content> {
    if assembly.contract.is_none() {
        let message = "the artifact has an empty ABI, since the assembly has no `.contract`";
        let help = "only Contract 2 declares one; for other source, `ctc --emit abi` gives it";
        diagnostics.push(Diagnostic::unplaced_warning(message).help(help));
    }
    let is_taken_for_runtime = !assembly.is_creation_code() && !options.deploy;
    if is_taken_for_runtime && ct_evm::runtime_of(assembly.code()).is_some() {
        let message = "this looks like creation code, but the artifact has it as runtime code";
        let help =
            "put it between `.evm creation` and `.end`; if it is runtime code, give `--deploy`";
        diagnostics.push(Diagnostic::unplaced_warning(message).help(help));
    }
    // The types of an ABI may nest as deeply as brackets do.
    limits::with_deep_stack(diagnostics, move |_| {
        Content::Text(printable_json(format!("{:#}\n", ct_artifact::artifact_json(&assembly))))
    })
}
