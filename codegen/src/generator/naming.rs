//! The names and explanations that make generated code readable.

use super::arrays::{
    Array, blocks, busy, carried, delta, families, family, glue_weights, glued, integrals, lost, next_block, orbit,
    outer_series, plain, retrials, series, sizes, step_weights, stop_table,
};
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
x_a_n, z_a_n, sum_a_n   Elsewhere, the coefficient of vᵃ Rⁿ at the glue's start, at the visit's end,
                        and in an integral over time.
h_a_n_m                 The coefficient of vᵃ Rⁿ yᵐ at the visit's start.
phi_m_n, psi_m_n        At an exhaustive station, the coefficient of Rⁿ in φᵐ and (φ + R)ᵐ, where φ is the
                        busy period. There `b_n` is divided by 1 − ρ.
q_a_n, slope_a_n        The coefficient of vᵃ Rⁿ in the factor of its visit's integral, and in b[Λ, φ + R].
i_j_m_a_c               E ∫ (νp)ʲ (1 − p)ᵐ tᵃ (G − t)ᶜ dt / (a! c!) over the glue, with p taken at t.
orbit_m_c               The coefficient of vᵐ θᶜ at a glue start, where θ marks one customer's age.
own_n, others_n,        On the marginal route, the coefficient of tⁿ in v, R and y, in the product of the
served_n, product_n,    factors so far, and in the exponent of those that constant times give.
exponent_n
lost_g_a_m_n            With drops, `g_a_m_n` has the factor κᵃ, and this is the part of it that is lost.
power_m_n, rest_l_n     With batches, u = z − 1. The coefficient of uⁿ in vᵐ, and that of uˡ Λⁿ in the
                        integral over one batch's service.
