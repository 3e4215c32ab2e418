//! `ctc`: source code in, assembly out.

mod libraries;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Parser, ValueEnum};
use ct_cli::{DepfileOptions, ErrorFormat, Failure, Input, Output};
use ct_driver::{
    Definition, EcllSettings, Emit, LANGUAGES, Language, PASSES, Pass, Settings, Target,
};
use ct_format::{Format, Stage};
use ct_source::files::Search;
use ct_source::text::{code, joined};
use ct_source::{Diagnostic, Diagnostics, Sources};

use crate::libraries::Libraries;

/// Compiles source code to assembly.
#[derive(Parser)]
#[command(
    version,
    after_help = "\
Examples:
  ctc hello.ct | ctas -o hello.cil    compile and assemble
  ctc token.mu | ctas --deploy --hex  make creation code for a chain
  ctc --check sort.lil                only look for errors
  ctc --emit ir -O0 sort.lil          see the IR before optimisation"
)]
struct Options {
    /// The source file [default: standard input]
    file: Option<PathBuf>,
    /// Write here instead of to standard output
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// The language [default: by the file's extension]
    #[arg(long, value_parser = language_parser())]
    lang: Option<&'static Language>,
    /// What to compile for [default: evm for a contract or a language of the chain, and otherwise cil]
    #[arg(long, value_parser = ["cil", "evm"])]
    target: Option<String>,
    /// The level of optimisation; `s` makes EVM code smaller at some cost in gas
    #[arg(short = 'O', value_name = "LEVEL", default_value = "2")]
    level: Level,
    /// Run these passes instead of those of a level
    #[arg(long, value_name = "PASS,…", value_delimiter = ',', value_parser = pass_parser())]
    passes: Option<Vec<Pass>>,
    /// What to write
    #[arg(long, value_name = "WHAT", default_value = "asm")]
    emit: Product,
    /// Report errors, and write nothing
    #[arg(long, conflicts_with_all = ["output", "emit", "depfile"])]
    check: bool,
    #[command(flatten)]
    depfile: DepfileOptions,
    /// Build this contract of a file in Contract 2 [default: the last that can be deployed]
    #[arg(long, value_name = "NAME")]
    contract: Option<String>,
    /// Define a constant of ECLL, in decimal or hex
    #[arg(short = 'D', value_name = "NAME=VALUE")]
    definitions: Vec<Definition>,
    /// Leave out the code with which an ECLL contract lets others read its storage
    #[arg(long)]
    no_extsload: bool,
    /// Also look for the libraries of Easy-C and the imports of Contract 2 here
    #[arg(short = 'I', value_name = "DIR")]
    library_folders: Vec<PathBuf>,
    /// The width of Little's `int`
    #[arg(long = "int", value_name = "WIDTH", default_value = "64")]
    int: IntWidth,
    /// How to write errors and warnings
    #[arg(long, value_name = "FORMAT", default_value = "human")]
    error_format: ErrorFormat,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Level {
    #[value(name = "0")]
    None,
    #[value(name = "2")]
    Full,
    #[value(name = "s")]
    Small,
}

#[derive(Clone, Copy, ValueEnum)]
enum Product {
    /// Assembly for `ctas`
    Asm,
    /// The IR after optimisation
    Ir,
    /// The IR before optimisation and after each pass
    Passes,
    /// The syntax tree; the program is only parsed
    Ast,
    /// The Solidity ABI of the EVM code, as JSON
    Abi,
    /// The storage layout of a contract in Contract 2, as JSON
    Layout,
}

#[derive(Clone, Copy, ValueEnum)]
enum IntWidth {
    /// Wraps at 64 bits
    #[value(name = "64")]
    Bits64,
    /// Exact at any size; for CIL only
    Big,
}

fn language_parser() -> impl TypedValueParser<Value = &'static Language> {
    PossibleValuesParser::new(LANGUAGES.iter().map(|language| language.name))
        .try_map(|name| Language::named(&name).ok_or("no such language"))
}

fn pass_parser() -> impl TypedValueParser<Value = Pass> {
    let value =
        |pass: &Pass| PossibleValue::new(pass.name).aliases(pass.alias).help(pass.description);
    PossibleValuesParser::new(PASSES.iter().map(value))
        .try_map(|name| Pass::named(&name).ok_or("no such pass"))
}

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    ct_cli::run(|options: Options| {
        compile(&options).map_err(|why| options.error_format.restate(why))
    })
}

