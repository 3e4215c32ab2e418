//! Byte strings, and the host functions that work on them.
//!
//! A byte string is held in a `text`. Element 0 is the number of bytes, and each further element has
//! four of them, the first in its low bits. So they lie in order in the heap, and can be copied and
//! hashed where they are. A program can write element 0 as it likes, so that is checked at each use.

use std::ops::Range;

use ct_cil::Host;
use sha3::Digest;

use super::NO_RESULT;
use super::bulk::codes_of;
use super::text::TEXT_KIND;
use crate::Trap;
use crate::heap::{Heap, Roots};
use crate::word::{WORD_BYTES, Word};

const ELEMENT_BYTES: usize = size_of::<u32>();

/// The bytes of a byte string.
pub(super) fn view(string: Word, heap: &Heap) -> Result<&[u8], Trap> {
    Ok(&heap.bytes()[locate(string, heap)?])
}

pub(super) fn view_mut(string: Word, heap: &mut Heap) -> Result<&mut [u8], Trap> {
    let place = locate(string, heap)?;
    Ok(&mut heap.bytes_mut()[place])
}

/// Makes a string of zeros. This, like all that make a string, may move every object on the heap.
pub(super) fn new(count: i64, heap: &mut Heap, roots: &mut dyn Roots) -> Result<Word, Trap> {
    let Ok(count) = u32::try_from(count) else {
        let message = "out of memory: a string of bytes must be shorter than 4 GiB";
        return Err(Trap::BadArgument(message.into()));
    };
    let elements = 1 + count.div_ceil(ELEMENT_BYTES as u32);
    let string = heap.new_vector(TEXT_KIND, elements.into(), roots).map_err(|_| heap.full())?;
    heap.fill(string, &[count.into()]);
    Ok(string)
}

pub(super) fn copy_of(bytes: &[u8], heap: &mut Heap, roots: &mut dyn Roots) -> Result<Word, Trap> {
    let string = new(bytes.len() as i64, heap, roots)?;
    view_mut(string, heap)?.copy_from_slice(bytes);
    Ok(string)
}

pub(super) fn slice(
    [string, offset, count]: [Word; 3],
    heap: &mut Heap,
    roots: &mut dyn Roots,
) -> Result<Word, Trap> {
    part(locate(string, heap)?, offset, count)?;
    // The allocation may move the source, so that is a root meanwhile, and is located again.
    let mut source = vec![string];
    let copy = new(count as i64, heap, &mut (roots, &mut source))?;
    let from = part(locate(source[0], heap)?, offset, count)?;
    let to = locate(copy, heap)?;
    heap.bytes_mut().copy_within(from, to.start);
    Ok(copy)
}

pub(super) fn put(string: Word, offset: Word, source: Word, heap: &mut Heap) -> Result<(), Trap> {
    let from = locate(source, heap)?;
    let to = part(locate(string, heap)?, offset, from.len() as Word)?;
    heap.bytes_mut().copy_within(from, to.start);
    Ok(())
}

/// Reads eight bytes, the most significant first. Those past the end are zero.
pub(super) fn load(string: Word, offset: Word, heap: &Heap) -> Result<Word, Trap> {
    Ok(load_from(view(string, heap)?, offset))
}

fn load_from(string: &[u8], offset: Word) -> Word {
    let rest = string.get(offset as usize..).unwrap_or_default();
    if let Some(&bytes) = rest.first_chunk() {
        return Word::from_be_bytes(bytes);
    }
    let mut padded = [0; WORD_BYTES];
    padded[..rest.len()].copy_from_slice(rest);
    Word::from_be_bytes(padded)
}

/// Writes eight bytes, the most significant first. Those past the end are dropped.
pub(super) fn store(string: Word, offset: Word, bits: Word, heap: &mut Heap) -> Result<(), Trap> {
    store_in(view_mut(string, heap)?, offset, bits);
    Ok(())
}

fn store_in(string: &mut [u8], offset: Word, bits: Word) {
    let rest = string.get_mut(offset as usize..).unwrap_or_default();
    let bytes = bits.to_be_bytes();
    match rest.first_chunk_mut() {
        Some(whole) => *whole = bytes,
        None => rest.copy_from_slice(&bytes[..rest.len()]),
    }
}

pub(super) fn hash<Hasher: Digest>(
    [string, offset, count]: [Word; 3],
    heap: &mut Heap,
    roots: &mut dyn Roots,
) -> Result<Word, Trap> {
    let input = part(locate(string, heap)?, offset, count)?;
    let digest = Hasher::digest(&heap.bytes()[input]);
    copy_of(&digest, heap, roots)
}

