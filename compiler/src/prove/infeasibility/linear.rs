//! Linear interpretations over the natural numbers: models for arguments that need to count.

use super::model::{head_name, tuples};
use super::problem::{Goal, OrientedRule, Problem, root};
use crate::prove::symbolic::{Effort, Halt, variable_bound};
use crate::rules::{Head, RuleSet, Term};
use rustc_hash::FxHashMap;

/// How many premises of one rule may be added up.
const MAX_PREMISES: usize = 5;

/// A constant, then a factor for each variable.
type Form = Vec<i64>;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Aim {
    /// The conditions hold nowhere.
    Refute,
    /// The conditions can hold only if no step changes the value, which excludes the rules that do.
    Exclude,
}

struct Interpretation<'e> {
    /// For each symbol, a constant and a factor for each argument.
    functions: FxHashMap<Head, Vec<usize>>,
    /// 1 if rewriting never raises a value, -1 if it never lowers one.
    sign: i64,
    effort: &'e Effort<'e>,
}

/// Looks for a proof with coefficients up to `largest`, and gives its text.
pub fn interpret(
    problem: &Problem,
    rules: &RuleSet,
    largest: usize,
    effort: &Effort,
) -> Result<Option<String>, Halt> {
    let (mut problem, mut text) = (problem.clone(), String::new());
    loop {
        if let Some(found) = Interpretation::find(&problem, Aim::Refute, largest, effort)? {
            text += "The conditions hold nowhere in this model of the relevant rules";
            return Ok(Some(text + &found.describe(rules)));
        }
        // A rule that the question cannot use might still serve the condition of another rule.
        if problem.rules.iter().any(|rule| !rule.conditions.is_empty()) {
            return Ok(None);
        }
        let Some(found) = Interpretation::find(&problem, Aim::Exclude, largest, effort)? else {
            return Ok(None);
        };
        let excluded = problem.rules.extract_if(.., |rule| found.is_strict(rule));
        let lines: Vec<_> =
            excluded.map(|r| rules.rules[r.index].origin.line.to_string()).collect();
        text += &format!(
            "The conditions allow no change of value, so no step by the rules at lines {}, in this model{}\n",
            lines.join(", "),
            found.describe(rules)
        );
    }
}

impl<'e> Interpretation<'e> {
    fn find(
        problem: &Problem,
        aim: Aim,
        largest: usize,
        effort: &'e Effort<'e>,
    ) -> Result<Option<Self>, Halt> {
        // Symbols get their functions in the order met; each check runs after its last symbol.
        let (mut symbols, mut places) = (Vec::new(), FxHashMap::default());
        let mut checks: FxHashMap<usize, Vec<Option<&OrientedRule>>> = FxHashMap::default();
        for rule in [None].into_iter().chain(problem.rules.iter().map(Some)) {
            let terms = rule.map_or_else(|| problem.goals.concat(), |rule| rule.terms().collect());
            let mut needed = 0;
            for term in terms.into_iter().flat_map(Term::subterms).filter(|&t| root(t).is_some()) {
                needed = needed.max(*places.entry(term.head()).or_insert_with(|| {
                    symbols.push((term.head(), term.arguments().count()));
                    symbols.len()
                }));
            }
            checks.entry(needed).or_default().push(rule);
        }
        // To exclude a rule, its change of value must show through every context.
        let least = usize::from(aim == Aim::Exclude);
        let candidates = |arity| tuples(largest + 1, arity + 1);
        for sign in [1, -1] {
            let mut this = Self { functions: FxHashMap::default(), sign, effort };
            let mut choices = Vec::new();
            loop {
                let mut due = checks.get(&choices.len()).into_iter().flatten();
                let passes = due.all(|rule| match rule {
                    Some(rule) => this.entails(&rule.conditions, Some([rule.left, rule.right])),
                    None if aim == Aim::Refute => this.entails(&problem.goals, None),
                    None => problem.goals.iter().all(|&[s, t]| this.entails(&[], Some([t, s]))),
                });
                match symbols.get(choices.len()).filter(|_| passes) {
                    Some(&(head, arity)) => choices.push((head, candidates(arity))),
                    None if !passes => {}
                    None if aim == Aim::Refute
                        || problem.rules.iter().any(|r| this.is_strict(r)) =>
                    {
                        return Ok(Some(this));
                    }
                    None => {}
                }
                while let Some((head, functions)) = choices.last_mut() {
                    effort.spend(10)?;
                    match functions.next() {
                        Some(function) if function[1..].iter().any(|&factor| factor < least) => {}
                        Some(function) => {
                            this.functions.insert(*head, function);
                            break;
                        }
                        None => drop(choices.pop()),
                    }
                }
                if choices.is_empty() {
                    break;
                }
            }
        }
        Ok(None)
    }

    /// How far a goal's source lies beyond its target; none on overflow.
    fn margin(&self, [source, target]: Goal, variables: usize) -> Option<Form> {
        let mut form = vec![0; variables + 1];
        for (term, sign) in [(source, self.sign), (target, -self.sign)] {
            self.effort.note(5 + 2 * term.size());
            let mut weights = vec![sign];
            for node in term.nodes() {
                let weight = weights.pop()?;
                let (place, amount) = match node.head {
                    Head::Variable(variable) => (variable as usize + 1, 1),
                    head => {
                        let function = &self.functions[&head];
                        for &factor in function[1..].iter().rev() {
                            weights.push(weight.checked_mul(factor as i64)?);
                        }
                        (0, function[0] as i64)
                    }
                };
                form[place] = weight.checked_mul(amount)?.checked_add(form[place])?;
            }
        }
        Some(form)
    }

    /// Whether some premises add up to a margin that is always negative, or never above that of
    /// the conclusion.
    fn entails(&self, premises: &[Goal], conclusion: Option<Goal>) -> bool {
        let premises = &premises[..premises.len().min(MAX_PREMISES)];
        let variables =
            variable_bound(premises.iter().chain(&conclusion).flatten().copied()) as usize;
        let margins: Vec<_> = premises.iter().filter_map(|&p| self.margin(p, variables)).collect();
        let bound = conclusion.and_then(|conclusion| self.margin(conclusion, variables));
        (0..1 << margins.len()).any(|subset| {
            self.effort.note(2 + variables);
            let chosen = margins.iter().enumerate().filter(|(index, _)| subset >> index & 1 == 1);
            let sum =
                |place: usize| chosen.clone().map(|(_, m)| i128::from(m[place])).sum::<i128>();
            let below =
                |bound: &Form| (0..=variables).all(|place| sum(place) <= bound[place].into());
            (sum(0) < 0 && (1..=variables).all(|place| sum(place) <= 0))
                || bound.as_ref().is_some_and(below)
        })
    }

    /// For a rule that holds, whether each of its steps changes the value.
    fn is_strict(&self, rule: &OrientedRule) -> bool {
        self.margin([rule.left, rule.right], rule.variables as usize)
            .is_some_and(|form| form[0] > 0)
    }

    fn describe(&self, rules: &RuleSet) -> String {
        let order = if self.sign > 0 { ">=" } else { "<=" };
        let mut text = format!(", where ->* is {order} on the natural numbers.");
        let mut functions: Vec<_> = self.functions.iter().collect();
        functions.sort();
        for (&head, function) in functions {
            text += &format!("\n  {}: {}", head_name(head, &rules.signature), function[0]);
            for (place, factor) in function.iter().enumerate().skip(1).filter(|f| *f.1 > 0) {
                text += &format!(" + {factor} * x{place}");
            }
        }
        text
    }
}
