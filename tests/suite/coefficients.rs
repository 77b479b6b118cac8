//! Γ, η, Δ and ζ against their definitions, by naive multiplication of series in three variables.

use gluepoll::{BigRational, Family, Options, Precision};
use num_traits::Zero;

use crate::common::*;
use crate::naive::{Series, factorial, whole};

const ORDER: usize = 4;

fn rates() -> Vec<BigRational> {
    ["1/10", "3/7", "2"].map(|rate| rate.parse().unwrap()).into()
}

/// Service is uniform on (0, 3), and the switchover Erlang with two phases of mean 1.
fn service_moment(n: usize) -> BigRational {
    whole(3).pow(n as i32) / whole(n + 1)
}

fn switchover_moment(n: usize) -> BigRational {
    factorial(n + 1)
}

fn by_definition(family: Family, m: Option<usize>, powers: &[usize]) -> BigRational {
    let arrivals = Series::linear(&rates(), ORDER);
    let series = |coefficient: &dyn Fn(usize) -> BigRational| arrivals.inside(3, coefficient);
    let beta_less_one = series(&|n| if n == 0 { BigRational::zero() } else { service_moment(n) / factorial(n) });
    let factor = match family {
        Family::Gamma => series(&|n| switchover_moment(n) / factorial(n)),
        Family::Eta => series(&|n| service_moment(n + 1) / factorial(n + 1)),
        Family::Delta => Series::monomial(vec![0; 3], ORDER),
        Family::Zeta => series(&|n| switchover_moment(n + 1) / factorial(n + 1)),
    };
    (0..m.unwrap_or(0)).fold(factor, |product, _| product.times(&beta_less_one)).coefficient(powers)
}

/// For each size s of l there are C(s + 2, 2) tuples, each with s + 1 values of m in three families, and one ζ.
const PER_STATION: usize = 4 + 3 * 7 + 6 * 10 + 10 * 13 + 15 * 16;

#[test]
fn values_match_the_definitions() {
    let times = [
        ("service", "{ dist = 'uniform', min = 0, max = 3 }"),
        ("switchover", "{ dist = 'erlang', shape = 2, mean = 2 }"),
    ];
    let file = station(&[("arrival_rate", "0.1")])
        + &station(&[("arrival_rate", "'3/7'"), times[0], times[1]])
        + &station(&[("arrival_rate", "2")]);
    let all = gluepoll::coefficients(&model(&file), &Options::new().order(ORDER).precision(Precision::Exact)).unwrap();
    assert_eq!([all.len(), all.iter().filter(|entry| entry.station == 2).count()], [3 * PER_STATION, PER_STATION]);
    for entry in all.iter().filter(|entry| entry.station == 2) {
        assert_eq!(entry.value.as_exact(), Some(&by_definition(entry.family, entry.m, &entry.powers)), "{entry:?}");
    }
}

#[test]
fn formulas_match_the_definitions() {
    let formulas = gluepoll::formulas(3, ORDER).unwrap();
    assert_eq!(formulas.len(), PER_STATION);
    for formula in formulas {
        let terms = formula.terms.iter().map(|term| {
            &term.factor
                * switchover_moment(term.switchover_moment)
                * term.service_moments.iter().map(|&n| service_moment(n)).product::<BigRational>()
        });
        let rates: BigRational =
            rates().iter().zip(&formula.powers).map(|(rate, &power)| rate.pow(power as i32)).product();
        assert_eq!(
            rates * terms.sum::<BigRational>(),
            by_definition(formula.family, formula.m, &formula.powers),
            "{formula:?}"
        );
    }
}

#[test]
fn formulas_print_as_text_latex_and_json() {
    let text = "λ1 * λ2 * (E[B^2] + 2 * E[B] * E[S])";
    let latex = "\\lambda_{1}^{2} (\\frac{1}{2} \\mathrm{E}[B_i^{2}] + \\mathrm{E}[B_i] \\mathrm{E}[S_i])";
    let print = |format: &str| gluepoll(&format!("coefficients --stations 2 --order 2 --format {format}"), "");
    assert!(print("table").output().lines().any(|line| line.starts_with("Γ[i,1](1,1)") && line.ends_with(text)));
    assert!(print("latex").output().contains(&format!("$\\Gamma_{{i,1}}^{{(2,0)}}$ & ${latex}$")));
    assert!(
        print("json").json()["coefficients"]
            .as_array()
            .unwrap()
            .iter()
            .any(|entry| entry["formula"] == text && entry["m"] == 1)
    );
}
