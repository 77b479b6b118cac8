//! Pictures are well formed, labelled and of the right kind.

use std::fs;

use crate::common::*;

fn plot(arguments: &str, model: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    finish(command(&format!("sweep - {arguments} --plot picture.svg")).current_dir(&folder), model.as_bytes()).output();
    let svg = fs::read_to_string(folder.path().join("picture.svg")).unwrap();
    assert!(svg.starts_with("<svg") && svg.trim_end().ends_with("</svg>") && !svg.contains("NaN"));
    svg
}

fn has_label(svg: &str, label: &str) -> bool {
    svg.lines().any(|line| line == label)
}

#[test]
fn a_line_plot_has_labels_a_legend_and_a_line_for_each_station() {
    let svg = plot("--vary glue.mean=0.01:100:30:log --metric mean_wait", &hostile_model());
    assert!(
        ["glue.mean", "mean wait", "station 2", "0.01", "0.1", "1", "10"].iter().all(|label| has_label(&svg, label)),
        "{svg}"
    );
    assert!(svg.contains("&lt;b&gt;&amp;") && !svg.contains("<b>") && !svg.contains('\u{1b}'));
    assert_eq!(svg.lines().filter(|line| line.starts_with("<polyline") && line.matches(',').count() == 30).count(), 2);
}

#[test]
fn a_grid_is_a_heat_map_with_grey_where_the_model_is_unstable() {
    let svg = plot("--vary load=0.3:1.1:9 --vary glue.mean=1:8:8 --metric mean", &station(&[]));
    assert!(has_label(&svg, "load") && has_label(&svg, "glue.mean"));
    assert_eq!(svg.matches("fill=\"#D2D2D2\"").count(), 16);
}

#[test]
fn degenerate_ranges_still_draw() {
    for range in [
        "weight=1:2:5",
        "glue.mean=1",
        "glue.mean=1:1:3:log",
        "glue.mean=1:1.000001:9",
        "nu=1e-200,1e200",
        "load=0.5 --vary nu=inf",
        "load=0:0.9:5000",
        "weight=1:1:9 --vary nu=9:1:200",
        "nu=1e-290,1 --log-y",
    ] {
        assert!(plot(&format!("--vary {range}"), &station(&[])).contains("mean wait"), "{range}");
    }
}

fn curves(svg: &str, points: usize) -> usize {
    svg.lines().filter(|line| line.starts_with("<polyline") && line.matches(',').count() == points).count()
}

#[test]
fn a_logarithmic_axis_has_labels_within_one_decade() {
    let svg = plot("--vary load=0.2:0.9:9:log --metric mean_wait --log-y", &station(&[]));
    assert!(
        ["0.2", "0.3", "0.5", "0.9", "5", "10", "20"].iter().all(|label| has_label(&svg, label))
            && !has_label(&svg, "15"),
        "{svg}"
    );
    assert!(has_label(&plot("--vary load=0.51:0.58:9:log", &station(&[])), "0.55"));
}

#[test]
fn an_axis_of_few_values_gives_curves() {
    for axes in ["--vary load=0.1:0.9:20 --vary glue.mean=1,2,3", "--vary glue.mean=1,2,3 --vary load=0.1:0.9:20"] {
        let svg = plot(&format!("{axes} --metric mean --station 2"), &station(&[]).repeat(2));
        assert!(curves(&svg, 20) == 3 && has_label(&svg, "glue.mean = 3") && svg.contains("station 2: mean"), "{svg}");
    }
}

#[test]
fn a_heat_map_has_round_ticks() {
    let svg = plot("--vary load=0.13:0.99:17 --vary glue.mean=0.037:53:200:log --metric mean", &station(&[]));
    let numbers = Vec::from_iter(svg.lines().filter(|line| line.parse::<f64>().is_ok()));
    assert!(
        numbers.len() > 8
            && ["0.1", "1", "10"].iter().all(|label| has_label(&svg, label))
            && numbers.iter().all(|label| label.trim_matches(['0', '.']).len() == 1),
        "{numbers:?}"
    );
}
