//! Users' own tables.

use mftree::{
    Config, ErrorKind, FileError, MAX_ROW_LENGTH, MAX_TABLE_SIZE, Parameter, Strategy, Table, TableReport,
};

use super::format::{sample, with_sample_config};
use super::scratch::Scratch;
use crate::floats::Real;
use crate::harness::{ALL, best, config, cube, drive, narrow, with_search};

in_both_floats!(
    tables_as_people_save_them_read_like_the_clean_one,
    rows_out_of_bounds_are_left_out_repeats_kept_and_errors_failures,
    unclear_tables_are_refused_with_the_row_and_the_cause,
    options_name_the_columns_and_the_decimal_mark,
    a_table_guides_a_search_as_its_rows_would,
    a_table_is_added_once_however_often_the_program_runs,
    a_journal_that_a_spreadsheet_saved_again_is_a_table,
    tables_past_the_limits_are_refused,
    rows_under_other_titles_and_foreign_summaries_are_left_out,
    other_brackets_make_another_column,
    six_digits_of_a_bound_are_that_bound,
    a_whole_parameter_shows_the_decimal_mark,
    big_endian_text_reads_like_the_clean_one,
    a_column_that_was_named_must_be_there,
    levels_take_only_their_fidelities_and_a_range_takes_no_levels,
);

pub const CLEAN: &str = "wing_span,ribs,level,value\n1250.5,4,2,-0.125\n900,7,0,3.5\n1.25,2,1,1500\n";

/// What `CLEAN` holds: the fidelity, the value and the point.
pub const ROWS: [&str; 3] = ["1 -0.125 1250.5 4 0.7", "0 3.5 900 7 0.7", "0.5 1500 1.25 2 0.7"];

