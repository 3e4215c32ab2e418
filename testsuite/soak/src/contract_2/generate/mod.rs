//! Draws a well-typed program or contract from a seed.
//!
//! Each has a small palette of types, so that its variables can often be assigned to one another.
//! Expressions are drawn with no regard to their values, and `repair` then removes most faults.

mod contract;
mod copies;
mod expression;
mod literal;
mod loops;
mod palette;
mod place;
mod repair;
mod statement;

use fastrand::Rng;

use self::palette::Palette;
use super::Form;
use super::evaluate::Run;
use super::program::{
    Block, Builtin, Expression, Function, Name, Operation, Program, Role, Statement, Variable,
};
use super::types::{Type, U8};

/// `size` is about how many statements to draw. Gives what the program must do too.
pub fn generate(form: Form, seed: u64, size: usize) -> (Program, Vec<Run>) {
    let mut random = Rng::with_seed(seed);
    loop {
        let mut generator = Generator::new(random.fork(), form);
        let mut program = match form {
            Form::Program => generator.program(size),
            Form::Contract => generator.contract(size),
        };
        if let Some(runs) = generator.repair(&mut program) {
            return (program, runs);
        }
    }
}

struct Generator {
    random: Rng,
    form: Form,
    palette: Palette,
    name_count: u32,
    scope: Vec<Binding>,
    /// The functions that are finished, and so can be called.
    callees: Vec<Callee>,
    frame: Frame,
}

#[derive(Clone)]
struct Binding {
    variable: Variable,
    access: Access,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Access {
    ReadOnly,
    /// A `var`, or a `let` field within the constructor.
    Writable,
    /// A field, or a `ref` to a part of one.
    Storage,
}

#[derive(Clone)]
struct Callee {
    name: Name,
    parameters: Vec<Variable>,
    result: Type,
    /// Its first parameter then counts the calls that it may still make.
    is_recursive: bool,
}

/// What is known of the function that is being drawn.
#[derive(Default)]
struct Frame {
    own: Option<Callee>,
    loop_depth: usize,
    /// The value of a constant is being drawn, which cannot decode or make an array with `new`.
    is_constant: bool,
}

impl Generator {
    fn new(random: Rng, form: Form) -> Self {
        let mut generator = Self {
            random,
            form,
            palette: Palette::default(),
            name_count: 0,
            scope: Vec::new(),
            callees: Vec::new(),
            frame: Frame::default(),
        };
        generator.fill_palette();
        generator
    }

    fn chance(&mut self, percent: u8) -> bool {
        self.random.u8(..100) < percent
    }

    fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.random.usize(..options.len())].clone()
    }

    fn pick_any<T: Clone>(&mut self, options: &[T]) -> Option<T> {
        if options.is_empty() { None } else { Some(self.pick(options)) }
    }

    /// Between `least` and `most` things.
    fn several<T>(&mut self, least: usize, most: usize, draw: impl Fn(&mut Self) -> T) -> Vec<T> {
        let count = self.random.usize(least..=most);
        (0..count).map(|_| draw(self)).collect()
    }

    fn name(&mut self, word: &'static str) -> Name {
        self.name_count += 1;
        Name(word, self.name_count)
    }

    /// Brings a new variable into scope.
    fn declare(&mut self, word: &'static str, ty: &Type, access: Access) -> Variable {
        let variable = Variable { name: self.name(word), ty: ty.clone() };
        self.scope.push(Binding { variable: variable.clone(), access });
        variable
    }

    /// What `draw` declares goes out of scope when it ends.
    fn scoped<T>(&mut self, draw: impl FnOnce(&mut Self) -> T) -> T {
        let outer_count = self.scope.len();
        let drawn = draw(self);
        self.scope.truncate(outer_count);
        drawn
    }

    fn program(&mut self, size: usize) -> Program {
        let constants = self.constants();
        let mut functions = self.several(0, 2, |this| this.private_function(size / 6));
        let mut body = self.several(2, 3, Self::variable);
        body.extend(self.results());
        body.extend(self.statements(size / 2));
        body.extend(self.observe_variables(usize::MAX));
        functions.push(self.entry(Role::Main, Vec::new(), body));
        Program { constants, functions, contract: None, stresses_collector: self.chance(10) }
    }

    /// `main` or a constructor.
    fn entry(&mut self, role: Role, parameters: Vec<Variable>, body: Block) -> Function {
        let result = Type::of_results(Vec::new());
        Function { name: self.name("entry"), role, parameters, result, body }
    }

    /// They come first, when there is nothing else that their values could use.
    fn constants(&mut self) -> Vec<(Variable, Expression)> {
        self.several(0, 1, |this| {
            let ty = this.printable_type();
            this.frame.is_constant = true;
            let value = this.expression(&ty, 3);
            this.frame.is_constant = false;
            (this.declare("CONSTANT", &ty, Access::ReadOnly), value)
        })
    }

    fn private_function(&mut self, size: usize) -> Function {
        let result = Type::of_results(self.several(1, 2, Self::value_type));
        self.function(Role::Private, result, size)
    }

    fn function(&mut self, role: Role, result: Type, size: usize) -> Function {
        let outer_count = self.scope.len();
        let is_recursive = role == Role::Private && self.chance(25);
        let mut parameters = self.parameters();
        if is_recursive {
            parameters.insert(0, self.declare("depth", &U8, Access::ReadOnly));
        }
        let name = self.name("f");
        let own = Callee { name, parameters, result, is_recursive };
        self.frame = Frame { own: Some(own.clone()), ..Frame::default() };
        let mut body = self.several(0, 1, Self::variable);
        if is_recursive {
            body.extend(self.recursion(&own));
        }
        body.extend(self.results());
        body.extend(self.statements(size));
        if role == Role::Public {
            body.extend(self.observe_variables(1));
        }
        body.push(Statement::Return(self.in_context(&own.result, 2)));
        self.frame = Frame::default();
        self.scope.truncate(outer_count);
        self.callees.push(own.clone());
        Function { name, role, parameters: own.parameters, result: own.result, body }
    }

    fn parameters(&mut self) -> Vec<Variable> {
        self.several(0, 3, |this| {
            let ty = this.value_type();
            this.declare("p", &ty, Access::ReadOnly)
        })
    }

    /// Observes the latest `count` of the variables that may have changed.
    fn observe_variables(&mut self, count: usize) -> Block {
        let mut bindings = self.scope.clone();
        bindings.retain(|binding| binding.access == Access::Writable);
        bindings.iter().rev().take(count).map(|it| self.observe(it.variable.read())).collect()
    }

    /// A statement that makes a value visible from outside.
    fn observe(&mut self, value: Expression) -> Statement {
        if self.form == Form::Contract {
            return Statement::Emit {
                event: self.name("Seen"),
                indexed: 0,
                arguments: vec![value],
            };
        }
        if value.ty.is_printable() {
            return Statement::Print(value);
        }
        Statement::Print(Expression::new(
            &Type::Bytes,
            Operation::Builtin(Builtin::Encode),
            [value],
        ))
    }
}
