//! The names and explanations that make generated code readable.

use std::collections::BTreeMap;

use crate::layout::{self, Families};
use crate::monomials::Monomials;
use crate::{Kernel, Window};

/// What a generated file says of its names.
pub(super) const LEGEND: &str = "\
Station j has the variable vⱼ = λⱼ(zⱼ − 1). At the visited station, v is its own variable, y marks
its glued customers, R is the sum of the other stations' variables, and Λ = v + R. A glue period of
length G leaves a customer in orbit with probability p.

b_n, s_n, zeta_n        The coefficient of xⁿ in b = λ(E[exp xB] − 1), s = E[exp xS] and ζ.
delta_m_n, gamma_m_n,   The coefficient of xⁿ in Δₘ, Γₘ and ηₘ.
eta_m_n
g_a_m_n                 E[pᵃ (1 − p)ᵐ Gⁿ] / n!.
glue_a_m_j_n            The weight with which a glue period turns vᵃ⁺ᵐ into vᵃ yᵐ⁺ʲ Rⁿ: a customers
                        stay, m stick, j arrive here and n elsewhere. So `glue_0_0_1_0` is E[G].
k_a_b_n                 The weight with which vᵃ becomes vᵇ Rⁿ between two glue starts.
x_…, next_…             In a module `stations_N`, a term of the series at this glue start and the next:
                        one exponent for each station, the own one first. Beyond 12 stations, the
                        station of each factor, counting from 0.
x_a_n, z_a_n, psi_a_n   Elsewhere, the coefficient of vᵃ Rⁿ at the glue's start, at the visit's end,
                        and in an integral over time.
h_a_n_m                 The coefficient of vᵃ Rⁿ yᵐ at the visit's start.
t…                      An intermediate result.";

/// An array that a kernel reads or writes.
#[derive(Default)]
pub(super) struct Array {
    pub name: &'static str,
    labels: BTreeMap<usize, String>,
    constants: BTreeMap<usize, u32>,
}

impl Array {
    fn named(name: &'static str) -> Self {
        Self { name, ..Self::default() }
    }

    /// Labels position `index` as `stem_i_j…`.
    fn put(&mut self, index: usize, stem: &str, subscripts: &[usize]) {
        let label: String = subscripts.iter().fold(stem.to_owned(), |label, number| format!("{label}_{number}"));
        self.labels.insert(index, label);
    }

