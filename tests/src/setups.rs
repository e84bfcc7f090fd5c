//! The ways to run a program, which must all give the same results.

use std::time::Duration;
use strait::internal::EngineInternals;
use strait::{Engine, Limits, Loader, Program, Tier};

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

    /// Checks that an engine has counted instructions only if this setup is meant to.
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

/// Runs work that may not end. A step limit forces the counting loop, so work that ends within the
/// limit is done again without it, on the setup's own loop.
#[derive(Debug)]
pub struct Trial {
    setup: Setup,
    limited: Engine,
    unlimited: Engine,
}

impl Trial {
    pub fn new(setup: Setup, program: &Program, steps: u64) -> Self {
        let [mut limited, mut unlimited] = [(); 2].map(|()| setup.engine(program));
        limited.set_limits(Limits::default().steps(steps));
        // Only so that a fault cannot hang the tests.
        unlimited.set_limits(Limits::default().time(Duration::from_secs(120)));
        Self { setup, limited, unlimited }
    }

    /// The work gives its result, and whether it has ended.
    #[track_caller]
    pub fn run<T>(&mut self, work: impl Fn(&mut Engine) -> (T, bool)) -> (T, bool) {
        let (result, has_ended) = work(&mut self.limited);
        if !has_ended || self.setup == Setup::ReloadedAndCounted {
            return (result, has_ended);
        }
        let (result, has_ended) = work(&mut self.unlimited);
        assert!(has_ended, "the work ends only under a step limit, on {:?}", self.setup);
        self.setup.assert_ran(&self.unlimited);
        (result, true)
    }

    pub fn native_search_runs(&self) -> u64 {
        self.unlimited.native_search_runs()
    }

    pub fn compiled_functions(&self) -> usize {
        self.unlimited.compiled_functions()
    }
}
