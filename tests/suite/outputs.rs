//! Names stay text, plots are well formed, and files are replaced whole.

use std::fs;

use crate::common::*;

const NAME: &str = "=1+1, \"a\" <b>&\\input{x}_50% \u{1b}[31m\u{202e}";

fn hostile_model() -> String {
    station(&[("name", &serde_json::to_string(NAME).unwrap())]) + &station(&[])
}

#[test]
fn names_stay_text_in_every_report() {
    for command in ["solve", "approximate", "optimize", "simulate --cycles 1000"] {
        let print = |format: &str| gluepoll(&format!("{command} - --format {format}"), hostile_model()).output();
        let [table, csv, latex] = ["table", "csv", "latex"].map(print);
        assert!([&table, &csv, &latex].iter().all(|text| !text.contains(['\u{1b}', '\u{202e}'])), "{command}");
        assert!(table.contains("=1+1, \"a\" <b>&\\input{x}_50% \\u{1b}[31m\\u{202e}"));
        assert!(csv.contains(",\"'=1+1, \"\"a\"\" <b>"));
        assert!(latex.contains("\\textless{}b\\textgreater{}\\&\\textbackslash{}input\\{x\\}\\_50\\%"));
    }
    assert_eq!(gluepoll("solve - --format json", hostile_model()).json()["stations"][0]["name"], NAME);
    let raw_escape = gluepoll("solve -", hostile_model() + "\u{1b}[2J = 1");
    assert!(raw_escape.status == 2 && !raw_escape.stderr.contains('\u{1b}'));
}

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
    let svg = plot("--vary load=0.2:1.2:6 --vary glue.mean=1,2,3 --metric mean", &station(&[]));
    assert!(has_label(&svg, "load") && has_label(&svg, "glue.mean"));
    assert_eq!(svg.matches("fill=\"#D2D2D2\"").count(), 6);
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
    ] {
        assert!(plot(&format!("--vary {range}"), &station(&[])).contains("mean wait"), "{range}");
    }
}

#[test]
fn an_output_file_is_replaced_whole_or_not_at_all() {
    let folder = tempfile::tempdir().unwrap();
    let run = |arguments: &str| finish(command(arguments).current_dir(&folder), b"");
    let read = |name: &str| fs::read_to_string(folder.path().join(name)).unwrap();
    fs::write(folder.path().join("model.toml"), station(&[])).unwrap();
    fs::write(folder.path().join("old.svg"), "precious").unwrap();
    for arguments in [
        "solve model.toml --set load=2 --output old.svg",
        "generate --stations 99 --order 99 --output old.svg",
        "sweep model.toml --vary load=2,3 --plot old.svg",
        "sweep model.toml --vary load=0.5 --plot old.svg --output old.svg",
        "solve model.toml --output ./model.toml",
        "solve model.toml --output absent/out.txt",
    ] {
        assert_ne!(run(arguments).status, 0, "{arguments}");
        assert_eq!(
            (read("old.svg"), read("model.toml"), fs::read_dir(&folder).unwrap().count()),
            ("precious".to_owned(), station(&[]), 2)
        );
    }
    run("sweep model.toml --vary nu=1,inf --plot old.svg").assert_refused(&["no place"]);
    run("solve model.toml --output folder/").assert_refused(&["does not exist"]);
    assert_eq!(run("batch model.toml --output old.svg").status, 2);
    assert_eq!(read("old.svg"), "precious");
    assert_eq!(run("solve model.toml --output old.svg").output(), "");
    assert_eq!(read("old.svg"), run("solve model.toml").output());
}

#[cfg(unix)]
#[test]
fn links_and_descriptors_are_written_through() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    std::os::unix::fs::symlink("later.txt", path("link")).unwrap();
    let listing = gluepoll("kernels", "").output();
    finish(command("kernels --output link").current_dir(&folder), b"").output();
    for name in ["/dev/stdout", "/dev/fd/1"] {
        let log = fs::File::options().append(true).open(path("later.txt")).unwrap();
        finish(command(&format!("kernels --output {name}")).stdout(log), b"").output();
    }
    assert!(path("link").is_symlink() && fs::read_to_string(path("later.txt")).unwrap() == listing.repeat(3));
}

#[test]
fn tables_round_what_they_show_and_long_latex_tables_are_split() {
    let sweep = |flags: &str| {
        gluepoll(&format!("sweep - --vary load=0.1:0.9:100 --metric mean {flags}"), station(&[])).output()
    };
    assert!(
        sweep("--format table").contains(" 0.1080808081 ")
            && sweep("--digits 20").contains("\n0.10808080808080808081,")
    );
    assert_eq!(sweep("--format latex").matches("\\begin{tabular}").count(), 4);
    assert!(gluepoll("solve - --set load=1e-400", station(&[])).output().starts_with("Load 1.000000e-400,"));
}
