//! Random programs. The generator sees to names and types, and makes loops that usually end and
//! indexes that usually fit. The evaluator then has the last word: a program that runs too long is
//! dropped, and most statements that fail are taken out, so that what follows them is reached.

mod digest;
mod expression;
mod literal;
mod loops;
mod lvalues;
mod statement;
mod vector_loops;

use std::ptr;

use fastrand::Rng;

use crate::evaluate::{Ending, Run, StatementAddress, Undecided, evaluate};
use crate::language::Language;
use crate::program::{Binary, Block, Expression, Function, Program, Statement, Variable};
use crate::types::Type;

/// Gives programs of about 50 lines.
pub const USUAL_SIZE: usize = 12;

const MOST_REPAIRS: usize = 12;

/// The program of a seed, and what it does. `size` is about how many statements are drawn for it.
pub fn generate(language: Language, seed: u64, size: usize) -> (Program, Vec<Run>) {
    let mut random = Rng::with_seed(seed);
    loop {
        let mut program = Generator::new(language, size, random.fork()).program();
        let may_fail = random.bool();
        for _ in 0..MOST_REPAIRS {
            let culprit = match evaluate(&program) {
                Ok(runs) => match runs.iter().find_map(culprit) {
                    Some(culprit) if !may_fail || random.bool() => culprit,
                    _ => return (program, runs),
                },
                Err(Undecided::Unspecified(culprit)) => culprit,
                Err(Undecided::OutOfFuel) => break,
            };
            repair(&mut program, culprit);
        }
    }
}

fn culprit(run: &Run) -> Option<StatementAddress> {
    if let Ending::Failed(_, culprit) = run.ending { Some(culprit) } else { None }
}

fn repair(program: &mut Program, culprit: StatementAddress) {
    let (language, mut culprit) = (program.language, Some(culprit));
    program.for_each_block(&mut |block| {
        let is_culprit = |statement: &Statement| culprit == Some(ptr::from_ref(statement));
        let Some(position) = block.iter().position(is_culprit) else { return };
        culprit = None;
        match &mut block[position] {
            Statement::Declare(_, value) | Statement::Return(Some(value)) => {
                *value = Expression::plain(language, value.ty, 5);
            }
            _ => _ = block.remove(position),
        }
    });
}

struct Generator {
    language: Language,
    size: usize,
    random: Rng,
    profile: Profile,
    globals: Vec<Variable>,
    signatures: Vec<Signature>,
    scope: Scope,
}

/// What sets one program apart. Leaving forms out lets the others meet more often.
struct Profile {
    /// The types to compute in. The first is whole.
    numbers: Vec<&'static Type>,
    /// One bit for each row of a table of forms.
    omitted: u32,
    has_arrays: bool,
    has_nodes: bool,
    has_strings: bool,
    prints: bool,
    /// With more live values than the stack of the EVM reaches, or a processor has registers.
    is_crowded: bool,
}

#[derive(Clone)]
struct Signature {
    /// The first is a small count, and bounds any recursion.
    params: Vec<Type>,
    result: Type,
    is_recursive: bool,
}

/// What the code at one point can use.
#[derive(Default)]
struct Scope {
    function: usize,
    locals: Vec<Local>,
    next_id: usize,
    /// Earlier expressions, whose repetition gives the passes something to share.
    recent: Vec<Expression>,
    /// The loops around this point, outermost first.
    walks: Vec<ArrayWalk>,
    depth: usize,
    /// How many more statements the function should get.
    budget: usize,
    /// In a loop that is kept short and free of calls, as the JIT's passes like them.
    is_kernel: bool,
    may_recurse: bool,
}

#[derive(Clone, Copy)]
struct Local {
    variable: Variable,
    /// It counts something, so it is small, and seldom assigned at random.
    is_count: bool,
}

#[derive(Clone)]
struct ArrayWalk {
    /// It moves through the indexes of `array`, more or less.
    index: Expression,
    array: Option<Expression>,
}

