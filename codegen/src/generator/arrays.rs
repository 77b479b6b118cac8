//! A name for each position of the arrays that kernels read and write.

use std::collections::BTreeMap;

use crate::Window;
use crate::layout::{self, Busy, Carried, Families, Sizes, stop};
use crate::monomials::Monomials;

/// An array that a kernel reads or writes.
#[derive(Default)]
pub(super) struct Array {
    pub name: &'static str,
    labels: BTreeMap<usize, String>,
    constants: BTreeMap<usize, u32>,
}

impl Array {
    pub fn named(name: &'static str) -> Self {
        Self { name, ..Self::default() }
    }

    /// Labels position `index` as `stem_i_j…`.
    fn put(&mut self, index: usize, stem: &str, subscripts: &[usize]) {
        let label: String = subscripts.iter().fold(stem.to_owned(), |label, number| format!("{label}_{number}"));
        self.labels.insert(index, label);
    }

    pub fn with_constant(mut self, index: usize, value: u32) -> Self {
        self.constants.insert(index, value);
        self
    }

    pub fn without_constants(self) -> Self {
        Self { constants: BTreeMap::new(), ..self }
    }

    /// The same positions under `name`, which also starts each label.
    pub fn renamed(self, name: &'static str) -> Self {
        Self {
            name,
            labels: self.labels.into_iter().map(|(index, label)| (index, format!("{name}_{label}"))).collect(),
            ..self
        }
    }

    /// The variable name for position `index`.
    pub fn label(&self, index: usize) -> &str {
        &self.labels[&index]
    }

    /// The value of position `index`, if it is the same in every model.
    pub fn constant(&self, index: usize) -> Option<u32> {
        self.constants.get(&index).copied()
    }
}

pub(super) fn series(name: &'static str, stem: &str, len: usize) -> Array {
    let mut array = Array::named(name);
    (0..len).for_each(|n| array.put(n, stem, &[n]));
    array
}

/// All (m, n) with m ≤ n < `degrees`.
fn pairs(degrees: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..degrees).flat_map(|n| (0..=n).map(move |m| (m, n)))
}

pub(super) fn family(name: &'static str, degrees: usize) -> Array {
    let mut array = Array::named(name);
    pairs(degrees).for_each(|(m, n)| array.put(layout::triangle(m, n), name, &[m, n]));
    array
}

pub(super) fn delta(degrees: usize) -> Array {
    (0..degrees)
        .fold(family("delta", degrees), |array, n| array.with_constant(layout::triangle(0, n), u32::from(n == 0)))
}

pub(super) fn families(degree: usize) -> Array {
    let starts = Families::up_to(degree);
    let mut array = Array::named("families");
    for (start, stem, degrees) in
        [(starts.delta, "delta", degree + 1), (starts.gamma, "gamma", degree + 1), (starts.eta, "eta", degree)]
    {
        pairs(degrees).for_each(|(m, n)| array.put(start + layout::triangle(m, n), stem, &[m, n]));
    }
    (0..degree).for_each(|n| array.put(starts.zeta + n, "zeta", &[n]));
    array
}

pub(super) fn retrials(degree: usize) -> Array {
    let mut array = Array::named("retrials");
    layout::triples(degree).for_each(|[a, m, n]| array.put(layout::retrial(a, m, n), "g", &[a, m, n]));
    array.with_constant(0, 1)
}

pub(super) fn glue_weights(degree: usize, lone: bool) -> Array {
    let mut array = Array::named("glue");
    for others in 0..=if lone { 0 } else { degree } {
        for [a, m, j] in layout::triples(degree - others) {
            array.put(layout::glue(lone, a, m, j, others), "glue", &[a, m, j, others]);
        }
    }
    array.with_constant(0, 1)
}

/// None is a constant: exact runs scale each station's weights to integers.
pub(super) fn step_weights(degree: usize) -> Array {
    let mut array = Array::named("weights");
    for (to, total) in pairs(degree + 1) {
        (0..=total).for_each(|from| array.put(layout::step(total, from, to), "k", &[from, to, total - to]));
    }
    array
}

pub(super) fn blocks(name: &'static str, stem: &str, monomials: &Monomials, degrees: std::ops::Range<usize>) -> Array {
    let mut array = Array::named(name);
    let mut index: usize = 0;
    for (level, degree) in pairs(degrees.end).filter(|pair| degrees.contains(&pair.1)) {
        monomials.for_each(level, |monomial| {
            array.put(index, stem, &exponents(monomials.stations(), degree - level, monomial));
            index += 1;
        });
    }
    array
}

