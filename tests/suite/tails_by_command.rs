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
    let heavy =
        station(&[("service", "{ dist = 'pareto', shape = 3.5, mean = 1 }"), ("glue", "{ dist = 'exp', mean = 1 }")]);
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
        ("distribution examples/table1.toml --tail 1,000", &["comma"]),
        ("distribution examples/table1.toml --quantile 100%", &["below 1"]),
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
        for (of, kind, at) in ["orbit", "waiting", "total", "wait", "sojourn"]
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

#[test]
fn levels_may_be_percentages_or_lists_and_head_their_columns() {
    let table =
        gluepoll("distribution examples/table1.toml --quantile 99.9%,0.9,0.001 --quantile 0.999999999999999", "");
    let header = Vec::from_iter(table.stdout.lines().nth(1).unwrap().split_whitespace());
    assert_eq!(header, ["station", "99.9%", "90%", "0.1%", "99.9999999999999%", "route"]);
    let row = gluepoll("sweep examples/table1.toml --vary load=0.5 --metric quantile:99.9% --station 1", "").output();
    assert!(row.starts_with("load,quantile0.999_1,"), "{row}");
}

/// A simulation gives P(M > 31) = 1.3·10⁻⁴ there, so the moments' 31 is far from the quantile.
#[test]
fn an_unreliable_figure_is_flagged_or_left_out_in_every_output() {
    let (file, asked) =
        ("tests/inputs/many-random-glues.toml --station 1", "--metric quantile:0.999999 --metric tail:40");
    let json = gluepoll(&format!("distribution {file} --set load=0.7 --tail 40 --format json"), "").json();
    let quantile = &json["stations"][0]["quantiles"][4];
    assert_eq!([&quantile["reliable"], &json["stations"][0]["tails"][0]["reliable"]], [false, false]);
    let csv = gluepoll(&format!("distribution {file} --set load=0.7 --tail 40 --format csv"), "").output();
    assert!(
        csv.lines().any(|line| line.contains(",tail,40,") || line.contains(",tail,40.0,")) && csv.contains(",false\n")
    );

    let bound = format!("it is at most {}", quantile["upper_bound"]);
    let sweep = gluepoll(&format!("sweep {file} --vary load=0.7 {asked} --metric mean"), "");
    assert!(sweep.stdout.contains("\n0.7,,,") && sweep.stdout.contains(&bound), "{}", sweep.stdout);
    assert!(sweep.stderr.contains("at 1 of 1 points"), "{}", sweep.stderr);
    let line = model(&std::fs::read_to_string("tests/inputs/many-random-glues.toml").unwrap())
        .set("load", 0.7)
        .unwrap()
        .to_json();
    let row = gluepoll(&format!("batch - --station 1 {asked} --format json"), &line).json();
    assert!(row["quantile0.999999_1"].is_null() && row["error"].as_str().unwrap().contains(&bound), "{row}");
    let rows = gluepoll(&format!("batch - --station 1 {asked} --format csv"), &line).output();
    assert!(rows.contains("quantile:0.999999,1,,,") && rows.contains(&bound), "{rows}");
    let simulated = gluepoll("simulate - --cycles 3200 --of total --tail 40 --format json", &line).json();
    assert!(simulated["stations"][0]["total"]["tails"][0]["exact"].is_null());
}

#[test]
fn a_plot_without_a_reliable_figure_draws_the_bound_or_says_why() {
    let folder = tempfile::tempdir().unwrap();
    let plot = folder.path().join("tails.svg");
    let file =
        station(&[("service", "{ dist = 'pareto', shape = 3.5, mean = 1 }"), ("glue", "{ dist = 'exp', mean = 1 }")]);
    let sweep = gluepoll(&format!("sweep - --vary load=0.2,0.3 --metric tail:9 --plot {}", plot.display()), &file);
    assert!(sweep.status == 1 && sweep.stderr.contains("not written; at the first: tail9_1 has no reliable digit"));
    gluepoll(&format!("distribution - --plot {}", plot.display()), &file).output();
    assert!(std::fs::read_to_string(plot).unwrap().contains("1, upper bound"));
}

/// Station 2 has the median 7989, and approximants that are useless near 0.
#[test]
fn a_list_of_probabilities_that_would_end_before_the_median_is_not_given() {
    let service = ("service", "{ dist = 'exp', mean = 1 }");
    let first =
        station(&[service, ("arrival_rate", "0.3"), ("glue", "{ dist = 'gamma', shape = 1.5, scale = 0.0001 }")]);
    let second = station(&[service, ("glue", "0.0002"), ("retrial_rate", "0.5")]);
    let outcome = gluepoll("distribution - --station 2 --format json", first + &second);
    assert!(outcome.stderr.contains("roughly known"));
    assert_eq!(outcome.json()["stations"][0]["probabilities"], json!([]));
}