fn with_config<F: Real, T>(action: impl FnOnce(Config<'_, F>) -> T) -> T {
    let parameters = [
        Parameter::real(F::one(), F::of(2000.0)).named("wing_span"),
        Parameter::integer(2, 9).named("ribs"),
        Parameter::fixed(F::of(0.7)).named("mach"),
    ];
    action(Config::minimize(&parameters).budget(F::of(500.0)).level_costs(&narrow(&[1.0, 5.0, 50.0])))
}

/// The evaluations that a table gives, as a journal shows them.
pub fn read_with<F: Real>(
    content: impl AsRef<[u8]>,
    options: fn(Table<'_>) -> Table<'_>,
) -> Result<(Vec<String>, TableReport), FileError> {
    let (table, journal) = (Scratch::holding(content), Scratch::new());
    let report = with_config::<F, _>(|config| {
        journal.session(&config, |search| search.add_table(&config, &options(Table::at(&table.0))))
    });
    let shown = |row: &str| [2, 5, 6, 7, 8].map(|column| row.split(',').nth(column).unwrap()).join(" ");
    let rows: Vec<_> = journal.text().lines().filter(|row| row.starts_with("earlier")).map(shown).collect();
    assert_eq!(rows.len(), report.as_ref().map_or(0, |report| report.used));
    report.map(|report| (rows, report))
}

pub fn read<F: Real>(content: impl AsRef<[u8]>) -> Result<(Vec<String>, TableReport), FileError> {
    read_with::<F>(content, |table| table)
}

fn tables_as_people_save_them_read_like_the_clean_one<F: Real>() {
    let european = CLEAN.replace(',', ";").replace('.', ",");
    let texts = [
        CLEAN.into(),
        CLEAN.trim_end().into(),
        CLEAN.replace(',', "\t"),
        CLEAN.replace(',', " , "),
        CLEAN.replace('\n', "\r"),
        CLEAN.replace('\n', ",\n\n,,,\n  \n"),
        format!("\u{feff}{}", CLEAN.replace('\n', "\r\n")),
        format!("sep=;\nWing study; 2024, draft\n\n{european}"),
        format!("# {CLEAN}"),
        european.replace("1250,5", "1.250,5").replace("1500", "1.500"),
        european.replace("1250,5", "1\u{a0}250,5").replace('-', "−"),
        CLEAN.replace("1250.5", "\"1,250.5\"").replace("1500", "\"1,500\""),
        CLEAN.replace("1250.5", "1.2505D+03").replace("900,7", "+9E2,7.0"),
        CLEAN.replace("wing_span,ribs,level,value", "Wing Span (mm),RIBS,Level,Objective\nmm,-,,m2"),
        CLEAN.replace("900,7,0,3.5\n1.25,2,1,1500", "value,ribs,level,wing_span\n3.5,7,0,900\n1500,2,1,1.25"),
        "run,value,Note,fidelity,ribs,mach,wing_span\na,-0.125, \"so, so\",1,4,0.7,1250.5\nb,3.5,\"two\nlines\",0,7,0.7,900\n\
         c,1500,5\" wide,0.5,2,0.7,1.25\nAverage,501.1,,0.5,4,0.7,717\n"
            .into(),
    ];
    let wide =
        format!("\u{feff}{}", CLEAN.replace(',', "\t")).encode_utf16().flat_map(u16::to_le_bytes).collect();
    for content in
        texts.map(String::into_bytes).into_iter().chain([wide, [b"Fl\xfcgel\n", CLEAN.as_bytes()].concat()])
    {
        let shown = String::from_utf8_lossy(&content);
        assert_eq!(read::<F>(&content).unwrap_or_else(|error| panic!("{error}\n{shown}")).0, ROWS, "{shown}");
    }
}

fn rows_out_of_bounds_are_left_out_repeats_kept_and_errors_failures<F: Real>() {
    let text = "wing_span,ribs,value,note\n5,2,1,\"a\nb\"\n5,2,1,\n\n2001,2,1,\n6,2.5,1,\n7,2,#DIV/0!,\n8,2,,\n#REF!,2,1,\n9,2,running,\n2000.00000000001,2,4,";
    let (rows, report) = read::<F>(text).unwrap();
    assert_eq!(rows, ["1 1 5 2 0.7", "1 1 5 2 0.7", "1  7 2 0.7", "1 4 2000 2 0.7"]);
    let summary = r##"rows used: 4 (1 failed), left out: 5
columns: "value", "wing_span", "ribs"; decimal point
no column is titled "fidelity" or "level", so all count as full fidelity
row 5: "2001" under "wing_span" is out of bounds
row 6: "2.5" under "ribs" is not a whole number
row 8: the cell under "value" is empty
row 9: "#REF!" under "wing_span" is not a number
row 10: "running" under "value" is not a number"##;
    assert_eq!(report.to_string(), summary);
}

fn unclear_tables_are_refused_with_the_row_and_the_cause<F: Real>() {
    for (text, cause) in [
        (
            "wing_span;ribs;value\n1,250;2;3\n".into(),
            "row 2: \"1,250\" under \"wing_span\" could be 1250 or 1.25",
        ),
        (
            CLEAN.replace("3.5", "3,5"),
            "row 3: it has 5 cells, under 4 titles; a number with a decimal comma needs quotes",
        ),
        (CLEAN.replace("3.5", "about 3.5"), "row 3: \"about 3.5\" under \"value\" is not a plain number"),
        (CLEAN.replace("3.5", "# 3.5"), "row 3: \"# 3.5\""),
        (CLEAN.replace("3.5", "35%"), "row 3: \"35%\""),
        (CLEAN.replace("900,7,0,3.5", "900 mm,7 pcs,coarse,3.5 N"), "row 3: \"900 mm\""),
        (
            CLEAN.replace("4,2,", "4,3,"),
            "row 2: \"3\" under \"level\" is not a level: they count from 0 to 2",
        ),
        (CLEAN.replace("level", "fidelity"), "row 2: \"2\" under \"fidelity\" is not a fidelity"),
        (CLEAN.replace("ribs", "spars"), "row 1: no column is titled \"ribs\""),
        (CLEAN.replace("value", "drag"), "row 1: no column is titled \"value\""),
        (CLEAN.replace("level", "ribs"), "row 1: columns 2 and 3 could both be \"ribs\""),
        (
            CLEAN.replace("value\n", "value,note\n").replace("125\n", "125,\"open\n"),
            "row 2: a quote opens a cell here",
        ),
        ("PK\x03\x04".into(), "save the sheet as CSV"),
        (String::new(), "none of its first 100 rows has the columns' titles"),
    ] {
        let error = read::<F>(&text).unwrap_err();
        assert!(error.kind() == ErrorKind::Format && error.to_string().contains(cause), "{error}\n{text}");
    }
}

fn options_name_the_columns_and_the_decimal_mark<F: Real>() {
    let text = "wing_span;ribs;mesh;drag;value\n1,250;2;1;3;4\n";
    let comma = read_with::<F>(text, |table| table.value_column("drag").level_column("mesh").decimal_comma());
    assert_eq!(comma.unwrap().0, ["0.5 3 1.25 2 0.7"]);
    assert_eq!(
        read_with::<F>(text, |table| table.fidelity_column("mesh").decimal_point()).unwrap().0,
        ["1 4 1250 2 0.7"]
    );
    assert!(read_with::<F>(text, |table| table.level_column("grid")).is_err());
}

fn a_table_guides_a_search_as_its_rows_would<F: Real>() {
    let file = Scratch::holding(CLEAN);
    let finish = |search: &mut mftree::Search<'_, F>| drive(search, 3, 20, |x, _| x[0] / x[1]).trace;
    for strategy in ALL {
        with_config::<F, _>(|config| {
            let config = config.strategy(strategy);
            let by_table = with_search(&config, |search| {
                let report = search.add_table(&config, &Table::at(&file.0)).unwrap();
                assert_eq!(
                    report.left_out,
                    if matches!(strategy, Strategy::Poo | Strategy::Hoo) { 2 } else { 0 }
                );
                (best(search), finish(search))
            });
            let by_hand = with_search(&config, |search| {
                for row in ROWS {
                    let numbers =
                        narrow::<F>(&row.split(' ').map(|text| text.parse().unwrap()).collect::<Vec<_>>());
                    search.add_earlier(&numbers[2..], numbers[0], numbers[1]).unwrap();
                }
                (best(search), finish(search))
            });
            assert_eq!(by_table, by_hand, "{strategy:?}");
        });
    }
}

fn a_table_is_added_once_however_often_the_program_runs<F: Real>() {
    let journal = Scratch::new();
    for (text, known) in [(CLEAN.into(), 0), (CLEAN.into(), 3), (format!("{CLEAN}900,7,0,3.5\n"), 3)] {
        let table = Scratch::holding(text);
        let report = with_config::<F, _>(|config| {
            journal.session(&config, |search| search.add_table(&config, &Table::at(&table.0)))
        });
        assert_eq!(report.unwrap().known, known);
    }
    assert_eq!(journal.text().matches("\nearlier").count(), 4);
}

fn a_journal_that_a_spreadsheet_saved_again_is_a_table<F: Real>() {
    for text in [sample::<F>(), include_str!("../../fixtures/saved-by-gnumeric.csv")] {
        let added_by_hand = ",,1,,,0.5,1,0.01,3,1,0.7\n,,1,,,,1,0.01,4,1,0.7\n";
        let file = Scratch::holding(format!("{text}{added_by_hand}"));
        let report = with_sample_config::<F, _>(|config| {
            with_search(&config, |search| search.add_table(&config, &Table::at(&file.0)))
        });
        let report = report.unwrap();
        assert_eq!((report.used, report.failed, report.left_out), (10, 3, 1));
        assert_eq!(report.reasons, [(37, "the cell under \"value\" is empty".into())]);
    }
}

fn rows_under_other_titles_and_foreign_summaries_are_left_out<F: Real>() {
    let (rows, report) = read::<F>(format!("{CLEAN}ribs,wing_span,level,mass\n3,5,1,8\n{CLEAN}")).unwrap();
    assert_eq!(rows, [ROWS, ROWS].concat());
    assert_eq!(report.reasons[1], (6, "it stands under other titles, which lack a column".into()));
    let (rows, _) =
        read::<F>("Nr;wing_span;ribs;value\n1;5;3;1\nMittelwert;5;3;1\nStd. dev.;5;3;1\n").unwrap();
    assert_eq!(rows.len(), 1);
}

/// The best row's point.
fn best_row<F: Real>(parameters: &[Parameter<'_, F>], text: &str) -> Result<Option<Vec<f64>>, FileError> {
    let file = Scratch::holding(text);
    let config = Config::minimize(parameters).strategy(Strategy::Lean).budget(F::of(9.0));
    with_search(&config, |search| {
        search.add_table(&config, &Table::at(&file.0))?;
        Ok(search.best().ok().map(|best| best.x.iter().map(|number| number.widen()).collect()))
    })
}

fn other_brackets_make_another_column<F: Real>() {
    let read = |name, text| best_row(&[Parameter::<F>::integer(0, 9).named(name)], text);
    assert!(read("x[0]", "x[1],value\n2,1\n").is_err());
    assert!(read("span (m)", "span (mm),value\n2,1\n").is_err());
    assert_eq!(read("span (m)", "span,value\n2,1\n").unwrap(), Some(vec![2.0]));
}

fn six_digits_of_a_bound_are_that_bound<F: Real>() {
    let (two_thirds, million) = (F::of(2.0 / 3.0), F::of(1e6));
    for (parameter, cell, expected) in [
        (Parameter::real(F::zero(), two_thirds), "0.666667", Some(two_thirds)),
        (Parameter::fixed(two_thirds), "0.666667", Some(two_thirds)),
        (Parameter::real(F::zero(), two_thirds), "0.6667", None),
        (Parameter::real(million, million + F::one()), "1000003", None),
        (Parameter::integer(0, 1_000_000), "1000002", None),
    ] {
        let found = best_row(&[parameter], &format!("x0,value\n{cell},1\n")).unwrap();
        assert_eq!(found, expected.map(|number| vec![number.widen()]), "{cell}");
    }
}

fn a_whole_parameter_shows_the_decimal_mark<F: Real>() {
    for text in ["x0;value\n1.250;1\n", "x0;value\n1,250;1\n"] {
        assert_eq!(best_row(&[Parameter::<F>::integer(1, 5000)], text).unwrap(), Some(vec![1250.0]));
    }
}

fn tables_past_the_limits_are_refused<F: Real>() {
    let long = MAX_ROW_LENGTH + 20_000;
    for (text, cause) in [
        (format!("{CLEAN}{}", ",".repeat(long)), "row 5: it is longer than 4 MiB"),
        (format!("{CLEAN}\"{}", "a\n".repeat(long / 2)), "row 5: it is longer than 4 MiB"),
        (format!("{CLEAN}{}5,2,0,1", "\n".repeat(1 << 20)), "more than 1048576 rows"),
        (format!("{}{CLEAN}", "a,".repeat(20_000)), "more than 16384 columns"),
    ] {
        assert!(read::<F>(text).unwrap_err().to_string().contains(cause), "{cause}");
    }
    let sparse = Scratch::new();
    std::fs::File::create(&sparse.0).unwrap().set_len(MAX_TABLE_SIZE + 1).unwrap();
    let refused = with_config::<F, _>(|config| {
        with_search(&config, |search| search.add_table(&config, &Table::at(&sparse.0)))
    });
    assert!(refused.unwrap_err().to_string().contains("larger than 128 MiB"));
}

fn big_endian_text_reads_like_the_clean_one<F: Real>() {
    for text in [CLEAN.into(), format!("\u{feff}{CLEAN}")] {
        let content: Vec<_> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
        assert_eq!(read::<F>(content).unwrap().0, ROWS);
    }
}

fn a_column_that_was_named_must_be_there<F: Real>() {
    let error = read_with::<F>(CLEAN, |table| table.value_column("drag")).unwrap_err();
    assert!(error.to_string().ends_with("row 1: no column is titled \"drag\""), "{error}");
}

fn levels_take_only_their_fidelities_and_a_range_takes_no_levels<F: Real>() {
    let (rows, report) = read::<F>("wing_span,ribs,fidelity,value\n5,2,0.5,1\n6,2,0.3,1\n").unwrap();
    assert_eq!(rows, ["0.5 1 5 2 0.7"]);
    assert!(
        report.to_string().ends_with("\"0.3\" under \"fidelity\" is not the fidelity of a level"),
        "{report}"
    );

    let (journal, parameters) = (Scratch::new(), cube::<F>(1));
    let config = config(&parameters, Strategy::Lean, 9.0, 1);
    let add = |text| {
        let table = Scratch::holding(text);
        journal.session(&config, |search| search.add_table(&config, &Table::at(&table.0)))
    };
    let error = add("x0,level,value\n0.5,0,1\n").unwrap_err();
    assert!(error.to_string().ends_with("is a level, and the config has none"), "{error}");
    for known in ["", ", 1 in the journal already"] {
        let report = add("x0,fidelity,value\n0.5,0.3,1\n").unwrap();
        assert!(report.to_string().starts_with(&format!("rows used: 1 (0 failed{known}), left out: 0\n")));
    }
    assert_eq!(journal.text().matches("\nearlier,,0.3,").count(), 1);
}
