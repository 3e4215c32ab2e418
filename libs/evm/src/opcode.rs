//! The opcode table, which drives the assembler, the disassembler, the analyses and the manual.

use std::fmt;
use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use crate::Fork;

/// Any byte in the place of an opcode. [`Opcode::info`] tells whether it is assigned.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Opcode(pub u8);

#[derive(Clone, Debug)]
pub struct Info {
    pub name: String,
    pub pops: usize,
    pub pushes: usize,
    /// What it costs at the least in the newest fork.
    pub gas: u32,
    /// Whether its operands or the state can add to that.
    pub may_cost_more: bool,
    pub since: Fork,
}

#[derive(PartialEq)]
enum Cost {
    Fixed,
    More,
}

macro_rules! opcodes {
    ($($byte:literal $name:ident $pops:literal $pushes:literal $gas:literal $cost:ident $since:ident;)*) => {
        impl Opcode { $(pub const $name: Self = Self($byte);)* }

        fn listed(byte: u8) -> Option<Info> {
            let (name, pops, pushes, gas, cost, since) = match byte {
                $($byte => (stringify!($name), $pops, $pushes, $gas, Cost::$cost, Fork::$since),)*
                _ => return None,
            };
            Some(Info { name: name.into(), pops, pushes, gas, may_cost_more: cost == Cost::More, since })
        }
    };
}

// The byte, the name, what it pops and pushes, its gas, and the fork that brought it.
opcodes! {
    0x00 STOP           0 0     0 Fixed Frontier;
    0x01 ADD            2 1     3 Fixed Frontier;
    0x02 MUL            2 1     5 Fixed Frontier;
    0x03 SUB            2 1     3 Fixed Frontier;
    0x04 DIV            2 1     5 Fixed Frontier;
    0x05 SDIV           2 1     5 Fixed Frontier;
    0x06 MOD            2 1     5 Fixed Frontier;
    0x07 SMOD           2 1     5 Fixed Frontier;
    0x08 ADDMOD         3 1     8 Fixed Frontier;
    0x09 MULMOD         3 1     8 Fixed Frontier;
    0x0a EXP            2 1    10 More  Frontier;
    0x0b SIGNEXTEND     2 1     5 Fixed Frontier;

    0x10 LT             2 1     3 Fixed Frontier;
    0x11 GT             2 1     3 Fixed Frontier;
    0x12 SLT            2 1     3 Fixed Frontier;
    0x13 SGT            2 1     3 Fixed Frontier;
    0x14 EQ             2 1     3 Fixed Frontier;
    0x15 ISZERO         1 1     3 Fixed Frontier;
    0x16 AND            2 1     3 Fixed Frontier;
    0x17 OR             2 1     3 Fixed Frontier;
    0x18 XOR            2 1     3 Fixed Frontier;
    0x19 NOT            1 1     3 Fixed Frontier;
    0x1a BYTE           2 1     3 Fixed Frontier;
    0x1b SHL            2 1     3 Fixed Petersburg;
    0x1c SHR            2 1     3 Fixed Petersburg;
    0x1d SAR            2 1     3 Fixed Petersburg;
    0x1e CLZ            1 1     5 Fixed Osaka;
    0x20 KECCAK256      2 1    30 More  Frontier;

    0x30 ADDRESS        0 1     2 Fixed Frontier;
    0x31 BALANCE        1 1   100 More  Frontier;
    0x32 ORIGIN         0 1     2 Fixed Frontier;
    0x33 CALLER         0 1     2 Fixed Frontier;
    0x34 CALLVALUE      0 1     2 Fixed Frontier;
    0x35 CALLDATALOAD   1 1     3 Fixed Frontier;
    0x36 CALLDATASIZE   0 1     2 Fixed Frontier;
    0x37 CALLDATACOPY   3 0     3 More  Frontier;
    0x38 CODESIZE       0 1     2 Fixed Frontier;
    0x39 CODECOPY       3 0     3 More  Frontier;
    0x3a GASPRICE       0 1     2 Fixed Frontier;
    0x3b EXTCODESIZE    1 1   100 More  Frontier;
    0x3c EXTCODECOPY    4 0   100 More  Frontier;
    0x3d RETURNDATASIZE 0 1     2 Fixed Byzantium;
    0x3e RETURNDATACOPY 3 0     3 More  Byzantium;
    0x3f EXTCODEHASH    1 1   100 More  Petersburg;

    0x40 BLOCKHASH      1 1    20 Fixed Frontier;
    0x41 COINBASE       0 1     2 Fixed Frontier;
    0x42 TIMESTAMP      0 1     2 Fixed Frontier;
    0x43 NUMBER         0 1     2 Fixed Frontier;
    0x44 PREVRANDAO     0 1     2 Fixed Frontier;
    0x45 GASLIMIT       0 1     2 Fixed Frontier;
    0x46 CHAINID        0 1     2 Fixed Istanbul;
    0x47 SELFBALANCE    0 1     5 Fixed Istanbul;
    0x48 BASEFEE        0 1     2 Fixed London;
    0x49 BLOBHASH       1 1     3 Fixed Cancun;
    0x4a BLOBBASEFEE    0 1     2 Fixed Cancun;

    0x50 POP            1 0     2 Fixed Frontier;
    0x51 MLOAD          1 1     3 More  Frontier;
    0x52 MSTORE         2 0     3 More  Frontier;
    0x53 MSTORE8        2 0     3 More  Frontier;
    0x54 SLOAD          1 1   100 More  Frontier;
    0x55 SSTORE         2 0   100 More  Frontier;
    0x56 JUMP           1 0     8 Fixed Frontier;
    0x57 JUMPI          2 0    10 Fixed Frontier;
    0x58 PC             0 1     2 Fixed Frontier;
    0x59 MSIZE          0 1     2 Fixed Frontier;
    0x5a GAS            0 1     2 Fixed Frontier;
    0x5b JUMPDEST       0 0     1 Fixed Frontier;
    0x5c TLOAD          1 1   100 Fixed Cancun;
    0x5d TSTORE         2 0   100 Fixed Cancun;
    0x5e MCOPY          3 0     3 More  Cancun;
    0x5f PUSH0          0 1     2 Fixed Shanghai;

    0xa0 LOG0           2 0   375 More  Frontier;
    0xa1 LOG1           3 0   750 More  Frontier;
    0xa2 LOG2           4 0  1125 More  Frontier;
    0xa3 LOG3           5 0  1500 More  Frontier;
    0xa4 LOG4           6 0  1875 More  Frontier;

    0xf0 CREATE         3 1 32000 More  Frontier;
    0xf1 CALL           7 1   100 More  Frontier;
    0xf2 CALLCODE       7 1   100 More  Frontier;
    0xf3 RETURN         2 0     0 More  Frontier;
    0xf4 DELEGATECALL   6 1   100 More  Homestead;
    0xf5 CREATE2        4 1 32000 More  Petersburg;
    0xfa STATICCALL     6 1   100 More  Byzantium;
    0xfd REVERT         2 0     0 More  Byzantium;
    0xfe INVALID        0 0     0 Fixed Frontier;
    0xff SELFDESTRUCT   1 0  5000 More  Frontier;
}

