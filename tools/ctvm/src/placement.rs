//! Decides what a call does with FILE: put its code at the address, or leave the code that is
//! there. Whatever a user might not expect is said, and what could be meant two ways is refused.

use ct_artifact::{Artifact, Bytecode, Code};
use ct_chain::literal::shown_address;
use ct_chain::{Address, Bytes, Receipt, Role};

/// Shorter code than this may be found inside other code by chance.
const TELLING_BYTES: usize = 16;

/// The call that FILE was given for.
pub struct Call<'a> {
    pub target: Address,
    /// The code that the world has at the target, which may be empty.
    pub deployed: &'a [u8],
    pub has_data: bool,
    pub is_saved: bool,
    /// `--runtime` was given.
    pub insists: bool,
}

#[derive(Default)]
pub struct Placement {
    /// The code to put at the target.
    pub install: Option<Bytes>,
    /// That code has immutables, which no constructor has set.
    pub lacks_immutables: bool,
    note: Option<Note>,
}

enum Note {
    /// For the receipt.
    Remark(String),
    /// Shown even with `--quiet`.
    Warning(String),
}

impl Placement {
    pub fn decide(artifact: &Artifact, call: &Call) -> Result<Self, String> {
        let has_code_there = !call.deployed.is_empty();
        match &artifact.code {
            Code::Unlabelled(code) | Code::Deployed(code) if code.template() == call.deployed => {
                Ok(Self::default())
            }
            Code::Deployed(code) => Self::install(code),
            Code::Unlabelled(code) | Code::Compiled { runtime: Some(code), .. } if call.insists => {
                Self::install(code)
            }
            Code::Unlabelled(code) => Self::of_unlabelled(artifact, code, call),
            Code::Compiled { creation: None, runtime: None } if has_code_there => {
                Ok(Self::default())
            }
            Code::Compiled { creation: None, runtime: None } => Err(artifact.lack_of_code()),
            Code::Compiled { runtime: Some(_), .. } if artifact.is_deployed_as(call.deployed) => {
                Ok(Self::default())
            }
            Code::Compiled { runtime: Some(code), creation } => {
                Self::of_runtime(artifact, code, creation.is_some(), call)
            }
            Code::Compiled { creation: Some(code), .. } if call.insists => Self::install(code),
            Code::Compiled { creation: Some(code), .. } => {
                let role = ct_chain::role_of(code.template(), call.deployed);
                if has_created(artifact, code, role, call) {
                    return Ok(Self::keep(call));
                }
                Err(refuse_creation("this is creation code", call))
            }
        }
    }

    /// Puts in the receipt what was done with FILE.
    pub fn explain(self, receipt: &mut Receipt) {
        match self.note {
            Some(Note::Remark(text)) => receipt.remark(text),
            Some(Note::Warning(text)) => receipt.warn(text),
            None => {}
        }
    }

    fn install(code: &Bytecode) -> Result<Self, String> {
        Ok(Self { install: Some(Bytes::copy_from_slice(code.linked()?)), ..Self::default() })
    }

    fn of_unlabelled(artifact: &Artifact, code: &Bytecode, call: &Call) -> Result<Self, String> {
        let role = ct_chain::role_of(code.template(), call.deployed);
        if has_created(artifact, code, role, call) {
            return Ok(Self::keep(call));
        }
        if role == Role::Runtime || role == Role::Unknown && !artifact.holds_runtime_code() {
            return Self::install(code);
        }
        // Without data, the caller may well want to see what the code returns.
        if !call.has_data && call.deployed.is_empty() {
            let text = "the file looks like creation code, but ran as it is; `--create` deploys it";
            return Ok(Self { note: Some(Note::Warning(text.into())), ..Self::install(code)? });
        }
        Err(refuse_creation("this looks like creation code", call))
    }

    fn of_runtime(
        artifact: &Artifact,
        code: &Bytecode,
        has_constructor: bool,
        call: &Call,
    ) -> Result<Self, String> {
        let lacks_immutables = artifact.has_immutables();
        if lacks_immutables && call.is_saved {
            return Err(format!(
                "the contract is not at {}, and only its constructor can set its immutables; \
                 deploy it with `--create`, and give its address as `--at`",
                shown_address(call.target)
            ));
        }
        let text = "the constructor has not run; `--create` deploys the contract";
        let note = has_constructor.then(|| Note::Remark(text.into()));
        Ok(Self { lacks_immutables, note, ..Self::install(code)? })
    }

    /// After `--create`, naming the same file again means the contract that it has made.
    fn keep(call: &Call) -> Self {
        let target = shown_address(call.target);
        let text = format!("the file is creation code, so the code at {target} ran");
        Self { note: Some(Note::Warning(text)), ..Self::default() }
    }
}

/// Whether `code` is the creation code of the contract at the target.
fn has_created(artifact: &Artifact, code: &Bytecode, role: Role, call: &Call) -> bool {
    let holds_deployed = role != Role::Runtime
        && call.deployed.len() >= TELLING_BYTES
        && memchr::memmem::find(code.template(), call.deployed).is_some_and(|at| at > 0);
    role == Role::CreationOfDeployed || holds_deployed || artifact.is_deployed_as(call.deployed)
}

fn refuse_creation(finding: &str, call: &Call) -> String {
    let insist = "give `--runtime` to run it as it is";
    if call.deployed.is_empty() {
        return format!("{finding}; deploy it with `--create`, or {insist}");
    }
    format!(
        "{finding}, but not that of the code at {}; leave out the file to call that code, deploy \
         the file with `--create`, or {insist}",
        shown_address(call.target)
    )
}
