//! Telling a slip of the keyboard from a different name.

/// Longer names are not compared, which keeps each comparison cheap.
pub const MAX_COMPARED_BYTES: usize = 64;

/// Whether two different names differ only in case, or by one letter or one swap.
pub fn is_slip(written: &str, meant: &str) -> bool {
    let shorter = written.chars().count().min(meant.chars().count());
    written != meant
        && written.len().max(meant.len()) <= MAX_COMPARED_BYTES
        && (written.eq_ignore_ascii_case(meant)
            || shorter >= 2
                && written.len().abs_diff(meant.len()) <= 4
                && strsim::osa_distance(written, meant) == 1)
}

/// Whether two names differ only in their digits, as the members of a series do.
pub fn are_numbered_alike(one: &str, other: &str) -> bool {
    let is_letter = |c: &char| !c.is_ascii_digit();
    one.chars().filter(is_letter).eq(other.chars().filter(is_letter))
}
