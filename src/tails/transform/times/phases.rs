//! The transform of a phase-type time.

use crate::model::times::PhaseType;
use crate::tails::transform::points::Points;

/// A Markov chain's rates, rounded.
pub(super) struct Phases {
    initial: Vec<f64>,
    /// For each phase: its rates to all phases, and then its rate of ending.
    rows: Vec<Vec<f64>>,
}

impl Phases {
    pub fn new(chain: &PhaseType) -> Self {
        let moves = chain.moves.chunks(chain.exits.len());
        let rows =
            moves.zip(&chain.exits).map(|(row, exit)| row.iter().chain([exit]).map(|rate| rate.rounded).collect());
        Self { initial: chain.initial.iter().map(|chance| chance.rounded).collect(), rows: rows.collect() }
    }

    pub fn count(&self) -> usize {
        self.initial.len()
    }

    /// x α (−xI − Q)⁻¹ 1, by the elimination of Grassmann, Taksar and Heyman. Each pivot is the sum of the rates out of its
    /// phase, and has a positive real part where the transform is finite.
    #[inline(always)]
    pub fn excess(&self, x: Points) -> Points {
        let count: usize = self.count();
        // After its rates to the phases, a row has the rate at which it leaks, and the right side.
        let leak: usize = count;
        let side: usize = count + 1;
        let width: usize = count + 2;
        let mut matrix: Vec<Points> = Vec::with_capacity(count * width);
        for row in &self.rows {
            matrix.extend(row[..count].iter().map(|&rate| Points::real(rate)));
            matrix.extend([-x + row[leak], Points::ONE]);
        }
        for pivot in 0..count {
            let (done, below) = matrix.split_at_mut((pivot + 1) * width);
            let own: &mut [Points] = &mut done[pivot * width..];
            let mut leaving = Points::ZERO;
            for rate in &own[pivot + 1..=leak] {
                leaving += *rate;
            }
            let sojourn = Points::where_positive(leaving.re, Points::ONE / leaving, Points::UNDEFINED);
            for entry in &mut own[pivot + 1..] {
                *entry = *entry * sojourn;
            }
            for row in below.chunks_mut(width) {
                for column in pivot + 1..width {
                    row[column] += row[pivot] * own[column];
                }
            }
        }
        let mut sum = Points::ZERO;
        for phase in (0..count).rev() {
            let mut time: Points = matrix[phase * width + side];
            for later in phase + 1..count {
                time += matrix[phase * width + later] * matrix[later * width + side];
            }
            matrix[phase * width + side] = time;
            sum += time * self.initial[phase];
        }
        x * sum
    }
}
