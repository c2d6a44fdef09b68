//! A program of the first release, which names every public item of the crate. It must never change.

use std::fmt::{Debug, Display, LowerExp};
use std::ops::ControlFlow;
use std::str::FromStr;

use mftree::{
    Answer, Ask, Config, Error, ErrorKind, FileError, HeapPool, Journal, JournalStatus, Kind, Outcome,
    Parameter, Parameters, Pool, Progress, Query, Real, Restart, Search, Stop, Strategy, Table, TableReport,
};

type Checked = Result<(), Box<dyn std::error::Error + Send + Sync>>;

const _: () = assert!(mftree::MAX_DIM >= 4096 && mftree::MAX_LEVELS >= 256 && mftree::MAX_PENDING >= 65_536);
const _: () = assert!(mftree::MAX_NAME_LENGTH >= 255 && mftree::MAX_ROW_LENGTH >= 4 << 20);
const _: () = assert!(mftree::MAX_JOURNAL_SIZE >= 16 << 30 && mftree::MAX_TABLE_SIZE >= 128 << 20);
const _: usize = mftree::MAX_MEMORY_SIZE;
const _: Pool<64> = Pool::new();
const _: [Outcome<f32>; 3] = [Outcome::value(1.0), Outcome::failed(), Outcome::cancelled().cost(1.0)];
const _: [Parameter<'_, f32>; 4] = [
    Parameter::new(Kind::Real, 0.0, 1.0),
    Parameter::real(0.0, 1.0),
    Parameter::log(1.0, 2.0),
    Parameter::fixed(1.0).named("span"),
];
const _: [Kind; 4] = [Kind::Real, Kind::Log, Kind::Integer, Kind::Categorical];
const _: [Stop; 4] = [Stop::Budget, Stop::Target, Stop::Callback, Stop::Exhausted];
const _: [Strategy; 6] = {
    use Strategy::*;
    [Auto, Lean, Mfpoo, Mfhoo, Poo, Hoo]
};
const _: [ErrorKind; 15] = {
    use ErrorKind::*;
    [
        Parameters,
        Budget,
        Unaffordable,
        Cost,
        Fidelity,
        Setting,
        Memory,
        Point,
        Ticket,
        NoAnswer,
        Journal,
        File,
        Locked,
        Format,
        OtherProblem,
    ]
};

fn is_shared<T: Send + Sync>() {}
fn is_copied<T: Copy>() {}
fn is_plain<T: Copy + Debug + PartialEq + Send + Sync>() {}
fn is_exact<T: Clone + Debug + Eq + Send + Sync>() {}
fn is_number<T: Default + PartialOrd + Display + LowerExp + FromStr + 'static>() {}

