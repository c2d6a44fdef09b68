//! Tables that could be misread: each is read rightly, or the report or an error says why not.

use mftree::{Config, ErrorKind, JournalView, Linear, Output, Parameter, Strategy, Table, TableReport};

use super::scratch::Scratch;
use super::tables::{CLEAN, ROWS, read, read_with};
use crate::floats::Real;
use crate::harness::{cube, narrow};

in_both_floats!(
    a_row_that_is_commented_out_is_not_data,
    a_row_with_fewer_cells_than_the_header_is_not_data,
    an_exact_title_beats_a_loose_one_and_the_report_names_it,
    one_stray_row_does_not_decide_the_decimal_mark,
    a_level_is_never_taken_for_another_when_levels_were_added,
    tables_of_dakota_optuna_and_scikit_learn_work_as_saved,
    a_value_beside_a_bad_state_is_no_result,
    values_read_as_c_and_fortran_print_them,
    any_text_in_quotes_is_one_cell,
    windows_1252_reads_as_utf_8_does,
    outputs_and_labels_are_found_by_name,
);

fn a_row_that_is_commented_out_is_not_data<F: Real>() {
    for comment in ["# 2", "#2", "  #run 2", "#B", "% 2", "!2", "// 2", "# \"2"] {
        let text =
            format!("run,wing_span,ribs,value\n1,5,2,1\n{comment},6,3,-99\n#N/A,7,4,2\n\"#4\",8,5,3\n");
        let (rows, report) = read::<F>(text).unwrap();
        assert_eq!(rows, ["1 1 5 2 0.7", "1 2 7 4 0.7", "1 3 8 5 0.7"], "{comment}");
        assert_eq!(report.reasons, [(3, "it is commented out".into())]);
    }
    let (rows, _) = read::<F>("wing_span,ribs,value\n# ribs,wing_span,value\n5,2,1\n").unwrap();
    assert_eq!(rows, ["1 1 5 2 0.7"]);
}

fn a_row_with_fewer_cells_than_the_header_is_not_data<F: Real>() {
    let text = "wing_span,ribs,value,seconds\n5,2,1,440\n6,3,2\n7,4,3,\n";
    let spaced = text.replace("3,\n", "3,-\n").replace(',', "  ");
    let rows_end_in_commas = text.replace('\n', ",\n").replacen(",\n", "\n", 1);
    for text in [text.into(), text.replace('\n', ",\n"), rows_end_in_commas, spaced] {
        let (rows, report) = read::<F>(&text).unwrap();
        assert_eq!(rows, ["1 1 5 2 0.7", "1 3 7 4 0.7"], "{text}");
        assert_eq!(report.reasons, [(3, "it has fewer cells than the header".into())]);
    }
}

fn an_exact_title_beats_a_loose_one_and_the_report_names_it<F: Real>() {
    let text = "Wing span;ribs;value (std);objective;fidelity (old);level\n5,5;2;9;1,5;0;2\n";
    let (rows, report) = read::<F>(text).unwrap();
    assert_eq!(rows, ["1 1.5 5.5 2 0.7"]);
    let reading =
        r#"columns: "objective" as value, "level", "Wing span" as wing_span, "ribs"; decimal comma"#;
    assert_eq!(report.to_string().lines().nth(1), Some(reading));
}

fn one_stray_row_does_not_decide_the_decimal_mark<F: Real>() {
    let table = |more| format!("wing_span;ribs;value\n5;2;1,250\n6;2;1,375\n{more}");
    for stray in ["7;2;0.5\n", "7;2;0,5\n", "7.5;2;0.5\n", "9,999;2;1\n", "7;2;0,5\n8;2;0,5\n9;2;0.5\n"] {
        let error = read::<F>(table(stray)).unwrap_err().to_string();
        assert!(error.ends_with("could be 1250 or 1.25: state the decimal mark"), "{stray}: {error}");
    }
    // Rows that are no evaluations have no say.
    let (rows, report) = read::<F>(table("7;2;0,5\n8;2;0,5\n# 9;2;0.5\n")).unwrap();
    assert_eq!((rows[0].as_str(), report.decimal_mark), ("1 1.25 5 2 0.7", Some(',')));
    assert!(read::<F>("wing_span,ribs,value\n5,2,1.250\n6,2,\"0,5\"\n").is_err());
}

