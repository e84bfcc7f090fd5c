//! Whether a goal can ever hold under plain rewriting.

use crate::{Engine, Error, Stop};
use bumpalo::Bump;
use strait_compiler::prove::infeasibility::{self, decide};
use strait_compiler::read::read_goal;
use strait_compiler::rules::Question;

/// Whether some values of its variables make a goal hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// It is proved that none do.
    Infeasible,
    /// Some do.
    Feasible,
    /// Neither was shown.
    Unknown,
}

/// What [`Engine::infeasible`] has found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Decision {
    /// The answer.
    pub verdict: Verdict,
    /// The proof, the values with their rewrite steps, or why there is neither.
    pub reason: String,
}

impl Engine {
    /// Decides whether a goal can never hold, for rules that need not terminate or agree. Without
    /// a goal, the file's own is meant. At a limit on time or memory the verdict is
    /// [`Verdict::Unknown`]; without one, it gives up after about a minute.
    ///
    /// ```
    /// use strait::tools::Verdict;
    /// use strait::{Engine, Program};
    ///
    /// let mut engine = Engine::new(&Program::compile("a -> b. b -> a. c -> a.")?);
    /// assert_eq!(engine.infeasible(Some("a ->* c"))?.verdict, Verdict::Infeasible);
    /// assert_eq!(engine.infeasible(Some("c ->* b"))?.verdict, Verdict::Feasible);
    /// # Ok::<(), strait::Error>(())
    /// ```
    pub fn infeasible(&mut self, goal: Option<&str>) -> Result<Decision, Error> {
        let _operation = self.begin()?;
        let (verdict, reason) = match self.reported(self.decide(goal)) {
            Ok(infeasibility::Verdict::Infeasible(proof)) => (Verdict::Infeasible, proof),
            Ok(infeasibility::Verdict::Feasible(witness)) => (Verdict::Feasible, witness),
            Ok(infeasibility::Verdict::Unknown(why)) => match self.canceller.check() {
                Err(error @ Error::Stopped(Stop::Interrupted)) => return Err(error),
                _ => (Verdict::Unknown, why),
            },
            Err(Error::Stopped(stop)) if stop != Stop::Interrupted => {
                (Verdict::Unknown, stop.to_string())
            }
            Err(error) => return Err(error),
        };
        Ok(Decision { verdict, reason })
    }

    fn decide(&self, goal: Option<&str>) -> Result<infeasibility::Verdict, Error> {
        let (arena, budget) = (Bump::new(), self.budget());
        let mut rules = self.program.rules(&arena);
        let given = goal.map(|goal| read_goal(&arena, &mut rules.signature, goal, &budget));
        let queries = match given.transpose().map_err(Error::unread)? {
            Some(query) => vec![query],
            None => rules.queries.clone(),
        };
        let mut goals = queries.iter().filter_map(|query| match query.question {
            Question::Solve(goal) | Question::Infeasible(goal) => Some((goal, query.variables)),
            Question::Eval(_) => None,
        });
        match (goals.next(), goals.next()) {
            (Some((goal, variables)), None) => Ok(decide(&rules, goal, variables, &budget)),
            (first, _) => Err(Error::Unsupported(format!(
                "the file has {}: give one after its name",
                if first.is_none() { "no goal" } else { "several goals" }
            ))),
        }
    }
}
