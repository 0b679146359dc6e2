//! Turns a conflict into a clause that keeps it from coming back.
//!
//! A bound often overshoots what a conflict needs of it. So the analysis keeps the weakest literal that is *needed*
//! of each event, and explains only that, from the weakest bounds that give it.

use super::given::Clash;
use super::number::Literal;
use super::order::Order;
use super::step::{Step, weakened};
use super::store::Store;
use super::trail::{Reason, Trail};

/// A literal is not looked at again if showing it to be redundant would go deeper than this.
const MAX_DEPTH: usize = 60;

#[derive(Clone, Copy)]
pub(super) enum Conflict {
    Given(Clash),
    Stored(u32),
    /// An assumption that is false already.
    Denied(Literal),
}

/// What is known of an event. [`Literal::TRUE`] stands for nothing.
#[derive(Clone, Copy, Default)]
struct Mark {
    needed: Literal,
    /// The strongest of its literals that the clause's are known to imply, and the weakest that they are not.
    implied: Literal,
    unimplied: Literal,
    is_redundant: bool,
}

#[derive(Default)]
pub(super) struct Analysis {
    /// The result, with the literal that it asserts first and one of the next highest level second.
    pub(super) clause: Vec<Literal>,
    pub(super) glue: u32,
    /// The level at which the clause asserts its literal.
    pub(super) level: usize,
    /// The steps to the clause, each with the event that it explains, if they are recorded.
    pub(super) steps: Vec<(usize, Step)>,
    is_recorded: bool,
    marks: Vec<Mark>,
    marked: Vec<usize>,
    /// The needed events below the conflict's level, and the number of those at it.
    earlier: Vec<usize>,
    open: usize,
    /// For each view, its strongest literal among those events, and which one that is.
    strongest: Vec<(Literal, usize)>,
    /// For each level, the first of those events.
    firsts: Vec<usize>,
    /// For each level, the last clause whose glue it counted towards.
    stamps: Vec<u64>,
    stamp: u64,
}

impl Analysis {
    pub(super) fn new(views: usize, is_recorded: bool) -> Self {
        Self { strongest: vec![(Literal::TRUE, 0); views], is_recorded, ..Self::default() }
    }

    fn record(&mut self, at: usize, step: Step) {
        if self.is_recorded {
            self.steps.push((at, step));
        }
    }

    /// Notes that the true literal `premise` is needed.
    #[inline]
    fn need(&mut self, premise: Literal, trail: &Trail, order: &mut Order) {
        let Some(at) = trail.event_of(premise) else { return };
        let (level, needed) = (trail.events[at].level as usize, self.marks[at].needed);
        if needed == Literal::TRUE {
            self.marked.push(at);
            match level {
                0 => self.record(at, Step::Root(at)),
                _ if level == trail.level() => self.open += 1,
                _ => self.earlier.push(at),
            }
        }
        if needed < premise {
            self.marks[at].needed = premise;
            if level > 0 {
                order.bump(premise, trail);
            }
        }
    }

    /// Needs the premises of a step that gave the bound `conclusion`, or of a conflict if that is `None`.
    fn resolve(
        &mut self,
        step: Step,
        conclusion: Option<Literal>,
        trail: &Trail,
        store: &mut Store,
        order: &mut Order,
    ) {
        step.all_premises(conclusion, trail, store, |premise| {
            self.need(premise, trail, order);
            true
        });
        if let Step::Stored(clause) = step {
            self.stamp += 1;
            let levels = store.literals(clause).iter().filter_map(|&literal| trail.event_of(!literal));
            let levels =
                levels.map(|at| trail.events[at].level as usize).filter(|level| (1..trail.level()).contains(level));
            let glue =
                levels.filter(|&level| std::mem::replace(&mut self.stamps[level], self.stamp) != self.stamp).count();
            store.credit(clause, glue.max(1) as u32);
        }
    }

    fn begin(&mut self, trail: &Trail) {
        self.marked.drain(..).for_each(|at| self.marks[at] = Mark::default());
        self.marks.resize(self.marks.len().max(trail.events.len()), Mark::default());
        self.firsts.clear();
        self.firsts.resize(trail.level() + 1, usize::MAX);
        self.stamps.resize(self.stamps.len().max(trail.level() + 1), 0);
        self.earlier.clear();
        self.clause.clear();
        self.steps.clear();
        self.open = 0;
    }

    /// The decisions that the last analysis needed.
    pub(super) fn decisions<'a>(&'a self, trail: &'a Trail) -> impl Iterator<Item = Literal> + 'a {
        self.marked
            .iter()
            .map(|&at| &trail.events[at])
            .filter(|event| matches!(event.reason, Reason::Decision))
            .map(|event| event.bound)
    }

    /// Explains the event `at` of level 0 by earlier ones.
    pub(super) fn explain_root(&mut self, at: usize, trail: &Trail, store: &mut Store, order: &mut Order) {
        self.begin(trail);
        let bound = trail.events[at].bound;
        if let Some(step) = Step::explain(at, bound, trail) {
            self.record(at, step);
            self.resolve(step, Some(bound), trail, store, order);
        }
        self.clause.push(bound);
    }

