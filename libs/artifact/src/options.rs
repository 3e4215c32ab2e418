//! The options with which every tool reads an object file.

use std::path::Path;

use alloy_json_abi::JsonAbi;
use ct_cli::{Failure, Input};
use ct_format::Format;
use ct_source::{Diagnostics, Sources, Style};

use crate::{Link, Object, Refusal, read};

#[derive(clap::Args)]
pub struct ObjectOptions {
    /// The format of the input [default: what it looks like]
    #[arg(long)]
    pub format: Option<Format>,
    /// Which contract to take from a file that has several
    #[arg(long, value_name = "NAME")]
    contract: Option<String>,
    /// The address of a library that the EVM code calls; may be repeated
    #[arg(long, value_name = "NAME=ADDR")]
    link: Vec<Link>,
}

impl ObjectOptions {
    /// Reads an object file, and takes its bytes out of `input`.
    pub fn read(&self, input: &mut Input) -> Result<Object, Failure> {
        let mut sources = Sources::default();
        let bytes = std::mem::take(&mut input.bytes);
        let contract = self.contract.as_deref();
        let mut object =
            Object::read(&mut sources, input.path.as_deref(), bytes, self.format, contract)
                .map_err(|refusal| report(refusal, input, &sources))?;
        match &mut object {
            Object::Evm(artifact) => artifact.link(&self.link),
            Object::Cil(_) if contract.is_some() || !self.link.is_empty() => {
                let message =
                    "`--contract` and `--link` are for EVM code, but this is a CIL object";
                return Err(Failure::Usage(message.into()));
            }
            Object::Cil(_) => {}
        }
        Ok(object)
    }

    /// Reads the file of `--abi`, which is an ABI or an artifact.
    pub fn read_abi(&self, path: &Path) -> Result<JsonAbi, Failure> {
        let mut input = Input::read(Some(path))?;
        let mut sources = Sources::default();
        let bytes = std::mem::take(&mut input.bytes);
        let file = sources.add(&input.name(), bytes).map_err(Failure::refused)?;
        read::abi(&file, self.contract.as_deref())
            .map_err(|refusal| report(refusal, &input, &sources))
    }
}

fn report(refusal: Refusal, input: &Input, sources: &Sources) -> Failure {
    match refusal {
        Refusal::Whole(reason) => input.refusal(reason),
        Refusal::At(error) => {
            let mut diagnostics = Diagnostics::default();
            diagnostics.push(*error);
            ct_cli::to_stderr(&diagnostics.render(sources, Style::human(ct_cli::wants_colour())));
            Failure::Exit(ct_cli::REFUSED)
        }
    }
}
