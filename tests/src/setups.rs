//! The ways to run a program, which must all give the same results.

use strait::internal::EngineInternals;
use strait::{Engine, Loader, Program, Tier};

/// Whether this build can make machine code.
pub const HAS_NATIVE_CODE: bool = cfg!(all(feature = "native", unix, target_arch = "x86_64"));

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Setup {
    Interpreted,
    /// Collecting at every chance.
    Stressed,
    Native,
    NativeAndStressed,
    /// Through a bytecode file, on the counting variant of the loops.
    ReloadedAndCounted,
}

impl Setup {
    pub const ALL: &[Setup] = &[
        Self::Interpreted,
        Self::Stressed,
        Self::Native,
        Self::NativeAndStressed,
        Self::ReloadedAndCounted,
    ];

    pub fn is_native(self) -> bool {
        matches!(self, Self::Native | Self::NativeAndStressed)
    }

    /// Checks that an engine of this setup has run the loop that the setup is meant to test. A step
    /// limit would have forced the counting one.
    #[track_caller]
    pub fn assert_ran(self, engine: &Engine) {
        let is_counted = engine.statistics().instructions > 0;
        assert_eq!(is_counted, self == Self::ReloadedAndCounted, "{self:?} ran on the wrong loop");
    }

    pub fn engine(self, program: &Program) -> Engine {
        let reload =
            || Loader::default().load_bytes("test.eqb", &program.to_bytes().unwrap()).unwrap();
        let mut engine =
            Engine::new(&if self == Self::ReloadedAndCounted { reload() } else { program.clone() });
        engine.set_tier(if self.is_native() { Tier::Native } else { Tier::Bytecode });
        engine.set_stress(matches!(self, Self::Stressed | Self::NativeAndStressed));
        engine.set_counting(self == Self::ReloadedAndCounted);
        engine
    }
}
