//! Memory for machine code. It is writable or executable, never both.

use memmap2::{MmapMut, MmapOptions};
use std::io;

/// The largest capacity is small enough for 32-bit relative calls.
const MOST_BYTES: usize = 1 << 27;
const LEAST_BYTES: usize = 1 << 23;
const ALIGNMENT: usize = 16;

/// **Invariant.** None of the code runs during [`write`](Self::write).
#[derive(Debug)]
pub(crate) struct Pages {
    map: MmapMut,
    used: usize,
}

impl Pages {
    /// Where address space is rationed, the machine leaves room for a quarter of its allowance.
    pub fn new(allowance: usize) -> io::Result<Self> {
        Self::with_capacity((allowance / 4 * size_of::<u64>()).clamp(LEAST_BYTES, MOST_BYTES))
    }

    /// Pages with this code at offset 0, and no room for more.
    pub fn holding(code: &[u8]) -> io::Result<Self> {
        let mut pages = Self { used: code.len(), ..Self::with_capacity(code.len())? };
        pages.write(|memory| memory.copy_from_slice(code)).map(|()| pages)
    }

    fn with_capacity(bytes: usize) -> io::Result<Self> {
        Ok(Self { map: MmapOptions::new().len(bytes).no_reserve_swap().map_anon()?, used: 0 })
    }

    pub fn address(&self, offset: u32) -> usize {
        self.map.as_ptr().expose_provenance() + offset as usize
    }

    /// The 32-bit number that ends at this offset.
    #[inline(always)]
    pub fn number_before(&self, offset: u32) -> u32 {
        self.map[..offset as usize].last_chunk().map_or(0, |&bytes| u32::from_le_bytes(bytes))
    }

    /// The offset of room for `bytes` more, if there is any.
    pub fn allocate(&mut self, bytes: usize) -> Option<u32> {
        let start = self.used.next_multiple_of(ALIGNMENT);
        self.used = Some(start + bytes).filter(|&end| end <= self.map.len())?;
        Some(start as u32)
    }

    /// Lets `change` write to all that is allocated. After an error, no code here can run.
    pub fn write(&mut self, change: impl FnOnce(&mut [u8])) -> io::Result<()> {
        self.protect(libc::PROT_READ | libc::PROT_WRITE)?;
        change(&mut self.map[..self.used]);
        self.protect(libc::PROT_READ | libc::PROT_EXEC)
    }

    fn protect(&mut self, access: libc::c_int) -> io::Result<()> {
        // SAFETY: the range lies in this mapping, which is written only while it is writable.
        let status = unsafe { libc::mprotect(self.map.as_mut_ptr().cast(), self.used, access) };
        if status == 0 { Ok(()) } else { Err(io::Error::last_os_error()) }
    }
}
