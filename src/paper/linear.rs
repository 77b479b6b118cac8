//! The paper's linear system for one degree, by its iteration (Theorem 3) or by LU.

use nalgebra::{DMatrix, DVector};

use super::{Equations, ScaledMoments};
use crate::arithmetic::{DOUBLE, Double, Scalar};
use crate::error::{Error, Remedy, Result};
use crate::request::Meter;
use crate::{Method, Options};

/// The iteration stops when no step is more than this share of its equation's constant term, which
/// is then also a bound on the relative error.
const TOLERANCE: f64 = 1e-12;
/// Enough for a load of 0.9999.
const MAX_SWEEPS: f64 = 1e7;

/// x = Wx + b, with W by rows.
struct System {
    constants: Vec<f64>,
    row_ends: Vec<usize>,
    columns: Vec<u32>,
    weights: Vec<f64>,
    /// The most terms in one equation.
    longest: usize,
}

impl System {
    fn new(equations: &Equations<Double>, phi: &ScaledMoments<f64>, meter: &Meter) -> Self {
        let degree = phi.len();
        let mut system =
            Self { constants: Vec::new(), row_ends: Vec::new(), columns: Vec::new(), weights: Vec::new(), longest: 0 };
        for i in 0..equations.stations.len() {
            meter.pulse();
            for l in 0..equations.tuples.counts[degree] {
                let (mut constant, mut terms): (f64, usize) = (0.0, 0);
                equations.recurrence(i, l, degree, |source_degree, position, weight| {
                    terms += 1;
                    if source_degree < degree {
                        constant += weight * phi[source_degree][position];
                    } else {
                        system.columns.push(position as u32);
                        system.weights.push(weight);
                    }
                });
                system.constants.push(constant);
                system.row_ends.push(system.columns.len());
                system.longest = system.longest.max(terms);
            }
        }
        system
    }

    fn rows(&self) -> impl Iterator<Item = impl Iterator<Item = (usize, f64)>> {
        self.row_ends.iter().scan(0, |start, &end| {
            let range = std::mem::replace(start, end)..end;
            Some(
                self.columns[range.clone()]
                    .iter()
                    .map(|&column| column as usize)
                    .zip(self.weights[range].iter().copied()),
            )
        })
    }

    /// `next` = Wx + b. Most rows are a few terms long, and one running index starts them faster than `rows`.
    fn sweep(&self, x: &[f64], next: &mut [f64]) {
        let (columns, mut entry): (&[u32], usize) = (&self.columns[..self.weights.len()], 0);
        for ((next, &end), &constant) in next.iter_mut().zip(&self.row_ends).zip(&self.constants) {
            let mut sum: f64 = constant;
            while entry < end {
                sum += self.weights[entry] * x[columns[entry] as usize];
                entry += 1;
            }
            *next = sum;
        }
    }

    /// From 0 the iterates rise to the solution.
    fn iterate(&self, max_work: f64, meter: &Meter) -> Result<Vec<f64>> {
        let (mut x, mut next): (Vec<f64>, Vec<f64>) = (vec![0.0; self.constants.len()], self.constants.clone());
        let sweeps = MAX_SWEEPS.min(max_work / self.weights.len() as f64) as usize;
        for _ in 0..sweeps {
            meter.pulse();
            self.sweep(&x, &mut next);
            std::mem::swap(&mut x, &mut next);
            if !x.iter().zip(&next).zip(&self.constants).any(|((new, old), constant)| new - old > TOLERANCE * constant)
            {
                return Ok(x);
            }
        }
        Err(Error::Computation(format!(
            "the paper's iteration did not converge in {sweeps} sweeps; {}",
            Remedy::FastMethod
        )))
    }

    /// Solves for x / b, whose entries are alike in size, and refines the result twice. The LU is nalgebra's, so this
    /// check shares no linear algebra with the fast method.
    fn eliminate(&self) -> Result<Vec<f64>> {
        let scales: &[f64] = &self.constants;
        let len: usize = scales.len();
        let mut matrix = DMatrix::<f64>::identity(len, len);
        for (index, row) in self.rows().enumerate() {
            row.for_each(|(column, weight)| matrix[(index, column)] -= weight * scales[column] / scales[index]);
        }
        let singular = || Error::Computation(format!("the paper's system is singular in f64; {}", Remedy::FastMethod));
        let factors = matrix.lu();
        let mut x: Vec<f64> = vec![0.0; len];
        let mut next: Vec<f64> = vec![0.0; len];
        for _ in 0..3 {
            self.sweep(&x, &mut next);
            let residual = DVector::from_fn(len, |row, _| (next[row] - x[row]) / scales[row]);
            let correction: DVector<f64> = factors.solve(&residual).ok_or_else(singular)?;
            (0..len).for_each(|row| x[row] += correction[row] * scales[row]);
        }
        Ok(x)
    }
}

/// The moments of the next degree, and the relative error that they add.
pub(super) fn solve(
    equations: &Equations<Double>,
    phi: &ScaledMoments<f64>,
    options: &Options,
    meter: &Meter,
) -> Result<(Vec<f64>, f64)> {
    let system = System::new(equations, phi, meter);
    let x: Vec<f64> =
        if options.method == Method::Direct { system.eliminate()? } else { system.iterate(options.max_work, meter)? };
    let mut next: Vec<f64> = vec![0.0; x.len()];
    system.sweep(&x, &mut next);
    // W is nonnegative, so a residual within ε·b puts x within 1 ± ε. Its weights hold no higher moment.
    let degree = phi.len() as f64;
    let in_constants: f64 = DOUBLE.roundings(system.longest as f64 + degree * equations.roundings);
    let errors = system.rows().enumerate().map(|(index, row)| {
        // The row's sum; seven for each factor ρ of a weight; ten for its γ, ν and λ.
        let rounding: f64 = DOUBLE.roundings(row.count() as f64 + 7.0 * degree + 10.0) * x[index].abs();
        // 10⁵⁸ above underflow, so that no lost term could have mattered.
        let is_in_range = system.constants[index] > 1e-250 && x[index].is_finite();
        if is_in_range { ((next[index] - x[index]).abs() + rounding) / system.constants[index] } else { f64::INFINITY }
    });
    let error: f64 = errors.fold(0.0, f64::max) + in_constants;
    Ok((x, error))
}
