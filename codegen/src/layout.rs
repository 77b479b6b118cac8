//! Where each coefficient sits in its array.
//!
//! Arrays are graded: all of one degree comes before the next. A kernel for a low degree therefore
//! reads the same positions whatever order is being solved.

/// Changes whenever a position here, or the meaning of a kernel, changes. The runtime uses its
/// table path in place of code generated for another version.
pub const VERSION: u32 = 1;

/// Position of the coefficient of xⁿ in family member `m ≤ n` of Δ, Γ or η.
#[inline(always)]
pub const fn triangle(m: usize, n: usize) -> usize {
    n * (n + 1) / 2 + m
}

/// Number of [`triangle`] positions with n < `degrees`.
#[inline(always)]
pub const fn triangle_len(degrees: usize) -> usize {
    triangle(0, degrees)
}

/// Position of g(stay, stick, n) = E[p^stay (1 − p)^stick Gⁿ] / n!.
#[inline(always)]
pub const fn retrial(stay: usize, stick: usize, n: usize) -> usize {
    retrial_len(stay + stick + n) + triangle(stick, stick + n)
}

/// Number of [`retrial`] positions of degree below `degrees`.
#[inline(always)]
pub const fn retrial_len(degrees: usize) -> usize {
    degrees * (degrees + 1) * (degrees + 2) / 6
}

/// Position of the weight with which v^(stay + stick) becomes v^stay y^(stick + fresh) R^others
/// during a glue period. A `lone` station has no others, and no positions for them.
#[inline(always)]
pub const fn glue(lone: bool, stay: usize, stick: usize, fresh: usize, others: usize) -> usize {
    let own: usize = retrial(stay, stick, fresh);
    if lone { own } else { glue_len(false, stay + stick + fresh + others) + own }
}

/// Number of [`glue`] positions of degree below `degrees`.
#[inline(always)]
pub const fn glue_len(lone: bool, degrees: usize) -> usize {
    if lone { retrial_len(degrees) } else { retrial_len(degrees) * (degrees + 3) / 4 }
}

/// Position of the weight with which v^from becomes v^to R^(degree − to) between two glue starts.
#[inline(always)]
pub const fn step(degree: usize, from: usize, to: usize) -> usize {
    step_len(degree) + to * (degree + 1) + from
}

/// Number of [`step`] positions of degree below `degrees`.
#[inline(always)]
pub const fn step_len(degrees: usize) -> usize {
    degrees * (degrees + 1) * (2 * degrees + 1) / 6
}

/// The series of an exhaustive station, which share one array. φ(R) is its busy period, and ψ = φ + R.
#[derive(Clone, Copy, Debug)]
pub enum Busy {
    /// The coefficient of Rⁿ in φᵐ.
    Period,
    /// That of xⁿ in s, for m = 0.
    Switchover,
    /// That of vᵐ Rⁿ⁻ᵐ in Q = (b(Λ) / Λ) / (1 − b[Λ, ψ]).
    Visit,
    /// That of Rⁿ in ψᵐ.
    Arrivals,
    /// That of vᵐ Rⁿ⁻ᵐ in (b[Λ, ψ] − ρ) / (1 − ρ).
    Slope,
}

impl Busy {
    const COUNT: usize = Self::Slope as usize + 1;

    /// Position of this series' term `m ≤ n`.
    #[inline(always)]
    pub const fn at(self, m: usize, n: usize) -> usize {
        Self::COUNT * triangle(m, n) + self as usize
    }

    /// Number of positions with n < `degrees`.
    pub const fn len(degrees: usize) -> usize {
        Self::COUNT * triangle_len(degrees)
    }
}

/// The tables of a station with batches, which share one array. u = z − 1 marks its customers.
#[derive(Clone, Copy, Debug)]
pub enum Sizes {
    /// The coefficient of uⁿ in vᵐ.
    Powers,
    /// That of Λⁿ⁻ᵐ in hₘ = λ Σ x_{m + j} (β − 1)ʲ / Λ, from j = 1. The service of a batch, with those who are left of it
    /// marked, has the integral Σ uᵐ hₘ.
    Rest,
}

impl Sizes {
    const COUNT: usize = Self::Rest as usize + 1;

    /// Position of this table's term `m ≤ n`.
    #[inline(always)]
    pub const fn at(self, m: usize, n: usize) -> usize {
        Self::COUNT * triangle(m, n) + self as usize
    }

    /// Number of positions with n < `degrees`.
    pub const fn len(degrees: usize) -> usize {
        Self::COUNT * triangle_len(degrees)
    }
}

