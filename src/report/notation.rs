//! A coefficient's formula as plain text or as LaTeX.

use num_traits::One;

use crate::{Formula, Term};

/// The pieces of a formula in one syntax.
pub struct Notation {
    rate: fn(usize) -> String,
    moment: fn(char, String) -> String,
    exponent: fn(usize) -> String,
    fraction: fn(&str, &str) -> String,
    times: &'static str,
}

pub const PLAIN: Notation = Notation {
    rate: |station| format!("λ{station}"),
    moment: |time, exponent| format!("E[{time}{exponent}]"),
    exponent: |power| format!("^{power}"),
    fraction: |top, bottom| format!("{top}/{bottom}"),
    times: " * ",
};

pub const LATEX: Notation = Notation {
    rate: |station| format!("\\lambda_{{{station}}}"),
    moment: |time, exponent| format!("\\mathrm{{E}}[{time}_i{exponent}]"),
    exponent: |power| format!("^{{{power}}}"),
    fraction: |top, bottom| format!("\\frac{{{top}}}{{{bottom}}}"),
    times: " ",
};

impl Notation {
    fn power(&self, power: usize) -> String {
        if power > 1 { (self.exponent)(power) } else { String::new() }
    }

    /// The number and the moments of a term.
    fn factors(&self, term: &Term) -> (Option<String>, Vec<String>) {
        let (top, bottom) = (term.factor.numer().to_string(), term.factor.denom().to_string());
        let number = (!term.factor.is_one())
            .then(|| if term.factor.is_integer() { top.clone() } else { (self.fraction)(&top, &bottom) });
        let services = term
            .service_moments
            .chunk_by(|a, b| a == b)
            .map(|run| (self.moment)('B', self.power(run[0])) + &self.power(run.len()));
        let switchover = (term.switchover_moment > 0).then(|| (self.moment)('S', self.power(term.switchover_moment)));
        (number, services.chain(switchover).collect())
    }

    fn product(&self, factors: impl IntoIterator<Item = String>) -> String {
        Some(Vec::from_iter(factors).join(self.times))
            .filter(|product| !product.is_empty())
            .unwrap_or_else(|| "1".to_owned())
    }

    pub fn write(&self, formula: &Formula) -> String {
        let rates = formula
            .powers
            .iter()
            .zip(1..)
            .filter(|entry| *entry.0 > 0)
            .map(|(&power, station)| (self.rate)(station) + &self.power(power));
        let mut terms = formula.terms.iter().map(|term| self.factors(term));
        if formula.terms.len() > 1 {
            let terms: Vec<String> =
                terms.map(|(number, moments)| self.product(number.into_iter().chain(moments))).collect();
            return self.product(rates.chain([format!("({})", terms.join(" + "))]));
        }
        terms
            .next()
            .map_or("0".to_owned(), |(number, moments)| self.product(number.into_iter().chain(rates).chain(moments)))
    }
}
