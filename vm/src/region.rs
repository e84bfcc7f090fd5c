//! A block of words reserved from the operating system, which backs only the pages in use.

use crate::Stop;
use memmap2::{MmapMut, MmapOptions};

#[derive(Debug)]
pub(crate) struct Region {
    map: MmapMut,
    base: *mut u64,
}

// SAFETY: `base` points into `map`, which this region alone owns.
unsafe impl Send for Region {}

/// Below this many words a region keeps small pages, so that short runs touch little memory.
const SMALL_PAGES: usize = 1 << 18;
/// Under a limit that allows only smaller areas, half-used large pages would be too much of it.
#[cfg(target_os = "linux")]
const LARGE_AREA: usize = 1 << 25;

impl Region {
    /// Fails where the system rations address space, or promises no more than it can back.
    pub fn reserve(words: usize) -> Result<Self, Stop> {
        let mut options = MmapOptions::new();
        let bytes = words.checked_mul(size_of::<u64>()).ok_or(Stop::Memory)?;
        let map = options.len(bytes).no_reserve_swap().map_anon();
        let mut map = map.map_err(|_| Stop::Memory)?;
        let base = map.as_mut_ptr().cast();
        Ok(Self { map, base })
    }

    #[inline(always)]
    pub fn base<Word>(&self) -> *mut Word {
        const { assert!(size_of::<Word>() == size_of::<u64>()) };
        self.base.cast()
    }

    pub fn len(&self) -> usize {
        self.map.len() / size_of::<u64>()
    }

    /// Asks for large pages in all but the start of an area that fills from its start.
    pub fn expect_growth(&self, area: std::ops::Range<usize>) {
        #[cfg(target_os = "linux")]
        if area.len() > LARGE_AREA {
            let (start, words) = (area.start + SMALL_PAGES, area.len() - SMALL_PAGES);
            // Only advice: where it is refused, small pages do the same job.
            let _ = self.map.advise_range(memmap2::Advice::HugePage, start * 8, words * 8);
        }
    }

    /// Gives the pages of a dead area back, except for its start, which is soon used again.
    /// Its words then hold zero or what they held before, depending on the system.
    pub fn release(&mut self, area: std::ops::Range<usize>) {
        #[cfg(unix)]
        if area.len() > 2 * SMALL_PAGES {
            let (start, words) = (area.start + SMALL_PAGES, area.len() - SMALL_PAGES);
            let advice = memmap2::UncheckedAdvice::DontNeed;
            // SAFETY: any bits are a valid word, and `&mut self` shows that no
            // reference into the region is alive.
            let _ = unsafe { self.map.unchecked_advise_range(advice, start * 8, words * 8) };
        }
    }
}

/// Where address space is rationed, makes all threads share one arena of the C allocator, which
/// would otherwise reserve 64 MB for each. It holds for the whole process, so only a command may
/// call it, before it starts a thread.
pub fn save_address_space() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    {
        use std::ffi::c_int;
        const M_ARENA_MAX: c_int = -8;
        /// With room for so many words, the arenas do not matter.
        const PLENTY: usize = 1 << 29;
        // SAFETY: this is glibc's signature, and the function accepts any numbers.
        unsafe extern "C" {
            safe fn mallopt(parameter: c_int, value: c_int) -> c_int;
        }
        if Region::reserve(PLENTY).is_err() {
            mallopt(M_ARENA_MAX, 1);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_size_whose_bytes_wrap_is_refused() {
        assert_eq!(Region::reserve(usize::MAX / 8 + 2).err(), Some(Stop::Memory));
    }
}
