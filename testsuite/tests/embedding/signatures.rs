//! Names each stable item with its type. The compiler does the checking, so nothing here is run.
//!
//! A function is assigned to a pointer of its signature. A field is read into a variable of its type.
//! A struct that a user can only build field by field is built that way.

// The signatures are spelled out on purpose, and the functions exist only to be compiled.
#![allow(dead_code, clippy::type_complexity)]

use std::error::Error;
use std::ffi::OsString;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use ct_source::files::{Disk, Files, Search};
use ct_source::symbols::SymbolIndex;
use ct_source::{Diagnostics, SourceFile, Sources, Span};

fn is_an_error<T: Error + 'static>() {}

fn source(diagnostic: &ct_source::Diagnostic, position: ct_source::Position) {
    use ct_source::{Diagnostic, Label, NotText, Position, Severity, Style};

    let _: fn() -> Sources = Sources::default;
    let _: fn(&mut Sources, &str, Vec<u8>) -> Result<Arc<SourceFile>, NotText> = Sources::add;
    is_an_error::<NotText>();
    let _: fn(&SourceFile) -> &str = SourceFile::name;
    let _: fn(&SourceFile) -> &str = SourceFile::text;
    let _: fn(&SourceFile, Span) -> Position = SourceFile::position;
    let _: [u32; 2] = [position.line, position.column];

    let _: fn() -> Diagnostics = Diagnostics::default;
    let _: fn(&Diagnostics) -> bool = Diagnostics::has_errors;
    let _: fn(&Diagnostics) -> Vec<&Diagnostic> = Diagnostics::sorted;
    let _: fn(&Diagnostics, &Sources, Style) -> String = Diagnostics::render;
    let _: [Style; 3] = [Style::Plain, Style::Coloured, Style::Json];

    let _: [Severity; 3] = [diagnostic.severity, Severity::Error, Severity::Warning];
    let _: &String = &diagnostic.message;
    let _: &Option<Label> = &diagnostic.primary;
    let _: &Vec<Label> = &diagnostic.related;
    let _: &Option<String> = &diagnostic.help;
    let _: Span = diagnostic.related[0].span;
    let _: &String = &diagnostic.related[0].message;
}

fn symbols(index: &SymbolIndex) {
    for (id, symbol) in index.iter() {
        let _: [&String; 2] = [&symbol.name, &symbol.detail];
        let _: bool = index.meaning(symbol.span) == Some(id);
    }
}

/// A user's own source of files, which a new required method would break.
struct NoFiles;

impl Files for NoFiles {
    fn identify(&self, _: &Path) -> Option<PathBuf> {
        None
    }

    fn read(&self, _: &Path) -> Result<Vec<u8>, String> {
        Err("there are no files".into())
    }
}

fn driver(folders: &[PathBuf], language: &ct_driver::Language) {
    use ct_driver::{Emit, Language, Options, Pass, Settings, Target};

    let _: fn(&mut Sources, &Arc<SourceFile>, Options, &mut Diagnostics) -> Option<String> =
        ct_driver::compile;
    let _: fn(
        &Language,
        &mut Sources,
        &Arc<SourceFile>,
        &Settings,
        Search,
        &mut Diagnostics,
    ) -> SymbolIndex = ct_driver::analyse;
    let _: fn(Target, bool) -> &'static [Pass] = ct_driver::passes;
    let _: fn(&str) -> Option<&'static Language> = Language::named;
    let _: fn() -> Settings = Settings::default;

    let options: Options = Options::new(language);
    let _: &Language = options.language;
    let _: &Settings = options.settings;
    let _: &[Pass] = options.passes;
    let _: [Search; 2] = [options.search, Search { files: &Disk, folders }];
    let _: [Target; 3] = [options.target, Target::Cil, Target::Evm];
    let _: [Emit; 4] = [options.emit, Emit::Ast, Emit::Nothing, Emit::Ir];
    let _: [Emit; 3] = [Emit::EachPass, Emit::Assembly, Emit::Abi];
}

