//! Running EVM code.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use clap::Args;
use ct_artifact::{Artifact, JsonAbi};
use ct_chain::{
    Action, Address, Bytes, Callee, Console, Payload, Receipt, RunError, Setting, Stream,
    TraceStyle, Transaction, U256, Watch, literal,
};
use ct_cli::{Failure, Input};
use ct_evm::Fork;
use ct_source::text::code;

use crate::Options;
use crate::placement::{Call, Placement};
use crate::state::State;
use crate::watchdog::{Watchdog, timed_out};

#[derive(Args)]
pub struct EvmOptions {
    /// Keep the accounts in this file: a genesis of geth, or a dump of geth or anvil
    #[arg(long, value_name = "WORLD.json")]
    state: Option<PathBuf>,
    /// Only read the state file, which may then be a pipe or read-only
    #[arg(long)]
    no_save: bool,
    /// Take types and names from this ABI or artifact [default: the ABI in FILE]
    #[arg(long, value_name = "FILE")]
    abi: Option<PathBuf>,
    /// Where the code sits; FILE may be left out if the world has code there [default: 0x1000]
    #[arg(long, value_name = "ADDR", value_parser = literal::address)]
    at: Option<Address>,
    /// The sender [default: the first account of anvil]
    #[arg(long, value_name = "ADDR", value_parser = literal::address)]
    from: Option<Address>,
    /// The sender, by its private key
    #[arg(long, value_name = "HEX", value_parser = literal::address_of_key, conflicts_with = "from")]
    key: Option<Address>,
    /// What to send along, such as 100, 5gwei or 0.5ether
    #[arg(long, value_name = "WEI", value_parser = literal::amount, default_value = "0")]
    value: U256,
    /// Call with these 32-byte words
    #[arg(long, value_name = "W,W,…", value_parser = literal::words, group = "payload")]
    #[arg(allow_hyphen_values = true)]
    data: Option<Bytes>,
    /// Call with these bytes
    #[arg(long, value_name = "HEX", value_parser = literal::bytes, group = "payload")]
    calldata: Option<Bytes>,
    /// Call a function with ARGS: 'f(int32)', with result types 'f(int32)(bool)', or f by the ABI
    #[arg(long, value_name = "FUNCTION", group = "payload")]
    pub call: Option<Callee>,
    /// Run FILE as creation code, and print the new address
    #[arg(long, conflicts_with = "at")]
    create: bool,
    /// Put FILE at the address as it is, even if it looks like creation code
    #[arg(long, conflicts_with = "create")]
    runtime: bool,
    /// The gas limit [default: that of the state file's block, or 1000000000]
    #[arg(long, value_name = "N", value_parser = literal::small_amount)]
    gas: Option<u64>,
    /// Set number, timestamp, coinbase, basefee, blobbasefee, prevrandao, difficulty, gaslimit,
    /// chainid or parenthash; may be repeated
    #[arg(long, value_name = "KEY=VALUE")]
    block: Vec<Setting>,
    /// The rules to run by
    #[arg(long, value_name = "NAME", default_value_t)]
    fork: Fork,
    /// Write the receipt as JSON to standard output, and a trace as EIP-3155 lines
    #[arg(long)]
    json: bool,
    /// Leave out the receipt
    #[arg(short, long)]
    quiet: bool,
}

impl EvmOptions {
    /// Whether the code to call may be in the world already.
    pub fn names_saved_account(&self) -> bool {
        self.state.is_some() && self.at.is_some()
    }

    /// What to tell someone who has given a world but no code.
    pub fn missing_code_hint(&self) -> String {
        match self.at {
            _ if self.state.is_none() || self.create => String::new(),
            Some(at) => format!(", and the world has no code at {}", literal::shown_address(at)),
            None => "; to call code that is in the world, give `--at ADDR`".into(),
        }
    }

    fn target(&self) -> Address {
        self.at.unwrap_or(Transaction::DEFAULT_TARGET)
    }

    fn open_state(&self) -> Result<State, Failure> {
        match &self.state {
            Some(path) if self.no_save => State::open_to_read(path),
            Some(path) => State::open_to_save(path),
            None => Ok(State::default()),
        }
    }
}