/// The level and the value of each row that a search with these costs takes from a table.
fn levels_read<F: Real>(table: Table<'_>, costs: &[f64]) -> Result<Vec<(usize, f64)>, String> {
    let (journal, parameters, costs) = (Scratch::new(), cube::<F>(1), narrow(costs));
    let config =
        Config::minimize(&parameters).strategy(Strategy::Lean).budget(F::of(99.0)).level_costs(&costs);
    journal
        .session(&config, |search| search.add_table(&config, &table))
        .map_err(|error| error.to_string())?;
    Ok(JournalView::<f64>::open(&journal.0)
        .unwrap()
        .trials()
        .map(|trial| (trial.level, trial.value))
        .collect())
}

fn a_level_is_never_taken_for_another_when_levels_were_added<F: Real>() {
    let (journal, parameters, costs) = (Scratch::new(), cube::<F>(1), narrow(&[1.0, 2.0, 4.0]));
    let config =
        Config::minimize(&parameters).strategy(Strategy::Lean).budget(F::of(9.0)).level_costs(&costs);
    journal.session(&config, |search| {
        [0.0, 1.0, 2.0]
            .map(|level| search.add_earlier(&[F::zero()], F::of(level / 2.0), F::of(level)).unwrap())
    });
    let (old, same) = (Table::at(&journal.0), vec![(0, 0.0), (1, 1.0), (2, 2.0)]);
    for costs in [&[1.0, 2.0, 4.0, 8.0][..], &[1.0, 2.0, 4.0, 8.0, 9.0], &[1.0, 3.0, 9.0]] {
        assert_eq!(levels_read::<F>(old, costs), Ok(same.clone()));
    }
    assert_eq!(levels_read::<F>(old, &[1.0, 2.0]).unwrap(), same[..2]);
    for costs in [[0.5, 1.0, 2.0, 4.0], [1.0, 2.0, 3.0, 4.0]] {
        assert!(
            levels_read::<F>(old, &costs).unwrap_err().contains("its journal has 3 levels and the config 4")
        );
        assert_eq!(levels_read::<F>(old.level_column("level"), &costs), Ok(same.clone()));
    }
    for (text, cause) in [
        ("x0,fidelity,level,value\n0,1,2,5\n", "is not the fidelity of its row's level, among 4 levels"),
        ("x0,fidelity,value\n0,1,5\n0,0.5,6\n", "its fidelities are those of 3 levels, and the config has 4"),
    ] {
        let error =
            levels_read::<F>(Table::at(&Scratch::holding(text).0), &[1.0, 2.0, 4.0, 8.0]).unwrap_err();
        assert!(error.contains(cause), "{error}");
    }
}

fn tables_of_dakota_optuna_and_scikit_learn_work_as_saved<F: Real>() {
    let dakota = "%eval_id interface    wing_span      ribs        obj_fn \n\
                  1            NO_ID        1.250         2           1.5 \n\
                  2            NO_ID            6         3           nan \n";
    let optuna = ",number,value,datetime_start,duration,params_ribs,params_wing_span,state\n\
                  0,0,1.5,2025-03-01 10:00:00.5,0 days 00:00:01,2,1.25,COMPLETE\n\
                  1,1,-9.0,2025-03-01 10:00:02.5,0 days 00:00:01,4,7.0,PRUNED\n\
                  2,2,,2025-03-01 10:00:04.5,0 days 00:00:01,3,6.0,FAIL\n\
                  3,3,,2025-03-01 10:00:06.5,,5,8.0,RUNNING\n";
    let scikit = ",mean_fit_time,param_model__ribs,param_wing_span,params,split0_test_score,mean_test_score,rank_test_score\n\
                  0,0.002,2,1.25,\"{'model__ribs': 2, 'wing_span': 1.25}\",1.25,1.5,1\n\
                  1,0.001,3,6.0,\"{'model__ribs': 3, 'wing_span': 6.0}\",,,2\n";
    for (text, left_out) in [(dakota, 0), (optuna, 2), (scikit, 0)] {
        let (rows, report) = read::<F>(text).unwrap();
        assert_eq!((rows, report.left_out), (vec!["1 1.5 1.25 2 0.7".into(), "1  6 3 0.7".into()], left_out));
        assert_eq!(report.to_string().contains("this search minimises it"), text == scikit);
    }
}

fn a_value_beside_a_bad_state_is_no_result<F: Real>() {
    for (state, failed) in [("Diverged", 1), ("ERROR", 1), ("timeout", 1), ("canceled", 0), ("aborted", 0)] {
        let (_, report) =
            read::<F>(format!("wing_span,ribs,value,status\n5,2,0,{state}\n6,3,2,ok\n")).unwrap();
        assert_eq!((report.failed, report.left_out), (failed, 1 - failed), "{state}");
    }
}

