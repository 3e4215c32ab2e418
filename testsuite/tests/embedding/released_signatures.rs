//! Names each stable item of the first release with its type, so this file compiles against that
//! release too. The compiler does the checking, and nothing here is run.
//!
//! A function is assigned to a pointer of its signature. A field is read into a variable of its type.
//! A struct whose fields are all public is built in full, without `..`, which a new field would break.

// The signatures are spelled out on purpose, and the functions exist only to be compiled.
#![allow(dead_code, clippy::type_complexity)]

use std::error::Error;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use ct_source::files::{Disk, Files, Search};
use ct_source::symbols::SymbolIndex;
use ct_source::{Diagnostics, SourceFile, Sources, Span};

fn is_an_error<T: Error + Send + Sync + 'static>() {}

fn can_cross_threads<T: Send + Sync>() {}

fn source(span: Span) {
    use ct_source::{Diagnostic, Fix, Label, NotText, Position, Severity, Style};

    let _: fn() -> Sources = Sources::default;
    let _: fn(&mut Sources, &str, Vec<u8>) -> Result<Arc<SourceFile>, NotText> = Sources::add;
    is_an_error::<NotText>();
    let _: fn(&SourceFile) -> &str = SourceFile::name;
    let _: fn(&SourceFile) -> &str = SourceFile::text;
    let _: fn(&SourceFile, Span) -> Position = SourceFile::position;
    let _ = Position { line: 1_u32, column: 1_u32 };
    let _: fn(&Sources, Span) -> &SourceFile = Sources::file_of;
    let _: fn(&SourceFile, Span) -> &str = SourceFile::slice;
    can_cross_threads::<(Sources, Diagnostics)>();
    let _: u64 = ct_source::limits::FILE_BYTES;
    let _: usize = ct_source::limits::QUOTED_CHARS;

    let _: fn() -> Diagnostics = Diagnostics::default;
    let _: fn(&Diagnostics) -> bool = Diagnostics::has_errors;
    let _: fn(&Diagnostics) -> Vec<&Diagnostic> = Diagnostics::sorted;
    let _: fn(&Diagnostics, &Sources, Style) -> String = Diagnostics::render;
    let _: [Style; 3] = [Style::Plain, Style::Coloured, Style::Json];

    let _: [Severity; 2] = [Severity::Error, Severity::Warning];
    let _ = Diagnostic {
        severity: Severity::Error,
        message: String::new(),
        primary: Some(Label { span, message: String::new() }),
        related: Vec::<Label>::new(),
        help: Some(String::new()),
        fix: Some(Fix { span, replacement: String::new() }),
    };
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
    use ct_driver::{
        Definition, EcllSettings, Emit, IntWidth, Language, Options, Pass, Settings, Target,
    };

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

    let _: fn(&Path) -> Option<&'static Language> = Language::of;
    let _: [&str; 2] = [language.name, language.extension];
    let _: &[Target] = language.targets;
    let _: &[Language] = ct_driver::LANGUAGES;
    let _: fn(&str) -> Option<Pass> = Pass::named;
    let _: &str = ct_driver::PASSES[0].name;

    let definitions = vec![Definition { name: String::new(), value: ct_evm::U256::ZERO }];
    let ecll = EcllSettings { definitions, answers_extsload: false };
    let settings = Settings { ecll, int_width: IntWidth::default() };
    let _: Options = Options::new(language);
    let _ = Options {
        language,
        settings: &settings,
        search: Search { files: &Disk, folders },
        target: Target::Cil,
        passes: ct_driver::PASSES,
        emit: Emit::Assembly,
    };
    let _: [Target; 2] = [Target::Cil, Target::Evm];
    let _: [Emit; 3] = [Emit::Ast, Emit::Nothing, Emit::Ir];
    let _: [Emit; 3] = [Emit::EachPass, Emit::Assembly, Emit::Abi];
}

fn cil() {
    use ct_cil::asm::Options;
    use ct_cil::{Fault, Object, Verified};

    let _: fn(&SourceFile, Options, &mut Diagnostics) -> Option<Vec<u8>> = ct_cil::asm::assemble;
    let _: [Options; 2] = [Options::default(), Options { strip: true }];
    let _: fn(&[u8]) -> Result<Verified, Fault> = Verified::read;
    let _: fn(&Verified) -> &Object = Verified::object;
    is_an_error::<Fault>();
    can_cross_threads::<Verified>();
}

