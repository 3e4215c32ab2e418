//! The file of `--state`.

use std::path::Path;

use ct_chain::{Genesis, World};
use ct_cli::{Failure, LockedFile};
use ct_source::{Diagnostics, Sources, Style};

/// Other runs on the same file wait until this is saved or dropped.
pub struct StateFile {
    file: LockedFile,
    genesis: Genesis,
}

impl StateFile {
    pub fn open(path: &Path) -> Result<(Self, World), Failure> {
        let file = LockedFile::acquire(path)?;
        let input = file.read()?;
        let (mut sources, mut diagnostics) = (Sources::default(), Diagnostics::default());
        let text = sources.add(&input.name(), input.bytes).map_err(Failure::refused)?;
        let read = Genesis::read(&text, &mut diagnostics);
        ct_cli::to_stderr(&diagnostics.render(&sources, Style::human(ct_cli::wants_colour())));
        let (genesis, world) = read.ok_or(Failure::Exit(ct_cli::REFUSED))?;
        Ok((Self { file, genesis }, world))
    }

    pub fn save(self, world: &World) -> Result<(), Failure> {
        self.file.replace(&self.genesis.write(world))
    }
}
