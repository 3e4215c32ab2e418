//! `ctobjdump`: an object file in, views of it out.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use ct_cil::Object;
use ct_cli::{Failure, Input, Output};
use ct_format::{Code, Format, Views};

/// Shows what is in an object file. With no view chosen, that is `-f -t -s`.
#[derive(Parser)]
#[command(
    version,
    after_help = "\
Examples:
  ctobjdump hello.cil                       header, methods and constants
  ctobjdump -S hello.cil                    code under its source lines
  ctobjdump -t token.hex                    the selectors of a contract
  ctobjdump --cfg hello.cil | dot -Tsvg     draw the control flow"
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
    let code = Code::read(options.format, input.path.as_deref(), std::mem::take(&mut input.bytes));
    let listing = match code.map_err(|why| input.refusal(why))? {
        Code::Cil(bytes) => match Object::read(&bytes).map_err(|fault| input.refusal(fault))? {
            object if options.json => ct_cil::inspect::json(&object, views),
            object => ct_cil::inspect::text(&object, views),
        },
        Code::Evm(code) if options.json => ct_evm::inspect::json(&code, views),
        Code::Evm(code) => ct_evm::inspect::text(&code, views),
    };
    output.write_text(&listing.map_err(|why| input.refusal(format!("{why}; try fewer views")))?)
}
