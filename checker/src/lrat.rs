//! Reads a formula in DIMACS form, and replays a refutation in LRAT form.
//!
//! Each new clause lists the clauses that, once it is supposed false, become units one after
//! another until one is false. That is all the engine writes, so no other rule is accepted.

use std::collections::HashMap;
use std::io::{BufRead, BufReader, Read};

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// Bounds on memory, whatever the input: a line, and the literals and clauses alive at once.
const MAX_LINE_BYTES: u64 = 1 << 24;
const MAX_STORED: usize = 1 << 26;
/// Parts of version 1 were never split, so they may be far larger.
const MAX_STORED_IN_VERSION_1: usize = 1 << 28;
const TOO_MANY: &str = "too many clauses are alive at once: split the proof into more parts";
/// What a clause costs besides its literals, in literals.
const CLAUSE_OVERHEAD: usize = 16;

pub(super) struct Checker {
    clauses: HashMap<i64, Box<[i32]>, rustc_hash::FxBuildHasher>,
    /// The clauses that only the empty clause may use, with their numbers.
    withheld: Vec<(i64, Box<[i32]>)>,
    stored: usize,
    most_stored: usize,
    /// By variable: the literal that is supposed true, or 0.
    supposed: Vec<i32>,
    trail: Vec<i32>,
}

impl Checker {
    /// Reads a formula, one clause a line. `justify` is given each clause with the number of those that come after it,
    /// and must accept it. It says whether the clause holds for this part alone, which keeps it from all but the empty
    /// clause.
    pub(super) fn read(
        source: impl Read,
        variables: usize,
        version: u32,
        mut justify: impl FnMut(&[i32], i64) -> Result<bool, String>,
    ) -> Result<Self, String> {
        let (supposed, most_stored) =
            (vec![0; variables + 1], if version == 1 { MAX_STORED_IN_VERSION_1 } else { MAX_STORED });
        let mut checker = Self {
            clauses: HashMap::default(),
            withheld: Vec::new(),
            stored: 0,
            most_stored,
            supposed,
            trail: Vec::new(),
        };
        let (mut announced, mut count) = (None, 0);
        for_each_line(source, |line, numbers| {
            let Some(announced) = announced else {
                let header = line.strip_prefix(b"p cnf").ok_or("the header is missing")?;
                announced = parse(header, numbers)?.get(1).copied();
                return if announced > Some((most_stored / CLAUSE_OVERHEAD) as i64) {
                    Err(TOO_MANY.into())
                } else {
                    Ok(false)
                };
            };
            let (clause, rest) = checker.clause(parse(line, numbers)?)?;
            count += 1;
            if !rest.is_empty() {
                return Err("the line has more than a clause".into());
            } else if justify(&clause, announced - count)? {
                checker.reserve(&clause)?;
                checker.withheld.push((count, clause));
                return Ok(false);
            }
            checker.store(count, clause).map(|()| false)
        })?;
        if announced != Some(count) {
            return Err("the number of clauses is not the one in the header".into());
        }
        Ok(checker)
    }

    /// Says whether the empty clause is derived, and stops there.
    pub(super) fn replay(&mut self, source: impl Read, stop: &AtomicBool) -> Result<bool, String> {
        for_each_line(source, |line, numbers| {
            if stop.load(Relaxed) {
                return Err("interrupted".into());
            }
            if let Some(mark) = line.iter().take(24).position(|&byte| byte == b'd') {
                for id in parse(&line[mark + 1..], numbers)? {
                    self.stored -= self.clauses.remove(id).map_or(0, |clause| clause.len() + CLAUSE_OVERHEAD);
                }
                return Ok(false);
            }
            let (&id, rest) = parse(line, numbers)?.split_first().ok_or("the line is empty")?;
            let (clause, hints) = self.clause(rest)?;
            let withheld = if clause.is_empty() { std::mem::take(&mut self.withheld) } else { Vec::new() };
            let follows = self.follows(&clause, hints.strip_suffix(&[0]).ok_or("the line is cut short")?, &withheld);
            self.trail.drain(..).for_each(|literal| self.supposed[literal.unsigned_abs() as usize] = 0);
            follows?;
            if clause.is_empty() { Ok(true) } else { self.store(id, clause).map(|()| false) }
        })
    }

    /// Checks that each line of a file of lemmas has a clause that is still alive, by the number in front of it.
    pub(super) fn check_lemmas(&self, source: impl Read) -> Result<(), String> {
        let check = |line: &[u8], numbers: &mut Vec<i64>| {
            let (id, literals) = lemma(line, numbers)?;
            let is_alive = self.clauses.get(&id).is_some_and(|clause| is_same(clause, literals));
            if is_alive { Ok(false) } else { Err("the lemma has not been derived".into()) }
        };
        for_each_line(source, check).map(drop)
    }

