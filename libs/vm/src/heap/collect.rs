//! Cheney's copying collector. The copies themselves are its queue, so it needs no stack however
//! deep the data is, and it never visits garbage, cycles included.

use super::layout::{self, Layout};
use crate::word::{POINTER_TAG, WORD_BYTES, Word};

pub(super) struct Collection<'a> {
    /// Both halves of the heap, and the address of the first.
    pub words: &'a mut [Word],
    pub base: usize,
    pub layouts: &'a [Layout],
    /// Where the next copy goes.
    pub top: usize,
}

impl Collection<'_> {
    /// What a reference or a `big` becomes. An object is copied the first time that it is met.
    #[inline]
    pub fn forward(&mut self, value: Word) -> Word {
        if value & POINTER_TAG == 0 {
            return value;
        }
        let old = (value as usize - self.base) / WORD_BYTES;
        let header = self.words[old];
        if header & POINTER_TAG != 0 {
            return header;
        }
        let (new, size) = (self.top, self.layout(header).words(layout::length(header)));
        match size {
            // Fixed sizes spare the commonest objects a call.
            2 => self.words.copy_within(old..old + 2, new),
            3 => self.words.copy_within(old..old + 3, new),
            4 => self.words.copy_within(old..old + 4, new),
            _ => self.words.copy_within(old..old + size, new),
        }
        self.top += size;
        self.words[old] = (self.base + new * WORD_BYTES) as Word | POINTER_TAG;
        self.words[old]
    }

    /// Copies all that the copies from `next` on can reach.
    pub fn finish(&mut self, mut next: usize) {
        let layouts = self.layouts;
        while next < self.top {
            let header = self.words[next];
            let layout = &layouts[layout::kind(header) as usize];
            let end = next + layout.words(layout::length(header));
            let mut update = |place: usize| self.words[place] = self.forward(self.words[place]);
            match layout {
                Layout::Record { pointers, .. } => {
                    pointers.iter().for_each(|&field| update(next + 1 + usize::from(field)));
                }
                Layout::Wide { has_pointers: true } => (next + 1..end).for_each(update),
                Layout::Wide { has_pointers: false } | Layout::Narrow => {}
            }
            next = end;
        }
    }

    fn layout(&self, header: Word) -> &Layout {
        &self.layouts[layout::kind(header) as usize]
    }
}
