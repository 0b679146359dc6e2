//! What the caller does with a reply: each part passes the verifier's checks, and only then goes into the certificate.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use super::message::{Reply, decoded};
use crate::base::error::{Error, Result};
use crate::base::meter::{Meter, NEVER, Stop};
use crate::base::threads::lock;
use crate::incumbent::CubeIncumbent;
use crate::place::Bounder;
use crate::problem::target::Target;
use crate::prove::exact::lacks_optimum;
use crate::prove::folder::progress::ProofProgress;
use crate::prove::ladder::plan::Plan;
use crate::prove::learning::{Recording, lines};
use crate::prove::parts::recorder::Recorder;
use crate::space::points::PointSet;
use stardisc_checker::Basis;
use stardisc_checker::format::stored::{Files, StoredPart};
use stardisc_checker::format::tree::{Summary, Tree};
use stardisc_checker::format::{LEMMAS, MAX_LEMMA_BYTES, Name, Proof, read_whole};

/// The lemmas that are held ready for tasks take no more than this many bytes.
const MOST_HELD: usize = 256 << 20;

/// What has come of a reply.
pub(crate) enum Taken {
    /// It brought a part or a better set.
    Counted,
    /// It came too late.
    Spare,
    /// It cannot be used, for this reason.
    Refused(String),
}

pub(crate) struct Intake<'a> {
    pub(super) incumbent: &'a CubeIncumbent,
    recorder: &'a Recorder,
    pub(super) proof: Proof,
    pub(super) tree: Mutex<Tree>,
    /// For each target that a task has had: its variables, which the caller makes itself.
    bases: Mutex<HashMap<i64, Arc<Basis>>>,
    /// The lemmas of parts that were split, as a task takes them, with the most useful first.
    held: Mutex<HashMap<Name, Arc<Vec<u8>>>>,
}

fn ranked(files: &Files) -> std::result::Result<Vec<u8>, String> {
    let bytes = read_whole(files.open(LEMMAS)?, LEMMAS, MAX_LEMMA_BYTES)?;
    let text = String::from_utf8_lossy(&bytes);
    let mut all = Vec::from_iter(lines(&text));
    all.sort_by_cached_key(|(_, line)| (line.split(' ').nth(1).and_then(|glue| glue.parse::<u32>().ok()), line.len()));
    Ok(String::from_iter(all.into_iter().map(|(offset, line)| format!("{offset} {line}"))).into())
}

impl<'a> Intake<'a> {
    /// Carries on with the certificate's proof of optimality, or begins one. `None` if there is nothing left to prove.
    pub(crate) fn resume(
        incumbent: &'a CubeIncumbent,
        recorder: &'a Recorder,
        plan: Option<&Plan>,
    ) -> Result<Option<Self>> {
        let plan = plan.filter(|_| {
            lacks_optimum(incumbent) || incumbent.discrepancy() - incumbent.lower_bound() > incumbent.aim.tolerance
        });
        let unfinished = recorder.resume(incumbent, plan, &NEVER)?.filter(|_| plan.is_some());
        let (bases, held) = Default::default();
        Ok(unfinished.map(|resumed| Self {
            incumbent,
            recorder,
            proof: resumed.tree.proof,
            tree: resumed.tree.into(),
            bases,
            held,
        }))
    }

    /// That of new tasks, which falls when a better set is found.
    pub(super) fn target(&self) -> i64 {
        self.incumbent.top().ticks().min(lock(&self.tree).target)
    }

    /// Writes the variables of a `target` if they are new.
    pub(super) fn basis(&self, target: i64) -> Result<Arc<Basis>> {
        let (store, mut bases) = (self.recorder.store(), lock(&self.bases));
        if let Some(basis) = bases.get(&target) {
            return Ok(Arc::clone(basis));
        }
        let recording =
            Recording::new(self.proof, Target::from_ticks(target), Bounder::Auto, &mut Meter::new(&NEVER, 0));
        let mut variables =
            recording.ok_or_else(|| Error::TooLarge("the proof is past the limit on its size".into()))?.variables;
        variables.store(store.folder(), &self.proof).map_err(|cause| store.io(cause))?;
        let basis =
            Basis::read(store.folder(), self.proof, target, variables.key).map_err(|reason| store.refusal(reason))?;
        Ok(Arc::clone(bases.entry(target).or_insert(basis.into())))
    }