/// Position of E ∫₀ᴳ (1 − e^(−νt))^stick t^before (G − t)^after dt / (before! after!). For a customer who
/// `retries` at t, the integrand has the factor νe^(−νt).
#[inline(always)]
pub const fn sticking(retries: bool, stick: usize, before: usize, after: usize) -> usize {
    2 * retrial(stick, before, after) + retries as usize
}

/// Number of [`sticking`] positions of degree below `degrees`.
#[inline(always)]
pub const fn sticking_len(degrees: usize) -> usize {
    2 * retrial_len(degrees)
}

/// The series in t that a walk carries past one station, which share one array. None has a constant term.
#[derive(Clone, Copy, Debug)]
pub enum Carried {
    /// R before the step, and R + y after it.
    Others,
    /// The station's own variable.
    Own,
    /// The product of the factors so far, less 1.
    Product,
    /// The exponent of the constant times' factors.
    Exponent,
    /// y, which the step writes.
    Served,
}

impl Carried {
    const COUNT: usize = Self::Served as usize + 1;

    /// Position of this series' coefficient of tⁿ, for n ≥ 1.
    #[inline(always)]
    pub const fn at(self, n: usize) -> usize {
        Self::COUNT * (n - 1) + self as usize
    }

    /// Number of positions up to `degree`.
    #[inline(always)]
    pub const fn len(degree: usize) -> usize {
        Self::COUNT * degree
    }
}

/// Positions of what a walk needs of one station.
pub mod stop {
    /// p.
    pub const STAYS: usize = 0;
    /// 1 − p.
    pub const STICKS: usize = 1;
    /// G, if it is constant, and otherwise 0.
    pub const GLUE: usize = 2;

    /// The coefficient of xⁿ in b, or at an exhaustive station in φ, for n ≥ 1.
    #[inline(always)]
    pub const fn service(n: usize) -> usize {
        2 * n + 1
    }

    /// That in s.
    #[inline(always)]
    pub const fn switchover(n: usize) -> usize {
        2 * n + 2
    }

    /// Number of positions up to `degree`.
    pub const fn len(degree: usize) -> usize {
        service(degree + 1)
    }
}

/// Where the four families start in the output of [`Kernel::Coefficients`](crate::Kernel).
#[derive(Clone, Copy, Debug)]
pub struct Families {
    pub delta: usize,
    pub gamma: usize,
    pub eta: usize,
    pub zeta: usize,
    pub len: usize,
}

impl Families {
    /// Δ and Γ reach `degree`; η and ζ, which are divided by x, stop one short of it.
    pub const fn up_to(degree: usize) -> Self {
        let gamma: usize = triangle_len(degree + 1);
        let eta: usize = 2 * gamma;
        let zeta: usize = eta + triangle_len(degree);
        Self { delta: 0, gamma, eta, zeta, len: zeta + degree }
    }
}

/// Number of monomials of exactly `degree` in `variables` variables. It is a float so that absurd
/// sizes can be measured, and refused, without overflow.
pub fn monomial_count(variables: usize, degree: usize) -> f64 {
    if variables == 0 {
        return f64::from(degree == 0);
    }
    let (few, many): (usize, usize) = (degree.min(variables - 1), degree.max(variables - 1));
    (1..=few).fold(1.0, |count, i| count * (many as f64 + i as f64) / i as f64).round()
}

/// All triples whose sum is at most `degree`, each after those that it exceeds.
pub fn triples(degree: usize) -> impl DoubleEndedIterator<Item = [usize; 3]> {
    (0..=degree).flat_map(move |first| {
        (0..=degree - first)
            .flat_map(move |second| (0..=degree - first - second).map(move |third| [first, second, third]))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn glue_positions_fill_each_degree_exactly() {
        for lone in [false, true] {
            let mut seen = Vec::new();
            for code in 0..6usize.pow(4) {
                let [a, b, c, d] = [code % 6, code / 6 % 6, code / 36 % 6, code / 216];
                if a + b + c + d < 6 && !(lone && d > 0) {
                    seen.push(glue(lone, a, b, c, d));
                }
            }
            seen.sort_unstable();
            assert_eq!(seen, (0..glue_len(lone, 6)).collect::<Vec<_>>());
        }
    }

    #[test]
    fn monomials_are_counted_by_stars_and_bars() {
        assert_eq!(monomial_count(5, 5), 126.0);
        assert_eq!(monomial_count(500, 2), 125_250.0);
        assert_eq!(monomial_count(1, 9), 1.0);
        assert_eq!(monomial_count(0, 1), 0.0);
    }
}
