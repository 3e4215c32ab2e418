//! What the command line can say about an ECLL program.

use std::str::FromStr;

use ct_ir::U256;
use ct_source::parse::word_value;
use ct_source::text::code;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Settings {
    /// Of two with one name, the later counts.
    pub definitions: Vec<Definition>,
    pub answers_extsload: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self { definitions: Vec::new(), answers_extsload: true }
    }
}

impl Settings {
    pub(crate) fn constant(&self, name: &str) -> Option<U256> {
        self.definitions.iter().rfind(|constant| constant.name == name).map(|found| found.value)
    }
}

/// A constant, read from `NAME=VALUE`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Definition {
    pub name: String,
    pub value: U256,
}

impl FromStr for Definition {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (name, value) = text.split_once('=').ok_or("expected NAME=VALUE")?;
        if !crate::parse::is_variable_name(name) {
            return Err(format!("{} cannot be the name of a constant", code(name)));
        }
        let value = word_value(value).map_err(|why| format!("{} {why}", code(value)))?;
        Ok(Self { name: name.into(), value })
    }
}