    fn hold(&self, name: &Name, files: &Files) -> std::result::Result<Arc<Vec<u8>>, String> {
        let (lemmas, mut held) = (Arc::new(ranked(files)?), lock(&self.held));
        if held.values().map(|bytes| bytes.len()).sum::<usize>() > MOST_HELD {
            held.clear();
        }
        held.insert(name.clone(), Arc::clone(&lemmas));
        Ok(lemmas)
    }

    /// Those of a stored part. A task can do without, so one that cannot be read is left for the last check to find.
    pub(super) fn lemmas(&self, name: &Name) -> Option<Arc<Vec<u8>>> {
        let held = lock(&self.held).get(name).cloned();
        held.or_else(|| {
            self.hold(name, &StoredPart::new(self.recorder.store().folder(), &self.proof, name).whole().ok()?).ok()
        })
    }

    /// Takes in the `reply` to a task that had this `target`. Several threads may do so at once.
    ///
    /// # Errors
    /// If the certificate cannot be written.
    pub(crate) fn take(&self, reply: &[u8], target: i64, stop: &Stop) -> Result<Taken> {
        let (Reply { parts, points }, archives) = match decoded(reply) {
            Ok(found) => found,
            Err(reason) => return Ok(Taken::Refused(reason)),
        };
        let (store, basis, meter) = (self.recorder.store(), self.basis(target)?, &mut Meter::new(&NEVER, 0));
        let points = points
            .and_then(|coordinates| PointSet::new(self.proof.dim, coordinates).ok())
            .filter(|set| set.n() == self.proof.n);
        let mut taken = match points.is_some_and(|points| self.incumbent.offer(points, meter)) {
            true => store.update(self.incumbent.best().witness(), stop, |_| {}).map(|()| Taken::Counted)?,
            false if parts.is_empty() && target == self.target() => Taken::Refused("a reply holds nothing".into()),
            false => Taken::Spare,
        };
        for (name, archive) in parts.iter().zip(archives) {
            // The parts after one that came too late may rest on it.
            let Some(node) = lock(&self.tree).open.iter().find(|node| node.name == *name).cloned() else { break };
            let cited = |name: &Name| lock(&self.tree).stored.get(name).cloned();
            let checked = Files::of_archive(archive).and_then(|files| {
                let part = basis.check(store.folder(), &node, &files, &cited, stop)?;
                Ok((Summary::of(&part), files))
            });
            let (summary, files) = match checked {
                Ok(found) => found,
                Err(reason) => return Ok(Taken::Refused(format!("part {name}: {reason}"))),
            };
            let is_first = store.write_part(&self.proof, name, archive).map_err(|cause| store.io(cause))?;
            if is_first {
                _ = summary.question.as_ref().map(|_| self.hold(name, &files));
                self.recorder.audit.note_written(self.proof, name.clone(), summary);
            }
            store.refresh(&mut lock(&self.tree), |open| open == name)?;
            if !is_first {
                break;
            }
            taken = Taken::Counted;
        }
        Ok(taken)
    }

    pub(crate) fn is_complete(&self) -> bool {
        lock(&self.tree).open.is_empty()
    }

    /// Makes the bound of a tree that is complete.
    pub(crate) fn finish(&self, stop: &Stop) {
        if self.is_complete() {
            self.recorder.finish(self.incumbent, &lock(&self.tree), f64::INFINITY, stop);
        }
    }

    pub(crate) fn progress(&self, parts_running: usize, workers: usize) -> ProofProgress {
        ProofProgress { parts_running, workers, ..ProofProgress::of(&lock(&self.tree), self.proof.n, self.proof.dim) }
    }
}
