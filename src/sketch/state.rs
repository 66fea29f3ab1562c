//! Everything that a reader sees, as one immutable value.

use std::iter;
use std::sync::Arc;

use super::coins;
use super::config::Settings;
use super::tritmap::{Trit, Tritmap};
use crate::order::Extremes;
use crate::run::Run;
use crate::snapshot::Pile;
use crate::{Result, Snapshot};

/// Where batches enter. Level 0 is kept for values that were flushed before they made a batch.
pub(super) const ENTRY_LEVEL: usize = 1;

/// The tritmap and the levels. Replacing one state with the next is the paper's DCAS.
#[derive(Clone)]
pub(super) struct State {
    pub tritmap: Tritmap,
    /// Level 0: fewer than 2k values.
    base: Option<Run>,
    /// The runs of all other levels, lowest first.
    stack: Stack,
    pub count: u64,
    extremes: Extremes,
    inherited_error: f64,
    pub drains: u64,
}

/// A list that successive states share. Level i changes once in 2^i batches, so the next state
/// rebuilds a node or two on average, and leaves the higher levels' reference counts alone.
type Stack = Option<Arc<Node>>;

struct Node {
    level: usize,
    run: Run,
    above: Stack,
}

fn stacked(level: usize, run: &Run, above: Stack) -> Stack {
    let run = run.clone();
    Some(Arc::new(Node { level, run, above }))
}

/// `stack` with `run` put on `level`, and without the runs of level `emptied`, a lower one.
fn restacked(stack: &Stack, emptied: usize, level: usize, run: &Run) -> Stack {
    match stack {
        Some(node) if node.level == emptied => restacked(&node.above, emptied, level, run),
        Some(node) if node.level < level => {
            let above = restacked(&node.above, emptied, level, run);
            stacked(node.level, &node.run, above)
        }
        _ => stacked(level, run, stack.clone()),
    }
}

impl State {
    pub fn empty(drains: u64) -> Self {
        Self {
            tritmap: Tritmap::default(),
            base: None,
            stack: None,
            count: 0,
            extremes: Extremes::NONE,
            inherited_error: 0.0,
            drains,
        }
    }

    /// The state that holds what `settled` does; its k must be the sketch's.
    pub fn holding(settled: &Snapshot, drains: u64) -> Self {
        let mut state = Self {
            count: settled.count(),
            extremes: settled.extremes(),
            inherited_error: settled.inherited_error(),
            ..Self::empty(drains)
        };
        let levels: Vec<_> = settled.levels().collect();
        for (level, run) in levels.into_iter().rev() {
            if level == 0 {
                state.base = Some(run.clone());
            } else {
                state.tritmap = state.tritmap.raised(level);
                state.stack = stacked(level, run, state.stack.take());
            }
        }
        state
    }

    /// With the half that was kept of a batch. The entry level must not be propagating.
    pub fn with_batch(&self, kept: &Run, extremes: Extremes) -> Self {
        Self {
            count: self.count + 2 * kept.len() as u64,
            extremes: self.extremes.union(extremes),
            ..self.with_carry(ENTRY_LEVEL - 1, kept)
        }
    }

    /// With the two runs of `level` replaced by `kept` on the next, which must not be propagating.
    pub fn with_carry(&self, level: usize, kept: &Run) -> Self {
        Self {
            tritmap: self.tritmap.cleared(level).raised(level + 1),
            base: self.base.clone(),
            stack: restacked(&self.stack, level, level + 1, kept),
            ..*self
        }
    }

    pub fn is_propagating(&self, level: usize) -> bool {
        self.tritmap.get(level) == Trit::Propagating
    }

    /// The two runs of `level`, if it is propagating.
    pub fn pair(&self, level: usize) -> Option<(&Run, &Run)> {
        let mut runs = self.runs().filter(|(at, _)| *at == level);
        Some((runs.next()?.1, runs.next()?.1))
    }

    pub fn runs(&self) -> impl Iterator<Item = (usize, &Run)> {
        let nodes = iter::successors(self.stack.as_deref(), |node| node.above.as_deref());
        let base = self.base.iter().map(|run| (0, run));
        base.chain(nodes.map(|node| (node.level, &node.run)))
    }

    /// A snapshot of this state and of whatever `add` puts beside it. It flips no writer's coins,
    /// so taking it changes no later answer.
    pub fn settle(
        &self,
        settings: &Settings,
        add: impl FnOnce(&mut Pile) -> Result<()>,
    ) -> Result<Snapshot> {
        let mut pile = Pile::new(settings.k);
        for (level, run) in self.runs() {
            pile.add_run(level, run.clone())?;
        }
        pile.widen(self.extremes);
        pile.inherit_error(self.inherited_error);
        add(&mut pile)?;
        pile.settle(coins::interval_seed(settings.seed, self.drains))
    }
}
