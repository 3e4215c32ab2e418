//! A large stretch of words that starts as zeros. A page takes no memory until it is touched.

use std::ops::Range;

use memmap2::{MmapMut, MmapOptions};

use crate::word::{WORD_BYTES, Word};

/// Its address never changes.
#[derive(Default)]
pub(crate) struct Region(Option<MmapMut>);

impl Region {
    /// From this size on, [`Self::clear`] gives pages back to the system.
    const HUGE_WORDS: usize = (64 << 20) / WORD_BYTES;
    /// A multiple of every page size.
    pub const PAGE_WORDS: usize = (2 << 20) / WORD_BYTES;

    /// Reserves `bytes`. If the system refuses, the size is halved until it agrees.
    pub fn reserve(bytes: usize) -> Self {
        let mut size = bytes;
        while size > 0 {
            if let Some(region) = Self::reserve_exactly(size) {
                return region;
            }
            size /= 2;
        }
        Self(None)
    }

    /// Gives `None` if the system refuses.
    pub fn reserve_exactly(bytes: usize) -> Option<Self> {
        let memory = MmapOptions::new().len(bytes).no_reserve_swap().map_anon().ok()?;
        Some(Self(Some(memory)))
    }

    /// Asks for huge pages, with which large data needs far fewer page faults and TLB entries. The
    /// first pages of `words` stay small, so that a program which needs little starts quickly.
    pub fn prefer_huge_pages(&self, words: Range<usize>) {
        #[cfg(target_os = "linux")]
        if let Some(memory) = &self.0 {
            const SMALL_BYTES: usize = 256 << 10;
            let rest = words.start * WORD_BYTES + SMALL_BYTES..words.end * WORD_BYTES;
            if !rest.is_empty() {
                let _ = memory.advise_range(memmap2::Advice::HugePage, rest.start, rest.len());
            }
        }
        #[cfg(not(target_os = "linux"))]
        let _ = words;
    }

    pub fn address(&self) -> usize {
        self.0.as_ref().map_or(0, |memory| memory.as_ptr().expose_provenance())
    }

    pub fn bytes(&self) -> &[u8] {
        self.0.as_deref().unwrap_or_default()
    }

    pub fn bytes_mut(&mut self) -> &mut [u8] {
        self.0.as_deref_mut().unwrap_or_default()
    }

    pub fn words(&self) -> &[Word] {
        // SAFETY: any bytes are a valid word. A map is aligned to a page, so none are skipped.
        unsafe { self.bytes().align_to().1 }
    }

    pub fn words_mut(&mut self) -> &mut [Word] {
        // SAFETY: as in `words`, and any word is valid bytes.
        unsafe { self.bytes_mut().align_to_mut().1 }
    }

    /// Sets words to zero. A huge range gives its pages back to the system instead.
    pub fn clear(&mut self, range: Range<usize>) {
        if range.len() >= Self::HUGE_WORDS {
            self.release(range);
        } else {
            self.words_mut()[range].fill(0);
        }
    }

    /// Sets words to zero, and gives the whole pages among them back to the system.
    pub fn release(&mut self, range: Range<usize>) {
        #[cfg(target_os = "linux")]
        if range.len() >= Self::PAGE_WORDS
            && let Some(memory) = &self.0
        {
            const PAGE: usize = Region::PAGE_WORDS;
            let pages = range.start.next_multiple_of(PAGE)..range.end / PAGE * PAGE;
            let offset = pages.start * WORD_BYTES;
            let bytes = pages.len() * WORD_BYTES;
            let advice = memmap2::UncheckedAdvice::DontNeed;
            // SAFETY: on a private anonymous map this only zeroes the pages, and `&mut self` shows
            // that no reference into them is alive.
            if unsafe { memory.unchecked_advise_range(advice, offset, bytes) }.is_ok() {
                self.words_mut()[range.start..pages.start].fill(0);
                self.words_mut()[pages.end..range.end].fill(0);
                return;
            }
        }
        self.words_mut()[range].fill(0);
    }
}