const OLD_NAMES: [(&str, Opcode); 3] = [
    ("SHA3", Opcode::KECCAK256),
    ("DIFFICULTY", Opcode::PREVRANDAO),
    ("SUICIDE", Opcode::SELFDESTRUCT),
];

static TABLE: LazyLock<[Option<Info>; 256]> = LazyLock::new(|| {
    let numbered = |family: &str, number: usize, pops, pushes| {
        let name = format!("{family}{number}");
        Info { name, pops, pushes, gas: 3, may_cost_more: false, since: Fork::Frontier }
    };
    std::array::from_fn(|byte| match Opcode(byte as u8) {
        opcode if let width @ 1.. = opcode.immediate_bytes() => Some(numbered("PUSH", width, 0, 1)),
        opcode if let Some(depth) = opcode.dup_depth() => {
            Some(numbered("DUP", depth, depth, depth + 1))
        }
        opcode if let Some(depth) = opcode.swap_depth() => {
            Some(numbered("SWAP", depth, depth + 1, depth + 1))
        }
        Opcode(byte) => listed(byte),
    })
});

static BY_NAME: LazyLock<FxHashMap<&str, Opcode>> = LazyLock::new(|| {
    Opcode::all().map(|(opcode, info)| (info.name.as_str(), opcode)).chain(OLD_NAMES).collect()
});

impl Opcode {
    /// How far down `DUP` and `SWAP` reach.
    pub const REACH: usize = 16;

    /// The assigned opcodes.
    pub fn all() -> impl Iterator<Item = (Self, &'static Info)> {
        (0..=u8::MAX).filter_map(|byte| Some((Self(byte), Self(byte).info()?)))
    }

    /// By its name or its old one, in either letter case.
    pub fn named(name: &str) -> Option<Self> {
        BY_NAME.get(name).or_else(|| BY_NAME.get(name.to_ascii_uppercase().as_str())).copied()
    }

    /// `None` if no fork assigns this byte.
    #[inline]
    pub fn info(self) -> Option<&'static Info> {
        TABLE[usize::from(self.0)].as_ref()
    }

    /// The push of 0 to 32 bytes.
    pub fn push(width: usize) -> Self {
        assert!(width <= 32);
        Self(Self::PUSH0.0 + width as u8)
    }

    /// Copies the value at `depth`, where 1 is the top.
    pub fn dup(depth: usize) -> Self {
        assert!((1..=Self::REACH).contains(&depth));
        Self(0x7f + depth as u8)
    }

    /// Exchanges the top with the value `depth` places below it.
    pub fn swap(depth: usize) -> Self {
        assert!((1..=Self::REACH).contains(&depth));
        Self(0x8f + depth as u8)
    }

    pub fn is_push(self) -> bool {
        matches!(self.0, 0x5f..=0x7f)
    }

    #[inline]
    pub fn immediate_bytes(self) -> usize {
        if self.is_push() { usize::from(self.0 - Self::PUSH0.0) } else { 0 }
    }

    pub fn dup_depth(self) -> Option<usize> {
        matches!(self.0, 0x80..=0x8f).then(|| usize::from(self.0 - 0x7f))
    }

    pub fn swap_depth(self) -> Option<usize> {
        matches!(self.0, 0x90..=0x9f).then(|| usize::from(self.0 - 0x8f))
    }

    pub fn is_jump(self) -> bool {
        matches!(self, Self::JUMP | Self::JUMPI)
    }

    /// Whether the next instruction can run after this one.
    pub fn falls_through(self) -> bool {
        let ends = matches!(
            self,
            Self::STOP
                | Self::JUMP
                | Self::RETURN
                | Self::REVERT
                | Self::INVALID
                | Self::SELFDESTRUCT
        );
        !ends && self.info().is_some()
    }
}

impl fmt::Display for Opcode {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.info() {
            Some(info) => f.pad(&info.name),
            None => f.pad(&format!("unassigned {:#04x}", self.0)),
        }
    }
}