t…                      An intermediate result.";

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
                [retrials(window.depth()), plain("start", "x", window), plain("integral", "sum", window)],
            ),
            Kernel::VisitAverage { window } => (
                per_window("visit_average", window),
                "The integral over the visit, with the glued customers: yᵐ becomes Σₖ vᵐ⁻¹⁻ᵏ ηₖ(Λ).",
                [family("eta", window.depth()), glued(window), plain("integral", "sum", window)],
            ),
            Kernel::OrbitAverage { window } => (
                per_window("orbit_average", window),
                "The integral over the visit, of the orbit alone: yᵐ becomes ηₘ₋₁(Λ).",
                [family("eta", window.depth()), glued(window), plain("integral", "sum", window)],
            ),
            Kernel::SwitchoverAverage { window } => (
                per_window("switchover_average", window),
                "The integral over the switchover: a product with ζ(Λ).",
                [series("zeta", "zeta", window.depth()), plain("start", "z", window), plain("integral", "sum", window)],
            ),
            Kernel::BusyPeriod { degree } => (
                per_degree("exhaustive", "busy_period", degree),
                "φ = b(φ + R) and its powers, and Q = (b(Λ) / Λ) / (1 − b[Λ, φ + R]).",
                [
                    series("service", "b", degree + 1),
                    series("switchover", "s", degree + 1).with_constant(0, 1),
                    busy(degree + 1),
                ],
            ),
            Kernel::ExhaustiveWeights { degree, lone } => (
                per_degree("exhaustive", &stem("step_weights", lone), degree),
                "Visit and switchover turn yᵐ into φᵐ s(Λ).",
                [glue_weights(degree, lone), busy(degree + 1), step_weights(degree)],
            ),
            Kernel::ExhaustiveTransfer { stations, degree } => (
                per_size("exhaustive_transfer", stations, degree),
                "What this degree keeps of itself past a station that is left empty.",
                [
                    step_weights(degree),
                    blocks("block", "x", monomials, degree..degree + 1),
                    next_block(monomials, degree),
                ],
            ),
            Kernel::ExhaustiveVisit { window } => (
                per_window("exhaustive_visit", window),
                "The visit: yᵐ becomes φᵐ.",
                [busy(window.depth()), glued(window), plain("end", "z", window)],
            ),
            Kernel::ExhaustiveAverage { window } => (
                per_window("exhaustive_average", window),
                "The integral over the visit: yᵐ becomes Σₖ vᵐ⁻¹⁻ᵏ φᵏ Q.",
                [busy(window.depth()), glued(window), plain("integral", "sum", window)],
            ),
            Kernel::MissedWeights { degree } => (
                per_degree("waits", "missed_weights", degree),
                "The weights of a glue period that one more customer misses.",
                [retrials(degree + 1), Array::named("_none"), glue_weights(degree, false)],
            ),
            Kernel::LateWeights { degree, age } => (
                per_degree("waits", &format!("late_weights_{degree}_age"), age),
                "The step's weights with this power of θ, when yᵐ becomes Γₘ(Λ + θ). The last subscript counts θ too.",
                [
                    glue_weights(degree, false).without_constants(),
                    family("gamma", degree + 1).with_constant(0, 1),
                    step_weights(degree),
                ],
            ),
            Kernel::AgedWeights { degree, age } => (
                per_degree("waits", &format!("aged_weights_{degree}_age"), age),
                "The step's weights with this power of θ, when R becomes R + θ. The last subscript counts θ too.",
                [step_weights(degree), Array::named("_none"), step_weights(degree).renamed("aged")],
            ),
            Kernel::Aging { stations, degree, age } => (
                per_degree(&format!("aging_{stations}"), &format!("aging_{degree}_age"), age),
                "The terms at the next glue start that have gained this power of θ.",
                [
                    step_weights(degree + age),
                    blocks("series", "x", monomials, 0..degree + age + 1),
                    next_block(monomials, degree),
                ],
            ),
            Kernel::Walk { degree, exhaustive, constant } => (
                per_degree(
                    "walk",
                    &format!(
                        "{}_{}",
                        if exhaustive { "exhaustive" } else { "gated" },
                        if constant { "constant" } else { "random" }
                    ),
                    degree,
                ),
                "One station's step backwards: y = b(Λ) or φ(R), the product gains s(Λ), and v becomes pv + (1 − p)y.",
                [stop_table(degree), carried(degree), carried(degree).renamed("next")],
            ),
            Kernel::WalkFactor { degree } => (
                per_degree("walk", "factor", degree),
                "The product gains f(R + y).",
                [outer_series(degree), carried(degree), carried(degree).renamed("next")],
            ),
            Kernel::Dropped { order } => (
                per_degree("traffic", "dropped", order),
                "What the drops add to the level crossings: (F(v) E(exp Gv) − Y(v, v)) / v.",
                [lost(order + 1), series("start", "x", order + 2), series("dropped", "d", order + 1)],
            ),
            Kernel::Customers { order } => (
                per_degree("traffic", "customers", order),
                "A series in v, which marks batches, as one in u, which marks customers.",
                [sizes(order + 1), series("batches", "x", order + 1), series("customers", "u", order + 1)],
            ),
            Kernel::BatchRest { window } => (
                per_window("batch_rest", window),
                "What those left of the batch in service add to the integral over the visit, as a series in u.",
                [sizes(window.depth()), plain("starts", "x", window), series("rest", "u", window.own + 1)],
            ),
            Kernel::ExhaustiveStarts { window } => (
                per_window("exhaustive_starts", window),
                "The sum over the starts of the services: yᵐ becomes Σₖ vᵐ⁻¹⁻ᵏ φᵏ / (1 − b[Λ, φ + R]).",
                [busy(window.depth()), glued(window), plain("starts", "sum", window)],
            ),
            Kernel::Sticking { order } => (
                per_degree("waits", "sticking", order),
                "A customer sticks. `h_c_0_m` is the coefficient of θᶜ yᵐ, where y marks those ahead of it.",
                [integrals(order), orbit(order + 1), glued(Window { own: order, others: 0 })],
            ),
        };
        Self { module, function, summary, arrays }
    }
}