fn values_read_as_c_and_fortran_print_them<F: Real>() {
    let value = |cell| read::<F>(format!("wing_span,ribs,value\n5,2,{cell}\n"));
    for (cell, number) in
        [("0.1234-100", 0.1234e-100), ("-0.5+002", -50.0), ("1.5Q1", 15.0), ("-0x1.8p+1", -3.0)]
    {
        let found: f64 = value(cell).unwrap().0[0].split(' ').nth(1).unwrap().parse().unwrap();
        assert_eq!(F::of(found), F::of(number), "{cell}");
    }
    for cell in ["-1.#IND00", "1.#INF00e+000", "1.#QNAN0", "-nan(ind)", "NaN(0x7)", "+Infinity", "0.1+300"] {
        assert_eq!(value(cell).unwrap().1.failed, 1, "{cell}");
    }
    assert_eq!(value("*******").unwrap().1.left_out, 1);
    assert!(value("10-100").is_err() && value("1.5-10").is_err());
}

fn any_text_in_quotes_is_one_cell<F: Real>() {
    let text = "note,wing_span,ribs,value\n\"before:\n9,6,3,-99\n# and, \"\"so\"\"\",5,2,1\n\"a, \",7,4,2\n";
    assert_eq!(read::<F>(text).unwrap().0, ["1 1 5 2 0.7", "1 2 7 4 0.7"]);
    let error = read::<F>("wing_span,ribs,value,note\n5,2,1,\"open\n6,3,2,\"shut\"\n").unwrap_err();
    assert!(error.row() == Some(2) && error.to_string().contains("a quote opens a cell here"), "{error}");
    let titled = "wing_span,ribs,\"drag, \"\"net\"\"\",drag net\n5,2,1,9\n";
    assert_eq!(
        read_with::<F>(titled, |table| table.value_column("drag, \"net\"")).unwrap().0,
        ["1 1 5 2 0.7"]
    );
}

fn windows_1252_reads_as_utf_8_does<F: Real>() {
    let text = CLEAN.replace("1500", "1’500").replace('-', "–") + "–,3,1,7\n";
    let byte = |letter| {
        [('’', 0x92), ('–', 0x96)].iter().find(|pair| pair.0 == letter).map_or(letter as u8, |pair| pair.1)
    };
    let (rows, report) = read::<F>(text.chars().map(byte).collect::<Vec<_>>()).unwrap();
    assert_eq!((&rows, &report), (&ROWS.map(String::from).to_vec(), &read::<F>(text).unwrap().1));
}

fn outputs_and_labels_are_found_by_name<F: Real>() {
    let parameters =
        [Parameter::integer(0, 9).named("ribs"), Parameter::labelled(&["oak", "ash"]).named("wood")];
    let outputs = [Output::at_most(F::one()).named("stress"), Output::recorded().named("sag")];
    let coefficients = [F::one(), F::zero()];
    let linear = [Linear::at_most(&coefficients, F::of(7.0))];
    let config = Config::minimize(&parameters).outputs(&outputs).linear(&linear).objective_name("mass");
    let (config, journal) = (config.strategy(Strategy::Lean).budget(F::of(9.0)), Scratch::new());
    let add = |text| {
        journal.session(&config, |search| search.add_table(&config, &Table::at(&Scratch::holding(text).0)))
    };

    let error = add("ribs,wood,mass,sag\n1,oak,2,3\n").unwrap_err();
    assert!(
        error.kind() == ErrorKind::Format && error.to_string().ends_with("no column is titled \"stress\"")
    );
    let text = "Wood,ribs,Stress (MPa),mass\nASH,1,0.5,4\noak,2,1.5,3\noak,3,NaN,2\noak,4,,1\nelm,5,0,1\n1,6,0,1\nash,8,0,1\n";
    let TableReport { used, failed, reasons, .. } = add(text).unwrap();
    let reasons: Vec<_> = reasons.iter().map(|(_, reason)| reason.as_str()).collect();
    assert_eq!((used, failed, add(text).unwrap().known), (3, 1, 3));
    assert_eq!(
        reasons,
        [
            "the cell under \"Stress (MPa)\" is empty",
            "\"elm\" under \"Wood\" is not one of its labels",
            "\"1\" under \"Wood\" is not one of its labels",
            "it breaks a constraint that is known in advance"
        ]
    );
    let view = JournalView::<F>::open(&journal.0).unwrap();
    let found: Vec<_> = view.trials().map(|trial| (trial.x[1].widen(), trial.feasible)).collect();
    assert_eq!(found, [(1.0, true), (0.0, false), (0.0, false)]);
}