    /// The literals up to the first zero, and what follows it.
    fn clause<'a>(&self, numbers: &'a [i64]) -> Result<(Box<[i32]>, &'a [i64]), String> {
        let end = numbers.iter().position(|&number| number == 0).ok_or("the line is cut short")?;
        if numbers[..end].iter().any(|number| number.unsigned_abs() >= self.supposed.len() as u64) {
            return Err("a variable has no meaning".into());
        }
        Ok((numbers[..end].iter().map(|&number| number as i32).collect(), &numbers[end + 1..]))
    }

    fn reserve(&mut self, clause: &[i32]) -> Result<(), String> {
        self.stored += clause.len() + CLAUSE_OVERHEAD;
        if self.stored > self.most_stored || self.clauses.try_reserve(1).is_err() {
            return Err(TOO_MANY.into());
        }
        Ok(())
    }

    fn store(&mut self, id: i64, clause: Box<[i32]>) -> Result<(), String> {
        self.reserve(&clause)?;
        self.clauses.insert(id, clause).map_or(Ok(()), |_| Err(format!("clause {id} exists already")))
    }

    fn follows(&mut self, clause: &[i32], hints: &[i64], withheld: &[(i64, Box<[i32]>)]) -> Result<(), String> {
        let Self { clauses, supposed, trail, .. } = self;
        let variable = |literal: i32| literal.unsigned_abs() as usize;
        for &literal in clause {
            if supposed[variable(literal)] == literal {
                // It has a literal and its negation.
                return Ok(());
            }
            supposed[variable(literal)] = -literal;
            trail.push(literal);
        }
        for hint in hints {
            let assumed = || withheld.binary_search_by_key(hint, |clause| clause.0).ok().map(|at| &withheld[at].1);
            let used = clauses.get(hint).or_else(assumed).ok_or_else(|| format!("there is no clause {hint}"))?;
            let mut not_false = used.iter().copied().filter(|&literal| supposed[variable(literal)] != -literal);
            let Some(unit) = not_false.next() else { return Ok(()) };
            if not_false.any(|literal| literal != unit) {
                return Err(format!("clause {hint} is not a unit"));
            }
            supposed[variable(unit)] = unit;
            trail.push(unit);
        }
        Err("the hints end without a false clause".into())
    }
}

/// The number and the literals on a line of lemmas. Between them is its glue, which nothing rests on.
fn lemma<'a>(line: &[u8], numbers: &'a mut Vec<i64>) -> Result<(i64, &'a [i64]), String> {
    match parse(line, numbers)? {
        [id, _, literals @ .., 0] => Ok((*id, literals)),
        _ => Err("the line is cut short".into()),
    }
}

fn is_same(clause: &[i32], literals: &[i64]) -> bool {
    clause.iter().map(|&literal| i64::from(literal)).eq(literals.iter().copied())
}

/// Whether a line starts at `offset` in a file of lemmas, and has `clause`.
pub(super) fn has_lemma(lemmas: &[u8], offset: u64, clause: &[i32]) -> Result<bool, String> {
    let halves = usize::try_from(offset).ok().and_then(|offset| lemmas.split_at_checked(offset));
    let Some((_, rest)) = halves.filter(|(before, _)| before.last().is_none_or(|&last| last == b'\n')) else {
        return Ok(false);
    };
    let line = rest.split(|&byte| byte == b'\n').next().unwrap_or_default();
    Ok(is_same(clause, lemma(line, &mut Vec::new())?.1))
}

/// Calls `handle` with each line and some scratch space until it returns true, and says whether it did.
fn for_each_line(
    source: impl Read,
    mut handle: impl FnMut(&[u8], &mut Vec<i64>) -> Result<bool, String>,
) -> Result<bool, String> {
    let (mut source, mut line, mut numbers) = (BufReader::with_capacity(1 << 16, source), Vec::new(), Vec::new());
    for number in 1_u64.. {
        line.clear();
        let outcome = match source.by_ref().take(MAX_LINE_BYTES).read_until(b'\n', &mut line) {
            Ok(0) => break,
            Ok(length) if length as u64 == MAX_LINE_BYTES => Err("the line is past the limit on its length".into()),
            Ok(_) => handle(&line, &mut numbers),
            Err(cause) => Err(cause.to_string()),
        };
        if outcome.map_err(|reason| format!("line {number}: {reason}"))? {
            return Ok(true);
        }
    }
    Ok(false)
}

fn parse<'a>(line: &[u8], numbers: &'a mut Vec<i64>) -> Result<&'a [i64], String> {
    numbers.clear();
    for word in line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty()) {
        let (sign, digits) = word.strip_prefix(b"-").map_or((1, word), |digits| (-1, digits));
        if !(1..=18).contains(&digits.len()) || !digits.iter().all(u8::is_ascii_digit) {
            return Err("expected whole numbers".into());
        }
        numbers.push(sign * digits.iter().fold(0, |value, digit| 10 * value + i64::from(digit - b'0')));
    }
    Ok(numbers)
}