/// The ABI that `--abi` names.
pub fn read_abi(options: &Options) -> Result<Option<JsonAbi>, Failure> {
    check_standard_input(options, false)?;
    options.evm.abi.as_deref().map(|path| options.object.read_abi(path)).transpose()
}

/// Standard input can be only one of the state, the ABI and the code.
pub fn check_standard_input(options: &Options, needs_code: bool) -> Result<(), Failure> {
    let is_dash = |path: &Option<PathBuf>| path.as_deref() == Some(Path::new("-"));
    let has_code = needs_code && (options.file.is_none() || is_dash(&options.file));
    let readers = [is_dash(&options.evm.state), is_dash(&options.evm.abi), has_code];
    if readers.into_iter().filter(|&reads| reads).count() > 1 {
        let message = "standard input can hold only one of the code, the state and the ABI";
        return Err(Failure::Usage(message.into()));
    }
    Ok(())
}

/// Calls the code that the world has at `--at`. If there is none, it comes from standard input.
pub fn run_saved_account(options: &Options, abi: Option<JsonAbi>) -> Result<(), Failure> {
    forbid_cil_options(options)?;
    let watchdog = options.timeout.map(Watchdog::start);
    let state = options.evm.open_state()?;
    let target = options.evm.target();
    if !state.world.has_code(target) {
        // A lock is given up, since whatever feeds standard input may be waiting for it. A file
        // that is only read is kept, since it may be a pipe.
        let state = Some(state).filter(|state| !state.file.will_be_saved());
        drop(watchdog);
        return crate::run_input(options, abi, state);
    }
    let payload = payload(options, abi.as_ref())?;
    let run = Run { options, abi: abi.as_ref(), state, watchdog };
    run.transact(Action::Call { target, install: None }, payload, Placement::default())
}

pub fn run_file(
    options: &Options,
    input: &Input,
    artifact: &Artifact,
    abi: Option<JsonAbi>,
    state: Option<State>,
) -> Result<(), Failure> {
    forbid_cil_options(options)?;
    let evm = &options.evm;
    let abi = abi.as_ref().or(artifact.abi.as_ref());
    let creation_code = evm.create.then(|| artifact.creation_code());
    let creation_code = creation_code.transpose().map_err(|why| input.refusal(why))?;
    let payload = payload(options, abi)?;
    let watchdog = options.timeout.map(Watchdog::start);
    let state = state.map_or_else(|| evm.open_state(), Ok)?;
    let run = Run { options, abi, state, watchdog };
    if let Some(code) = creation_code {
        let action = Action::Create(Bytes::copy_from_slice(code));
        return run.transact(action, payload, Placement::default());
    }
    let target = evm.target();
    let call = Call {
        target,
        deployed: run.state.world.code(target),
        has_data: !payload.is_empty(),
        is_saved: run.state.file.will_be_saved(),
        insists: evm.runtime,
    };
    let placement = Placement::decide(artifact, &call).map_err(|why| input.refusal(why))?;
    run.transact(Action::Call { target, install: placement.install.clone() }, payload, placement)
}

fn forbid_cil_options(options: &Options) -> Result<(), Failure> {
    options.cil.forbid("is for CIL objects, but this is EVM code")
}

fn payload(options: &Options, abi: Option<&JsonAbi>) -> Result<Payload, Failure> {
    let evm = &options.evm;
    let args = options.text_args()?;
    let has_bytes = evm.calldata.is_some() || evm.data.is_some();
    let constructor = (evm.create && abi.is_some() && !has_bytes).then(Callee::constructor);
    if let Some(callee) = evm.call.as_ref().or(constructor.as_ref()) {
        if evm.create && callee.names_function() {
            let message = "`--create` runs the constructor; call a function in a run of its own";
            return Err(Failure::Usage(message.into()));
        }
        let signature = callee.resolve(abi, &args).map_err(Failure::Usage)?;
        return Payload::abi(&signature, &args).map_err(Failure::Usage);
    }
    if let Some(stray) = args.first() {
        let ways = if evm.create {
            "with `--abi FILE`, or after `--call 'constructor(TYPE)'`"
        } else {
            "after `--call 'f(TYPE)'`, or as `--data W,W,…`"
        };
        return Err(Failure::Usage(format!("EVM code takes {} only {ways}", code(stray))));
    }
    match &evm.calldata {
        Some(bytes) => Ok(Payload::raw(bytes.clone())),
        None => Ok(Payload::words(evm.data.clone().unwrap_or_default())),
    }
}

