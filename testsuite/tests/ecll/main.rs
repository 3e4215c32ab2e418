//! Compares the library code of ECLL with independent implementations, on revm.

mod cryptography;
mod memory;

use std::io::sink;
use std::path::Path;

use ct_chain::{Action, Block, Bytes, Console, Outcome, Payload, Transaction, U256, Watch, World};
use ct_driver::{Emit, Language, Options, Settings, Target};
use ct_source::files::{Disk, Search};
use ct_source::{Diagnostics, Sources, Style};

/// A program, compiled at both levels of optimisation.
struct Contract([Bytes; 2]);

impl Contract {
    fn new(text: &str) -> Self {
        Self([false, true].map(|is_optimised| {
            let (mut sources, mut diagnostics) = (Sources::default(), Diagnostics::default());
            let options = Options {
                language: Language::named("ecll").unwrap(),
                settings: &Settings::default(),
                search: Search { files: &Disk, folders: &[] },
                target: Target::Evm,
                passes: ct_driver::passes(Target::Evm, is_optimised),
                emit: Emit::Assembly,
            };
            let file = sources.add("test.cll", text.into()).unwrap();
            let code = ct_driver::compile(&mut sources, &file, options, &mut diagnostics).and_then(
                |text| {
                    let (file, options) =
                        (sources.add("test.s", text.into()).unwrap(), Default::default());
                    ct_evm::asm::assemble(
                        &mut sources,
                        &file,
                        Path::new(""),
                        options,
                        &mut diagnostics,
                    )
                },
            );
            code.unwrap_or_else(|| panic!("{}", diagnostics.render(&sources, Style::Plain))).into()
        }))
    }

    /// The word that both levels return, each within `gas`.
    fn call(&self, data: &[U256], gas: u64) -> U256 {
        let [plain, optimised] = self.0.clone().map(|code| {
            let transaction = Transaction {
                sender: Transaction::DEFAULT_SENDER,
                action: Action::Call { target: Transaction::DEFAULT_TARGET, install: Some(code) },
                payload: Payload::words(bytes(data).into()),
                value: U256::ZERO,
                gas: Some(gas),
            };
            let (block, mut output, mut error) =
                (Block::new(Default::default(), &[]), sink(), sink());
            let console = &mut Console::new(&mut output, &mut error, false);
            let run = ct_chain::execute(
                World::default(),
                &block,
                &transaction,
                Watch::default(),
                console,
            );
            match run.unwrap().0.outcome {
                Outcome::Returned(word) if word.len() == 32 => U256::from_be_slice(&word),
                other => panic!("{other:?} for {data:x?}"),
            }
        });
        assert_eq!(plain, optimised, "the levels differ for {data:x?}");
        plain
    }
}

fn bytes(words: &[U256]) -> Vec<u8> {
    words.iter().flat_map(U256::to_be_bytes::<32>).collect()
}

/// A chain of hashes, which is the same in every run.
struct Random(U256);

impl Random {
    fn new(seed: u64) -> Self {
        Self(U256::from(seed))
    }

    fn word(&mut self) -> U256 {
        self.0 = U256::from_be_bytes(ct_evm::keccak256(&bytes(&[self.0])));
        self.0
    }

    fn below(&mut self, limit: usize) -> usize {
        (self.word() % U256::from(limit)).to()
    }
}
