//! Names stay text,  and files are replaced whole.

use std::fs;

use crate::common::*;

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
    assert_eq!(gluepoll("solve - --format json", hostile_model()).json()["stations"][0]["name"], HOSTILE_NAME);
    let raw_escape = gluepoll("solve -", hostile_model() + "\u{1b}[2J = 1");
    assert!(raw_escape.status == 2 && !raw_escape.stderr.contains('\u{1b}'));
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

#[test]
fn the_name_of_the_output_picks_its_format() {
    let folder = tempfile::tempdir().unwrap();
    let written = |name: &str, flags: &str| {
        finish(command(&format!("solve - --output {name} {flags}")).current_dir(&folder), station(&[]).as_bytes())
            .output();
        fs::read_to_string(folder.path().join(name)).unwrap()
    };
    for (name, flags, format) in [
        ("a.JSON", "", "json"),
        ("a.csv", "", "csv"),
        ("a.tex", "", "latex"),
        ("b.csv", "--format json", "json"),
        ("a.txt", "", "table"),
    ] {
        assert_eq!(written(name, flags), gluepoll(&format!("solve - --format {format}"), station(&[])).output());
    }
}

#[cfg(unix)]
#[test]
fn a_file_is_known_by_its_identity_and_keeps_it() {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    let read = |name: &str| fs::read_to_string(path(name)).unwrap();
    let shell = |script: &str| {
        let mut shell = std::process::Command::new("sh");
        shell
            .args(["-c", script])
            .env("G", env!("CARGO_BIN_EXE_gluepoll"))
            .current_dir(&folder)
            .output()
            .unwrap()
            .status
            .code()
    };
    fs::write(path("m.toml"), model(&station(&[])).to_json()).unwrap();
    fs::hard_link(path("m.toml"), path("twin.svg")).unwrap();
    let original = read("m.toml");
    for script in [
        "$G solve - --output m.toml < m.toml",
        "$G batch /dev/stdin --output m.toml < twin.svg",
        "$G solve m.toml --output twin.svg",
        "$G sweep - --vary nu=1,2 --plot twin.svg < m.toml",
        "$G optimize m.toml --save twin.svg",
        "$G optimize m.toml --save new --output ./new",
    ] {
        assert_eq!((shell(script), read("m.toml")), (Some(2), original.clone()), "{script}");
    }

    let listing = gluepoll("kernels", "").output();
    for old in ["short", &"long".repeat(999)] {
        fs::write(path("m.toml"), old).unwrap();
        assert_eq!((shell("$G kernels --output m.toml"), read("twin.svg")), (Some(0), listing.clone()));
    }
    fs::write(path("private"), "old").unwrap();
    fs::set_permissions(path("private"), fs::Permissions::from_mode(0o640)).unwrap();
    // Only the superuser can give a file away; for others the owner is their own.
    chown(path("private"), Some(1234), Some(1234)).ok();
    let traits = || fs::metadata(path("private")).map(|file| (file.uid(), file.gid(), file.mode())).unwrap();
    let before = traits();
    assert_eq!((shell("$G kernels --output private"), traits(), read("private")), (Some(0), before, listing.clone()));

    for (target, redirection) in [("/dev/stdout", "1"), ("/dev/stderr", "2"), ("/dev/fd/3", "3>")] {
        let (name, number) = (target.replace('/', "-"), &redirection[..1]);
        symlink(target, path(&name)).unwrap();
        fs::write(path("log"), "").unwrap();
        shell(&format!(
            "{{ echo before >&{number}; $G kernels --output ./{name}; echo after >&{number}; }} {redirection}> log"
        ));
        assert_eq!(read("log"), format!("before\n{listing}after\n"), "{target}");
    }
}

#[test]
fn the_best_design_is_saved_as_a_model() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["best.toml", "best.json"] {
        let run = |arguments: &str| {
            finish(command(arguments).current_dir(&folder), example("table7").to_toml().as_bytes()).json()
        };
        let optimum = run(&format!("optimize - --total 3 --save {name} --format json"));
        assert_close(
            run(&format!("solve {name} --format json"))["cost"].as_f64().unwrap(),
            optimum["cost"].as_f64().unwrap(),
            1e-12,
        );
        assert_eq!(fs::read_to_string(folder.path().join(name)).unwrap().starts_with('{'), name.ends_with("json"));
    }
}