    fn with_constant(mut self, index: usize, value: u32) -> Self {
        self.constants.insert(index, value);
        self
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

/// How one kernel is presented.
pub(super) struct Description {
    pub module: String,
    pub function: String,
    pub summary: &'static str,
    /// The two inputs and the output.
    pub arrays: [Array; 3],
}

impl Description {
    pub fn of(kernel: Kernel, monomials: &Monomials) -> Self {
        let per_degree = |module: &str, stem: &str, degree: usize| (module.to_owned(), format!("{stem}_{degree}"));
        let per_size =
            |stem: &str, stations: usize, degree: usize| per_degree(&format!("stations_{stations}"), stem, degree);
        let per_window =
            |stem: &str, window: Window| ("phases".to_owned(), format!("{stem}_{}_{}", window.own, window.others));
        let stem = |name: &str, lone: bool| if lone { format!("lone_{name}") } else { name.to_owned() };
        let ((module, function), summary, arrays) = match kernel {
            Kernel::Coefficients { degree } => (
                per_degree("weights", "coefficients", degree),
                "Δₘ = bᵐ, Γₘ = bᵐ s, ηₘ = bᵐ⁺¹ / x and ζ = (s − 1) / x. `gamma_m_n` is the coefficient of xⁿ in Γₘ.",
                [
                    series("service", "b", degree + 1).with_constant(0, 0),
                    series("switchover", "s", degree + 1).with_constant(0, 1),
                    families(degree),
                ],
            ),
            Kernel::GlueWeights { degree, lone } => (
                per_degree("weights", &stem("glue_weights", lone), degree),
                "`glue_a_m_j_n` is the weight with which a glue period turns vᵃ⁺ᵐ into vᵃ yᵐ⁺ʲ Rⁿ.",
                [retrials(degree), Array::named("_none"), glue_weights(degree, lone)],
            ),
            Kernel::StepWeights { degree, lone } => (
                per_degree("weights", &stem("step_weights", lone), degree),
                "Visit and switchover turn yᵐ into Γₘ(Λ). `k_a_b_n` is the weight with which vᵃ becomes vᵇ Rⁿ.",
                [glue_weights(degree, lone), family("gamma", degree + 1).with_constant(0, 1), step_weights(degree)],
            ),
            Kernel::Inflow { stations, degree } => (
                per_size("inflow", stations, degree),
                "What the lower degrees add between two glue starts. Subscripts are exponents, own station first.",
                [step_weights(degree), blocks("lower", "x", monomials, 0..degree), next_block(monomials, degree)],
            ),
            Kernel::Transfer { stations, degree } => (
                per_size("transfer", stations, degree),
                "What this degree keeps of itself between two glue \
                 starts. Subscripts are exponents, own station first.",
                [
                    step_weights(degree),
                    blocks("block", "x", monomials, degree..degree + 1),
                    next_block(monomials, degree),
                ],
            ),
            Kernel::Glue { window, lone } => (
                per_window(&stem("glue", lone), window),
                "The glue period. `h_a_n_m` is the coefficient of vᵃ Rⁿ yᵐ at its end.",
                [glue_weights(window.depth(), lone), plain("start", "x", window), glued(window)],
            ),
            Kernel::Visit { window } => (
                per_window("visit", window),
                "The visit: yᵐ becomes Δₘ(Λ).",
                [delta(window.depth()), glued(window), plain("end", "z", window)],
            ),
            Kernel::GlueAverage { window } => (
                per_window("glue_average", window),
                "The integral over the glue period: a product with the sum of E(Gⁿ⁺¹) Λⁿ / (n + 1)!.",
                [retrials(window.depth()), plain("start", "x", window), plain("integral", "psi", window)],
            ),
            Kernel::VisitAverage { window } => (
                per_window("visit_average", window),
                "The integral over the visit, with the glued customers: yᵐ becomes Σₖ vᵐ⁻¹⁻ᵏ ηₖ(Λ).",
                [family("eta", window.depth()), glued(window), plain("integral", "psi", window)],
            ),
            Kernel::OrbitAverage { window } => (
                per_window("orbit_average", window),
                "The integral over the visit, of the orbit alone: yᵐ becomes ηₘ₋₁(Λ).",
                [family("eta", window.depth()), glued(window), plain("integral", "psi", window)],
            ),
            Kernel::SwitchoverAverage { window } => (
                per_window("switchover_average", window),
                "The integral over the switchover: a product with ζ(Λ).",
                [series("zeta", "zeta", window.depth()), plain("start", "z", window), plain("integral", "psi", window)],
            ),
        };
        Self { module, function, summary, arrays }
    }
}

fn series(name: &'static str, stem: &str, len: usize) -> Array {
    let mut array = Array::named(name);
    (0..len).for_each(|n| array.put(n, stem, &[n]));
    array
}

/// All (m, n) with m ≤ n < `degrees`.
fn pairs(degrees: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..degrees).flat_map(|n| (0..=n).map(move |m| (m, n)))
}

/// All triples whose sum is at most `degree`.
fn triples(degree: usize) -> impl Iterator<Item = [usize; 3]> {
    pairs(degree + 1).flat_map(move |(m, n)| (0..=degree - n).map(move |rest| [m, n - m, rest]))
}

fn family(name: &'static str, degrees: usize) -> Array {
    let mut array = Array::named(name);
    pairs(degrees).for_each(|(m, n)| array.put(layout::triangle(m, n), name, &[m, n]));
    array
}

fn delta(degrees: usize) -> Array {
    (0..degrees)
        .fold(family("delta", degrees), |array, n| array.with_constant(layout::triangle(0, n), u32::from(n == 0)))
}

fn families(degree: usize) -> Array {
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

fn retrials(degree: usize) -> Array {
    let mut array = Array::named("retrials");
    triples(degree).for_each(|[a, m, n]| array.put(layout::retrial(a, m, n), "g", &[a, m, n]));
    array.with_constant(0, 1)
}

fn glue_weights(degree: usize, lone: bool) -> Array {
    let mut array = Array::named("glue");
    for others in 0..=if lone { 0 } else { degree } {
        for [a, m, j] in triples(degree - others) {
            array.put(layout::glue(lone, a, m, j, others), "glue", &[a, m, j, others]);
        }
    }
    array.with_constant(0, 1)
}

/// None is a constant: exact runs scale each station's weights to integers.
fn step_weights(degree: usize) -> Array {
    let mut array = Array::named("weights");
    for (to, total) in pairs(degree + 1) {
        (0..=total).for_each(|from| array.put(layout::step(total, from, to), "k", &[from, to, total - to]));
    }
    array
}

fn blocks(name: &'static str, stem: &str, monomials: &Monomials, degrees: std::ops::Range<usize>) -> Array {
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

fn next_block(monomials: &Monomials, degree: usize) -> Array {
    blocks("next", "next", monomials, degree..degree + 1)
}

fn plain(name: &'static str, stem: &str, window: Window) -> Array {
    let mut array = Array::named(name);
    for own in 0..=window.depth() {
        (0..=window.others).for_each(|others| array.put(window.at(own, others), stem, &[own, others]));
    }
    array
}

fn glued(window: Window) -> Array {
    let mut array = Array::named("glued");
    for [own, others, m] in triples(window.depth()).filter(|t| t[0] <= window.own && t[1] <= window.others) {
        array.put(window.glued_at(own, others, m), "h", &[own, others, m]);
    }
    array
}