    /// Learns a clause, or if `is_final`, only traces the conflict back to the decisions of its level.
    pub(super) fn analyse(
        &mut self,
        conflict: Conflict,
        is_final: bool,
        trail: &Trail,
        store: &mut Store,
        order: &mut Order,
    ) {
        self.begin(trail);
        let step = match conflict {
            Conflict::Given(Clash::Short(premises)) => Step::Given(premises),
            Conflict::Given(Clash::Sum(premises)) => Step::Given(weakened(premises, 0, trail)),
            Conflict::Given(Clash::Cycle(cycle)) => Step::Cycle(cycle),
            Conflict::Denied(literal) => return self.need(!literal, trail, order),
            Conflict::Stored(clause) => Step::Stored(clause),
        };
        self.record(usize::MAX, step);
        self.resolve(step, None, trail, store, order);
        let mut at = trail.events.len();
        while self.open > 0 {
            at -= 1;
            let needed = self.marks[at].needed;
            if needed == Literal::TRUE {
                continue;
            }
            self.open -= 1;
            if self.open == 0 && !is_final {
                return self.finish(at, trail, store, order);
            }
            if let Some(step) = Step::explain(at, needed, trail) {
                self.record(at, step);
                self.resolve(step, Some(trail.events[at].bound), trail, store, order);
            }
        }
        assert!(is_final, "a conflict has a literal of its own level");
    }

    /// Makes the clause from the one needed event `last` of the conflict's level, and the earlier ones that are not
    /// redundant.
    fn finish(&mut self, last: usize, trail: &Trail, store: &Store, order: &mut Order) {
        let mut earlier = std::mem::take(&mut self.earlier);
        earlier.sort_unstable();
        for &at in &earlier {
            let (needed, level) = (self.marks[at].needed, trail.events[at].level as usize);
            self.marks[at].implied = needed;
            self.firsts[level] = self.firsts[level].min(at);
            self.strongest[needed.view()] = (needed, at);
        }
        for &at in &earlier {
            self.marks[at].is_redundant = self.follows(at, self.marks[at].needed, 0, trail, store);
        }
        earlier.iter().for_each(|&at| self.strongest[trail.events[at].bound.view()].0 = Literal::TRUE);
        earlier.retain(|&at| !self.marks[at].is_redundant);
        earlier.push(last);
        (self.glue, self.level) = (0, 0);
        let mut previous = trail.level();
        for &at in earlier.iter().rev() {
            let (needed, level) = (self.marks[at].needed, trail.events[at].level as usize);
            // A later event of the same view implies this one.
            if std::mem::replace(&mut self.strongest[needed.view()].0, needed) != Literal::TRUE {
                continue;
            }
            self.clause.push(!needed);
            self.glue += u32::from(std::mem::replace(&mut previous, level) != level);
            self.level = if self.clause.len() == 2 { level } else { self.level };
            if at != last {
                self.bump_reason(at, trail, store, order);
            }
        }
        self.clause.iter().for_each(|&literal| self.strongest[(!literal).view()].0 = Literal::TRUE);
        self.earlier = earlier;
    }

    /// What lies just behind the clause's literals is worth deciding too.
    fn bump_reason(&mut self, at: usize, trail: &Trail, store: &Store, order: &mut Order) {
        let step = Step::explain(at, self.marks[at].needed, trail).filter(|step| !matches!(step, Step::Stored(_)));
        let mut bump = |premise| {
            if let Some(event) = trail.event_of(premise).filter(|&event| self.marks[event].needed == Literal::TRUE) {
                self.marks[event].needed = premise;
                self.marked.push(event);
                order.bump(premise, trail);
            }
            true
        };
        step.map(|step| step.all_premises(Some(trail.events[at].bound), trail, store, &mut bump));
    }

    /// Whether `literal` of the event `at` follows from needed literals of earlier events.
    fn follows(&mut self, at: usize, literal: Literal, depth: usize, trail: &Trail, store: &Store) -> bool {
        let event = &trail.events[at];
        if depth > MAX_DEPTH || at <= self.firsts[event.level as usize] {
            return false;
        }
        let Some(step) = Step::explain(at, literal, trail) else { return false };
        let follows = step
            .all_premises(Some(event.bound), trail, store, |premise| self.is_implied(premise, at, depth, trail, store));
        if follows {
            self.record(at, step);
        }
        follows
    }

    /// Whether `premise`, which the event `user` rests on, is needed anyway or follows from what is.
    #[inline]
    fn is_implied(&mut self, premise: Literal, user: usize, depth: usize, trail: &Trail, store: &Store) -> bool {
        let (strongest, its_event) = self.strongest[premise.view()];
        if premise <= strongest && its_event < user {
            return true;
        }
        let Some(at) = trail.event_of(premise) else { return true };
        let mark = self.marks[at];
        if premise <= mark.implied {
            return true;
        }
        if mark.unimplied != Literal::TRUE && premise >= mark.unimplied {
            return false;
        }
        self.marked.push(at);
        if trail.events[at].level == 0 {
            self.record(at, Step::Root(at));
            self.marks[at].implied = trail.events[at].bound;
            return true;
        }
        let follows = self.follows(at, premise, depth + 1, trail, store);
        *(if follows { &mut self.marks[at].implied } else { &mut self.marks[at].unimplied }) = premise;
        follows
    }
}