/// The expected values are those of `tests/tails/pareto.json`. Without a variance there is no mean wait, but there are tails.
#[test]
fn studies_have_the_tails_of_heavy_times() {
    let service = ("service", "{ dist = 'pareto', shape = 2.5, mean = 1 }");
    let file = station(&[service, ("glue", ""), ("retrial_rate", ""), ("discipline", "'exhaustive'")]);
    let asked = "--metric wait_tail:50 --metric sojourn_tail:50 --metric sojourn_quantile:0.98579979089 --format json";
    let row = gluepoll(&format!("sweep - --vary load=0.5 {asked}"), &file).json()[0].take();
    for (column, want) in [
        ("wait_tail50_1", 5.647_316_869e-4),
        ("sojourn_tail50_1", 6.002_844_104e-4),
        ("sojourn_quantile0.98579979089_1", 9.3),
    ] {
        assert_close(row[column].as_f64().unwrap(), want, 1e-5);
    }
    let heavier = file.replace("2.5", "1.5");
    let swept = gluepoll(&format!("sweep - --vary load=0.2 {asked}"), &heavier).json()[0].take();
    let batched = gluepoll(&format!("batch - {asked}"), model(&heavier).to_json()).json();
    assert!(
        swept["wait_tail50_1"].as_f64() > Some(0.01) && swept["wait_tail50_1"] == batched["wait_tail50_1"],
        "{swept}"
    );
}

#[test]
fn a_tail_that_underflows_is_a_bound_and_a_model_without_a_route_says_what_would_help() {
    assert!(gluepoll("distribution examples/table1.toml --of wait --tail 1e9", "").output().contains("≤ 2.23e-308"));
    let file =
        station(&[("service", "{ dist = 'pareto', shape = 1.5, mean = 1 }"), ("glue", "{ dist = 'exp', mean = 1 }")]);
    gluepoll("distribution -", file).assert_refused(&["no variance", "make the glue constant", "gluepoll simulate"]);
}

#[test]
fn a_bounded_wait_has_its_tail_before_the_plunge() {
    // Of 62 units of time, 59 are gaps of 1 between the first station's visits, and one is a gap of 3.
    let visits = [[1, 2].repeat(60), vec![3]].concat();
    let stations =
        [0.4, 0.6, 2.0].map(|time| serde_json::json!({"arrival_rate": 0.5, "service": 0, "switchover": time}));
    let rare_poll = model(&serde_json::json!({"visits": visits, "station": stations}).to_string());
    let places = Vec::from_iter((11..30).map(|tenths| f64::from(tenths) / 10.0));
    let options = gluepoll::DistributionOptions::new().of(gluepoll::Observable::Wait).tails(places).quantiles([0.99]);
    let found = at_station(&rare_poll, 1, options);
    assert!(found.is_accurate && (found.quantiles[0].value - 2.38).abs() <= found.quantiles[0].error);
    for tail in found.tails {
        assert!((tail.probability - (3.0 - tail.above) / 62.0).abs() <= tail.error, "{tail:?}");
    }
}

#[test]
fn the_table_of_a_count_says_that_a_batch_needs_room() {
    let table = |size: &str, of: &str| {
        gluepoll(&format!("distribution - --of {of}"), station(&[("batch_size", size)])).output().contains("needs room")
    };
    assert_eq!([table("3", "total"), table("3", "wait"), table("1", "total")], [true, false, false]);
}

#[test]
fn a_quantile_on_an_atom_is_exact_and_has_no_warning() {
    // In M/D/1 at load 0.4, the 60% who find the server idle stay for just their service.
    let queue = model("[[station]]\narrival_rate = 0.5\nservice = 0.8\nswitchover = 0");
    let found =
        at_station(&queue, 1, gluepoll::DistributionOptions::new().of(gluepoll::Observable::Sojourn).quantiles([0.55]));
    assert!(found.is_accurate && found.quantiles[0].error < 1e-13);
    assert_close(found.quantiles[0].value, 0.8, 1e-13);
}

#[test]
fn a_chosen_order_gives_closer_bounds_far_out() {
    // This is M/M/1 at load 1/2, whose tail above 100 is 2⁻¹⁰¹.
    let keys = [("arrival_rate", "0.5"), ("service", "{ dist = 'exp', mean = 1 }"), ("switchover", "0")];
    let file = station(&[&keys[..], &[("glue", ""), ("retrial_rate", "")]].concat());
    let bound = |flags: &str| {
        let found = gluepoll(&format!("distribution - --tail 100 --format json {flags}"), &file).json();
        (
            found["stations"][0]["order"].as_u64().unwrap(),
            found["stations"][0]["tails"][0]["upper_bound"].as_f64().unwrap(),
        )
    };
    let (usual, chosen) = (bound("--route moments"), bound("--order 40"));
    assert_eq!((usual.0, chosen.0), (12, 40));
    assert!(0.5_f64.powi(101) < chosen.1 && chosen.1 < 1e-27 && usual.1 > 1e-20, "{usual:?} {chosen:?}");

    let low = gluepoll("distribution - --order 2", &file);
    assert!(low.stderr.contains("ask for a higher order"), "{}", low.stderr);
    gluepoll("distribution - --order 0", &file).assert_refused(&["at least 1"]);
    gluepoll("distribution - --order 4 --route transform", &file).assert_refused(&["only the moment route"]);
}
