//! Generates the kernels that are compiled into the library.

use std::process::ExitCode;

const DEFAULT_SIZES: &str = "1x4,2x4,3x4,4x4,5x4,6x2,7x2,8x2";

fn main() -> ExitCode {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rerun-if-env-changed=GLUEPOLL_KERNELS");
    let defaults: &str = if cfg!(feature = "default-kernels") { DEFAULT_SIZES } else { "1x1" };
    let extra = std::env::var_os("GLUEPOLL_KERNELS").unwrap_or_default();
    match gluepoll_codegen::build(&format!("{defaults},{}", extra.display()), "kernels.rs") {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            println!("cargo::error=GLUEPOLL_KERNELS: {error}");
            ExitCode::FAILURE
        }
    }
}
