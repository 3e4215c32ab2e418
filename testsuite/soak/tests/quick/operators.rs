//! Each operator on each pair of boundary values, with both, either and neither known to the
//! compiler.

use ct_soak::language::Language;
use ct_soak::program::{
    Binary, Block, Expression, Function, Operation, Program, Statement, Variable,
};
use ct_soak::types::{LONG, NOTABLE_REALS, Type, WORD};
use ct_soak::{Ending, evaluate};
use num_bigint::BigInt;

pub(crate) fn all_agree(language: Language) {
    let mut judge = super::judge();
    let truth = Some(language.truth()).filter(|&ty| ty == Type::Bool);
    for ty in language.numbers().iter().copied().chain(truth) {
        let table = Table { language, ty, values: boundaries(ty) };
        let binary = language.binary_operators(ty).flat_map(|operator| table.binary(operator));
        for program in binary.chain([table.unary()]) {
            let expected = evaluate(&program).expect("the manual settles each result");
            if let Err(failure) = judge.check(&program, &expected) {
                panic!("{}", judge.shrink(failure));
            }
        }
    }
}

fn boundaries(ty: Type) -> Vec<Expression> {
    let power = |exponent: u16| BigInt::from(1) << exponent;
    let mut ints = Vec::from([0, 1, -1, 2, -7].map(BigInt::from));
    match (ty, ty.bits()) {
        (Type::Bool, _) => ints.truncate(2),
        (_, Some(bits)) => {
            ints.extend([power(bits - 1), power(bits - 1) - 1, power(bits / 2)]);
            ints.extend([bits - 1, bits].map(BigInt::from));
        }
        // The ends of the small form, and of 64 bits.
        (Type::Unbounded, _) => {
            ints.extend([62, 63].into_iter().flat_map(|it| [power(it) - 1, power(it), -power(it)]));
            ints.extend([-power(62) - 1, power(64)]);
        }
        _ => {
            let mut reals = NOTABLE_REALS.map(|real| Expression::real(ty, real)).to_vec();
            let over_zero =
                |real| Expression::real(ty, real).apply(Binary::Div, Expression::real(ty, 0.0));
            reals.extend([0.0, 1.0].map(over_zero));
            return reals;
        }
    }
    ints.into_iter().map(|int| Expression::int(ty, int)).collect()
}

struct Table {
    language: Language,
    ty: Type,
    values: Vec<Expression>,
}

impl Table {
    /// One program for all the pairs that give a value, and two for each right operand that fails.
    fn binary(&self, operator: Binary) -> Vec<Program> {
        let result = if operator.compares() { self.language.truth() } else { self.ty };
        let show = |left: &Expression, right: &Expression| {
            self.show(Expression::new(
                result,
                Operation::Binary(operator),
                [left.clone(), right.clone()],
            ))
        };
        let column = |right: &Expression| {
            Block::from_iter(self.values.iter().flat_map(|left| show(left, right)))
        };
        let (mut rights, mut programs) = (Vec::new(), Vec::new());
        for right in &self.values {
            match evaluate(&self.program(column(right))).map(|mut runs| runs.remove(0).ending) {
                Ok(Ending::Returned(_)) => rights.push(right.clone()),
                Ok(Ending::Failed(..)) => programs.extend(
                    [right.clone(), self.hidden(right)]
                        .map(|right| self.program(show(&self.values[1], &right))),
                ),
                // An unbounded power that no memory would hold.
                Err(_) => assert_eq!((self.ty, operator), (Type::Unbounded, Binary::Pow)),
            }
        }
        let mut body = Block::from_iter(rights.iter().flat_map(column));
        body.extend(self.for_each(1, &rights, column));
        body.extend(self.for_each(3, &self.values, |left| {
            let mut row = Block::from_iter(rights.iter().flat_map(|right| show(left, right)));
            row.extend(self.for_each(5, &rights, |right| show(left, right)));
            row
        }));
        programs.push(self.program(body));
        programs
    }

    /// The prefix operators, and the conversions that are defined for every value.
    fn unary(&self) -> Program {
        let row = |value: &Expression| {
            let prefixed = self.language.unary_operators(self.ty).map(|operator| {
                Expression::new(self.ty, Operation::Unary(operator), [value.clone()])
            });
            let is_total = |ty: &&Type| self.ty.is_whole() || self.ty.is_real() && ty.is_real();
            let converted = self
                .language
                .numbers()
                .iter()
                .filter(is_total)
                .map(|&ty| value.clone().convert(ty));
            Block::from_iter(prefixed.chain(converted).flat_map(|it| self.show(it)))
        };
        let mut body = Block::from_iter(self.values.iter().flat_map(row));
        body.extend(self.for_each(1, &self.values, row));
        self.program(body)
    }

    /// A loop that gives each value in turn to a variable. It takes `id` and the next.
    fn for_each(
        &self,
        id: usize,
        values: &[Expression],
        body: impl Fn(&Expression) -> Block,
    ) -> Block {
        let int = self.language.int();
        let (counter, current) = (Variable { id, ty: int }, Variable { id: id + 1, ty: self.ty });
        let test = |operator, with: usize| {
            Expression::from(counter).compare(self.language, operator, Expression::int(int, with))
        };
        let mut round = vec![Statement::Declare(current, values[0].clone())];
        round.extend(values.iter().enumerate().skip(1).map(|(position, value)| {
            Statement::when(
                test(Binary::Eq, position),
                vec![Statement::assign(current, value.clone())],
            )
        }));
        round.extend(body(&current.into()));
        round.push(Statement::assign(counter, Expression::from(counter).apply_int(Binary::Add, 1)));
        vec![
            Statement::Declare(counter, self.zero().into()),
            Statement::While { condition: test(Binary::Lt, values.len()), body: round },
        ]
    }

    /// The parameter of `main`.
    fn zero(&self) -> Variable {
        Variable { id: 0, ty: self.language.int() }
    }

    fn hidden(&self, value: &Expression) -> Expression {
        value.clone().apply(Binary::Add, Expression::from(self.zero()).convert(value.ty))
    }

    fn show(&self, value: Expression) -> Block {
        let print = |value| vec![Statement::Print(value)];
        match self.language {
            Language::Ecll | Language::Mutan => vec![
                Statement::assign(Expression::new(WORD, Operation::Storage, [KEY.into()]), value),
                Statement::assign(KEY, Expression::from(KEY).apply_int(Binary::Add, 1)),
            ],
            Language::EasyC if value.ty == Type::Bool => {
                let [then, otherwise] = [1, 0].map(|digit| print(Expression::int(LONG, digit)));
                vec![Statement::If { condition: value, then, otherwise }]
            }
            Language::EasyC if value.ty.is_real() => print(value.convert(Type::Double)),
            Language::EasyC => print(value.convert(LONG)),
            _ => print(value),
        }
    }

    fn program(&self, mut body: Block) -> Program {
        let (language, result) = (self.language, self.language.int());
        if language.is_for_chain() {
            body.insert(0, Statement::Declare(KEY, Expression::int(WORD, 0)));
        }
        body.push(Statement::Return(Some(Expression::int(result, 0))));
        Program {
            language,
            globals: Vec::new(),
            functions: vec![Function { id: 0, params: vec![self.zero()], result, body }],
            runs: vec![vec![BigInt::ZERO]],
            dialect: 0,
            stresses_collector: false,
        }
    }
}

/// On a chain, the slot of the next result.
const KEY: Variable = Variable { id: 7, ty: WORD };
