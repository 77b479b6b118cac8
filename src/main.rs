//! The `gluepoll` command.

fn main() -> std::process::ExitCode {
    gluepoll::cli::run(std::env::args_os().collect()).into()
}
