//! The names that the functions of a module share. Asking for a name records that it is used, and only
//! what is used gets a definition.

use std::collections::BTreeSet;

use ct_ir::{FunctionId, Module, ModuleId, StringId};
use ct_source::text::Quoted;
use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};

/// Reverts with `Panic(code)`. The selector is stored as a whole word, so its 4 bytes start at 28.
const PANIC_ROUTINE: &str =
    "    PUSH selector(\"Panic(uint256)\") PUSH 0 MSTORE PUSH 32 MSTORE PUSH 36 PUSH 28 REVERT\n";

/// The name of the empty data that follows everything else in a program.
pub(super) const CODE_END: &str = "code.end";

pub(super) struct Symbols {
    functions: IndexVec<FunctionId, String>,
    /// The strings in the order of their first use.
    strings: Vec<StringId>,
    /// The position of each in that order.
    string_positions: FxHashMap<StringId, usize>,
    panics: BTreeSet<u8>,
    modules: BTreeSet<ModuleId>,
    uses_heap: bool,
    uses_code_end: bool,
    uses_revert: bool,
}

/// Asking for names.
impl Symbols {
    pub fn new(module: &Module) -> Self {
        Self {
            functions: function_names(module),
            strings: Vec::new(),
            string_positions: FxHashMap::default(),
            panics: BTreeSet::new(),
            modules: BTreeSet::new(),
            uses_heap: false,
            uses_code_end: false,
            uses_revert: false,
        }
    }

    pub fn function(&self, id: FunctionId) -> &str {
        &self.functions[id]
    }

    pub fn string(&mut self, id: StringId) -> String {
        let position = *self.string_positions.entry(id).or_insert(self.strings.len());
        if position == self.strings.len() {
            self.strings.push(id);
        }
        string_name(position)
    }

    pub fn panic(&mut self, code: u8) -> String {
        self.panics.insert(code);
        panic_name(code)
    }

    pub fn module(&mut self, nested: ModuleId) -> String {
        self.modules.insert(nested);
        program_name(nested)
    }

    pub fn revert(&mut self) -> String {
        self.uses_revert = true;
        "revert.empty".to_string()
    }

    pub fn code_end(&mut self, offset: u64) -> String {
        self.uses_code_end = true;
        if offset == 0 { CODE_END.to_string() } else { format!("{CODE_END} + {offset}") }
    }

    /// The address that lies `offset` bytes into the heap.
    pub fn heap(&mut self, offset: u64) -> String {
        self.uses_heap = true;
        if offset == 0 { "heap".to_string() } else { format!("heap + {offset}") }
    }
}

/// Defining the names that were used.
impl Symbols {
    pub fn define_exits(&self, text: &mut String) {
        if self.uses_revert {
            text.push_str("\nrevert.empty: [...]\n    PUSH 0 PUSH 0 REVERT\n");
        }
        let Some(&last) = self.panics.last() else { return };
        text.push('\n');
        for &code in &self.panics {
            let name = panic_name(code);
            // The last falls into the routine.
            let jump = if code == last { "" } else { " JUMP panic" };
            text.push_str(&format!("{name}: [...]\n    PUSH {code:#04x}{jump}\n"));
        }
        if self.panics.len() > 1 {
            text.push_str("panic: [..., code]\n");
        }
        text.push_str(PANIC_ROUTINE);
    }

    /// Each string gets its bytes as data, and a constant for the word that stands for it.
    pub fn define_strings(&self, text: &mut String, module: &Module) {
        for (position, &id) in self.strings.iter().enumerate() {
            let name = string_name(position);
            let content = Quoted(module.string(id));
            let word = format!("sizeof({name}.bytes) + 1 << 32 | {name}.bytes");
            text.push_str(&format!("\n.data {name}.bytes {content}\n.const {name} = {word}\n"));
        }
    }

    pub fn uses_heap(&self) -> bool {
        self.uses_heap
    }

    pub fn uses_code_end(&self) -> bool {
        self.uses_code_end
    }

    pub fn into_used_modules(self) -> BTreeSet<ModuleId> {
        self.modules
    }
}

/// The name of the `.program` that holds a nested module.
pub(super) fn program_name(nested: ModuleId) -> String {
    format!("module.{}", nested.index() + 1)
}

fn string_name(position: usize) -> String {
    format!("text.{}", position + 1)
}

fn panic_name(code: u8) -> String {
    format!("panic.{code:02x}")
}

/// A function is named `fn.NAME`, with `_` for each character that the assembler would not take. If
/// that name is taken, the function's number follows the `fn`.
fn function_names(module: &Module) -> IndexVec<FunctionId, String> {
    let mut names = IndexVec::with_capacity(module.functions.len());
    let mut taken = FxHashSet::default();
    for (id, function) in module.functions.iter_enumerated() {
        let plain = function.name.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
        if taken.insert(plain.clone()) {
            names.push(format!("fn.{plain}"));
        } else {
            names.push(format!("fn{}.{plain}", id.index()));
        }
    }
    names
}
