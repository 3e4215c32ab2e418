//! Choosing the method to run, and reading its arguments.

use std::fmt;

use ct_cil::{MethodId, Object, Type, inspect};
use ct_source::text::{code, count, nearest};

use crate::word::{self, Word};

/// A method with arguments that fit it.
#[derive(Debug)]
pub struct Call {
    pub(crate) method: MethodId,
    pub(crate) args: Vec<Word>,
}

#[derive(Debug)]
pub enum EntryError {
    /// The file has no method to start at.
    NoMain(String),
    /// What was asked for does not fit the file.
    BadRequest(String),
}

impl fmt::Display for EntryError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (Self::NoMain(message) | Self::BadRequest(message)) = self;
        f.write_str(message)
    }
}

impl std::error::Error for EntryError {}

impl Call {
    /// The method `main`, else the only one named `….main`. Its integer parameters take `args`,
    /// and whatever gets none is zero.
    pub fn main(object: &Object, args: &[impl AsRef<str>]) -> Result<Self, EntryError> {
        let qualified: Vec<MethodId> =
            object.method_ids().filter(|&id| object.name(id).ends_with(".main")).collect();
        let method = match (find(object, "main"), &qualified[..]) {
            (Some(method), _) | (None, &[method]) => method,
            (None, []) => {
                return Err(EntryError::NoMain(with_choices(object, "there is no method `main`")));
            }
            (None, _) => {
                return Err(EntryError::NoMain(with_choices(
                    object,
                    "several methods are named `….main`",
                )));
            }
        };
        let takes_argument = |ty| matches!(ty, Type::Any | Type::I64);
        Self::new(object, method, args, takes_argument, true)
    }

    /// The method `name`. Each of its parameters, arrays aside, takes one of `args`.
    pub fn named(
        object: &Object,
        name: &str,
        args: &[impl AsRef<str>],
    ) -> Result<Self, EntryError> {
        let Some(method) = find(object, name) else {
            let (names, suffix) =
                (|| object.method_ids().map(|id| object.name(id)), format!(".{name}"));
            let near =
                names().find(|known| known.ends_with(&suffix)).or_else(|| nearest(name, names()));
            let hint =
                near.map_or(String::new(), |near| format!(" (did you mean {}?)", code(near)));
            return Err(EntryError::BadRequest(with_choices(
                object,
                &format!("there is no method {}{hint}", code(name)),
            )));
        };
        Self::new(object, method, args, |ty| ty != Type::Array, false)
    }

    fn new(
        object: &Object,
        method: MethodId,
        args: &[impl AsRef<str>],
        takes_argument: fn(Type) -> bool,
        may_omit: bool,
    ) -> Result<Self, EntryError> {
        let params = object.method_type(method).args();
        let wanted = params.iter().filter(|&&ty| takes_argument(ty)).count();
        if args.len() > wanted || args.len() < wanted && !may_omit {
            let (name, wanted) = (code(object.name(method)), count(wanted, "argument"));
            return Err(EntryError::BadRequest(format!(
                "{name} takes {wanted}, but the command line gives {}",
                args.len()
            )));
        }
        let mut args = args.iter();
        let words =
            params.iter().map(|&ty| match takes_argument(ty).then(|| args.next()).flatten() {
                Some(text) => argument(text.as_ref(), ty),
                None => Ok(0),
            });
        Ok(Self { method, args: words.collect::<Result<_, _>>()? })
    }
}

fn argument(text: &str, ty: Type) -> Result<Word, EntryError> {
    let (word, wanted) = match (ty, text) {
        (Type::Bool, "true" | "1") => return Ok(1),
        (Type::Bool, "false" | "0") => return Ok(0),
        (Type::Bool, _) => (None, "`true` or `false`"),
        (Type::I64, _) => (text.parse::<i64>().ok().map(|int| int as Word), "a 64-bit integer"),
        _ => (text.parse().ok().map(word::from_i32), "a 32-bit integer"),
    };
    word.ok_or_else(|| {
        EntryError::BadRequest(format!("the argument {} is not {wanted}", code(text)))
    })
}

fn find(object: &Object, name: &str) -> Option<MethodId> {
    object.method_ids().find(|&id| object.name(id) == name)
}

fn with_choices(object: &Object, problem: &str) -> String {
    const LISTED: usize = 40;
    let list: String = object
        .method_ids()
        .take(LISTED)
        .map(|id| format!("\n  {}", inspect::signature(object, id)))
        .collect();
    match object.methods().len() {
        0 => format!("{problem}; the file has no methods at all"),
        1..=LISTED => format!("{problem}; `--entry NAME` runs any of these:{list}"),
        all => format!(
            "{problem}; `--entry NAME` runs any of these:{list}\n  and {} more, which `ctobjdump -t` lists",
            all - LISTED
        ),
    }
}
