//! FILE is optional and comes before ARGS, so clap cannot tell which of them the first word is.

use std::env;
use std::path::Path;

use clap::CommandFactory;
use ct_artifact::JsonAbi;
use ct_cli::Failure;
use ct_format::Stage;
use ct_source::text::code;

use crate::Options;

/// Moves the first word from FILE to ARGS, if it is an argument of `--call`.
pub fn settle(options: &mut Options, abi: Option<&JsonAbi>) -> Result<(), Failure> {
    let (Some(callee), Some(word)) = (&options.evm.call, &options.file) else { return Ok(()) };
    let counts = callee.argument_counts(abi);
    let fits_as_file = counts.contains(&options.args.len());
    let fits_as_argument = counts.contains(&(options.args.len() + 1));
    let exists = word == "-" || word.exists();
    let is_file = if precedes_call(word) {
        exists || is_named_as_file(word) || counts.is_empty()
    } else if !fits_as_argument {
        exists || is_named_as_file(word)
    } else if fits_as_file && exists {
        return Err(Failure::Usage(format!(
            "{} could be FILE or an argument; put FILE before `--call`, or give `--call` a signature",
            code(&word.to_string_lossy())
        )));
    } else {
        false
    };
    if !is_file && let Some(word) = options.file.take() {
        options.args.insert(0, word.into());
    }
    Ok(())
}

fn is_named_as_file(word: &Path) -> bool {
    Stage::of(Some(word), &[]).is_some() || word.extension().is_some_and(|name| name == "json")
}

/// Whether the word was typed before `--call`, and not only as the value of another option.
fn precedes_call(word: &Path) -> bool {
    let mut is_value = false;
    for typed in env::args_os().skip(1) {
        let bytes = typed.as_encoded_bytes();
        if bytes == b"--call" || bytes.starts_with(b"--call=") {
            return false;
        }
        if typed == word && !is_value {
            return true;
        }
        is_value = takes_value(&typed.to_string_lossy());
    }
    false
}

/// Whether a word is an option that takes the next word as its value.
fn takes_value(word: &str) -> bool {
    let Some(name) = word.strip_prefix("--") else { return false };
    let command = Options::command();
    let option = command.get_arguments().find(|option| option.get_long() == Some(name));
    option.is_some_and(|option| option.get_action().takes_values())
}
