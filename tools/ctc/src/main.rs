//! `ctc`: source code in, assembly out.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Parser, ValueEnum};
use ct_cli::{Failure, Input, Output};
use ct_driver::{Emit, LANGUAGES, Language, PASSES, Pass};
use ct_format::Stage;
use ct_source::text::{code, joined};
use ct_source::{Diagnostics, Sources, Style};

/// Compiles source code to assembly.
#[derive(Parser)]
#[command(
    version,
    args_override_self = true,
    after_help = "\
Examples:
  ctc hello.ct | ctas -o hello.cil    compile and assemble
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
    /// What to compile for [default: the language's first target]
    #[arg(long)]
    target: Option<String>,
    /// The level of optimisation
    #[arg(short = 'O', value_name = "LEVEL", default_value = "2")]
    level: Level,
    /// Run these passes instead of those of a level
    #[arg(long, value_name = "PASS,…", value_delimiter = ',', value_parser = pass_parser())]
    passes: Option<Vec<Pass>>,
    /// What to write
    #[arg(long, default_value = "asm")]
    emit: Product,
    /// Report errors, and write nothing
    #[arg(long, conflicts_with_all = ["output", "emit", "depfile"])]
    check: bool,
    /// Also write a Make rule that lists the files which the output depends on
    #[arg(long, value_name = "FILE")]
    depfile: Option<PathBuf>,
    /// Also look for libraries here; Contract and Little have none
    #[arg(short = 'I', value_name = "DIR")]
    _library_directories: Vec<PathBuf>,
    /// The width of Little's `int`
    #[arg(long = "int", default_value = "64")]
    _int: IntWidth,
    /// How to write errors and warnings
    #[arg(long, default_value = "human")]
    error_format: ErrorFormat,
}

#[derive(Clone, Copy, ValueEnum)]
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
}

#[derive(Clone, Copy, ValueEnum)]
enum IntWidth {
    #[value(name = "64")]
    Bits64,
}

#[derive(Clone, Copy, ValueEnum)]
enum ErrorFormat {
    Human,
    /// One JSON object a line
    Json,
}

fn language_parser() -> impl TypedValueParser<Value = &'static Language> {
    PossibleValuesParser::new(LANGUAGES.iter().map(|language| language.name))
        .try_map(|name| Language::named(&name).ok_or("no such language"))
}

fn pass_parser() -> impl TypedValueParser<Value = Pass> {
    PossibleValuesParser::new(PASSES.iter().map(|pass| pass.name))
        .try_map(|name| Pass::named(&name).ok_or("no such pass"))
}

fn main() -> ExitCode {
    ct_cli::run(compile)
}

fn compile(options: Options) -> Result<(), Failure> {
    let mut input = Input::read(options.file.as_deref())?;
    Stage::Source.expect(input.path.as_deref(), &input.bytes).map_err(|why| input.refusal(why))?;
    let language = language(&options, &input)?;
    let output = Output::new(options.output.as_deref(), &input)?;
    let depfile =
        options.depfile.as_deref().map(|path| Output::new(Some(path), &input)).transpose()?;
    let passes = options.passes.as_deref().unwrap_or(match options.level {
        Level::None => ct_driver::O0,
        Level::Full => ct_driver::O2,
    });
    let emit = match options.emit {
        _ if options.check => Emit::Nothing,
        Product::Asm => Emit::Assembly,
        Product::Ir => Emit::Ir,
        Product::Passes => Emit::EachPass,
        Product::Ast => Emit::Ast,
    };

    let (mut sources, mut diagnostics) = (Sources::default(), Diagnostics::default());
    let file =
        sources.add(&input.name(), std::mem::take(&mut input.bytes)).map_err(Failure::refused)?;
    let text = ct_driver::compile(
        &sources,
        &file,
        ct_driver::Options { language, passes, emit },
        &mut diagnostics,
    );
    let style = match options.error_format {
        ErrorFormat::Human => Style::human(ct_cli::wants_colour()),
        ErrorFormat::Json => Style::Json,
    };
    ct_cli::to_stderr(&diagnostics.render(&sources, style));
    let text = text.ok_or(Failure::Exit(ct_cli::REFUSED))?;
    if let Some(depfile) = depfile {
        depfile.write_text(&make_rule(options.output.as_deref(), input.path.as_deref())?)?;
    }
    output.write_text(&text)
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
    let offered = || language.targets.iter().map(|target| target.name());
    match &options.target {
        Some(target) if !offered().any(|name| name == target) => {
            let (name, target) = (language.name, code(target));
            Err(Failure::Usage(format!(
                "{name} does not compile for {target}; its targets are: {}",
                joined(offered())
            )))
        }
        _ => Ok(language),
    }
}

/// The rule is for the `-o` file, or else for the object named like the source, as in a pipe.
fn make_rule(output: Option<&Path>, source: Option<&Path>) -> Result<String, Failure> {
    let source = source.ok_or_else(|| {
        Failure::Usage("`--depfile` needs a source file, not standard input".into())
    })?;
    let object = source.with_extension("cil");
    let [target, source] =
        [output.filter(|path| *path != "-").unwrap_or(&object), source].map(make_word);
    Ok(format!("{}: {}\n", target?, source?))
}

fn make_word(path: &Path) -> Result<String, Failure> {
    let text = path.to_string_lossy();
    let escape = |character: char| match character {
        '$' => Ok("$$".into()),
        ' ' | '#' | ':' | '%' | '*' | '?' | '[' => Ok(format!("\\{character}")),
        _ if character.is_control() || ";=|\\".contains(character) => {
            Err(Failure::Usage(format!("a Make rule cannot name the file {}", code(&text))))
        }
        _ => Ok(character.to_string()),
    };
    text.chars().map(escape).collect()
}
