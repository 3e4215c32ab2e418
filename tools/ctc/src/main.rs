//! `ctc`: source code in, assembly out.

mod libraries;

use std::path::PathBuf;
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
    /// What to compile for [default: cil, if the language has it]
    #[arg(long, value_parser = ["cil", "evm"])]
    target: Option<String>,
    /// The level of optimisation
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
    /// Define a constant of ECLL, in decimal or hex
    #[arg(short = 'D', value_name = "NAME=VALUE")]
    definitions: Vec<Definition>,
    /// Leave out the code with which an ECLL contract lets others read its storage
    #[arg(long)]
    no_extsload: bool,
    /// Also look for the libraries of Easy-C here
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
    PossibleValuesParser::new(
        PASSES.iter().map(|pass| PossibleValue::new(pass.name).aliases(pass.alias)),
    )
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
    let target = target(options, language)?;
    let settings = settings(options, language, target)?;
    let depfile = options.depfile.start(&input, &output, target.name())?;
    let passes = options
        .passes
        .as_deref()
        .unwrap_or(ct_driver::passes(target, options.level == Level::Full));
    let emit = match options.emit {
        _ if options.check => Emit::Nothing,
        Product::Asm => Emit::Assembly,
        Product::Ir => Emit::Ir,
        Product::Passes => Emit::EachPass,
        Product::Ast => Emit::Ast,
        Product::Abi if target == Target::Evm => Emit::Abi,
        Product::Abi => {
            return Err(Failure::Usage(
                "only EVM code has an ABI; leave out `--target cil`".into(),
            ));
        }
    };

    let (mut sources, mut diagnostics) = (Sources::default(), Diagnostics::default());
    let bytes = std::mem::take(&mut input.bytes);
    let file = sources.add_as(&input.name(), bytes, language.encoding).map_err(Failure::refused)?;
    let libraries = Libraries::default();
    let search = Search { files: &libraries, folders: &options.library_folders };
    let text = ct_driver::compile(
        &mut sources,
        &file,
        ct_driver::Options { language, settings: &settings, search, target, passes, emit },
        &mut diagnostics,
    );
    if let Some(name) = options
        .output
        .as_deref()
        .filter(|name| text.is_some() && Format::promised_by(name).is_some())
    {
        let warning = Diagnostic::unplaced_warning(
            "the output is named like an object file, but ctc writes text",
        );
        let name = code(&format!("ctas -o {}", name.display()));
        diagnostics
            .push(warning.help(format!("to make an object file, pipe the assembly into {name}")));
    }
    options.error_format.report(&diagnostics, &sources);
    let text = text.ok_or(Failure::Exit(ct_cli::REFUSED))?;
    depfile.finish(&output, &libraries.into_paths(), |output| output.write_text(&text))
}

fn language(options: &Options, input: &Input) -> Result<&'static Language, Failure> {
    let Some(language) = options.lang.or_else(|| Language::of(input.path.as_deref()?)) else {
        let known = joined(
            LANGUAGES.iter().map(|language| format!("{} (.{})", language.name, language.extension)),
        );
        return Err(Failure::Usage(format!(
            "cannot tell the language of {}; give `--lang` one of: {known}",
            input.shown_name()
        )));
    };
    Ok(language)
}

fn target(options: &Options, language: &Language) -> Result<Target, Failure> {
    let implied = matches!(options.emit, Product::Abi).then(|| Target::Evm.name());
    let Some(wanted) = options.target.as_deref().or(implied) else {
        return Ok(language.targets[0]);
    };
    language.targets.iter().copied().find(|target| target.name() == wanted).ok_or_else(|| {
        let offered = joined(language.targets.iter().map(|target| target.name()));
        Failure::Usage(format!(
            "{} does not compile for {}; its targets are: {offered}",
            language.name,
            code(wanted)
        ))
    })
}

fn settings(options: &Options, language: &Language, target: Target) -> Result<Settings, Failure> {
    let misplaced = |what: &str, owner: &str| {
        Err(Failure::Usage(format!("{what} for {owner}, but this is {}", language.name)))
    };
    let (definitions, answers_extsload) = (options.definitions.clone(), !options.no_extsload);
    let ecll = EcllSettings { definitions, answers_extsload };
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
