//! The transform of the wait where customers retry: an integral over the moment at which they stick.

use std::f64::consts::PI;

use super::aging::{AtGlueStart, at_glue_starts};
use super::points::{Points, Reals, on_registers};
use super::target::Target;
use crate::tails::cause::Cause;

/// The positive nodes of Gauss and Legendre's rule of eight points, with their weights.
const GAUSS: [(f64, f64); 4] = [
    (0.183_434_642_495_649_8, 0.362_683_783_378_362),
    (0.525_532_409_916_329, 0.313_706_645_877_887_27),
    (0.796_666_477_413_626_7, 0.222_381_034_453_374_48),
    (0.960_289_856_497_536_3, 0.101_228_536_290_376_26),
];
/// The most by which an exponent may move over a panel of that rule, for 14 digits.
const PANEL_SPAN: f64 = 3.0;
const MOST_PANELS: f64 = 1e6;
const MOST_NODES: usize = 1024;
/// After this many retrial times nobody is left in orbit: e⁻⁴⁰ is below rounding.
const ORBIT_EMPTIES: f64 = 40.0;
/// Twice the nodes square the relative error of an interpolant. This margin on the root allows that to be a thousand
/// times too hopeful.
const SQUARING_MARGIN: f64 = 0.03;

/// The series at w = ub(θ), for the share u = 1 − e^(−νt) of the orbit that has stuck.
struct Node {
    stuck: f64,
    series: AtGlueStart,
}

/// E[e^(θW)], to about an absolute `tolerance`.
///
/// F and H cost many walks, but are smooth in u, so they are interpolated on ever more Chebyshev points.
pub(super) fn wait_transform(target: &Target, theta: Points, tolerance: f64) -> Result<Points, Cause> {
    let stop = target.stop;
    let work: Points = stop.work(theta);
    if !work.size().is_finite() {
        return Err(Cause::InfiniteTransform);
    }
    // The most by which the integral multiplies an error of H.
    let gain: Reals = theta.re.zip(work.re, |theta, work| (stop.glue.mean * (theta + work.max(0.0))).exp().max(1.0));
    let allowed: Reals = Reals::splat(tolerance * target.served_time() / stop.sticks) / gain;
    let node = |share: f64| {
        let stuck: f64 = stop.sticks * (PI * share / 2.0).sin().powi(2);
        Ok(Node { stuck, series: at_glue_starts(target, work * stuck, theta, allowed)? })
    };
    let mut nodes: Vec<Node> = [0.0, 0.5, 1.0].into_iter().map(node).collect::<Result<_, Cause>>()?;
    let mut coarse: Points = integral(target, &nodes, theta, work)?;
    while nodes.len() < MOST_NODES {
        let steps: usize = nodes.len() - 1;
        for step in 0..steps {
            nodes.insert(2 * step + 1, node((step as f64 + 0.5) / steps as f64)?);
        }
        let fine: Points = integral(target, &nodes, theta, work)?;
        let allowed_change: Reals = (fine.modulus() * tolerance).map(f64::sqrt) * SQUARING_MARGIN + tolerance;
        if (fine - coarse).modulus().is_within(allowed_change) {
            return Ok(fine);
        }
        coarse = fine;
    }
    Err(Cause::UnsettledIntegral)
}

/// ∫₀ᴳ e^(θ(G − t) + tb) (F + νe^((θ − ν)t) H) dt / (E[C] (1 − loss)), in panels between the nodes.
fn integral(target: &Target, nodes: &[Node], theta: Points, work: Points) -> Result<Points, Cause> {
    let glue: f64 = target.stop.glue.mean;
    let retrial_rate: f64 = target.stop.retrial_time.recip();
    let speed: f64 = (theta.modulus() + work.modulus()).largest();
    if speed * glue > MOST_PANELS {
        return Err(Cause::UnsettledIntegral);
    }
    let inner_ends = nodes[1..nodes.len() - 1].iter().map(|node| -(-node.stuck).ln_1p() / retrial_rate);
    let ends: Vec<f64> = inner_ends.chain([glue]).collect();
    on_registers!({
        let mut sum = Points::ZERO;
        let mut start: f64 = 0.0;
        for &end in &ends {
            while start < end {
                let emptying: f64 = if retrial_rate * start < ORBIT_EMPTIES { 2.0 * retrial_rate } else { 0.0 };
                let next: f64 = end.min(start + PANEL_SPAN / (speed + emptying));
                let half: f64 = (next - start) / 2.0;
                for (node, weight) in GAUSS {
                    for t in [start + half * (1.0 - node), start + half * (1.0 + node)] {
                        let stuck: f64 = -(-retrial_rate * t).exp_m1();
                        let series: AtGlueStart = interpolate(nodes, stuck);
                        let arriving: Points = (theta * (glue - t) + work * t).exp_minus_one() + 1.0;
                        let retrying: Points = (theta * glue + work * t).exp_minus_one() + 1.0;
                        let retrial_density: f64 = retrial_rate * (-retrial_rate * t).exp();
                        sum += (arriving * series.plain + retrying * series.aged * retrial_density) * (half * weight);
                    }
                }
                start = next;
            }
        }
        Ok(sum * target.served_time().recip())
    })
}

/// The barycentric formula for Chebyshev points (Salzer).
#[inline(always)]
fn interpolate(nodes: &[Node], stuck: f64) -> AtGlueStart {
    let mut sums = AtGlueStart::default();
    let mut total: f64 = 0.0;
    for (index, node) in nodes.iter().enumerate() {
        let share: f64 = if index == 0 || index + 1 == nodes.len() { 0.5 } else { 1.0 };
        let weight: f64 = if index % 2 == 0 { share } else { -share } / (stuck - node.stuck);
        if !weight.is_finite() {
            return node.series;
        }
        sums.plain += node.series.plain * weight;
        sums.aged += node.series.aged * weight;
        total += weight;
    }
    AtGlueStart { plain: sums.plain * total.recip(), aged: sums.aged * total.recip() }
}
