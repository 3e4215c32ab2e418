//! Resolves a syntax tree into a [`Program`], and finds what is wrong with a file whose syntax is
//! right. Whatever is at fault is left out of the program, which is then not to be lowered.

mod calls;
mod constants;
mod expression;
mod scopes;
mod statement;

use ct_source::symbols::{SymbolId, SymbolIndex};
use ct_source::text::code;
use ct_source::{Diagnostic, Diagnostics, Span};

use self::constants::Constants;
use self::scopes::Unit;
use crate::ast;
use crate::program::Program;

/// All variables together take at most 2 to the power of this many words. That keeps every address
/// within 64 bits; or within 32, where assembly makes each a fixed one.
const WORDS_LOG2: u32 = 48;
const WORDS_LOG2_WITH_ASSEMBLY: u32 = 26;

pub struct Checked<'a> {
    pub program: Program<'a>,
    pub symbols: SymbolIndex,
}

pub fn check<'a>(file: &'a ast::File<'a>, diagnostics: &mut Diagnostics) -> Checked<'a> {
    let mut checker = Checker {
        file,
        diagnostics,
        symbols: SymbolIndex::default(),
        constants: Constants::new(file),
        unit: Unit::default(),
        outer_units: Vec::new(),
        later_form: file.first_hash,
        carets: Vec::new(),
    };
    let program = checker.program(&file.body, None);
    checker.warn_of_carets();
    Checked { program, symbols: checker.symbols }
}

struct Checker<'a, 'd> {
    file: &'a ast::File<'a>,
    diagnostics: &'d mut Diagnostics,
    symbols: SymbolIndex,
    constants: Constants<'a>,
    unit: Unit<'a>,
    /// Those around a code block. Their names serve only to explain an error.
    outer_units: Vec<Unit<'a>>,
    /// Something that shows the file to be written in the later dialect.
    later_form: Option<Span>,
    /// The places where a power is spelled `^`.
    carets: Vec<Span>,
}

impl<'a> Checker<'a, '_> {
    /// Checks the file, or a code block whose definitions go under the symbol `parent`.
    fn program(&mut self, body: &'a [ast::Statement<'a>], parent: Option<SymbolId>) -> Program<'a> {
        let outer = std::mem::replace(&mut self.unit, Unit::under(parent));
        self.outer_units.push(outer);
        self.open_scope(body, None);
        let body = self.statements(body);

        let outer = self.outer_units.pop().expect("pushed above");
        let program = Program { body, ..std::mem::replace(&mut self.unit, outer).program };
        self.check_total_size(&program);
        program
    }

    fn check_total_size(&mut self, program: &Program) {
        let (limit, whose) = match program.has_assembly {
            true => (WORDS_LOG2_WITH_ASSEMBLY, "a program with an `asm` block"),
            false => (WORDS_LOG2, "a program"),
        };
        let mut total = 0_u64;
        for variable in &program.variables {
            total = total.saturating_add(variable.words());
            if total > 1 << limit {
                let message = format!("there is no room for {}", code(variable.name));
                let help = format!("the variables of {whose} may take 2^{limit} words in all");
                return self.report(Diagnostic::error(variable.span, message).help(help));
            }
        }
    }

    fn note_later_form(&mut self, span: Span) {
        self.later_form.get_or_insert(span);
    }

    /// The later compilers read `^` as an exclusive or, so the author may have meant that.
    fn warn_of_carets(&mut self) {
        let Some(later_form) = self.later_form else { return };
        // One in a constant has been met at each use.
        self.carets.sort_unstable();
        self.carets.dedup();
        for &caret in &self.carets {
            let warning = Diagnostic::warning(caret, "`^` is a power here, not an exclusive or")
                .related(later_form, "in the later dialect, which this belongs to, it was both")
                .help("for a power write `**`; for an exclusive or, `(a | b) - (a & b)`");
            self.diagnostics.push(warning);
        }
    }

    fn report(&mut self, diagnostic: Diagnostic) {
        let diagnostic = self.constants.with_use(diagnostic);
        self.diagnostics.push(diagnostic);
    }

    fn fail<T>(&mut self, error: Diagnostic) -> Option<T> {
        self.report(error);
        None
    }
}
