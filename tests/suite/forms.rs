//! Counts, JSON arrays, CSV tables, and names in place of numbers.

use gluepoll::{Model, Options, Precision};

use crate::common::*;

const TOML: &str = "
[[station]]
name = 'Zoë, 1.5'
arrival_rate = 0.2
service = { dist = 'exponential', mean = 1.125 }
switchover = 0.5
glue = 0.5
retrial_rate = inf

[[station]]
name = 'NA'
arrival_rate = 0.1
service = 1
switchover = 0.5
";

const CELLS: [[&str; 7]; 3] = [
    ["name", "arrival_rate", "service.dist", "service.mean", "switchover", "glue", "retrial_rate"],
    ["\"Zoë, 1.5\"", "0.2", "exponential", "1.125", "0.5", "0.5", "inf"],
    ["NA", "0.1", "deterministic", "1", "0.5", "", ""],
];

fn table(delimiter: &str, change: impl Fn(usize, usize, &str) -> String) -> String {
    let line = |row: usize| {
        Vec::from_iter((0..7).map(|column| change(row, column, CELLS[row][column]))).join(delimiter) + "\n"
    };
    (0..3).map(line).collect()
}

#[test]
fn a_model_reads_the_same_in_every_form_and_encoding() {
    let plain = |delimiter: &str| table(delimiter, |_, _, cell| cell.into());
    let numbers = |delimiter: &str, change: fn(&str) -> String| {
        table(delimiter, |row, column, cell| if row * column > 0 { change(cell) } else { cell.into() })
    };
    let records = r#"[{"name": "Zoë, 1.5", "arrival_rate": 0.2, "service.dist": "exp", "service.mean": 1.125, "service": null, "switchover": 0.5, "glue": 0.5, "retrial_rate": Infinity},
        {"name": "NA", "arrival_rate": 0.1, "service.dist": null, "service.mean": null, "service": 1, "switchover": 0.5, "glue": null, "retrial_rate": null, "count": 1.0}]"#;
    let texts = [
        TOML.to_owned(),
        model(TOML).to_json(),
        records.to_owned(),
        plain(","),
        plain(", "),
        plain("\t"),
        plain(";"),
        numbers(";", |cell| cell.replace('.', ",")),
        numbers("\t", |cell| cell.replace('.', ",")),
        numbers(",", |cell| format!("\"{}\"", cell.replace('.', ","))),
        numbers(",", |cell| if cell.is_empty() { "NA".into() } else { cell.into() }),
        table(",", |row, _, cell| if row == 0 { cell.to_uppercase().replace('_', " ") } else { cell.into() }),
        table(",", |row, column, cell| format!("{}{cell}", if column > 0 { "" } else { [",", "0,", "7,"][row] })),
        format!("Stations, with glue and service: week 3\n\n{}", plain(",")),
        table(",", |row, column, cell| {
            format!("{cell}{}", if column > 0 { "" } else { [",Notes", ",7", ",see above"][row] })
        }),
        format!("sep=;\nPorts;;;;;;\n;;;;;;\n{}\n;;;;;;\n", plain(";")),
        format!("# {}# the end", plain(",").replace('\n', ",,\n\n")),
        plain(",").replace(",,\n", "\n").replace("name", "Station"),
    ];
    for text in texts {
        let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| Vec::from_iter(text.encode_utf16().flat_map(bytes));
        let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
        let legacy = Vec::from_iter(text.replace('\n', "\r").chars().map(|character| character as u8));
        for bytes in [
            text.clone().into(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&text, u16::to_be_bytes),
            marked.into(),
            legacy,
        ] {
            assert_eq!(Model::from_bytes(&bytes), Ok(model(TOML)), "{text}");
        }
    }
}

#[test]
fn a_cell_may_hold_a_list_or_separators() {
    let csv = "lambda;service.dist;service.values;switchover\n0,001;discrete;[0.5, 2];1.500,25";
    let want = "[[station]]\nlambda = 0.001\nservice = { dist = 'discrete', values = [0.5, 2] }\nswitchover = 1500.25";
    assert_eq!(model(csv), model(want));
}

#[test]
fn what_is_ambiguous_or_foreign_is_called_what_it_is() {
    let line = model(TOML).to_json();
    for (file, cause) in [
        ("lambda;service;switchover\n0;1;1,500".to_owned(), "could mark decimals or thousands"),
        ("lambda;service;switchover\n0,1;1;1.500".into(), "could mark decimals or thousands"),
        ("lambda,service,switchover\n0.1,1,\"1,500\"".into(), "could mark decimals or thousands"),
        ("lambda,service,switchover\n0,1,1,1".into(), "decimal comma"),
        ("lambda,service,switchover\n".into(), "no station below"),
        ("lambda,service,switchover,nu,NU\n0.1,1,1,1,2".into(), "twice"),
        ("lambda,service,service.mean,switchover\n0.1,1,2,1".into(), "twice"),
        ("lambda,service.mean,switchover\n0.1,2,1".into(), "`dist` is missing"),
        ("lambda,service,switchover,colour\n0.1,2,1,red".into(), "unknown key"),
        ("0.1,2,1\n0.1,2,1".into(), "a header of keys"),
        ("station:\n  - arrival_rate: 0.1\n    service: 1".into(), "YAML"),
        (format!("Here it is:\n```toml\n{TOML}```"), "Markdown"),
        (format!("[{line},\n{line}]"), "a batch of models in a JSON array"),
        (format!("# two\n{line}\n{line}"), "JSON Lines"),
        ("PK\u{3}\u{4}".into(), "workbook"),
        ("arrival_rate = 1".into(), "[[station]]"),
        (station(&[("weight", "1__0")]), "not a number"),
        (station(&[("weight", "1_")]), "not a number"),
        (station(&[("count", "2.5")]), "`count` must be whole"),
        (station(&[("count", "1e30")]), "`count` takes the model past the limit"),
    ] {
        gluepoll("solve -", file).assert_refused(&[cause]);
    }
    for array in [format!("[{line},{line}]"), format!("[\n{line},\n{line}\n]"), format!("[{line},\n{line}]")] {
        gluepoll("batch - --metric mean", array).assert_refused(&["JSON array", "one model on each line"]);
    }
}

