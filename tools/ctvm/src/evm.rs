//! Running EVM code.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use clap::Args;
use ct_chain::{
    Action, Address, Block, Bytes, Console, Payload, Receipt, RunError, Setting, Signature, Stream,
    TraceStyle, Transaction, U256, Watch, World, literal,
};
use ct_cli::Failure;
use ct_evm::Fork;
use ct_format::Stage;
use ct_source::text::code;

use crate::Options;
use crate::state::StateFile;
use crate::watchdog::{Watchdog, timed_out};

#[derive(Args)]
pub struct EvmOptions {
    /// Keep the accounts in this file, as geth's genesis JSON
    #[arg(long, value_name = "WORLD.json")]
    state: Option<PathBuf>,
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
    /// Call a function with ARGS: 'f(int32)', or with result types 'f(int32)(bool)'
    #[arg(long, value_name = "SIGNATURE", group = "payload")]
    call: Option<Signature>,
    /// Run FILE as creation code, and print the new address
    #[arg(long, conflicts_with = "at")]
    create: bool,
    /// The gas limit [default: 1000000000]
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
}

/// When FILE is left out, clap has put the first argument of `--call` in its place.
pub fn reclaim_first_argument(options: &mut Options) {
    let Some(signature) = &options.evm.call else { return };
    let is_spare = options.args.len() >= signature.parameter_count();
    let is_file = |word: &Path| {
        Stage::of(Some(word), &[]).is_some() || is_spare && (word == "-" || word.exists())
    };
    if let Some(word) = options.file.take_if(|word| !is_file(word)) {
        options.args.insert(0, word.into());
    }
}

/// Without `code`, this calls what the world has at `--at`, or else reads standard input.
pub fn run(options: &Options, code: Option<Bytes>) -> Result<(), Failure> {
    options.cil.forbid("is for CIL objects, but this is EVM code")?;
    let (evm, payload) = (&*options.evm, payload(options)?);
    let watchdog = options.timeout.map(Watchdog::start);
    let (state, world) = evm.state.as_deref().map(StateFile::open).transpose()?.unzip();
    let (world, target) =
        (world.unwrap_or_default(), evm.at.unwrap_or(Transaction::DEFAULT_TARGET));
    let action = match code {
        Some(code) if evm.create => Action::Create(code),
        None if !world.has_code(target) => {
            // The lock goes first, since whatever feeds standard input may be waiting for it.
            drop((state, watchdog));
            return crate::run_input(options);
        }
        install => Action::Call { target, install },
    };
    let sender = evm.from.or(evm.key).unwrap_or(Transaction::DEFAULT_SENDER);
    let transaction = Transaction { sender, action, payload, value: evm.value, gas: evm.gas };

    let (output, error) = (&mut io::stdout(), &mut io::stderr());
    let is_interactive = output.is_terminal() && error.is_terminal();
    let mut console = Console::new(output, error, is_interactive);
    let (mut receipt, world) = execute(options, world, &transaction, &mut console)?;
    // From here on a timeout could no longer promise that nothing was saved.
    drop(watchdog);
    let answer = transaction.payload.answer(&receipt.outcome).map_err(Failure::Refused)?;
    match state.zip(world) {
        Some((state, world)) => state.save(&world)?,
        None => receipt.forget_funding(),
    }
    report(evm, &receipt, &answer, &mut console)
}

fn payload(options: &Options) -> Result<Payload, Failure> {
    let evm = &options.evm;
    let args = options.text_args()?;
    match (&evm.call, args.first(), &evm.calldata) {
        (Some(signature), ..) => Payload::abi(signature, &args).map_err(Failure::Usage),
        (None, Some(stray), _) => Err(Failure::Usage(format!(
            "EVM code takes {} only after `--call 'f(TYPE)'`, or as `--data W,W,…`",
            code(stray)
        ))),
        (None, None, Some(bytes)) => Ok(Payload::raw(bytes.clone())),
        (None, None, None) => Ok(Payload::words(evm.data.clone().unwrap_or_default())),
    }
}

fn execute(
    options: &Options,
    world: World,
    transaction: &Transaction,
    console: &mut Console,
) -> Result<(Receipt, Option<World>), Failure> {
    let evm = &options.evm;
    let style = if evm.json { TraceStyle::Json } else { TraceStyle::Text };
    let watch = Watch {
        trace: options.trace.then_some(style),
        time_limit: options.timeout,
        outlives_reader: evm.state.is_some(),
    };
    if evm.json {
        console.capture();
    }
    let block = Block::new(evm.fork, &evm.block);
    let finished = ct_chain::execute(world, &block, transaction, watch, console);
    if finished.is_err() {
        console.end_line(Stream::Error);
    }
    flush(console)?;
    finished.map_err(|error| match error {
        RunError::Invalid(why) => Failure::Refused(why),
        RunError::Timeout(time) => timed_out(time),
        RunError::Unheard => Failure::Exit(0),
    })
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
        answer.iter().for_each(|line| console.line(Stream::Output, line));
        if !evm.quiet {
            receipt.lines().iter().for_each(|line| console.line(Stream::Error, line));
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
