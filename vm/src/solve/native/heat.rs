//! What the interpreter has seen of the program's narrowing code.

/// An instruction is compiled once it has run this often.
const WARM: u8 = 100;
/// It is in the machine code, with all that it has been seen to do.
const COMPILED: u8 = u8::MAX;
const HAS_READ: u8 = 1;
const HAS_WRITTEN: u8 = 2;
/// Beyond this many instructions, compiling takes more than its share of time and memory.
const MOST_WARM: usize = 12_000;

#[derive(Debug, Default)]
pub(super) struct Heat {
    /// For each word of the program's code: at an opcode its count, and after that of a
    /// `get_structure` the modes that it has run in.
    marks: Vec<u8>,
    /// What a first run adds to a count.
    step: u8,
    /// The offset of the instruction that is running.
    current: usize,
    /// The offsets of the warm instructions.
    pub warm: Vec<u32>,
    /// How many runs of instructions the next compilation would have spared.
    pub owed: u64,
}

impl Heat {
    /// With `is_eager`, one run makes an instruction warm.
    pub fn new(code_words: usize, is_eager: bool) -> Self {
        Self {
            marks: vec![0; code_words],
            step: if is_eager { WARM } else { 1 },
            ..Self::default()
        }
    }

    #[inline(always)]
    pub fn note(&mut self, offset: u32) {
        self.current = offset as usize;
        match self.marks.get_mut(self.current) {
            Some(&mut WARM) => self.owed += 1,
            Some(count) if *count < WARM && self.warm.len() < MOST_WARM => {
                *count += self.step;
                self.warm.extend((*count == WARM).then_some(offset));
            }
            _ => {}
        }
    }

    /// Notes whether the running `get_structure` builds its structure or reads it.
    #[inline(always)]
    pub fn note_mode(&mut self, writes: bool) {
        let mode = if writes { HAS_WRITTEN } else { HAS_READ };
        if let Some([count, modes]) = self.marks.get_mut(self.current..self.current + 2)
            && *modes & mode == 0
        {
            (*count, *modes) = (WARM.min(*count), *modes | mode);
        }
    }

    pub fn is_warm(&self, offset: u32) -> bool {
        self.marks.get(offset as usize).is_some_and(|&count| count >= WARM)
    }

    /// Whether the warm `get_structure` at this offset has read, and whether it has written.
    pub fn modes(&self, offset: u32) -> (bool, bool) {
        let modes = self.marks[offset as usize + 1];
        (modes & HAS_READ != 0, modes & HAS_WRITTEN != 0)
    }

    pub fn mark_compiled(&mut self) {
        self.warm.iter().for_each(|&offset| self.marks[offset as usize] = COMPILED);
        self.owed = 0;
    }

    pub fn mark_interpreted(&mut self) {
        self.warm.iter().for_each(|&offset| self.marks[offset as usize] = WARM);
    }
}
