//! A helper's side of a shared search: it takes parts, walks them, and reports to the leader.

use super::crew::{Board, Crew, Position};
use super::pace::Pace;
use super::shard::{Shard, Sharding};
use crate::Halt;
use crate::search::space::{Preference, Space, replay_to_choice};
use crate::search::walk::{Progress, Walk};
use std::sync::MutexGuard;

/// Helpers wait once the leader has so many answers to fetch.
const MOST_ANSWERS: usize = 1024;

/// A part, and the round of the pool that it belongs to.
struct Job {
    walk: Walk,
    pool: usize,
    round: u64,
    preference: Preference,
}

/// Works for the crew until it is dismissed. The space is at the start of the leader's goal.
pub(crate) fn help(crew: &Crew, shard: Option<Shard>, space: &mut dyn Space) -> Result<(), Halt> {
    match shard {
        Some(shard) => take_parts(crew, &mut Sharding::new(shard).on(space)),
        None => take_parts(crew, space),
    }
}

fn take_parts(crew: &Crew, space: &mut dyn Space) -> Result<(), Halt> {
    replay_to_choice(space)?;
    let (mut pace, mut finished) = (Pace::new(crew.is_eager), None::<Job>);
    while let Some(mut job) = next_job(crew) {
        space.prefer(job.preference);
        let last = finished.take().filter(|last| last.preference == job.preference);
        pace.start(&mut job.walk, last.as_ref().map(|last| &last.walk), space)?;
        finished = walk_part(crew, job, &mut pace, space)?;
    }
    Ok(())
}

/// None once the crew is dismissed.
fn next_job(crew: &Crew) -> Option<Job> {
    let mut board = crew.board();
    while !board.is_dismissed {
        let index = board.current;
        let pool = &mut board.pools[index];
        if let Some(walk) = pool.waiting.pop() {
            pool.taken += 1;
            return Some(Job { walk, pool: index, round: pool.round, preference: pool.preference });
        }
        board.idle += 1;
        crew.for_leader.notify_one();
        board = crew.wait_as_helper(board);
        board.idle -= 1;
    }
    None
}

/// Gives the job back if its part is finished, and not if the turn has passed to another walk.
fn walk_part(
    crew: &Crew,
    mut job: Job,
    pace: &mut Pace,
    space: &mut dyn Space,
) -> Result<Option<Job>, Halt> {
    loop {
        job.walk.work = 0;
        let progress = pace.run(&mut job.walk, space, u64::MAX, 0)?;
        let mut board = crew.board();
        if board.is_leader_idle {
            crew.for_leader.notify_one();
        }
        let pool = &mut board.pools[job.pool];
        if pool.round != job.round {
            return Ok(None);
        }
        let position = Position::of(&job.walk);
        pool.work += job.walk.work;
        pool.position = Some(position.furthest(pool.position.unwrap_or_default()));
        pool.finished.record = pool.finished.record.max(job.walk.record);
        match progress {
            Progress::Answer(answer) => pool.answers.push_back((answer, position)),
            Progress::Finished => {
                pool.finished.join(&mut job.walk);
                pool.taken -= 1;
                return Ok(Some(job));
            }
            _ => {}
        }
        board = wait_for_leader(crew, board, &job);
        if board.is_dismissed || board.pools[job.pool].round != job.round {
            return Ok(None);
        } else if board.current != job.pool {
            let pool = &mut board.pools[job.pool];
            pool.waiting.push(job.walk);
            pool.taken -= 1;
            return Ok(None);
        } else if pace.may_split() {
            crew.offer(&mut board, &mut job.walk);
        }
    }
}

/// Helpers do not run far ahead: the leader has to judge their work, and its caller may not want
/// any more answers.
fn wait_for_leader<'c>(
    crew: &Crew,
    mut board: MutexGuard<'c, Board>,
    job: &Job,
) -> MutexGuard<'c, Board> {
    loop {
        let pool = &board.pools[job.pool];
        let is_ahead = pool.work > pool.lead || pool.answers.len() >= MOST_ANSWERS;
        if !is_ahead || board.is_dismissed || board.current != job.pool {
            return board;
        }
        board.ahead += 1;
        board = crew.wait_as_helper(board);
        board.ahead -= 1;
    }
}
