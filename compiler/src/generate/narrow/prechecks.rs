//! What `narrow` can look at to rule a clause out, beyond the patterns of its head.

use super::Writer;
use crate::analysis::Role;
use crate::rules::{Symbol, Term};
use strait_vm::code::{ArgumentPath, Precheck};

/// Only so many variables of a head are looked at.
const MOST_PLACES: usize = 32;

impl<'o, 'a: 'o> Writer<'_, 'o, 'a> {
    /// The prechecks of a clause that unifies these terms with its parameters, and then first makes
    /// this comparison of two terms.
    pub fn prechecks(
        &self,
        head: &[Term<'a>],
        first_test: Option<(Symbol, [Term<'a>; 2])>,
    ) -> Vec<Precheck> {
        // Modulo a theory, different terms may unify.
        if self.output.module.has_theories {
            return Vec::new();
        }
        let mut places: Vec<(u32, ArgumentPath)> = Vec::new();
        for (parameter, term) in (0..).zip(head) {
            places.extend(
                term.variable()
                    .map(|variable| (variable, ArgumentPath { parameter, inside: None })),
            );
            if let Some(symbol) =
                term.symbol().filter(|&symbol| self.output.role(symbol) == Role::Constructor)
            {
                let place = |(index, part): (u32, Term<'a>)| {
                    Some((
                        part.variable()?,
                        ArgumentPath { parameter, inside: Some((symbol, index)) },
                    ))
                };
                places.extend((0..).zip(term.arguments()).filter_map(place));
            }
        }
        places.truncate(MOST_PLACES);
        let first =
            |variable: u32| places.iter().find(|place| place.0 == variable).map(|place| place.1);
        let comparison = first_test.and_then(|(comparison, [left, right])| {
            Some(Precheck {
                places: [first(left.variable()?)?, first(right.variable()?)?],
                comparison: Some(comparison),
            })
        });
        let repeat = |&(variable, place): &(u32, ArgumentPath)| {
            first(variable)
                .filter(|&first| first != place)
                .map(|first| Precheck { places: [first, place], comparison: None })
        };
        comparison.into_iter().chain(places.iter().filter_map(repeat)).collect()
    }
}