impl Generator {
    fn new(language: Language, size: usize, mut random: Rng) -> Self {
        let (all, is_easy_c) = (language.numbers(), language == Language::EasyC);
        let wholes = all.iter().filter(|ty| ty.is_whole()).count();
        let mut numbers = vec![&all[random.usize(..wholes)]];
        numbers.extend((0..random.usize(..3)).map(|_| &all[random.usize(..all.len())]));
        let profile = Profile {
            numbers,
            omitted: random.u32(..) & random.u32(..),
            has_arrays: language != Language::Contract && random.u8(..10) < 7,
            has_nodes: is_easy_c && random.bool(),
            has_strings: language == Language::Contract && random.u8(..3) == 0,
            // Easy-C prints through its library, which is much for the JIT to compile each time.
            prints: language != Language::Ecll && random.u8(..20) < if is_easy_c { 1 } else { 14 },
            is_crowded: random.usize(..if language.is_for_chain() { 40 } else { 200 })
                < size.min(20),
        };
        let (globals, signatures, scope) = Default::default();
        Self { language, size, random, profile, globals, signatures, scope }
    }

    fn program(mut self) -> Program {
        let (language, int) = (self.language, self.language.int());
        if matches!(language, Language::EasyC | Language::Mutan) {
            let count = self.random.usize(..3);
            self.globals = (0..count).map(|id| Variable { id, ty: self.value_type() }).collect();
        }
        let most_helpers =
            if language == Language::Ecll { 0 } else { self.size.div_ceil(4).min(5) };
        let helpers = self.random.usize(..=most_helpers);
        self.signatures = (0..helpers).map(|_| self.signature()).collect();
        self.signatures.push(Signature { params: vec![int; 3], result: int, is_recursive: false });
        let functions = (0..=helpers).map(|id| self.function(id, id == helpers)).collect();
        let runs = (0..if language.is_for_chain() { 2 } else { 1 })
            .map(|_| vec![self.random.u8(..14).into(), self.any_int(int), self.any_int(int)])
            .collect();
        let has_heap = matches!(language, Language::EasyC | Language::LittleBig);
        let dialect = self.random.u8(..language.dialects());
        let stresses_collector = has_heap && self.chance(50);
        Program { language, globals: self.globals, functions, runs, dialect, stresses_collector }
    }

    fn signature(&mut self) -> Signature {
        let mut params = vec![*self.profile.numbers[0]];
        let others =
            if self.profile.is_crowded { self.random.usize(5..20) } else { self.random.usize(..3) };
        params.extend((0..others).map(|_| self.value_type()));
        if self.profile.has_arrays && self.language != Language::Mutan {
            let array = self.array_type();
            params.extend(vec![array; self.random.usize(..3)]);
        }
        let result = if self.chance(12) { Type::Void } else { self.value_type() };
        Signature { params, result, is_recursive: self.chance(35) }
    }

