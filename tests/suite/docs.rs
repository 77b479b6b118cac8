//! The commands shown in the README, the manual and `--help` run, and print what is shown.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use crate::common::*;

fn pages() -> Vec<(PathBuf, String)> {
    let manual = fs::read_dir("docs")
        .unwrap()
        .map(|file| file.unwrap().path())
        .filter(|path| path.extension() == Some("md".as_ref()));
    manual.chain(["README.md".into()]).map(|path| (path.clone(), fs::read_to_string(path).unwrap())).collect()
}

fn blocks<'a>(page: &'a str, language: &'a str) -> impl Iterator<Item = &'a str> {
    page.split("```").skip(1).step_by(2).filter_map(move |block| block.strip_prefix(language)?.strip_prefix('\n'))
}

/// A folder with the examples, where `gluepoll` is the binary under test.
struct Shell(tempfile::TempDir);

impl Shell {
    fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        ["docs", "examples"].iter().for_each(|name| fs::create_dir(folder.path().join(name)).unwrap());
        for example in fs::read_dir("examples").unwrap().map(|file| file.unwrap().path()).filter(|path| path.is_file())
        {
            fs::copy(&example, folder.path().join(&example)).unwrap();
        }
        Self(folder)
    }

    fn run(&self, line: &str) -> Outcome {
        let script =
            format!("gluepoll() {{ \"$BINARY\" \"$@\"; }}; {}", line.replace("cargo run --release --", "gluepoll"));
        let mut shell = Command::new("sh");
        shell.args(["-c", &script]).env("BINARY", env!("CARGO_BIN_EXE_gluepoll")).current_dir(&self.0);
        finish(shell.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()), b"")
    }
}

#[test]
fn shown_commands_print_what_is_shown() {
    let (shell, mut commands) = (Shell::new(), 0);
    for (path, page) in pages() {
        for transcript in blocks(&page, "console").flat_map(|block| block.split("$ ").skip(1)) {
            let (line, shown) = transcript.split_once('\n').unwrap();
            let outcome = shell.run(line);
            assert_eq!(outcome.status, if shown.starts_with("error") { 2 } else { 0 }, "{line}: {}", outcome.stderr);
            let printed = outcome.stdout + &outcome.stderr;
            // `...` stands for anything. The last digit of a bound depends on the instruction set.
            let pieces = shown.lines().flat_map(|line| line.split("relative error bound").next().unwrap().split("..."));
            pieces.fold(printed.as_str(), |rest, piece| {
                rest.split_once(piece)
                    .unwrap_or_else(|| panic!("{}: {piece:?} is not in:\n{printed}", path.display()))
                    .1
            });
            commands += 1;
        }
    }
    assert!(commands > 25);
    let figure = |folder: &Path| fs::read_to_string(folder.join("docs/figure1.svg")).unwrap();
    assert!(figure(shell.0.path()) == figure(Path::new(".")), "draw the README's figure again");
}

#[test]
fn every_help_has_an_example_that_runs() {
    let (shell, help) = (Shell::new(), gluepoll("--help", "").output());
    let listed = help
        .split("Commands:\n")
        .nth(1)
        .unwrap()
        .lines()
        .take_while(|line| !line.is_empty())
        .filter(|line| !line.starts_with("   "));
    let names =
        Vec::from_iter(listed.map(|line| line.split_whitespace().next().unwrap()).filter(|name| *name != "help"));
    assert!(names.len() >= 12, "{names:?}");
    for name in names.into_iter().chain([""]) {
        let help = gluepoll(&format!("{name} --help"), "").output();
        let example = help.split("Example:\n").nth(1).unwrap().trim();
        assert!(example.starts_with(&format!("gluepoll {name}")));
        shell.run(example).output();
    }
}

#[test]
fn the_shown_model_file_solves() {
    let page = fs::read_to_string("docs/model-file.md").unwrap();
    assert_eq!(
        gluepoll("solve - --format json", blocks(&page, "toml").next().unwrap()).json()["stations"][0]["load"],
        0.025
    );
}

#[test]
fn the_shown_table_of_stations_is_read() {
    let page = fs::read_to_string("docs/model-file.md").unwrap();
    assert_eq!(model(blocks(&page, "csv").next().unwrap()).station_names(), ["A", "B"]);
}

#[test]
fn links_lead_somewhere() {
    let mut links = 0;
    for (path, page) in pages() {
        for target in page
            .split("](")
            .skip(1)
            .map(|rest| rest.split([')', '#']).next().unwrap())
            .filter(|target| target.contains(['.', '/']))
        {
            assert!(path.with_file_name(target).exists(), "{}: {target}", path.display());
            links += 1;
        }
    }
    assert!(links > 20);
}
