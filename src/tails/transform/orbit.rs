//! The transform of the wait where customers retry: a sum over the glues missed, and an integral over the one that is not.

use std::f64::consts::PI;

use num_complex::Complex64;

use super::ring::{Factor, Target};

/// The positive nodes of Gauss and Legendre's rule of eight points, with their weights.
const GAUSS: [(f64, f64); 4] = [
    (0.183_434_642_495_649_8, 0.362_683_783_378_362),
    (0.525_532_409_916_329, 0.313_706_645_877_887_27),
    (0.796_666_477_413_626_7, 0.222_381_034_453_374_48),
    (0.960_289_856_497_536_3, 0.101_228_536_290_376_26),
];
/// The most by which an exponent may move over a panel of that rule, for 14 digits.
const PANEL_SPAN: f64 = 3.0;
const MOST_NODES: usize = 512;
const MOST_PANELS: f64 = 1e6;

/// F and H at w = ub(θ), for the share u = 1 − e^(−νt) of the orbit that has stuck.
struct Node {
    stuck: f64,
    values: [Complex64; 2],
}

/// E[e^(θW)], to about an absolute `tolerance`, or `None` where it is infinite or does not settle.
///
/// F and H cost many walks, but are smooth in u, so they are interpolated on ever more Chebyshev points.
pub(super) fn wait_transform(target: &Target, theta: Complex64, tolerance: f64) -> Option<Complex64> {
    let (stop, work, cycle) = (target.stop, target.stop.work(theta)?, *target.ring.inputs.cycle());
    let gain: f64 = (stop.glue.mean * (theta.re + work.re.max(0.0))).exp().max(1.0);
    let node = |share: f64| {
        let stuck: f64 = stop.sticks * (PI * share / 2.0).sin().powi(2);
        Some(Node {
            stuck,
            values: at_glue_start(target, stuck * work, theta, tolerance * cycle / (stop.sticks * gain))?,
        })
    };
    let mut nodes: Vec<Node> = [0.0, 0.5, 1.0].into_iter().map(node).collect::<Option<_>>()?;
    let mut coarse: Complex64 = integral(target, &nodes, theta, work)? / cycle;
    while nodes.len() < MOST_NODES {
        let steps: usize = nodes.len() - 1;
        for step in 0..steps {
            nodes.insert(2 * step + 1, node((step as f64 + 0.5) / steps as f64)?);
        }
        let fine: Complex64 = integral(target, &nodes, theta, work)? / cycle;
        // Twice the points square the relative error.
        if (fine - coarse).norm() <= tolerance + 0.03 * (tolerance * fine.norm()).sqrt() {
            return Some(fine);
        }
        coarse = fine;
    }
    None
}

/// F and H at `own`. With a = pe^(θG), and Tₖ for F after k laps of aging times their factors,
/// θH = (1 − a) Σ aᵏ⁻¹Tₖ − T₀.
fn at_glue_start(target: &Target, own: Complex64, theta: Complex64, tolerance: f64) -> Option<[Complex64; 2]> {
    let (stop, allowed) = (target.stop, tolerance * theta.norm());
    let missed: Complex64 = (stop.glue.mean * (theta - stop.retrial_time.recip())).exp();
    let series = |variables: &[Complex64], size: f64| {
        Some(1.0 + target.excess(variables.to_vec(), (allowed * stop.sticks / size).clamp(f64::EPSILON, 1e-4))?)
    };
    let mut variables: Vec<Complex64> = target.alone(own);
    let (first, mut weight) = (series(&variables, 1.0)?, 1.0 - missed);
    let (mut sum, mut latest, mut size, mut was_small) = (-first, first.norm(), f64::INFINITY, false);
    for _ in 0..(100.0 + 300.0 / stop.sticks) as usize {
        let mut factor = Factor::default();
        target.ring.lap(target.index, &mut variables, theta, &mut factor)?;
        weight *= factor.value();
        let value: Complex64 = series(&variables, weight.norm() * latest.max(1.0))?;
        let term: Complex64 = Some(weight * value).filter(|term| term.is_finite())?;
        // The terms fall about geometrically, so the rest is the latest over 1 less their ratio.
        let is_small = term.norm() <= allowed * (1.0 - term.norm() / size) || term == Complex64::ZERO;
        sum += term;
        if is_small && was_small {
            return Some([first, sum / theta]);
        }
        (weight, latest, size, was_small) = (weight * missed, value.norm(), term.norm(), is_small);
    }
    None
}

/// ∫₀ᴳ e^(θ(G − t) + tb) (F + νe^((θ − ν)t) H) dt, in panels between the nodes.
fn integral(target: &Target, nodes: &[Node], theta: Complex64, work: Complex64) -> Option<Complex64> {
    let (glue, rate) = (target.stop.glue.mean, target.stop.retrial_time.recip());
    let integrand = |t: f64| {
        let [series, orbit] = interpolate(nodes, -(-rate * t).exp_m1());
        (theta * (glue - t) + work * t).exp() * series + rate * (theta * glue + (work - rate) * t).exp() * orbit
    };
    let speed: f64 = Some(theta.norm() + work.norm()).filter(|speed| speed * glue < MOST_PANELS)?;
    let (mut sum, mut start): (Complex64, f64) = (Complex64::ZERO, 0.0);
    for end in nodes[1..nodes.len() - 1].iter().map(|node| -(-node.stuck).ln_1p() / rate).chain([glue]) {
        while start < end {
            // After 40 retrial times nobody is left in orbit.
            let next: f64 = end.min(start + PANEL_SPAN / (speed + if rate * start < 40.0 { 2.0 * rate } else { 0.0 }));
            let (middle, half) = (start.midpoint(next), (next - start) / 2.0);
            sum += GAUSS
                .iter()
                .map(|(node, weight)| {
                    half * weight * (integrand(middle - half * node) + integrand(middle + half * node))
                })
                .sum::<Complex64>();
            start = next;
        }
    }
    Some(sum)
}

/// The barycentric formula for Chebyshev points.
fn interpolate(nodes: &[Node], stuck: f64) -> [Complex64; 2] {
    let (mut sums, mut total): ([Complex64; 2], f64) = (Default::default(), 0.0);
    for (index, node) in nodes.iter().enumerate() {
        let share: f64 = if index == 0 || index + 1 == nodes.len() { 0.5 } else { 1.0 };
        let weight: f64 = if index % 2 == 0 { share } else { -share } / (stuck - node.stuck);
        if !weight.is_finite() {
            return node.values;
        }
        (sums, total) = ([0, 1].map(|at| sums[at] + weight * node.values[at]), total + weight);
    }
    sums.map(|sum| sum / total)
}