/// A run whose world has been read.
struct Run<'a> {
    options: &'a Options,
    abi: Option<&'a JsonAbi>,
    state: State,
    watchdog: Option<Watchdog>,
}

impl Run<'_> {
    /// Executes the transaction, saves the world, and reports.
    fn transact(
        self,
        action: Action,
        payload: Payload,
        placement: Placement,
    ) -> Result<(), Failure> {
        let evm = &self.options.evm;
        let State { world, file } = self.state;
        let sender = evm.from.or(evm.key).unwrap_or(Transaction::DEFAULT_SENDER);
        let transaction = Transaction { sender, action, payload, value: evm.value, gas: evm.gas };
        let block = file.genesis.block(evm.fork, &evm.block);
        let style = if evm.json { TraceStyle::Json } else { TraceStyle::Text };
        let watch = Watch {
            trace: self.options.trace.then_some(style),
            time_limit: self.options.timeout,
            outlives_reader: file.will_be_saved(),
        };
        let unset_immutables = placement.lacks_immutables.then_some(evm.target());

        let is_interactive = io::stdout().is_terminal() && io::stderr().is_terminal();
        let mut output = ct_cli::stdout();
        let mut error = ct_cli::stderr();
        let mut console = Console::new(&mut output, &mut error, is_interactive);
        if evm.json {
            console.capture();
        }
        let finished = ct_chain::execute_guarding_immutables(
            world,
            &block,
            &transaction,
            watch,
            unset_immutables,
            &mut console,
        );
        if finished.is_err() {
            console.end_line(Stream::Error);
        }
        flush(&mut console)?;
        let (mut receipt, changed_world) = finished.map_err(failure)?;
        // From here on a timeout could no longer promise that nothing was saved.
        drop(self.watchdog);

        placement.explain(&mut receipt);
        if let Some(abi) = self.abi {
            receipt.name_by(abi, &transaction.payload);
        }
        let answer = transaction.payload.answer(&receipt.outcome).map_err(Failure::Refused)?;
        match changed_world {
            Some(world) if file.will_be_saved() => file.save(&world)?,
            _ => {
                drop(file);
                receipt.forget_funding();
            }
        }
        report(evm, &receipt, &answer, &mut console)
    }
}

fn failure(error: RunError) -> Failure {
    match error {
        RunError::Invalid(why) => Failure::Refused(why),
        RunError::Timeout(time) => timed_out(time),
        RunError::UnsetImmutable => Failure::refused(
            "the call reads an immutable, which only the constructor sets; deploy the contract \
             with `--create --state FILE`, and give its address as `--at`",
        ),
        RunError::Unheard => Failure::Exit(0),
    }
}

fn report(
    evm: &EvmOptions,
    receipt: &Receipt,
    answer: &[String],
    console: &mut Console,
) -> Result<(), Failure> {
    if evm.json {
        console.line(Stream::Output, &receipt.json(answer, console));
    } else {
        for line in answer {
            console.line(Stream::Output, line);
        }
        for line in if evm.quiet { receipt.warning_lines() } else { receipt.lines() } {
            console.line(Stream::Error, &line);
        }
    }
    if receipt.fault().is_some() {
        console.end_line(Stream::Error);
    }
    flush(console)?;
    match receipt.fault() {
        Some(_) if evm.json => Err(Failure::Exit(ct_cli::RUN_TIME_ERROR)),
        Some(fault) => Err(Failure::RunTime(fault.to_string())),
        None => Ok(()),
    }
}

fn flush(console: &mut Console) -> Result<(), Failure> {
    console.flush().map_err(|error| Failure::of_write("the output", error))
}
