//! `ctobjdump`: an object file in, views of it out.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use ct_cil::Object;
use ct_cil::inspect::{self, Views};
use ct_cli::{Failure, Input, Output};
use ct_format::{Code, Format};

/// Shows what is in an object file. With no view chosen, that is `-f -t -s`.
#[derive(Parser)]
#[command(
    version,
    after_help = "\
Examples:
  ctobjdump hello.cil                       header, methods and constants
  ctobjdump -S hello.cil                    code under its source lines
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
    /// The method table
    #[arg(short = 't', long)]
    methods: bool,
    /// The constants
    #[arg(short = 's', long)]
    constants: bool,
    /// The code, with offsets and bytes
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
    let Code::Cil(bytes) = code.map_err(|why| input.refusal(why))? else {
        return Err(input.refusal("this is EVM code"));
    };
    let object = Object::read(&bytes).map_err(|fault| input.refusal(fault))?;
    output.write_text(&if options.json {
        format!("{:#}\n", inspect::json(&object, views))
    } else {
        inspect::text(&object, views)
    })
}
