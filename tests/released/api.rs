//! A program written against the first release, which uses every public path. It must compile and pass unchanged.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::ValueEnum;
use serde::Serialize;
use serde::de::DeserializeOwned;
use stardisc::io::{self, Bounds, Decimal, Reader, Table};
use stardisc::plot::{self, Curves, HeatMaps, Scale};
use stardisc::{
    Baseline, Bounder, Engine, Entry, Error, Evaluation, Formulation, Lattice, Measure, Member, Model, Outcome,
    PointSet, Problem, Result, Settings, Status, Verified, WorstBox,
};

fn pair() -> PointSet {
    PointSet::new(2, vec![0.25, 0.25, 0.5, 0.5]).unwrap()
}

#[test]
fn types_keep_their_traits_and_names() {
    fn plain<T: Clone + Debug + Send + Sync + Unpin + std::panic::RefUnwindSafe + std::panic::UnwindSafe>() {}
    fn compared<T: PartialEq>() {}
    fn stored<T: Serialize + DeserializeOwned + Display + Default>() {}
    fn written<T: Serialize>() {}
    fn hashed<T: Hash>() {}
    fn error<T: std::error::Error + Send + Sync>() {}
    fn names<T: ValueEnum + Copy + Eq + Debug>(variants: &[T], names: &str) {
        let parsed: Vec<T> = names.split(' ').map(|name| T::from_str(name, false).unwrap()).collect();
        assert_eq!(parsed, variants);
    }
    plain::<(PointSet, Problem, Settings, Outcome, Entry, Evaluation, WorstBox, Lattice, Verified, Model)>();
    plain::<(Bounds, Reader, Table, Curves, HeatMaps, Scale, Status)>();
    compared::<(PointSet, Problem, Evaluation, WorstBox, Verified, Model, Bounds, Table, Scale, Status)>();
    stored::<Measure>();
    written::<(Status, WorstBox, Bounds)>();
    hashed::<(Measure, Member, Baseline)>();
    assert_eq!([Measure::Star, Measure::Periodic, Measure::Moments].map(|measure| measure as usize), [0, 3, 9]);
    assert_eq!(format!("{:<6}", Measure::Star), "star  ");
    error::<Error>();
    names(&[Measure::Star, Measure::Corner, Measure::Extreme, Measure::Periodic], "star corner extreme periodic");
    names(&[Member::Anneal, Member::Insertion, Member::Lattice], "anneal insertion lattice");
    names(&[Engine::default(), Engine::Auto, Engine::Learning, Engine::Column], "auto auto learning column");
    names(&[Engine::Model, Engine::None], "model none");
    names(&[Bounder::default(), Bounder::Auto, Bounder::Highs], "auto auto highs");
    names(
        &[Formulation::default(), Formulation::Assignment, Formulation::Classical],
        "assignment assignment classical",
    );
    names(&[Decimal::Point, Decimal::Comma], "point comma");
    names(&[Baseline::Fibonacci, Baseline::Sobol, Baseline::Halton], "fibonacci sobol halton");
    names(&[Baseline::Hammersley, Baseline::Random], "hammersley random");
    let statuses = [Status::Running, Status::Optimal, Status::TimeLimit, Status::WorkLimit, Status::ShardDone];
    assert_eq!(
        statuses.map(|status| status.to_string()),
        ["running", "optimal", "time_limit", "work_limit", "shard_done"]
    );
    assert_eq!(
        [Status::BestKnown, Status::Interrupted].map(|status| status.to_string()),
        ["best_known", "interrupted"]
    );
}

#[test]
fn sets_are_made_evaluated_and_placed() -> Result<()> {
    let points = pair();
    assert_eq!((points.n(), points.dim(), points.coordinates().len(), points.iter().len()), (2, 2, 4, 2));
    assert_eq!(points.iter().next_back(), Some(&[0.5, 0.5][..]));
    assert_eq!(points.shifted_up(1, 0)?.coordinates()[2], 0.75);
    assert_eq!(points.shifted_down(1, 0)?, points);
    let evaluation = stardisc::evaluate_with(&points, Measure::Star, 1, |_share: f64| ControlFlow::Continue(()))?;
    assert_eq!(evaluation, stardisc::evaluate(&points, Measure::Star)?);
    let Evaluation { discrepancy, worst_box: WorstBox { lower, upper, closed, count, volume, .. }, .. } = evaluation;
    assert_eq!(
        (discrepancy, lower, upper, closed, count, volume),
        (0.75, vec![0.0; 2], vec![0.5; 2], true, 2_usize, 0.25)
    );
    assert!(stardisc::evaluate(&stardisc::place(&points, Bounder::Auto)?, Measure::Star)?.discrepancy < 0.37);
    assert_eq!(Baseline::Hammersley.generate(2, 2, 0_u64)?.coordinates(), [0.0, 0.0, 0.5, 0.5]);
    let Lattice { parameters, points, discrepancy, lower_bound, status, .. } =
        stardisc::best_lattice(15, 1, Duration::from_secs(200), || ControlFlow::Continue(()))?;
    assert_eq!((parameters.len(), points.n(), status), (1, 15, Status::Optimal));
    assert!(lower_bound <= discrepancy && (discrepancy - 0.123316).abs() < 1e-6);
    Ok(())
}

