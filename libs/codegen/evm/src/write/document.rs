//! The whole file of assembly: its header and end, and the `.program`s that hold nested modules.

use ct_evm::MAX_CODE_BYTES;
use ct_ir::ModuleId;

use super::symbols::{CODE_END, program_name};
use super::{ModuleText, owners};

/// Indentation stops growing at this depth, which keeps the text proportional to the module.
const MAX_INDENTED_DEPTH: usize = 8;

/// More than the shared exits of a module take, with every panic that a front end raises.
const EXIT_BYTES: usize = 256;

pub(crate) struct Document {
    text: String,
    /// A bound on the size of the code so far.
    most_bytes: usize,
    /// How many `.program`s are open.
    depth: usize,
}

impl Document {
    pub fn new(is_creation_code: bool) -> Self {
        let header = if is_creation_code { ".evm creation\n" } else { ".evm\n" };
        Self { text: header.to_string(), most_bytes: 0, depth: 0 }
    }

    /// Appends the text of a module. A `.program` does not start with an empty line.
    pub fn append(&mut self, module: &ModuleText) {
        self.most_bytes += module.most_bytes + EXIT_BYTES;
        let text = &module.text;
        if self.depth == 0 {
            self.text.push_str(text);
        } else {
            self.append_indented(text.trim_start_matches('\n'));
        }
    }

    pub fn open_program(&mut self, nested: ModuleId) {
        self.append_indented(&format!("\n.program {} {{\n", program_name(nested)));
        self.depth += 1;
    }

    pub fn close_program(&mut self) {
        self.depth -= 1;
        self.append_indented("}\n");
    }

    pub fn define_code_end(&mut self) {
        self.append_indented(&format!("\n.data {CODE_END} \"\"\n"));
    }

    /// The `.function` directives serve only the warning of code that is too large. So they are left
    /// out of a program that surely fits, whose text is easier to read without them.
    pub fn finish(self) -> String {
        let text = self.text + "\n.end\n";
        if self.most_bytes > MAX_CODE_BYTES {
            return text;
        }
        let lines = text.split_inclusive('\n');
        lines.filter(|line| !line.trim_start().starts_with(owners::DIRECTIVE)).collect()
    }

    fn append_indented(&mut self, text: &str) {
        let margin = "    ".repeat(self.depth.min(MAX_INDENTED_DEPTH));
        for line in text.split_inclusive('\n') {
            if line != "\n" {
                self.text.push_str(&margin);
            }
            self.text.push_str(line);
        }
    }
}

/// The name of the `.program` that holds a module nested in the outermost one. There is none if the
/// generated `assembly` makes no use of that module.
pub fn program_of(assembly: &str, nested: ModuleId) -> Option<String> {
    let name = program_name(nested);
    assembly.contains(&format!("\n.program {name} {{\n")).then_some(name)
}