/// One exponent per station; beyond a dozen stations, the station of each factor is shorter.
fn exponents(stations: usize, own: usize, others: &[(usize, usize)]) -> Vec<usize> {
    let all = std::iter::once((0, own)).chain(others.iter().map(|&(variable, exponent)| (variable + 1, exponent)));
    if stations > 12 {
        return all.flat_map(|(station, exponent)| std::iter::repeat_n(station, exponent)).collect();
    }
    let mut dense: Vec<usize> = vec![0; stations];
    all.for_each(|(station, exponent)| dense[station] = exponent);
    dense
}

pub(super) fn next_block(monomials: &Monomials, degree: usize) -> Array {
    blocks("next", "next", monomials, degree..degree + 1)
}

pub(super) fn plain(name: &'static str, stem: &str, window: Window) -> Array {
    let mut array = Array::named(name);
    for own in 0..=window.depth() {
        (0..=window.others).for_each(|others| array.put(window.at(own, others), stem, &[own, others]));
    }
    array
}

pub(super) fn glued(window: Window) -> Array {
    let mut array = Array::named("glued");
    for [own, others, m] in layout::triples(window.depth()).filter(|t| t[0] <= window.own && t[1] <= window.others) {
        array.put(window.glued_at(own, others, m), "h", &[own, others, m]);
    }
    array
}

pub(super) fn busy(degrees: usize) -> Array {
    let mut array = Array::named("busy");
    for (m, n) in pairs(degrees) {
        array.put(Busy::Period.at(m, n), "phi", &[m, n]);
        array.put(Busy::Arrivals.at(m, n), "psi", &[m, n]);
        array.put(Busy::Visit.at(m, n), "q", &[m, n - m]);
        array.put(Busy::Slope.at(m, n), "slope", &[m, n - m]);
        array.put(Busy::Switchover.at(0, n), "switchover", &[n]);
        array.constants.insert(Busy::Period.at(0, n), u32::from(n == 0));
    }
    array.with_constant(Busy::Switchover.at(0, 0), 1)
}

pub(super) fn lost(degree: usize) -> Array {
    retrials(degree).without_constants().renamed("lost")
}

pub(super) fn sizes(degrees: usize) -> Array {
    let mut array = Array::named("sizes");
    for (m, n) in pairs(degrees) {
        array.put(Sizes::Powers.at(m, n), "power", &[m, n]);
        array.put(Sizes::Rest.at(m, n), "rest", &[m, n - m]);
        array.constants.insert(Sizes::Powers.at(0, n), u32::from(n == 0));
    }
    array
}

pub(super) fn integrals(order: usize) -> Array {
    let mut array = Array::named("integrals");
    for ([m, a, c], retries) in layout::triples(order).flat_map(|triple| [(triple, false), (triple, true)]) {
        array.put(layout::sticking(retries, m, a, c), "i", &[usize::from(retries), m, a, c]);
    }
    array
}

pub(super) fn orbit(degree: usize) -> Array {
    let mut array = Array::named("orbit");
    pairs(degree + 1).for_each(|(m, n)| array.put(layout::triangle(m, n), "orbit", &[m, n - m]));
    array
}

pub(super) fn stop_table(degree: usize) -> Array {
    let mut array = Array::named("station");
    for (index, stem) in [(stop::STAYS, "stays"), (stop::STICKS, "sticks"), (stop::GLUE, "glue")] {
        array.put(index, stem, &[]);
    }
    for n in 1..=degree {
        array.put(stop::service(n), "b", &[n]);
        array.put(stop::switchover(n), "s", &[n]);
    }
    array
}

pub(super) fn outer_series(degree: usize) -> Array {
    let mut array = Array::named("series");
    (1..=degree).for_each(|n| array.put(n - 1, "f", &[n]));
    array
}

pub(super) fn carried(degree: usize) -> Array {
    let mut array = Array::named("carried");
    for (series, stem) in [
        (Carried::Others, "others"),
        (Carried::Own, "own"),
        (Carried::Product, "product"),
        (Carried::Exponent, "exponent"),
        (Carried::Served, "served"),
    ] {
        (1..=degree).for_each(|n| array.put(series.at(n), stem, &[n]));
    }
    array
}