#[test]
fn problems_are_solved_certified_and_looked_up() -> Result<()> {
    let folder = tempfile::tempdir().unwrap();
    let kept = Problem::new(3, 2)?.with_measure(Measure::Corner)?.keeping(pair())?;
    assert_eq!((kept.n(), kept.dim(), kept.measure(), kept.kept()), (3, 2, Measure::Corner, Some(&pair())));
    let (problem, settings) =
        (Problem::new(2, 2)?, Settings::default().time_limit(Duration::ZERO).work_budget(200_000_u64));
    let settings = (settings.threads(1).seed(1_u64).tolerance(1e-6).start(pair()).engine(Engine::Auto))
        .model(Model::default())
        .bounder(Bounder::Auto)
        .members([Member::Anneal]);
    let outcome: Outcome = stardisc::solve(&problem, &settings)?;
    let (value, bound, gap, _): (f64, f64, f64, Duration) =
        (outcome.discrepancy(), outcome.lower_bound(), outcome.gap(), outcome.elapsed());
    assert!((value - 0.3660254).abs() < 1e-6 && bound <= value && gap < 1e-5 && outcome.is_rigorous());
    assert_eq!((outcome.status(), outcome.points().n()), (Status::Optimal, 2));

    let settings = settings.certificate(folder.path()).parts(2).shard(1, 1);
    stardisc::solve_with(&problem, &settings, |_: &Outcome| ControlFlow::Continue(()))?;
    let verified = stardisc::verify(folder.path())?;
    assert_eq!(stardisc::verify_with(folder.path(), || ControlFlow::Continue(()))?, verified);
    let Verified { n, dim, discrepancy, lower_bound, parts, pending_parts, .. } = verified;
    assert_eq!((n, dim, pending_parts), (2_usize, 2_usize, Vec::<usize>::new()));
    assert!(discrepancy - lower_bound <= 1e-6_f64 && parts >= 2_usize);

    let entry = stardisc::best(&problem)?;
    assert_eq!((entry.points().n(), entry.status()), (2, Status::Optimal));
    let Entry { n, dim, measure, discrepancy, lower_bound, made_by, bound_by, .. } = entry;
    assert_eq!((n, dim, measure), (2_usize, 2_usize, Measure::Star));
    assert!(discrepancy - lower_bound <= 1e-6_f64 && [made_by, bound_by].iter().all(|run: &String| !run.is_empty()));
    assert!(stardisc::catalogue().count() >= 240);

    let model = Model::new(Formulation::Classical).strengthened(false).separation(0.0);
    let files: [Vec<u8>; 2] = [model.to_lp(&problem)?, model.to_solution(&problem, &pair())?];
    assert!(files[0].ends_with(b"End\n") && files[1].starts_with(b"f 0.75"));
    Ok(())
}

#[test]
fn files_are_written_read_and_drawn() -> Result<()> {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    io::check_writable(&path("a.csv"))?;
    io::write(&path("a.csv"), &pair())?;
    assert_eq!(io::read(&path("a.csv"))?, pair());
    let bounds = Bounds::new(vec![(0.0, 4.0), (0.0, 8.0)])?;
    assert_eq!(("0:4,0:8".parse::<Bounds>()?, bounds.dim(), bounds.check(2)?), (bounds.clone(), Some(2), ()));
    assert_eq!(serde_json::to_string(&bounds).unwrap(), "[[0.0,4.0],[0.0,8.0]]");
    let mut reader = Reader::default();
    (reader.bounds, reader.columns) = (Some(bounds.clone()), vec![String::from("x"), "2".into()]);
    (reader.decimal, reader.header, reader.set) = (Some(Decimal::Point), Some(true), Some(1_usize));
    io::write_bytes(&path("b.csv"), b"x,y\n1,2\n2,4\n")?;
    let table = reader.read(&path("b.csv"))?;
    assert_eq!(table, reader.read_from(&b"x y\n1 2\n2 4\n"[..], "text")?);
    assert_eq!(table, Table::new(&pair(), Some(&bounds))?.starting_with(&table)?);
    assert_eq!((table.points(), table.bounds(), table.rows().len()), (&pair(), Some(&bounds), 2));
    let mut text = Vec::new();
    table.write_text(&mut text).unwrap();
    table.write(&path("b.txt"))?;
    assert_eq!((text.as_slice(), std::fs::read(path("b.txt")).unwrap()), (&b"1 2\n2 4\n"[..], text.clone()));

    HeatMaps::new(Measure::Star).truncated(true).with("pair", pair()).save(&path("a.png"))?;
    for scale in [Scale::Seconds, Scale::Points] {
        Curves::new("title", scale).with("curve", [(1.0, 0.5), (2.0, 0.25)]).save(&path("b.svg"))?;
    }
    assert!(["a.png", "b.svg"].iter().all(|name| plot::is_picture(&path(name)) && path(name).is_file()));
    Ok(())
}

#[test]
fn errors_keep_their_kinds() {
    let kind = |error: Error| match error {
        Error::Invalid(text) | Error::TooLarge(text) | Error::Unsupported(text) | Error::Failed(text) => text,
        Error::Format { name, reason, .. } => name + &reason[..0],
        Error::Io { action, path, cause, .. } => {
            format!("{action} {:?} {}", cause.kind(), PathBuf::as_path(&path).display())
        }
        Error::NotCatalogued(_) => "not catalogued".into(),
        Error::Rejected(_) => "rejected".into(),
        Error::Interrupted => "interrupted".into(),
        _ => "other".into(),
    };
    assert!(matches!(Problem::new(0, 2), Err(Error::Invalid(_))));
    assert!(matches!(Problem::new(1 << 30, 2), Err(Error::TooLarge(_))));
    assert_eq!(kind(io::read(Path::new("nowhere")).unwrap_err()), "read NotFound nowhere");
    assert_eq!(kind(Reader::default().read_from(&b"words"[..], "text").unwrap_err()), "text");
    assert_eq!(kind(stardisc::best(&Problem::new(777, 2).unwrap()).unwrap_err()), "not catalogued");
    assert_eq!(kind(stardisc::verify(Path::new("nowhere")).unwrap_err()), "rejected");
}