fn cil() {
    use ct_cil::asm::Options;
    use ct_cil::{Fault, Object, Verified};

    let _: fn(&SourceFile, Options, &mut Diagnostics) -> Option<Vec<u8>> = ct_cil::asm::assemble;
    let _: bool = Options::default().strip;
    let _: fn(&[u8]) -> Result<Verified, Fault> = Verified::read;
    let _: fn(&Verified) -> &Object = Verified::object;
    is_an_error::<Fault>();
}

fn vm(object: &ct_cil::Object, failure: ct_vm::RunError) {
    use ct_cil::Verified;
    use ct_vm::{
        Call, Ending, Engine, EntryError, Limits, RunError, Settings, Streams, Supervisor, Trap,
    };

    let _: fn(&Verified, &Call, &Settings, Streams) -> Result<Ending, RunError> = ct_vm::run;
    let _: fn(&Verified, &Call, &Settings, Streams, &Supervisor) -> Result<Ending, RunError> =
        ct_vm::run_supervised;
    let _: fn() -> Supervisor = Supervisor::default;
    let _: fn(&Supervisor, io::Stdout, io::Stderr, Duration) = Supervisor::abandon;

    let _: Result<Call, EntryError> = Call::main(object, &["1"]);
    let _: Result<Call, EntryError> = Call::named(object, "f", &[String::new()]);
    let _: fn(Call, OsString, OsString) -> Call = Call::environment_variable;
    is_an_error::<EntryError>();

    let settings = Settings::default();
    let _: [Engine; 4] = [settings.engine, Engine::Jit, Engine::Interpreter, Engine::Tracer];
    let _: Limits = settings.limits;
    let _ = Limits { memory: 0_usize, stack: Some(0_usize), time: Some(Duration::ZERO) };
    let _: ct_vm::Access = ct_vm::Access::default();
    let _: Vec<PathBuf> = settings.access.directories;
    let _: bool = settings.access.may_execute;

    let _: [Ending; 2] = [Ending::Returned(Some(ct_vm::Value::Int(0_i64))), Ending::Exited(0_i32)];
    let _: fn(&Ending) -> u8 = Ending::status;
    let _: Trap = failure.trap;
    let _: String = failure.trace;
    is_an_error::<RunError>();
}

fn streams<'a>(
    input: &'a mut dyn Read,
    output: &'a mut dyn Write,
    error: &'a mut dyn Write,
) -> ct_vm::Streams<'a> {
    ct_vm::Streams { input, output, error, is_interactive: false }
}

fn evm() {
    use ct_evm::asm::Options;

    let _: fn(&mut Sources, &SourceFile, &Path, Options, &mut Diagnostics) -> Option<Vec<u8>> =
        ct_evm::asm::assemble;
    let _: ct_evm::Fork = Options::default().fork;
    let _: bool = Options::default().deploy;
    let _: fn(&[u8]) -> String = ct_evm::asm::disassemble;
}

fn chain(receipt: ct_chain::Receipt, output: &mut dyn Write, error: &mut dyn Write) {
    use ct_chain::{
        Action, Address, Block, Bytes, Console, Fault, Outcome, Payload, Receipt, RunError,
        Setting, Transaction, U256, Watch, World,
    };

    let _: fn(
        World,
        &Block,
        &Transaction,
        Watch,
        &mut Console,
    ) -> Result<(Receipt, Option<World>), RunError> = ct_chain::execute;
    let _: fn() -> World = World::default;
    let _: fn(ct_evm::Fork, &[Setting]) -> Block = Block::new;
    let _: fn(Bytes) -> Payload = Payload::raw;
    let _: Option<Duration> = Watch::default().time_limit;
    let _: Console = Console::new(output, error, false);

    let _: fn(Bytes) -> Action = Action::Create;
    let _ = Transaction {
        sender: Transaction::DEFAULT_SENDER,
        action: Action::Call { target: Transaction::DEFAULT_TARGET, install: Some(Bytes::new()) },
        payload: Payload::default(),
        value: U256::ZERO,
        gas: Some(0_u64),
    };

    let _: u64 = receipt.gas_used;
    let _: Outcome = receipt.outcome;
    let _: fn(Bytes) -> Outcome = Outcome::Returned;
    let _: fn(Address) -> Outcome = Outcome::Created;
    let _: fn(Fault) -> Outcome = Outcome::Failed;
}