fn compile(options: &Options) -> Result<(), Failure> {
    let mut input = Input::read(options.file.as_deref())?;
    Stage::Source.expect(input.path.as_deref(), &input.bytes).map_err(|why| input.refusal(why))?;
    let language = language(options, &input)?;
    let output = Output::new(options.output.as_deref(), &input)?;
    let mut sources = Sources::default();
    let bytes = std::mem::take(&mut input.bytes);
    // A fault in the command line is reported before one in the file.
    let file = sources.add_as(&input.name(), bytes, language.encoding);
    let usual_target =
        file.as_ref().map_or(language.targets[0], |file| language.default_target(file));
    let target = target(options, language, usual_target)?;
    let settings = settings(options, language, target)?;
    let depfile = options.depfile.start(&input, &output, target.name())?;
    let passes = match &options.passes {
        Some(chosen) => chosen,
        None if options.level == Level::Small => ct_driver::passes_for_size(target),
        None => ct_driver::passes(target, options.level == Level::Full),
    };
    let emit = emit(options, target)?;
    let file = file.map_err(Failure::refused)?;
    let contract = options.contract.as_deref();
    if contract.is_some() && !language.is_contract_2(&file) {
        return Err(Failure::Usage(
            "`--contract` is for files that start with `version 2;`".into(),
        ));
    }

    let mut diagnostics = Diagnostics::default();
    let libraries = Libraries::default();
    let search = Search { files: &libraries, folders: &options.library_folders };
    let job = ct_driver::Options { language, settings: &settings, search, target, passes, emit };
    let text = ct_driver::compile_contract(&mut sources, &file, contract, job, &mut diagnostics);
    if text.is_some()
        && let Some(path) = &options.output
        && Format::promised_by(path).is_some()
    {
        diagnostics.push(named_like_an_object(path));
    }
    options.error_format.report(&diagnostics, &sources);
    let text = text.ok_or(Failure::Exit(ct_cli::REFUSED))?;
    depfile.finish(&output, &libraries.into_paths(), |output| output.write_text(&text))
}

fn named_like_an_object(output: &Path) -> Diagnostic {
    let command = code(&format!("ctas -o {}", output.display()));
    Diagnostic::unplaced_warning("the output is named like an object file, but ctc writes text")
        .help(format!("to make an object file, pipe the assembly into {command}"))
}

fn language(options: &Options, input: &Input) -> Result<&'static Language, Failure> {
    let by_extension = input.path.as_deref().and_then(Language::of);
    if let Some(language) = options.lang.or(by_extension) {
        return Ok(language);
    }
    let known = joined(LANGUAGES.iter().map(|it| format!("{} (.{})", it.name, it.extension)));
    Err(Failure::Usage(format!(
        "cannot tell the language of {}; give `--lang` one of: {known}",
        input.shown_name()
    )))
}

fn target(options: &Options, language: &Language, usual: Target) -> Result<Target, Failure> {
    let wanted = match (&options.target, options.emit) {
        (Some(name), _) => name,
        (None, Product::Abi | Product::Layout) => Target::Evm.name(),
        (None, _) if options.contract.is_some() && language.name == "contract" => {
            Target::Evm.name()
        }
        (None, _) => return Ok(usual),
    };
    if let Some(&target) = language.targets.iter().find(|target| target.name() == wanted) {
        return Ok(target);
    }
    let offered = joined(language.targets.iter().map(|target| target.name()));
    Err(Failure::Usage(format!(
        "{} does not compile for {}; its targets are: {offered}",
        language.name,
        code(wanted)
    )))
}

fn emit(options: &Options, target: Target) -> Result<Emit, Failure> {
    if options.check {
        return Ok(Emit::Nothing);
    }
    match options.emit {
        Product::Asm => Ok(Emit::Assembly),
        Product::Ir => Ok(Emit::Ir),
        Product::Passes => Ok(Emit::EachPass),
        Product::Ast => Ok(Emit::Ast),
        Product::Layout => Ok(Emit::Layout),
        Product::Abi if target == Target::Evm => Ok(Emit::Abi),
        Product::Abi => {
            Err(Failure::Usage("only EVM code has an ABI; leave out `--target cil`".into()))
        }
    }
}

fn settings(options: &Options, language: &Language, target: Target) -> Result<Settings, Failure> {
    let misplaced = |what: &str, owner: &str| {
        Err(Failure::Usage(format!("{what} for {owner}, but this is {}", language.name)))
    };
    let ecll = EcllSettings {
        definitions: options.definitions.clone(),
        answers_extsload: !options.no_extsload,
    };
    if language.name != "ecll" && ecll != EcllSettings::default() {
        return misplaced("`-D` and `--no-extsload` are", "ecll");
    }
    let int_width = match options.int {
        IntWidth::Bits64 => ct_driver::IntWidth::Bits64,
        IntWidth::Big if language.name != "little" => return misplaced("`--int big` is", "little"),
        IntWidth::Big if target != Target::Cil => {
            return Err(Failure::Usage("`--int big` compiles only for the target cil".into()));
        }
        IntWidth::Big => ct_driver::IntWidth::Unbounded,
    };
    Ok(Settings { ecll, int_width })
}
