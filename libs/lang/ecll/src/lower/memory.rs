//! Reading and writing: the inline paths. `runtime.ir` describes the layout, and has the rest.

use ct_ir::{Binary, Builtin, Comparison, Op, Type, U256, Value};

use super::{Lowering, WORD};
use crate::ast::{Expression, ExpressionKind};
use crate::builtins::Pseudoarray;

/// Arrays are 2^160 cells apart.
const ARRAY_BITS: usize = 160;
/// Where the cells start in the memory of the EVM.
const CELLS_START: usize = 224;
/// How many elements of each array the window holds at first.
const FIRST_ROWS: i64 = 64;

pub(super) fn reserved_bytes(cells: usize) -> u32 {
    u32::try_from(CELLS_START + 32 * cells).expect("no source file names 2^27 variables")
}

/// Something to read or write, with its operands evaluated.
#[derive(Clone, Copy)]
pub(super) enum Place {
    /// An index into [`Lowering::cells`].
    Cell(usize),
    Element(Element),
    /// An element whose address in the memory of the EVM is known.
    Word(Value),
    Storage(Value),
    Data(Value),
    ForeignStorage([Value; 2]),
}

#[derive(Clone, Copy)]
pub(super) struct Element {
    base: Value,
    index: Value,
    /// The array that `base` is expected to be.
    lane: Option<u32>,
}

impl Lowering<'_> {
    pub(super) fn prepare_memory(&mut self) {
        if !self.bounds.uses_memory {
            return;
        }
        let cells = self.bounds.exposes_variables.then_some(("cells", self.cells.len() as i64));
        let shape = [("rows", FIRST_ROWS), ("lanes", self.bounds.lanes.into())];
        for (name, value) in shape.into_iter().chain(cells) {
            let value = self.number(value);
            self.ir.push(Op::GlobalSet(self.library.global(name)), &[value], Type::Void);
        }
    }

    pub(super) fn new_array(&mut self) -> Value {
        let (newest, step) = (self.read(Place::Cell(0)), self.array_start(0));
        let array = self.ir.binary(Binary::Add, newest, step);
        self.write(Place::Cell(0), array);
        array
    }

    fn array_start(&mut self, lane: u32) -> Value {
        self.ir.word(U256::from(lane + 1) << ARRAY_BITS)
    }

    pub(super) fn place(&mut self, target: &Expression) -> Place {
        let (base, indexes) = match &target.kind {
            ExpressionKind::Index(base, indexes) => (base, indexes),
            ExpressionKind::Name(name) if let Some(id) = self.index.meaning(name.span) => {
                return Place::Cell(id.index() + 1);
            }
            _ => unreachable!("targets have been checked"),
        };
        let first = match Pseudoarray::of(base) {
            Some(Pseudoarray::Data) => Place::Data(self.value(&indexes[0])),
            Some(Pseudoarray::Storage) => Place::Storage(self.value(&indexes[0])),
            Some(Pseudoarray::ForeignStorage(account)) => {
                Place::ForeignStorage([self.value(account), self.value(&indexes[0])])
            }
            None => {
                let base = self.value(base);
                self.element(base, &indexes[0])
            }
        };
        indexes[1..].iter().fold(first, |place, index| {
            let base = self.read(place);
            self.element(base, index)
        })
    }

    fn element(&mut self, base: Value, index: &Expression) -> Place {
        let lane = self.bounds.arrays.get(&index.span).copied();
        if let (Some(lane), ExpressionKind::Number(row)) = (lane, &index.kind)
            && let Ok(row @ ..FIRST_ROWS) = i64::try_from(*row)
            && !self.bounds.exposes_variables
        {
            let window = self.ir.builtin(Builtin::Heap, &[]);
            let word = row * i64::from(self.bounds.lanes) + i64::from(lane);
            return Place::Word(self.with_number(Binary::Add, window, 32 * word));
        }
        Place::Element(Element { base, index: self.value(index), lane })
    }

    pub(super) fn read(&mut self, place: Place) -> Value {
        match place {
            Place::Cell(cell) if self.bounds.exposes_variables => {
                let address = self.cell_address(cell);
                self.ir.builtin(Builtin::MemoryLoad, &[address])
            }
            Place::Cell(cell) => self.ir.get(self.cells[cell]),
            Place::Element(element) => {
                let address = self.address(element, "find");
                self.ir.builtin(Builtin::MemoryLoad, &[address])
            }
            Place::Word(address) => self.ir.builtin(Builtin::MemoryLoad, &[address]),
            Place::Storage(key) => self.ir.builtin(Builtin::StorageLoad, &[key]),
            Place::Data(index) => self.data_word(index),
            Place::ForeignStorage(operands) => self.routine("foreign_storage", &operands),
        }
    }

    pub(super) fn write(&mut self, place: Place, value: Value) {
        let (op, at) = match place {
            Place::Cell(cell) if self.bounds.exposes_variables => {
                (Builtin::MemoryStore, self.cell_address(cell))
            }
            Place::Cell(cell) => return self.ir.set(self.cells[cell], value),
            Place::Element(element) => (Builtin::MemoryStore, self.address(element, "claim")),
            Place::Word(address) => (Builtin::MemoryStore, address),
            Place::Storage(key) => (Builtin::StorageStore, key),
            Place::Data(_) | Place::ForeignStorage(_) => unreachable!("targets have been checked"),
        };
        self.ir.builtin(op, &[at, value]);
    }

    fn cell_address(&mut self, cell: usize) -> Value {
        self.ir.word(U256::from(reserved_bytes(cell)))
    }

    /// Where an element lies in the memory of the EVM. Outside the window, `routine` tells.
    fn address(&mut self, Element { base, index, lane }: Element, routine: &str) -> Value {
        let lanes = i64::from(self.bounds.lanes);
        let Some(lane) = lane.or((lanes == 1).then_some(0)) else {
            let cell = self.ir.binary(Binary::Add, base, index);
            return self.routine(routine, &[cell]);
        };
        // The test is of the whole sum, so a wrong guess of the lane only costs time.
        let start = self.array_start(lane);
        let offset = self.ir.binary(Binary::Sub, base, start);
        let (row, rows) = (self.ir.binary(Binary::Add, offset, index), self.global("rows"));
        let is_inside = self.ir.compare(Comparison::ULt, row, rows);
        let [inside, outside, end] = [(); 3].map(|()| self.ir.new_block());
        let address = self.ir.new_variable(WORD);
        self.ir.branch(is_inside, inside, outside);

        self.ir.enter(inside);
        let row_start = self.with_number(Binary::Mul, row, 32 * lanes);
        let in_window = self.with_number(Binary::Add, row_start, 32 * i64::from(lane));
        let window = self.ir.builtin(Builtin::Heap, &[]);
        let found = self.ir.binary(Binary::Add, in_window, window);
        self.ir.set(address, found);
        self.ir.jump(end);

        self.ir.enter(outside);
        self.ir.builtin(Builtin::Cold, &[]);
        let cell = self.ir.binary(Binary::Add, row, start);
        let found = self.routine(routine, &[cell]);
        self.ir.set(address, found);
        self.ir.enter(end);
        self.ir.get(address)
    }
}
