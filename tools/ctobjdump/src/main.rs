//! `ctobjdump`: an object file in, views of it out.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use ct_artifact::{JsonAbi, Object, ObjectOptions};
use ct_cli::{Failure, Input, Output};
use ct_evm::inspect::Names;
use ct_format::Views;

/// Shows what is in an object file. With no view chosen, that is `-f -t -s`.
#[derive(Parser)]
#[command(
    version,
    after_help = "\
Examples:
  ctobjdump hello.cil                       header, methods and constants
  ctobjdump -S hello.cil                    code under its source lines
  ctobjdump -t token.hex                    the selectors of a contract
  ctobjdump -t out/Token.sol/Token.json     the same, with the names from its ABI
  ctobjdump --cfg hello.cil | dot -Tsvg     draw the control flow"
)]
struct Options {
    /// The object file or artifact [default: standard input]
    file: Option<PathBuf>,
    /// Write here instead of to standard output
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    #[command(flatten)]
    object: ObjectOptions,
    /// Name selectors, errors and events by this ABI or artifact [default: the ABI in FILE]
    #[arg(long, value_name = "FILE")]
    abi: Option<PathBuf>,
    /// The header, and the size of each part
    #[arg(short = 'f', long)]
    header: bool,
    /// The method table, or the selectors of EVM code
    #[arg(short = 't', long)]
    methods: bool,
    /// The constants
    #[arg(short = 's', long)]
    constants: bool,
    /// The code, with offsets and bytes, and the gas of EVM code
    #[arg(short = 'd', long)]
    code: bool,
    /// The code, with its source lines
    #[arg(short = 'S', long)]
    source: bool,
    /// The control-flow graph, for Graphviz
    #[arg(long)]
    cfg: bool,
    /// Write the chosen views as one JSON object
    #[arg(long)]
    json: bool,
}

fn main() -> ExitCode {
    ct_cli::run(dump)
}

fn dump(options: Options) -> Result<(), Failure> {
    let Options { header, methods, constants, code, source, cfg: graph, .. } = options;
    let views = if header || methods || constants || code || source || graph {
        Views { header, methods, constants, code, source, graph }
    } else {
        Views { header: true, methods: true, constants: true, ..Views::default() }
    };
    let mut input = Input::read(options.file.as_deref())?;
    let output = Output::new(options.output.as_deref(), &input)?;
    let listing = match options.object.read(&mut input)? {
        Object::Cil(_) if options.abi.is_some() => {
            return Err(Failure::Usage("`--abi` is for EVM code, but this is a CIL object".into()));
        }
        Object::Cil(bytes) => {
            let object = ct_cil::Object::read(&bytes).map_err(|fault| input.refusal(fault))?;
            let list = if options.json { ct_cil::inspect::json } else { ct_cil::inspect::text };
            list(&object, views)
        }
        Object::Evm(artifact) => {
            let code = artifact.listed_code().map_err(|why| input.refusal(why))?;
            let names = match &options.abi {
                Some(path) => {
                    output.spare(path)?;
                    names(&options.object.read_abi(path)?)
                }
                None => artifact.abi.as_ref().map(names).unwrap_or_default(),
            };
            let list =
                if options.json { ct_evm::inspect::json_with } else { ct_evm::inspect::text_with };
            list(code, views, &names)
        }
    };
    output.write_text(&listing.map_err(|why| input.refusal(format!("{why}; try fewer views")))?)
}

fn names(abi: &JsonAbi) -> Names {
    let mut names = Names::default();
    for function in abi.functions() {
        names.add_function(&function.signature());
    }
    for error in abi.errors() {
        names.add_error(&error.signature());
    }
    for event in abi.events() {
        names.add_event(&event.signature());
    }
    names
}
