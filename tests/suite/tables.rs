//! Tables of stations: what is read, and that no row is lost in silence.

use std::fs::read_to_string;

use gluepoll::{Error, Model};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::common::*;

fn input(name: &str) -> String {
    read_to_string(format!("tests/inputs/{name}")).unwrap()
}

/// The message, and the line and the text that it points at.
#[track_caller]
fn refusal(text: &str) -> (String, usize, String) {
    let Err(Error::Model(fault)) = Model::parse(text) else { panic!("this was read: {text}") };
    let place = fault.location.unwrap();
    (fault.message, place.line, place.text[place.span].to_owned())
}

#[test]
fn a_quote_that_would_hide_rows_or_cells_is_refused_where_it_opens() {
    let open = input("open-quote.csv");
    let header = "name,arrival_rate,service,switchover,notes,glue,retrial_rate\n";
    for table in [
        open.clone(),
        open.replace(",c\n", ",12\"\n"),
        open.replace(",b\n", ",\"b, c\"\n"),
        open.replace(',', ";").replace(";b\n", ";12\"\n"),
        format!("{header}\"A,0.1,1,1,,,\nB\",0.2,1,1,,,\n"),
        format!("{header}A,0.1,1,1,\"5 inch,0.5,2\n"),
        format!("{header}\"# a comment\nA,0.1,1,1,12\"\nB,0.1,1,1\n"),
    ] {
        let (message, line, at_fault) = refusal(&table);
        assert!(message.contains("this quote is") && (line, at_fault.as_str()) == (2, "\""), "{table}: {message}");
    }
}

#[test]
fn a_quoted_cell_may_span_lines_and_look_like_another_format() {
    let note = input("long-note.csv");
    for text in ["service = 3", "```", "[station]", "service: 3", "3, 4, and 5", "say \"\"1\"\""] {
        assert_eq!(model(&note.replace("service = 3", text)).station_count(), 2, "{text}");
    }
    let list =
        "arrival_rate,switchover,service.dist,service.values\n0.1,1,discrete,\"[1,\n2, 3, 4, 5,\n6, 7, 8, 9]\"\n";
    assert_eq!(model(list).load(), 0.5);
    // Nothing is lost where the last cell of all lacks its closing quote.
    assert_eq!(model("arrival_rate,service,switchover,notes\n0.1,1,1,a\n0.2,1,1,\"5 inch\n").station_count(), 2);
}

#[test]
fn a_dash_or_not_applicable_leaves_a_key_out() {
    let table = input("dashes.csv");
    let empty = model(&table.replace("n/a", "").replace('-', ""));
    for text in [table.clone(), table.replace("n/a", "N/A").replace('-', "—")] {
        assert_eq!(model(&text), empty);
    }
    assert_eq!(Vec::from_iter(empty.stations().map(|station| station.glue().is_some())), [true, false, false]);
    assert_eq!(model(&table.replace("B,", "-,")).station_names()[1], "-");
}

#[test]
fn a_row_of_units_or_a_station_above_the_header_is_named() {
    let table = input("units-row.csv");
    for units in [",1/s,s,s,s,1/s", "unit,[Hz],[ms],[ms],-,-", ",(per µs),(µs),(µs),,"] {
        let (message, line, _) = refusal(&table.replace(",1/s,s,s,s,1/s", units));
        assert!(message.contains("row of units") && line == 2, "{units}: {message}");
    }
    let (message, line, _) = refusal("0.1,1,1\narrival_rate,service,switchover\n0.2,1,1\n");
    assert!(message.contains("above the header") && line == 1, "{message}");
    assert!(refusal("arrival_rate,service,switchover,0.1,1,1\n0.2,1,1\n").0.contains("heading is a number"));
    assert_eq!(model("0,1,2\narrival_rate,service,switchover\n0.2,1,1\n").station_count(), 1);
}

/// Each hint's lines, put in place of the key, give the model that was meant.
#[test]
fn a_hint_gives_the_lines_for_a_set_up_time_a_vacation_or_another_spread() {
    let lines = |text: &str| Vec::from_iter(refusal(text).0.split('`').skip(1).step_by(2).map(str::to_owned));
    let file = input("setup.toml");
    for key in ["setup", "set_up", "Setup-Time"] {
        assert_eq!(lines(&file.replace("setup", key)), ["glue = 2", "retrial_rate = inf"]);
    }
    assert_eq!(lines(&file.replace("setup", "vacation")), ["switchover = 2", "discipline = \"exhaustive\""]);
    for (given, meant) in [
        ("'gamma', mean = 2, sd = 0.5", "{ dist = \"gamma\", mean = 2, scv = 0.0625 }"),
        ("'exp', mean = 2, cv = 3", "{ dist = \"gamma\", mean = 2, scv = 9 }"),
        ("'lognormal', mean = 2, variance = 2", "{ dist = \"lognormal\", mean = 2, scv = 0.5 }"),
        ("'hyperexp', mean = 1, cv = 2", "{ dist = \"hyperexponential\", mean = 1, scv = 4 }"),
    ] {
        assert_eq!(lines(&station(&[("service", &format!("{{ dist = {given} }}"))]))[1], meant);
        model(&station(&[("service", meant)]));
    }
    assert!(refusal(&station(&[("service", "[1, 2]")])).0.contains("discrete"));
}

