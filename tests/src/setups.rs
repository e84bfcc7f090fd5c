//! The ways to run a program, which must all give the same results.

use strait::{Engine, Loader, Program};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Setup {
    Interpreted,
    /// Collecting at every chance.
    Stressed,
    /// Through a bytecode file, on the counting variant of the loops.
    ReloadedAndCounted,
}

impl Setup {
    pub const ALL: &[Setup] = &[Self::Interpreted, Self::Stressed, Self::ReloadedAndCounted];

    pub fn engine(self, program: &Program) -> Engine {
        let reload =
            || Loader::default().load_bytes("test.eqb", &program.to_bytes().unwrap()).unwrap();
        let mut engine =
            Engine::new(&if self == Self::ReloadedAndCounted { reload() } else { program.clone() });
        engine.set_stress(self == Self::Stressed);
        engine.set_counting(self == Self::ReloadedAndCounted);
        engine
    }
}