#[test]
fn a_count_gives_stations_that_are_numbered_and_named_one_by_one() {
    let counted = model(&(station(&[("name", "'port'"), ("count", "3")]) + &station(&[("count", "2")])));
    assert_eq!(counted.station_names(), ["port 1", "port 2", "port 3", "4", "5"]);
    assert_eq!(model(&station(&[("count", "4")])), model(&station(&[]).repeat(4)));
    gluepoll("solve -", station(&[("count", "3")]) + &station(&[("weight", "-1")])).assert_refused(&["station 4"]);
}

#[test]
fn the_added_parameters_mean_what_the_old_ones_do() {
    let time = |text: &str| model(&station(&[("glue", &format!("{{ dist = {text} }}"))]));
    for (new, old) in [
        ("'erlang', shape = 3, rate = 6", "'erlang', shape = 3, mean = 0.5"),
        ("'gamma', scv = 0, mean = 2", "'det', mean = 2"),
        ("'discrete', values = [1, 2], weights = [30, 10]", "'discrete', values = [1, 2], probs = [0.75, 0.25]"),
        ("'hyperexp', means = [1, 2], weights = [3, 1]", "'hyperexp', means = [1, 2], probs = [0.75, 0.25]"),
        ("'hyperexp', mean = 2, scv = 1", "'exp', mean = 2"),
    ] {
        assert_eq!(time(new), time(old), "{new}");
    }
    // With an SCV of 5/3 the balanced probabilities (1 ± √((scv − 1) / (scv + 1))) / 2 are rational.
    let exactly = |model: &Model| solve(model, &Options::new().order(4).precision(Precision::Exact));
    let balanced = time("'hyperexp', mean = 3, scv = '5/3'");
    assert_eq!(exactly(&balanced), exactly(&time("'hyperexp', probs = [0.75, 0.25], means = [2, 6]")));
    assert_eq!(time("'hyperexp', mean = 3, scv = 9").set("glue.scv", "5/3").unwrap(), balanced);
    assert_eq!(time("'exp', mean = 2").set("glue.scv", 0).unwrap(), time("'det', mean = 2"));
}

#[test]
fn names_work_wherever_numbers_do() {
    let file = ["'2'", "'a.glue, b'", "'Core'"].map(|name| station(&[("name", name)])).concat();
    let run = |arguments: &[&str], input: &str| finish(command("").args(arguments), input.as_bytes()).output();
    let line = model(&file).to_json();
    for (command, option, named, numbered) in [
        ("solve", "--at", "visit:core", "visit:3"),
        ("solve", "--set", "station.a.glue, b.glue.mean=3", "station.2.glue.mean=3"),
        ("batch", "--at", "glue:Core", "glue:3"),
        ("batch", "--set", "station.Core.nu=3", "station.3.nu=3"),
        ("batch", "--metric", "correlation:a.glue, b,Core", "correlation:2,3"),
        ("batch", "--station", "Core", "3"),
    ] {
        assert_eq!(
            run(&[command, "-", option, named], &line),
            run(&[command, "-", option, numbered], &line),
            "{named}"
        );
    }
    let swept = run(
        &["sweep", "-", "--vary", "station.Core.nu=1", "--station", "2", "--metric", "mean", "--metric", "cost"],
        &file,
    );
    assert!(swept.starts_with("station.Core.retrial_rate,mean_2,cost,error\n"), "{swept}");
    gluepoll("solve - --at visit:edge", &file).assert_refused(&["no station \"edge\"", "Core"]);
    gluepoll("solve - --at visit:A", station(&[("name", "'A'")]).repeat(2)).assert_refused(&["both called"]);

    let swapped = model(&(station(&[("name", "'Core'")]) + &station(&[]))).to_json();
    let epochs = gluepoll("batch - --at visit:Core", format!("{line}\n{swapped}\n{line}")).output();
    assert_eq!(Vec::from_iter(epochs.lines().map(|line| line.contains("\"at\":\"visit:3\""))), [true, false, true]);
}

#[test]
fn a_marked_batch_gives_one_answer_and_an_empty_one_says_so() {
    let marked = gluepoll("batch tests/inputs/marked-batch.jsonl", "");
    assert!(marked.stderr.is_empty() && marked.json()["line"] == 2);
    assert!(gluepoll("batch -", "# nothing\n").stderr.contains("holds no models"));
}
