//! The solver between answers and between searches, and the ways to start it.

use super::goal::Task;
use super::policies::{Doubts, Plan, PolicyRun};
use super::prolog::World;
use super::tables::Tables;
use super::{Control, Mode, Solver, SolverState, impossible_search};
use crate::code::{ProcedureId, Verified};
use crate::core::Core;
use crate::search::states::Solutions;
use crate::search::{Order, Search, Space};
use crate::simplify::{Caller, Simplifier};
use crate::term::{Heap, Tracer};
use crate::{Answer, Graph, Halt, Stop, Symbol, Value};

#[derive(Debug, Default)]
pub(crate) struct IdleSolver {
    /// Made for the first search. While there is a search, it has them.
    tables: Option<Tables>,
    search: Option<SolverState>,
    /// The published strategy that the search follows, if any.
    policy: Option<PolicyRun>,
}

impl IdleSolver {
    /// Drops the search under way.
    pub fn clear(&mut self) {
        self.policy = None;
        if let Some(search) = self.search.take() {
            self.tables = Some(search.tables);
        }
    }

    /// Also drops the answers of tabled calls, whose terms go when the core is cleared.
    pub fn clear_with_tabling(&mut self) {
        self.clear();
        self.tables.iter_mut().for_each(|tables| *tables.tabling = Default::default());
    }

    /// How often a search has gone into machine code.
    pub fn native_runs(&self) -> u64 {
        let tables = self.search.as_ref().map(|search| &search.tables).or(self.tables.as_ref());
        tables.map_or(0, |tables| tables.native.runs())
    }

    pub fn forget_query(&mut self, module: &Verified) {
        self.clear();
        self.tables.iter_mut().for_each(|tables| tables.truncate(module.program_end()));
    }

    /// What a Prolog program keeps between goals.
    pub fn world(&mut self, module: &Verified) -> Result<&mut World, Stop> {
        let tables = match (&mut self.search, &mut self.tables) {
            (Some(search), _) => &mut search.tables,
            (None, Some(tables)) => tables,
            (None, tables) => tables.insert(Tables::new(module)?),
        };
        Ok(&mut tables.world)
    }

    /// Replaces the search by one that has no goal yet.
    fn begin(&mut self, core: &mut Core, mode: Mode) -> Result<(), Halt> {
        self.clear();
        let mut tables = self.tables.take().map_or_else(|| Tables::new(&core.module), Ok)?;
        tables.prepare(&core.module, mode)?;
        self.search = Some(SolverState::new(tables, mode, core));
        Ok(())
    }

