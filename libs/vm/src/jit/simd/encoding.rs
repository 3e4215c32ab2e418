//! The encoding of x86-64's vector instructions: VEX for AVX2, and EVEX for AVX-512.

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Extension {
    Avx2,
    Avx512,
}

impl Extension {
    /// What this processor has, the best last. Kernels follow the calling convention of System V.
    pub fn available() -> &'static [Self] {
        #[cfg(all(target_arch = "x86_64", unix))]
        if is_x86_feature_detected!("avx2") {
            // VBMI2 is not used. It tells apart the early processors that slow down on wide vectors.
            let has_avx512 = is_x86_feature_detected!("avx512vl")
                && is_x86_feature_detected!("avx512dq")
                && is_x86_feature_detected!("avx512bw")
                && is_x86_feature_detected!("avx512vbmi2");
            return if has_avx512 { &[Self::Avx2, Self::Avx512] } else { &[Self::Avx2] };
        }
        &[]
    }

    /// The sizes of its vectors in bytes, the widest first.
    pub fn widths(self) -> &'static [u8] {
        match self {
            Self::Avx2 => &[32, 16],
            Self::Avx512 => &[64, 32, 16],
        }
    }
}

/// The number of a register, 0 to 15.
pub(super) type Register = u8;

/// An opcode, in the map that it belongs to.
#[derive(Clone, Copy)]
pub(super) enum Opcode {
    /// `0F`, which has the prefix `66` only for lanes of 64 bits.
    Float(u8),
    /// `66 0F`
    Map1(u8),
    /// `66 0F 38`
    Map2(u8),
    /// `66 0F 3A`
    Map3(u8),
}

/// The operand that may be in memory.
#[derive(Clone, Copy)]
pub(super) enum Operand {
    Register(Register),
    /// `[base + offset]`, where the base is neither `rsp` nor `r12`.
    Offset(Register, i32),
    /// `[base + rax]`, where the base is neither `rbp` nor `r13`.
    Indexed(Register),
}

pub(super) struct Assembler {
    pub bytes: Vec<u8>,
    pub extension: Extension,
    pub has_wide_lanes: bool,
    /// The size in bytes of the vectors that instructions work on from here on.
    pub width: u8,
}

impl Assembler {
    /// Most instructions compute `first = second op third`. One without a second operand takes 0 for it.
    pub fn vector(&mut self, opcode: Opcode, first: Register, second: Register, third: Operand) {
        self.masked(opcode, first, second, third, 0);
    }

    /// The same under one of AVX-512's mask registers, where 0 means none.
    pub fn masked(
        &mut self,
        opcode: Opcode,
        first: Register,
        second: Register,
        third: Operand,
        mask: Register,
    ) {
        let (map, has_prefix, byte) = match opcode {
            Opcode::Float(byte) => (1, self.has_wide_lanes, byte),
            Opcode::Map1(byte) => (1, true, byte),
            Opcode::Map2(byte) => (2, true, byte),
            Opcode::Map3(byte) => (3, true, byte),
        };
        // Both encodings hold the upper bits of registers, and all of the second, inverted.
        let upper_bits = !((first >> 3) << 7 | (third.register() >> 3) << 5) & 0b1110_0000;
        let second_and_prefix = (!second & 0xf) << 3 | u8::from(has_prefix);
        let length = self.width / 32;
        match self.extension {
            Extension::Avx2 => {
                self.bytes.extend([0xc4, upper_bits | map, second_and_prefix | length << 2])
            }
            Extension::Avx512 => self.bytes.extend([
                0x62,
                upper_bits | 0b1_0000 | map,
                u8::from(self.has_wide_lanes) << 7 | second_and_prefix | 0b100,
                length << 5 | 0b1000 | mask,
            ]),
        }
        self.bytes.push(byte);
        self.operands(first, third);
    }

    /// An instruction on general registers of 64 bits.
    pub fn general(&mut self, opcode: u8, first: Register, second: Operand) {
        self.bytes.extend([0x48 | (first >> 3) << 2 | second.register() >> 3, opcode]);
        self.operands(first, second);
    }

    /// `mov register, constant`
    pub fn constant(&mut self, register: Register, constant: u64) {
        self.bytes.extend([0x48 | register >> 3, 0xb8 | register & 7]);
        self.bytes.extend(constant.to_le_bytes());
    }

    /// The ModRM byte, and what follows it.
    fn operands(&mut self, register: Register, other: Operand) {
        let register = (register & 7) << 3;
        match other {
            Operand::Register(other) => self.bytes.push(0b1100_0000 | register | other & 7),
            Operand::Offset(base, offset) => {
                self.bytes.push(0b1000_0000 | register | base & 7);
                self.bytes.extend(offset.to_le_bytes());
            }
            Operand::Indexed(base) => self.bytes.extend([register | 0b100, base & 7]),
        }
    }

    /// Appends a conditional jump without its target, and gives the position after it.
    pub fn jump(&mut self, condition: u8) -> usize {
        self.bytes.extend([0x0f, 0x80 | condition, 0, 0, 0, 0]);
        self.bytes.len()
    }

    pub fn set_target(&mut self, jump: usize, target: usize) {
        let distance = target as i32 - jump as i32;
        self.bytes[jump - 4..jump].copy_from_slice(&distance.to_le_bytes());
    }
}

impl Operand {
    fn register(self) -> Register {
        let (Self::Register(register) | Self::Offset(register, _) | Self::Indexed(register)) = self;
        register
    }
}