fn traits_hold<F: Real>() {
    is_shared::<(Search<'_, F>, Journal<F>, HeapPool, Pool<8>, FileError, Restart<'_, F>, Table<'_>)>();
    is_copied::<(Config<'_, F>, Parameters<'_, F>, Restart<'_, F>, Table<'_>)>();
    is_plain::<(F, Answer<'_, F>, Ask<F>, Outcome<F>, Parameter<'_, F>, Progress<F>, Query<F>)>();
    is_plain::<(Error, ErrorKind, JournalStatus, Kind, Stop, Strategy)>();
    is_exact::<(Error, ErrorKind, JournalStatus, Kind, Stop, Strategy, TableReport)>();
    is_number::<F>();
    let _: (Strategy, JournalStatus, TableReport, Pool<8>) = Default::default();
    let (mut number, two) = (F::of(3.0), F::of(2.0));
    number += -two * two / two - two + two;
    number *= two;
    number /= two;
    number -= two;
    assert_eq!(number.widen(), -1.0);
}

fn every_setting_is_taken<F: Real>() -> Checked {
    let (ranges, half, line) = ([F::of(0.0)..=F::of(1.0)], F::of(0.5), |z| F::of(1.0) + z);
    let (guess, shrinking) = ([half], |z| F::of(1.0) - z);
    let _: [Parameters<'_, F>; 3] = [(&ranges).into(), ranges[..].into(), (&ranges.to_vec()).into()];
    let config = Config::maximize(&ranges).budget(F::of(9.0)).strategy(Strategy::Mfhoo).seed(1).target(half);
    let config = config.cost(|z| z).cost_with(&line).min_fidelity(F::of(0.0)).levels(2).measured_cost();
    let config = config.noise(half).noiseless().guess(&guess).guess_radius(half).max_pending(2).capacity(9);
    let config = config.nu(half).rho(half).rho_max(half).bias(|z| z).bias_with(&shrinking);
    assert!(config.min_memory_size()? <= config.memory_size()?);

    let mut pool = HeapPool::for_config(&config)?;
    let Answer { x, value, std_error, confirmed, .. } = Search::new(&config, &mut pool)?.run(|x, _| x[0])?;
    assert!(x == guess && value == half && std_error >= F::of(0.0) && confirmed);
    assert!(Search::new(&config, &mut Pool::<8192>::new()).is_ok());
    let (error, mut text): (Error, _) =
        (Search::new(&config, &mut [0; 8]).err().ok_or("it fits")?, Vec::new());
    error.write(&mut |byte| text.push(byte));
    assert_eq!((error.kind(), text), (ErrorKind::Memory, error.to_string().into_bytes()));
    Ok(())
}

fn drive<F: Real>(search: &mut Search<'_, F>) -> Checked {
    let (mut x, one) = ([F::of(0.0); 2], F::of(1.0));
    let Ask::Query(query) = search.ask_within(one, &mut x)? else { return Err("no query".into()) };
    let Query { ticket, seed, fidelity, level, cost, .. } = search.pending(0, &mut x)?;
    let _: (u64, u64, F, usize, F) = (ticket, seed, fidelity, level, cost);
    search.tell(query.ticket, one)?;
    search.add_earlier(&x, one, one)?;
    search.set_budget(F::of(12.0))?;
    assert_eq!(search.run_for(|x, _| x[0], 1)?, None);
    assert_eq!(search.run_with(|_, _| Outcome::failed(), |_| ControlFlow::Break(()))?, Stop::Callback);
    assert_eq!(search.run_with(|x, _| x[0], mftree::print_progress)?, Stop::Budget);
    assert!(search.ask(&mut x)? == Ask::Done && search.ask(&mut x)? != Ask::Wait);
    assert!(search.best()?.value >= F::of(-9.0) && search.best_confirmed()?.confirmed);

    let Progress { budget, spent, reserved, last_fidelity, last_value, last_cost, .. } = search.progress();
    let _: [F; 6] = [budget, spent, reserved, last_fidelity, last_value, last_cost];
    let Progress { evaluations, failures, resumed, pending, max_pending, .. } = search.progress();
    let _: ([u64; 3], [usize; 2]) = ([evaluations, failures, resumed], [pending, max_pending]);
    let Progress { stop, strategy, saturated, .. } = search.progress();
    let _: (Option<Stop>, Strategy, bool) = (stop, strategy, saturated);
    Ok(search.restart(&Restart::default().guess(&x).guess_radius(one).keep_noise())?)
}

fn files_are_kept_and_read<F: Real>() -> Checked {
    let path = format!("{}/frozen-{}.csv", env!("CARGO_TARGET_TMPDIR"), size_of::<F>());
    let _ = std::fs::remove_file(&path);
    let (parameters, costs) =
        (vec![Parameter::integer(0, 4), Parameter::categorical(3)], [1.0, 2.0].map(F::of));
    let config =
        Config::minimize(&parameters).strategy(Strategy::Lean).budget(F::of(9.0)).level_costs(&costs);
    let mut journal = Journal::<F>::open(&path)?;
    drive(&mut journal.search(&config)?)?;
    mftree::plot_journal(&path, format!("{path}.svg"))?;

    let mut search = journal.search(&config)?;
    let JournalStatus { evaluations, earlier, torn_bytes, adopted, failure, .. } =
        search.journal_status().ok_or("no journal")?;
    let _: [u64; 2] = [evaluations, earlier];
    assert_eq!((torn_bytes, adopted, failure), (0_u64, false, None::<Error>));
    let report = search.add_table(&config, &Table::at(&path).value_column("value").decimal_point())?;
    assert!(report.used > 0 && !report.to_string().is_empty());
    let TableReport { used, failed, known, left_out, reasons, assumed_full, .. } = report;
    let _: ([usize; 4], Vec<(u64, String)>, bool) = ([used, failed, known, left_out], reasons, assumed_full);

    let missing = Table::at("missing.csv").fidelity_column("z").level_column("mesh").decimal_comma();
    let error: FileError = search.add_table(&config, &missing).err().ok_or("it exists")?;
    assert_eq!((error.kind(), error.row()), (ErrorKind::File, None::<u64>));
    let _: [fn(Error) -> FileError; 1] = [FileError::from];
    assert_eq!(FileError::from(std::io::Error::other("")).kind(), ErrorKind::File);
    Ok(())
}

#[test]
fn a_program_of_the_first_release_runs() -> Checked {
    traits_hold::<f32>();
    traits_hold::<f64>();
    every_setting_is_taken::<f32>().and(every_setting_is_taken::<f64>())?;
    files_are_kept_and_read::<f32>().and(files_are_kept_and_read::<f64>())
}
