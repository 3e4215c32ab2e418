//! The file of `--state`.

use std::path::Path;

use ct_chain::{Genesis, World};
use ct_cli::{Failure, Input, LockedFile};
use ct_source::{Diagnostics, Sources, Style};

/// A world and the file that it came from. The default is an empty world that is not saved.
#[derive(Default)]
pub struct State {
    pub world: World,
    pub file: StateFile,
}

#[derive(Default)]
pub struct StateFile {
    /// Held if the file is to be saved. Other runs on it wait until this is saved or dropped.
    lock: Option<LockedFile>,
    pub genesis: Genesis,
}

impl State {
    /// A missing file is an empty world.
    pub fn open_to_save(path: &Path) -> Result<Self, Failure> {
        let lock = LockedFile::acquire(path).map_err(|failure| match failure {
            Failure::Refused(why) if path.exists() && !path.is_dir() || path == "-" => {
                Failure::Refused(format!("{why}; to only read it, give `--no-save`"))
            }
            other => other,
        })?;
        Self::parse(lock.read()?, Some(lock))
    }

    /// This needs no lock, since a run that saves replaces the file in one step.
    pub fn open_to_read(path: &Path) -> Result<Self, Failure> {
        Self::parse(Input::read(Some(path))?, None)
    }

    fn parse(input: Input, lock: Option<LockedFile>) -> Result<Self, Failure> {
        let mut sources = Sources::default();
        let mut diagnostics = Diagnostics::default();
        let text = sources.add(&input.name(), input.bytes).map_err(Failure::refused)?;
        let read = Genesis::read(&text, &mut diagnostics);
        ct_cli::to_stderr(&diagnostics.render(&sources, Style::human(ct_cli::wants_colour())));
        let (genesis, world) = read.ok_or(Failure::Exit(ct_cli::REFUSED))?;
        Ok(Self { world, file: StateFile { lock, genesis } })
    }
}

impl StateFile {
    pub fn will_be_saved(&self) -> bool {
        self.lock.is_some()
    }

    pub fn save(self, world: &World) -> Result<(), Failure> {
        match self.lock {
            Some(lock) => lock.replace(&self.genesis.write(world)),
            None => Ok(()),
        }
    }
}
