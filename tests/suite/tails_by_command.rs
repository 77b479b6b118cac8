//! `distribution`, and tails in the other commands.

use serde_json::json;

use crate::common::*;

#[test]
fn the_json_has_its_documented_shape_in_the_order_asked() {
    let answer = gluepoll("distribution examples/table2.toml --station 3 --station 1 --tail 20 --tail 2.5 --quantile 0.99 --quantile 0.5 --format json", "").json();
    let first = &answer["stations"][0];
    assert_eq!(
        [&answer["of"], &first["station"], &first["route"], &first["tails"][0]["above"]],
        [&json!("total"), &json!(3), &json!("moments"), &json!(20)]
    );
    let beyond_two: f64 =
        first["probabilities"].as_array().unwrap()[3..].iter().map(|chance| chance.as_f64().unwrap()).sum();
    assert_close(first["tails"][1]["probability"].as_f64().unwrap(), beyond_two, 1e-12);
    let [high, median] = [0, 1].map(|at| first["quantiles"][at]["value"].as_u64().unwrap());
    assert!(median < high && Some(high) <= first["quantiles"][0]["upper_bound"].as_u64());
}

#[test]
fn the_table_has_a_row_for_each_station_and_no_digit_beyond_the_error() {
    let table = gluepoll("distribution examples/table1.toml --tail 69", "").output();
    assert_eq!(
        Vec::from_iter(table.lines().nth(2).unwrap().split_whitespace()),
        ["1", "20", "30", "40", "48", "69", "9.4901e-7", "transform"]
    );
    let heavy = station(&[("service", "{ dist = 'pareto', shape = 3.5, mean = 1 }")]);
    let outcome = gluepoll("distribution - --tail 50 --quantile 0.999999", heavy);
    assert!(
        outcome.stderr.contains("gluepoll simulate") && outcome.stdout.matches('≤').count() == 2,
        "{}",
        outcome.stdout
    );
}

#[test]
fn names_stay_text_in_every_format_and_in_the_plot() {
    let folder = tempfile::tempdir().unwrap();
    let plot = folder.path().join("tails.svg");
    for (format, escaped) in [("table", "\\u{1b}"), ("csv", "'=1+1"), ("latex", "50\\%")] {
        let text =
            gluepoll(&format!("distribution - --format {format} --plot {}", plot.display()), hostile_model()).output();
        assert!(text.contains(escaped) && !text.contains('\u{1b}'), "{text}");
    }
    let svg = std::fs::read_to_string(plot).unwrap();
    assert!(svg.contains("&lt;b&gt;") && svg.contains("chance of more") && svg.contains("probability"));
}

#[test]
fn bad_requests_name_their_cause() {
    for (arguments, words) in [
        ("distribution examples/table1.toml --quantile 99", &["0.99"][..]),
        ("distribution examples/table1.toml --tail -1", &["from 0 up"]),
        ("distribution examples/table1.toml --tail nan", &["finite"]),
        ("distribution examples/table1.toml --station 3", &["3"]),
        ("distribution examples/table1.toml --of delay", &["wait"]),
        ("distribution examples/table1.toml --set load=1.1", &["unstable"]),
        ("distribution examples/table2.toml --route transform", &["random glue", "--route"]),
        ("distribution examples/table1.toml --route transform --max-work 1000", &["--max-work"]),
        ("simulate examples/table1.toml --quantile 1", &["below 1"]),
        ("sweep examples/table1.toml --vary load=0.5,0.6 --metric quantile:99", &["0.99"]),
        ("sweep examples/table1.toml --vary load=0.5,0.6 --metric tail", &["tail:X"]),
        ("sweep examples/table2.toml --vary load=0.5,0.6 --metric tail:3 --exact", &["never exact"]),
        ("sweep examples/table1.toml --vary load=0.5,0.6 --metric tail:3 --at visit:1", &["arbitrary time"]),
    ] {
        gluepoll(arguments, "").assert_refused(words);
    }
}

/// The expected values are those of `tests/tails/deterministic-glue.json`.
#[test]
fn sweeps_and_batches_have_the_four_metrics() {
    let metrics = "--metric tail:48 --metric quantile:0.99 --metric wait_tail:117 --metric wait_quantile:0.95059648836 --station 1 --format json";
    let rows = gluepoll(&format!("sweep examples/table1.toml --vary glue.mean=0.5,1 {metrics}"), "").json();
    let line = serde_json::from_str::<serde_json::Value>(&example("table1").to_json()).unwrap().to_string();
    for row in [&rows[0], &gluepoll(&format!("batch - {metrics}"), line).json()] {
        for (column, want) in [
            ("tail48_1", 0.00094233449554889),
            ("quantile0.99_1", 40.0),
            ("wait_tail117_1", 0.002747423223),
            ("wait_quantile0.95059648836_1", 59.3),
        ] {
            assert_close(row[column].as_f64().unwrap_or_else(|| panic!("{row}")), want, 1e-4);
        }
    }
    assert_ne!(rows[1]["tail48_1"], rows[0]["tail48_1"]);
}

#[test]
fn simulated_intervals_cover_the_computed_tails_and_quantiles() {
    let (mut covered, mut tried) = (0, 0);
    for seed in 0..6 {
        let run = gluepoll(
            &format!(
                "simulate - --cycles 64000 --seed {seed} --tail 1 --tail 3 --quantile 0.9 --quantile 0.99 --format json"
            ),
            station(&[]),
        )
        .json();
        for (of, kind, at) in ["orbit", "waiting", "total", "wait"]
            .into_iter()
            .flat_map(|of| (0..4).map(move |n| (of, ["tails", "quantiles"][n / 2], n % 2)))
        {
            let [low, exact, high] =
                ["low", "exact", "high"].map(|key| run["stations"][0][of][kind][at][key].as_f64().unwrap());
            assert!(low <= high && high - low <= 0.5 * exact.max(2.0), "{of} {kind}");
            (covered, tried) = (covered + usize::from((low..=high).contains(&exact)), tried + 1);
        }
    }
    assert!(covered * 100 >= tried * 85, "{covered} of {tried}");
    let rare =
        gluepoll("simulate - --cycles 32000 --of total --tail 30 --quantile 0.999999999 --format json", station(&[]));
    assert!(rare.stderr.contains("too rare"));
    let total = rare.json()["stations"][0]["total"].take();
    assert!(
        total["tails"][0]["high"].as_f64() > total["tails"][0]["exact"].as_f64()
            && total["quantiles"][0]["estimate"].is_null()
    );
}