/// The error for a run that reverts with this data.
pub(super) fn reverted(data: &[u8]) -> Trap {
    if data.is_empty() {
        Trap::Failed("the program reverted".into())
    } else {
        Trap::Failed(format!("the program reverted with 0x{}", hex::encode(data)))
    }
}

/// Where the bytes of a string are in [`Heap::bytes`].
fn locate(string: Word, heap: &Heap) -> Result<Range<usize>, Trap> {
    let vector = heap.vector(string)?;
    let count = vector.words.first().map_or(0, |&word| word as u32 as usize);
    if ELEMENT_BYTES + count > ELEMENT_BYTES * vector.length {
        return Err(Trap::BadArgument("the text does not hold a string of bytes".into()));
    }
    let start = heap.contents_offset(string) + ELEMENT_BYTES;
    Ok(start..start + count)
}

/// The `count` bytes from `offset` on, within the place of a string.
fn part(whole: Range<usize>, offset: Word, count: Word) -> Result<Range<usize>, Trap> {
    let length = whole.len();
    if offset.saturating_add(count) > length as Word {
        let index = offset.max(length as Word) as i64;
        return Err(Trap::OutOfBounds { index, length });
    }
    let start = whole.start + offset as usize;
    Ok(start..start + count as usize)
}

/// A form of a host function that native code can call without suspending. Where the function fails,
/// this changes nothing and gives [`DECLINED`], and the caller then asks the runtime.
///
/// # Safety
/// Each operand that [`Host::params`] lists as a `text` must be null or refer to a live one.
pub(crate) type Shortcut = unsafe extern "C" fn(Word, Word, Word) -> Word;

pub(crate) const SHORTCUT_OPERANDS: usize = 3;

/// A load may find these very bits. That does no harm, since the runtime then loads them again.
pub(crate) const DECLINED: Word = 0xffff_ffff_8dec_11ed;

pub(crate) fn shortcut(host: Host) -> Option<Shortcut> {
    match host {
        Host::BytesLoad => Some(load_directly),
        Host::BytesStore => Some(store_directly),
        Host::BytesPut => Some(put_directly),
        Host::BytesEqual => Some(compare_directly),
        _ => None,
    }
}

/// The bytes of a string, or `None` where [`locate`] fails.
///
/// # Safety
/// `string` must be null or refer to a live text.
unsafe fn bytes_of(string: Word) -> Option<*mut [u8]> {
    // SAFETY: the caller vouches for the text, and its length is checked before each use.
    unsafe {
        let elements = codes_of(string);
        let room = elements.len().checked_sub(1)? * ELEMENT_BYTES;
        let first = elements.cast::<u32>();
        let count = *first as usize;
        (count <= room).then(|| std::ptr::slice_from_raw_parts_mut(first.add(1).cast(), count))
    }
}

unsafe extern "C" fn load_directly(string: Word, offset: Word, _: Word) -> Word {
    // SAFETY: see `Shortcut`.
    unsafe { bytes_of(string).map_or(DECLINED, |bytes| load_from(&*bytes, offset)) }
}

unsafe extern "C" fn store_directly(string: Word, offset: Word, bits: Word) -> Word {
    // SAFETY: see `Shortcut`.
    unsafe {
        let Some(bytes) = bytes_of(string) else { return DECLINED };
        store_in(&mut *bytes, offset, bits);
    }
    NO_RESULT
}

unsafe extern "C" fn put_directly(string: Word, offset: Word, source: Word) -> Word {
    // SAFETY: see `Shortcut`. The copy is made only if it fits, and it allows an overlap.
    unsafe {
        let (Some(target), Some(source)) = (bytes_of(string), bytes_of(source)) else {
            return DECLINED;
        };
        let Ok(place) = part(0..target.len(), offset, source.len() as Word) else {
            return DECLINED;
        };
        std::ptr::copy(source.cast(), target.cast::<u8>().add(place.start), source.len());
    }
    NO_RESULT
}

unsafe extern "C" fn compare_directly(left: Word, right: Word, _: Word) -> Word {
    // SAFETY: see `Shortcut`.
    unsafe {
        match (bytes_of(left), bytes_of(right)) {
            (Some(left), Some(right)) => Word::from(*left == *right),
            _ => DECLINED,
        }
    }
}