    fn resume<T>(
        &mut self,
        core: &mut Core,
        simplifier: &mut Simplifier,
        work: impl FnOnce(&mut Solver<'_>, &mut Option<PolicyRun>) -> Result<T, Halt>,
    ) -> Result<T, Halt> {
        let state = self.search.take().ok_or_else(impossible_search)?;
        let mut solver = Solver { core, simplifier, state };
        let result = work(&mut solver, &mut self.policy);
        self.search = Some(solver.state);
        result
    }

    /// See [`Machine::start_goal`](crate::Machine::start_goal).
    pub fn start_goal(
        &mut self,
        core: &mut Core,
        simplifier: &mut Simplifier,
        goal: ProcedureId,
        mode: Mode,
        variables: usize,
    ) -> Result<(), Halt> {
        core.heap.reserve(variables)?;
        let mut items: Vec<Value> = (0..variables).map(|_| core.heap.new_variable()).collect();
        let answer = core.heap.make_list(&items)?;
        items.extend((0..core.next_rigid()).map(Value::rigid));
        let parameters = [core.heap.make_list(&items)?, Value::TRUE];
        let count = parameters.len() - usize::from(core.module.is_prolog);
        let demand = (mode == Mode::Evaluate).then_some(Task::Force);
        self.begin(core, mode)?;
        self.resume(core, simplifier, |solver, _| {
            solver.start(goal, &parameters[..count], answer, demand)
        })
    }

    pub fn start_policy(
        &mut self,
        core: &mut Core,
        simplifier: &mut Simplifier,
        plan: Plan,
    ) -> Result<(), Halt> {
        self.begin(core, Mode::Settle)?;
        self.resume(core, simplifier, |solver, policy| {
            PolicyRun::start(solver, plan).map(|run| *policy = Some(run))
        })
    }

    /// The calls that the published strategy has compared without knowing that they have values.
    pub fn take_doubts(&mut self) -> Doubts {
        self.policy.as_mut().map(PolicyRun::take_doubts).unwrap_or_default()
    }

    /// Readies the search to go on, if a Prolog program catches what has ended it.
    pub fn recover(
        &mut self,
        core: &mut Core,
        simplifier: &mut Simplifier,
        halt: Halt,
    ) -> Result<(), Halt> {
        if !core.module.is_prolog {
            return Err(halt);
        }
        self.resume(core, simplifier, |solver, _| solver.recover(halt))
    }

    /// Lends out the search under way, as a space.
    pub fn explore<T>(
        &mut self,
        core: &mut Core,
        simplifier: &mut Simplifier,
        work: impl FnOnce(&mut dyn Space) -> Result<T, Halt>,
    ) -> Result<T, Halt> {
        self.resume(core, simplifier, |solver, policy| match policy {
            Some(run) => work(&mut run.on(solver)),
            None => work(solver),
        })
    }

    /// The first answer that [stands alone](stands_alone) of a procedure whose arguments are the roots from
    /// `base` on, and whose result is a list of one term.
    fn search_once(
        &mut self,
        core: &mut Core,
        simplifier: &mut Simplifier,
        id: ProcedureId,
        base: usize,
        demand: Option<Task>,
    ) -> Result<Option<Graph>, Halt> {
        let solution = core.heap.new_variable();
        let result = core.heap.make(Symbol::CONS, &[solution, Value::NIL]);
        let parameters = [&core.roots[base..], &[result]].concat();
        self.begin(core, Mode::Auto)?;
        let found = self.resume(core, simplifier, |solver, _| {
            solver.start(id, &parameters, result, demand)?;
            let mut search = Search::new(Order::Fair, false);
            loop {
                match search.next(solver)? {
                    Some(answer) if !stands_alone(&answer) => {}
                    Some(Answer { mut graph, bindings, .. }) => {
                        graph.roots.truncate(bindings);
                        break Ok(Some(graph));
                    }
                    None => break Ok(None),
                }
            }
        })?;
        self.clear();
        core.heap.keep_marks(0);
        core.heap.set_woken(&[]);
        core.roots.pop();
        Ok(found)
    }
}

/// Whether an answer's values need none of its constraints: those can be met, and they are ground.
fn stands_alone(answer: &Answer) -> bool {
    let values = &answer.graph.roots[..answer.bindings];
    answer.is_checked && !(answer.has_constraints() && values.iter().any(|value| value.is_open()))
}

impl Solver<'_> {
    /// Starts on a call. `answer` is the list of the terms that its answers show.
    fn start(
        &mut self,
        id: ProcedureId,
        parameters: &[Value],
        answer: Value,
        demand: Option<Task>,
    ) -> Result<(), Halt> {
        let procedure = self.core.module.procedures.get(id.0 as usize);
        if procedure.is_none_or(|procedure| procedure.parameters as usize != parameters.len())
            || self.core.module.is_prolog != (self.state.mode == Mode::Prolog)
            || self.core.module.is_prolog
                && self.state.tables.world.symbol_count() != self.core.heap.shapes.0.len()
        {
            return Err(impossible_search());
        }
        self.state.tables.set_arguments(parameters.iter().copied());
        self.state.resume = Control::Go(self.state.tables.entries[id.0 as usize]);
        self.core.roots.push(answer);
        demand.map_or(Ok(()), |task| self.demand(task, answer).map(drop))
    }
}

/// While a term is evaluated there is no search, so the solver holds nothing.
impl Caller for IdleSolver {
    fn bytes(&self) -> usize {
        0
    }

    fn tidy(&mut self, _: &mut Heap) {}

    fn trace(&mut self, _: &mut Tracer<'_>) {}

    /// A solution without calls is preferred.
    fn first_solution(
        &mut self,
        core: &mut Core,
        simplifier: &mut Simplifier,
        id: ProcedureId,
        arguments: &[Value],
    ) -> Result<Option<Value>, Halt> {
        let base = core.roots.len();
        core.roots.extend(arguments);
        let mut found = self.search_once(core, simplifier, id, base, None)?;
        if found.as_ref().is_some_and(|graph| graph.holds_call(&core.heap.shapes)) {
            found = self.search_once(core, simplifier, id, base, Some(Task::Value))?.or(found);
        }
        core.roots.truncate(base);
        found.map(|graph| core.import_closed(&graph)).transpose()
    }
}

impl Solutions for IdleSolver {
    fn all_solutions(
        &mut self,
        core: &mut Core,
        simplifier: &mut Simplifier,
        goal: ProcedureId,
        parameters: Value,
        shown: Value,
    ) -> Result<Vec<Answer>, Halt> {
        let base = core.roots.len();
        self.begin(core, Mode::Auto)?;
        let answers = self.resume(core, simplifier, |solver, _| {
            solver.start(goal, &[parameters, Value::TRUE], shown, None)?;
            let (mut search, mut answers, mut words) = (Search::new(Order::Fair, true), vec![], 0);
            while let Some(answer) = search.next(solver)? {
                words += answer.graph.word_count() + size_of::<Answer>();
                if words > solver.core.room() {
                    return Err(Stop::Memory.into());
                }
                answers.push(answer);
            }
            Ok(answers)
        })?;
        self.clear();
        core.heap.keep_marks(0);
        core.heap.set_woken(&[]);
        core.roots.truncate(base);
        Ok(answers)
    }
}