#[test]
fn a_name_changes_no_hint() {
    let file = station(&[("name", "'a \"b\\\" use the fast method'")]);
    let error = gluepoll::solve(&model(&file), &gluepoll::Options::new().precision(gluepoll::Precision::Exact));
    assert_eq!(error.unwrap_err().remedies(), [gluepoll::Remedy::Digits]);
    assert_eq!(gluepoll("solve - --exact", file).stderr.matches("hint:").count(), 1);
    let missing = finish(command("solve").arg("use the fast method.toml"), b"");
    assert!(missing.status == 2 && !missing.stderr.contains("hint:"));
}

#[test]
fn a_row_of_totals_and_a_row_in_two_halves_are_warned_about() {
    for (rows, words) in [
        ("0.1,1,1,,A\n0.2,1,1,,B\n0.3,2,2,,Total", "line 4 is read as a station"),
        ("0.1,1,1,,A\n0.2,1,1\n0.01,2,7", "line 3 and the next row"),
    ] {
        let warnings =
            model(&format!("arrival_rate,service,switchover,weight,name\n{rows}")).warnings(gluepoll::Precision::Float);
        assert!(warnings.len() == 1 && warnings[0].to_string().contains(words), "{warnings:?}");
    }
}

/// Rows that the reader takes, in one of the many ways that a table is written.
fn random_table(random: &mut Xoshiro256PlusPlus, rows: usize) -> String {
    let delimiter = [",", ";", "\t", "|"][random.random_range(0..4)];
    let notes = ["", "fine", "\"a, b; c\"", "\"two\nlines\"", "5\" disc", "\"say \"\"no\"\"\""];
    let mut columns: Vec<(&str, &[&str])> =
        vec![("arrival_rate", &["0.01", "1/30"]), ("service", &["1", "0.5"]), ("switchover", &["2", "\"0.5\""])];
    for optional in [("name", &["A", "\"port, b\"", "7"][..]), ("notes", &notes), ("weight", &["", "2", "-"])] {
        if random.random() {
            columns.push(optional);
        }
    }
    for place in 1..columns.len() {
        columns.swap(place, random.random_range(0..=place));
    }
    let mut lines = vec![Vec::from_iter(columns.iter().map(|column| column.0)).join(delimiter)];
    for _ in 0..rows {
        lines.push(
            Vec::from_iter(columns.iter().map(|column| column.1[random.random_range(0..column.1.len())]))
                .join(delimiter),
        );
        lines.extend((random.random_range(0..8) == 0).then(|| "# a comment".to_owned()));
    }
    let title = ["", "", "Our ring\n"][random.random_range(0..3)];
    title.to_owned() + &lines.join(["\n", "\r\n"][random.random_range(0..2)]) + ["", "\n"][random.random_range(0..2)]
}

#[test]
fn a_table_with_one_character_damaged_keeps_its_rows_or_is_refused_or_warned_about() {
    let (mut read, mut refused, mut misread) = (0, 0, Vec::new());
    for seed in 0..300 {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let rows = random.random_range(2..5);
        let table = random_table(&mut random, rows);
        assert_eq!(model(&table).station_count(), rows, "{table}");
        assert!(model(&table).warnings(gluepoll::Precision::Float).is_empty(), "{table}");
        for place in 0..table.len() {
            let mark = ["\"", "\"", "\n", ",", ";", "\t", "|", "#", " ", "x", "0", "[", "\r", "\u{1a}"]
                [random.random_range(0..14)];
            for (cut, put) in [(1, ""), (0, mark), (1, mark)] {
                let damaged = [&table[..place], put, &table[place + cut..]].concat();
                match Model::parse(&damaged) {
                    Ok(model) => {
                        if model.station_count() != rows && model.warnings(gluepoll::Precision::Float).is_empty() {
                            misread.push(damaged);
                        }
                        read += 1;
                    }
                    Err(_) => refused += 1,
                }
            }
        }
    }
    assert!(misread.is_empty(), "{misread:#?}");
    assert!(read > 10_000 && refused > 10_000, "{read} and {refused}");
}
