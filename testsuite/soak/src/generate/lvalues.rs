//! Variables, elements, fields and slots: what can be both read and assigned.

use super::{Generator, Local};
use crate::language::Language;
use crate::program::{Binary, Expression, Operation, Variable};
use crate::types::{FIELDS, Field, Type, WORD};

/// What a variable of Mutan can keep of a word.
static MUTAN_WIDTHS: [Type; 9] = {
    use Type::Unsigned;
    [
        WORD,
        WORD,
        WORD,
        Unsigned(1),
        Unsigned(8),
        Unsigned(16),
        Unsigned(32),
        Unsigned(64),
        Unsigned(160),
    ]
};

/// An array of ECLL has no size, so loops go this far.
const ECLL_LENGTH: u8 = 7;

impl Generator {
    /// The type of what is read from an lvalue of this type.
    fn widened(&self, ty: Type) -> Type {
        if self.language == Language::Mutan && ty.is_whole() { WORD } else { ty }
    }

    /// A type for an lvalue that is to hold values of this type.
    pub(super) fn narrowed(&mut self, ty: Type) -> Type {
        if self.language == Language::Mutan { self.pick(&MUTAN_WIDTHS) } else { ty }
    }

    pub(super) fn array_type(&mut self) -> Type {
        let language = self.language;
        Type::Array(match language {
            Language::Mutan => &MUTAN_WIDTHS[self.random.usize(..MUTAN_WIDTHS.len())],
            _ if self.profile.has_nodes && self.chance(30) => &Type::Node,
            _ => self.profile.numbers[self.random.usize(..self.profile.numbers.len().min(2))],
        })
    }

    pub(super) fn read(&self, variable: Variable) -> Expression {
        Expression::new(self.widened(variable.ty), Operation::Variable(variable), [])
    }

    pub(super) fn global(global: Variable) -> Expression {
        Expression::new(global.ty, Operation::Global(global), [])
    }

    /// A local or a global.
    pub(super) fn variable(&mut self, ty: Type, fits: fn(&Local) -> bool) -> Option<Expression> {
        let locals = self.scope.locals.iter().filter(|local| fits(local));
        let globals =
            self.globals.iter().filter(|&&variable| fits(&Local { variable, is_count: false }));
        let all =
            locals.map(|local| self.read(local.variable)).chain(globals.copied().map(Self::global));
        let all = Vec::from_iter(all.filter(|it| it.ty == ty));
        self.random.choice(all)
    }

    pub(super) fn memory_lvalue(&mut self) -> Option<Expression> {
        if self.language.is_for_chain() && self.chance(25) {
            return Some(self.slot());
        }
        if self.profile.has_nodes && self.chance(50) {
            // Reading a member at random nearly always fails.
            let takes_members = self.chance(15);
            let fits = |field: &&Field| {
                field.ty.element().is_none() && (takes_members || !field.is_member)
            };
            let field = self.pick_from(FIELDS.iter().filter(fits))?;
            return Some(Self::field(self.node()?, field));
        }
        self.element()
    }

    /// A few keys, so that stores and loads meet.
    pub(super) fn slot(&mut self) -> Expression {
        let key = if self.chance(85) { self.count(WORD, 3) } else { self.leaf(WORD) };
        Expression::new(WORD, Operation::Storage, [key])
    }

    pub(super) fn field(node: Expression, field: &'static Field) -> Expression {
        Expression::new(field.ty, Operation::Field(field), [node])
    }

    pub(super) fn named_field(node: Expression, name: &str) -> Expression {
        Self::field(node, FIELDS.iter().find(|field| field.name == name).expect("a node has it"))
    }

    pub(super) fn node(&mut self) -> Option<Expression> {
        let node = self.variable(Type::Node, |_| true)?;
        Some(if self.chance(25) { Self::named_field(node, "next") } else { node })
    }

    pub(super) fn array(&mut self) -> Option<Expression> {
        if self.profile.has_nodes && self.profile.has_arrays && self.chance(10) {
            return Some(Self::named_field(self.node()?, "items"));
        }
        let arrays = self.scope.locals.iter().filter(|local| local.variable.ty.element().is_some());
        let array: Expression = self.random.choice(Vec::from_iter(arrays))?.variable.into();
        // Any word is a base, and a low one reaches the variables.
        if self.language == Language::Ecll && self.chance(2) {
            return Some(self.count(WORD, 9).convert(array.ty));
        }
        Some(array)
    }

    pub(super) fn length(&self, array: Expression) -> Expression {
        match self.language {
            Language::Ecll => Expression::int(WORD, ECLL_LENGTH),
            language => Expression::new(language.index(), Operation::Length, [array]),
        }
    }

    pub(super) fn element_of(&self, array: Expression, index: Expression) -> Expression {
        let ty = self.widened(array.ty.element().expect("it is an array"));
        Expression::new(ty, Operation::Element, [array, index.convert(self.language.index())])
    }

    pub(super) fn element(&mut self) -> Option<Expression> {
        let walks = &self.scope.walks;
        let walk = if self.random.u8(..4) > 0 { walks.last() } else { self.random.choice(walks) };
        let walk = walk.cloned().filter(|_| self.chance(88));
        let walked = walk.as_ref().and_then(|walk| walk.array.clone()).filter(|_| self.chance(70));
        let array = walked.or_else(|| self.array())?;
        let length = self.length(array.clone());
        let index = match walk {
            Some(walk) => self.linear_index(walk.index, length),
            None => self.lone_index(length),
        };
        Some(self.element_of(array, index))
    }

    fn linear_index(&mut self, counter: Expression, length: Expression) -> Expression {
        let ty = counter.ty;
        let length = length.convert(ty);
        match self.random.u8(..20) {
            0..2 => counter.apply_int(Binary::Add, self.random.u8(1..3)),
            2..4 => counter.apply_int(Binary::Sub, 1),
            4..6 => length.apply_int(Binary::Sub, 1).apply(Binary::Sub, counter),
            6 => {
                counter.apply(Binary::Mul, self.count(ty, 3)).apply(Binary::Add, self.count(ty, 3))
            }
            7 => counter.apply(self.pick(&[Binary::Add, Binary::Sub]), self.count(ty, 11)),
            // It wraps, and may be in range at both ends of the loop but not between them.
            8 if self.chance(40) => counter.apply_int(Binary::Mul, self.boundary(ty)),
            8 => counter.apply_int(Binary::Div, 2),
            9 => counter.apply(Binary::Add, self.count(ty, 11)).apply(Binary::Rem, length),
            _ => counter,
        }
    }

    fn lone_index(&mut self, length: Expression) -> Expression {
        let ty = length.ty;
        match self.random.u8(..20) {
            0..8 => Expression::int(ty, self.random.u8(..4)),
            8..11 => length.apply_int(Binary::Sub, self.pick(&[0, 1, 1, 1, 2])),
            11..15 => self.count(ty, 4),
            15..18 => self.leaf(ty).apply(Binary::Rem, length),
            // Around the end of the part of an array that ECLL keeps in linear memory.
            18 if self.language == Language::Ecll => {
                self.count(ty, 3).apply_int(Binary::Add, self.pick(&[62, 126, 1000, 70_000]))
            }
            _ => self.leaf(ty),
        }
    }
}
