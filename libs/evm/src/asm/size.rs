//! The warning for code that is too large for a chain, and the sizes of the functions that it names.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use ct_source::Diagnostic;
use ct_source::text::{code, count, joined};

use crate::{MAX_CODE_BYTES, MAX_CREATION_BYTES};

/// How many functions the warning names.
const NAMED_FUNCTIONS: usize = 5;

/// The bytes that `.function` directives give to each name.
#[derive(Default)]
pub(super) struct FunctionSizes(BTreeMap<String, usize>);

impl FunctionSizes {
    pub fn add(&mut self, name: String, bytes: usize) {
        if bytes > 0 {
            *self.0.entry(name).or_default() += bytes;
        }
    }

    pub fn add_all(&mut self, other: Self) {
        for (name, bytes) in other.0 {
            self.add(name, bytes);
        }
    }

    /// What fills a program of `size` bytes, and how to make it smaller.
    fn advice(&self, size: usize) -> String {
        let mut functions: Vec<(&String, &usize)> = self.0.iter().collect();
        functions.sort_by_key(|&(_, bytes)| Reverse(bytes));
        let mut largest = Vec::new();
        for (name, &bytes) in functions.into_iter().take(NAMED_FUNCTIONS) {
            largest.push(format!("{} ({})", code(name), count(bytes, "byte")));
        }

        let subject = if largest.len() == 1 { "function is" } else { "functions are" };
        let mut advice = format!(
            "try `ctc -Os`, or split the program; the largest {subject} {}",
            joined(largest)
        );
        let outside = size - self.0.values().sum::<usize>();
        if outside > 0 {
            advice.push_str(&format!("; support code and data take {}", count(outside, "byte")));
        }
        advice
    }
}

/// The warning for code that is too large for a chain, if it is. `warning` makes one from a message.
pub(super) fn size_warning(
    size: usize,
    is_creation: bool,
    functions: &FunctionSizes,
    warning: impl FnOnce(String) -> Diagnostic,
) -> Option<Diagnostic> {
    let (what, limit) =
        if is_creation { ("creation code", MAX_CREATION_BYTES) } else { ("code", MAX_CODE_BYTES) };
    if size <= limit {
        return None;
    }
    let warning =
        warning(format!("the {what} takes {size} bytes, but a chain accepts at most {limit}"));
    if functions.0.is_empty() {
        return Some(warning);
    }
    Some(warning.help(functions.advice(size)))
}
