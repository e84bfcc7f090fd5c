//! The well-formed calls of a random program.

use super::generator::Generator;
use super::{Arrow, Source};
use crate::reference::Rule;
use crate::tree::{Tree, apply};

impl Generator {
    /// The program, with rules that show which constructors belong together.
    pub fn source_with_sorts(&self) -> Source {
        let mut source = self.source.clone();
        let sorts = self.symbols.iter().flat_map(|it| it.parameters.iter().chain([&it.result]));
        for sort in sorts {
            let left = Tree::constant(&format!("some{sort:?}"));
            let rule = |right| Rule { left: left.clone(), right, conditions: Vec::new() };
            source.rules.extend(sort.samples().into_iter().map(|it| (Arrow::Choice, rule(it))));
        }
        source
    }

    /// Each function's name, with its calls on all small values of the right sorts.
    pub fn calls(&self) -> Vec<(String, Vec<Tree>)> {
        let calls = self.symbols.iter().map(|symbol| {
            let mut tuples = vec![Vec::new()];
            for samples in symbol.parameters.iter().map(|sort| sort.samples()) {
                let longer = |tuple: Vec<Tree>| {
                    samples.iter().map(move |it| [&tuple[..], std::slice::from_ref(it)].concat())
                };
                tuples = tuples.into_iter().flat_map(longer).collect();
            }
            (symbol.name.clone(), tuples.into_iter().map(|it| apply(&symbol.name, it)).collect())
        });
        calls.collect()
    }
}
