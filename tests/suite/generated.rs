//! The generator, and the committed sample of its output.

use gluepoll::kernel::{Arithmetic, Kernel, KernelFn, KernelSet, KernelSource};
use gluepoll::{KernelKind, Method, Options, Precision};
use gluepoll_codegen::{GenerateError, Size, generate};

use crate::common::*;

// Generated code must not depend on the names around it.
mod nine_stations {
    #[allow(dead_code)]
    type Result = ();
    include!("../../generated/stations_9_order_1.rs");
}

fn source(sizes: &str) -> Result<String, GenerateError> {
    generate(&Size::parse_list(sizes)?)
}

#[test]
fn the_sample_is_fresh() {
    let (command, path) = ("generate --stations 9 --order 1", "generated/stations_9_order_1.rs");
    let is_fresh = gluepoll(command, "").output() == std::fs::read_to_string(path).unwrap();
    assert!(is_fresh, "run: cargo run -- {command} --output {path}");
}

#[test]
fn the_sample_solves_a_size_that_is_not_built_in() {
    let ring = model(&station(&[("arrival_rate", "0.05"), ("glue", "{ dist = 'exp', mean = 2 }")]).repeat(9));
    let by_paper = solve(&ring, &Options::new().order(1).method(Method::Direct));
    for precision in [Precision::Float, Precision::Exact] {
        let options = Options::new().order(1).precision(precision);
        let solution = nine_stations::solve(&ring, &options).unwrap();
        assert_eq!(
            [solution.kernel, solve(&ring, &options).kernel],
            [Some(KernelKind::Generated), Some(KernelKind::Table)]
        );
        assert!(gap(&solution, &by_paper) < 1e-12);
    }
}

#[test]
fn generated_code_names_no_field_of_a_kernel() {
    assert!(!source("2x2").unwrap().contains("Kernel::"));
}

/// Claims nine stations, and panics when its kernels are used.
struct Tripwire<const LAYOUT: u32>;

impl<const LAYOUT: u32> KernelSource for Tripwire<LAYOUT> {
    const LAYOUT: u32 = LAYOUT;
    const SIZES: &'static [(usize, usize)] = &[(9, 1)];

    fn find<A: Arithmetic<Value: Copy>>(_: Kernel) -> Option<KernelFn<A>> {
        Some(|_, _, _, _| panic!("a generated kernel ran"))
    }
}

#[test]
fn every_arithmetic_runs_the_given_kernels_unless_their_layout_is_foreign() {
    static CURRENT: KernelSet = KernelSet::of::<Tripwire<{ gluepoll_codegen::layout::VERSION }>>();
    static FOREIGN: KernelSet = KernelSet::of::<Tripwire<0>>();
    for precision in [Precision::Float, Precision::Digits(20), Precision::Exact] {
        let run = |kernels| {
            let nine = model(&station(&[("arrival_rate", "0.01"), ("retrial_rate", "inf")]).repeat(9));
            solve(&nine, &Options::new().order(1).precision(precision).kernels(kernels)).kernel
        };
        assert_eq!(
            std::panic::catch_unwind(|| run(&CURRENT)).unwrap_err().downcast_ref(),
            Some(&"a generated kernel ran")
        );
        assert_eq!(run(&FOREIGN), Some(KernelKind::Table));
    }
}

#[test]
fn no_function_exceeds_the_operation_budget() {
    let source = source("5x4").unwrap();
    let operations = source
        .split(" fn ")
        .map(|function| function.matches("= ar.add(").count() + function.matches("= ar.mul").count());
    assert!((200..=256).contains(&operations.max().unwrap()));
    assert!(source.contains("_part_2") && source.lines().nth(1).unwrap().starts_with("// Operations: "));
}

#[test]
fn no_function_binds_a_name_that_it_leaves_unused() {
    for function in source("1x12,2x8,7x4,30x1").unwrap().split(" fn ") {
        let words: Vec<&str> =
            function.split(|character: char| !character.is_alphanumeric() && character != '_').collect();
        for name in
            function.split("let ").skip(1).filter_map(|rest| rest.trim_start_matches("mut ").split([' ', ':']).next())
        {
            // An array is named as a parameter, and twice where it is bound.
            let binding = if function.contains(&format!("let {name}: &")) { 3 } else { 1 };
            assert!(words.iter().filter(|word| **word == name).count() > binding, "{name} in {}", words[0]);
        }
    }
}

#[test]
fn the_text_depends_only_on_the_set_of_sizes() {
    assert_eq!(source("3x2, 2X1,3x1,").unwrap(), source("2x1,3x2").unwrap());
}

#[test]
fn malformed_and_absurd_sizes_are_refused() {
    for sizes in ["7", "7x", "0x4", "7x0", "7x4x2", "-7x4", "seven x four", "7x4;3x2", "99999999999999999999x1"] {
        assert!(matches!(source(sizes), Err(GenerateError::Size(_))), "{sizes}");
    }
    for sizes in ["50x50", "2x60", "1x80", "12x8", "100000x1", "18446744073709551615x1", "1x18446744073709551615"] {
        assert!(matches!(source(sizes), Err(GenerateError::TooLarge(_))), "{sizes}");
    }
    gluepoll("generate --stations 50 --order 50", "").assert_refused(&["50x50", "limit"]);
}