    fn function(&mut self, id: usize, is_main: bool) -> Function {
        let Signature { params, result, is_recursive } = self.signatures[id].clone();
        let budget = match is_main && self.language.is_for_chain() {
            true => self.size / 3 + self.random.usize(1..=self.size),
            false if is_recursive => self.random.usize(..=self.size / 4),
            false => self.random.usize(1..=self.size.div_ceil(self.signatures.len())),
        };
        self.scope = Scope { function: id, budget, ..Scope::default() };
        let params = Vec::from_iter((0..).zip(params).map(|(at, ty)| self.new_local(ty, at == 0)));
        let mut body = Block::new();
        if is_recursive {
            let limit = Expression::int(params[0].ty, self.random.u8(1..3));
            let is_trivial = Expression::from(params[0]).compare(self.language, Binary::Lt, limit);
            body.push(Statement::when(is_trivial, vec![self.return_statement()]));
            self.scope.may_recurse = true;
        }
        let variables =
            if self.profile.is_crowded { self.random.usize(8..22) } else { self.random.usize(..3) };
        (0..variables).for_each(|_| body.extend(self.declaration()));
        if is_main && self.profile.has_arrays {
            let passed = self.signatures.iter().flat_map(|it| &it.params).copied();
            let mut types = Vec::from_iter(passed.filter(|ty| ty.element().is_some()));
            types.push(self.array_type());
            types.dedup();
            types.extend((self.random.usize(..30) < self.size).then_some(types[0]));
            types.into_iter().for_each(|ty| body.extend(self.array_declaration(ty)));
        }
        // No array can be passed in Mutan, so each call has one of its own.
        if !is_main && self.profile.has_arrays && self.language == Language::Mutan {
            let ty = self.array_type();
            body.extend(self.array_declaration(ty));
        }
        let callees = if is_main { 0..id } else { id..id + usize::from(is_recursive) };
        for callee in callees {
            if self.scope.budget > 1 {
                body.extend(self.statement());
            }
            (0..self.random.usize(1..3)).for_each(|_| body.extend(self.call_statement(callee)));
        }
        while self.scope.budget > 0 {
            body.extend(self.statement());
        }
        body.extend(self.digest(result, is_main));
        Function { id, params, result, body }
    }

    fn new_variable(&mut self, ty: Type) -> Variable {
        self.scope.next_id += 1;
        Variable { id: self.scope.next_id - 1, ty }
    }

    fn new_local(&mut self, ty: Type, is_count: bool) -> Variable {
        let variable = self.new_variable(ty);
        self.scope.locals.push(Local { variable, is_count });
        variable
    }

    /// What `inside` declares is forgotten afterwards.
    fn nested<T>(&mut self, inside: impl FnOnce(&mut Self) -> T) -> T {
        let Scope { locals, recent, walks, is_kernel, .. } = &self.scope;
        let (locals, recent, walks, is_kernel) =
            (locals.len(), recent.len(), walks.len(), *is_kernel);
        self.scope.depth += 1;
        let made = inside(self);
        self.scope.depth -= 1;
        self.scope.locals.truncate(locals);
        self.scope.recent.truncate(recent);
        self.scope.walks.truncate(walks);
        self.scope.is_kernel = is_kernel;
        made
    }

    fn number_type(&mut self) -> Type {
        *self.profile.numbers[self.random.usize(..self.profile.numbers.len())]
    }

    /// Any but an array.
    fn value_type(&mut self) -> Type {
        match self.random.u8(..12) {
            0 => self.language.truth(),
            1..4 if self.profile.has_nodes => Type::Node,
            _ => self.number_type(),
        }
    }

    fn chance(&mut self, percent: u8) -> bool {
        self.random.u8(..100) < percent
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())].clone()
    }

    fn pick_from<T>(&mut self, choices: impl IntoIterator<Item = T>) -> Option<T> {
        self.random.choice(Vec::from_iter(choices))
    }

    /// Draws from a table of forms by weight until `attempt` succeeds, as it must for the first.
    fn draw<Form: Copy, T>(
        &mut self,
        forms: &[(u32, Form)],
        attempt: impl Fn(&mut Self, Form) -> Option<T>,
    ) -> T {
        let total: u32 = forms.iter().map(|(weight, _)| weight).sum();
        loop {
            let (ticket, mut passed) = (self.random.u32(..total), 0);
            let row = forms.iter().take_while(|(weight, _)| {
                passed += weight;
                passed <= ticket
            });
            let row = row.count();
            // The length tells the tables apart, so that they lose different rows.
            let is_omitted =
                row > 0 && self.profile.omitted.rotate_right((row + forms.len()) as u32) & 1 == 1;
            if !is_omitted && let Some(made) = attempt(self, forms[row].1) {
                return made;
            }
        }
    }
}
