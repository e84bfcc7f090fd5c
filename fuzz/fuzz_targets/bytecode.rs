//! The `.eqb` loader and verifier, on files whose length and checksum have been repaired.

#![no_main]

const HEADER: usize = 32;

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    let mut file = file.to_vec();
    if let Some(end) = file.len().checked_sub(4).filter(|&end| end >= HEADER) {
        let rules = u64::from_le_bytes(file[16..24].try_into().expect("eight bytes"));
        file[24..HEADER]
            .copy_from_slice(&((end - HEADER) as u64).saturating_sub(rules).to_le_bytes());
        let checksum = crc32fast::hash(&file[..end]);
        file[end..].copy_from_slice(&checksum.to_le_bytes());
    }
    strait_fuzz::exercise("input.eqb", &file);
});