fn vm(object: &ct_cil::Object) {
    use ct_cil::Verified;
    use ct_vm::{
        Access, Call, Ending, Engine, EntryError, Limits, RunError, Settings, Streams, Trap, Value,
    };

    let _: fn(&Verified, &Call, &Settings, Streams) -> Result<Ending, RunError> = ct_vm::run;

    let _: Result<Call, EntryError> = Call::main(object, &["1"]);
    let _: Result<Call, EntryError> = Call::named(object, "f", &[String::new()]);
    let _: fn(Call, &str) -> Call = Call::program_name;
    is_an_error::<EntryError>();

    let limits = Limits { memory: 0_usize, stack: Some(0_usize), time: Some(Duration::ZERO) };
    let access = Access { directories: vec![PathBuf::new()], may_execute: false };
    let _ = Settings { engine: Engine::Jit, limits, access, stresses_collector: false };
    let _: [Engine; 3] = [Engine::Jit, Engine::Interpreter, Engine::Tracer];
    let _: fn() -> Settings = Settings::default;
    let _: fn() -> Limits = Limits::default;
    let _: fn() -> Access = Access::default;
    let _: [usize; 2] = [Limits::FRAMES, Limits::MOST_MEMORY];
    can_cross_threads::<(Call, Settings, Ending)>();

    let _: [Ending; 2] = [Ending::Returned(Some(Value::Int(0_i64))), Ending::Exited(0_i32)];
    let _: fn(&Ending) -> u8 = Ending::status;
    let _ = RunError { trap: Trap::Aborted, trace: String::new() };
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
    use ct_evm::{Fork, Opcode};

    let _: fn(&mut Sources, &SourceFile, &Path, Options, &mut Diagnostics) -> Option<Vec<u8>> =
        ct_evm::asm::assemble;
    let _: [Options; 2] = [Options::default(), Options { fork: Fork::Osaka, deploy: true }];
    let _: fn(&[u8]) -> String = ct_evm::asm::disassemble;
    let _: fn(Opcode) -> bool = Opcode::is_push;
}

fn chain(receipt: ct_chain::Receipt, output: &mut dyn Write, error: &mut dyn Write) {
    use ct_chain::{
        Action, Address, Block, Bytes, Console, Fault, Genesis, Outcome, Payload, Receipt,
        RunError, Setting, Signature, TraceStyle, Transaction, U256, Watch, World,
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
    let _: Result<Setting, String> = "number=1".parse();
    let _ = ct_chain::spec_id(ct_evm::Fork::Osaka);
    let _: fn(&World, Address) -> bool = World::has_code;
    let _: fn(&SourceFile, &mut Diagnostics) -> Option<(Genesis, World)> = Genesis::read;
    let _: fn(&Genesis, &World) -> String = Genesis::write;
    can_cross_threads::<(World, Block, Transaction, Receipt, RunError)>();

    let _: fn() -> Watch = Watch::default;
    let _ = Watch {
        trace: Some(TraceStyle::Text),
        time_limit: Some(Duration::ZERO),
        outlives_reader: false,
    };
    let mut console: Console = Console::new(output, error, false);
    console.capture();
    let _: Result<(), &io::Error> = console.flush();

    let _: Result<Signature, String> = "f(uint256)".parse();
    let _: fn(&Signature) -> usize = Signature::parameter_count;
    let _: [fn(Bytes) -> Payload; 2] = [Payload::raw, Payload::words];
    let _: fn(&Signature, &[String]) -> Result<Payload, String> = Payload::abi;
    let _: fn(&Payload, &Outcome) -> Result<Vec<String>, String> = Payload::answer;

    let _: fn(Bytes) -> Action = Action::Create;
    let _ = Transaction {
        sender: Transaction::DEFAULT_SENDER,
        action: Action::Call { target: Transaction::DEFAULT_TARGET, install: Some(Bytes::new()) },
        payload: Payload::default(),
        value: U256::ZERO,
        gas: Some(0_u64),
    };

    let _: fn(&Receipt) -> Option<&Fault> = Receipt::fault;
    let _: fn(&Receipt) -> Vec<String> = Receipt::lines;
    let _: fn(&Receipt, &[String], &Console) -> String = Receipt::json;
    let _: u64 = receipt.gas_used;
    let _: Outcome = receipt.outcome;
    let _: fn(Bytes) -> Outcome = Outcome::Returned;
    let _: fn(Address) -> Outcome = Outcome::Created;
    let _: fn(Fault) -> Outcome = Outcome::Failed;
    let _: [RunError; 3] =
        [RunError::Invalid(String::new()), RunError::Timeout(Duration::ZERO), RunError::Unheard];
}
