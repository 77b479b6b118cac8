//! Memory and work, estimated before anything is allocated.

use gluepoll_codegen::layout::monomial_count;

use crate::arithmetic::{DOUBLE_BITS, DOUBLED_BITS, WIDE_BITS};
use crate::model::Size;
use crate::number::bits_for;
use crate::{Options, Precision};

/// GMRES iterations before a restart, in `f64`.
pub(crate) const RESTART: usize = 80;
/// From this degree on, index tables keep only the short table of a glue's weights. The whole one would leave the caches.
pub(crate) const SHORT_GLUE_DEGREE: usize = 16;
/// Laps per degree: about twice what Example 1 takes, to allow for lopsided models.
const TYPICAL_LAPS: f64 = 25.0;
/// Sweeps per degree of the paper's iteration, per station, on Example 1.
const TYPICAL_SWEEPS: f64 = 200.0;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Cost {
    pub bytes: f64,
    /// In `f64` operations, of which a core does 10⁹ to 10¹⁰ a second.
    pub work: f64,
}

/// What the fast method stores and computes, in values and operations of any arithmetic.
struct Counts {
    /// The unknowns of the top degree.
    unknowns: f64,
    values: f64,
    index_bytes: f64,
    /// Operations in one lap of every degree.
    lap: f64,
    /// Operations that are done once.
    once: f64,
}

impl Counts {
    fn new(size: Size, order: usize, options: &Options) -> Self {
        let stations: usize = size.stations;
        let (n, k): (f64, f64) = (stations as f64, order as f64 + 1.0);
        let steps = size.visits as f64;
        let unknowns: f64 = monomial_count(stations, order + 1);
        let (lower, all): (f64, f64) =
            (monomial_count(stations.saturating_add(1), order), monomial_count(stations.saturating_add(1), order + 1));
        let weight_indices: usize = if stations == 1 && !options.waits { 4 } else { 5 };
        let stored_indices: usize = if order + 1 >= SHORT_GLUE_DEGREE { 4 } else { weight_indices };
        let (weights, weight_work) =
            (monomial_count(stored_indices, order + 1), monomial_count(weight_indices + 1, order + 1));
        let lap: f64 = steps * ((n - 1.0) * lower + 2.0 * all);
        let pairs: f64 = if order >= 2 { n * n / 2.0 } else { 0.0 };
        let joint_terms = options
            .joint
            .iter()
            .map(|powers| powers.iter().map(|&p| (p as f64 + 1.0) * (p as f64 + 2.0) / 2.0).product::<f64>());
        let joint_terms: f64 = joint_terms.sum();
        // Each station's wait is a series in one variable more, of one degree less. Its laps are those of
        // each power of θ, and aging them takes about k² laps more.
        let waits: f64 = if options.waits { n } else { 0.0 };
        let aged_visits: f64 = if options.waits { steps } else { 0.0 };
        let aged: f64 = monomial_count(stations.saturating_add(2), options.order.min(order));
        let wait_lap: f64 = waits * steps * (n + 1.0) * aged * k / (n + k);
        Self {
            unknowns,
            values: aged_visits * (2.0 * aged + k * k * k)
                + aged_visits.min(1.0) * monomial_count(5, order + 1)
                + steps * (lower + 2.0 * monomial_count(stations, order) + weights + k.powi(3) / 2.0)
                + 8.0 * unknowns
                + 20.0 * pairs
                + n * joint_terms,
            index_bytes: 4.0
                * (all * (1 + size.permutations) as f64 + n * monomial_count(stations, order) + steps * pairs),
            lap: lap + wait_lap,
            once: wait_lap * k * k / 2.0
                + aged_visits * k * weight_work / 2.0
                + lap * (2.0 + k / n)
                + steps * 3.0 * weight_work
                + steps * n * k.powi(4) / 8.0
                + steps * (100.0 * pairs + k * k * joint_terms),
        }
    }
}

/// The cost of a solve in floats of `bits` bits.
pub(crate) fn of_floats(size: Size, order: usize, options: &Options, bits: usize) -> Cost {
    let counts = Counts::new(size, order, options);
    let in_doubles = Cost {
        bytes: 8.0 * (counts.values + RESTART as f64 * counts.unknowns) + counts.index_bytes,
        work: counts.once + TYPICAL_LAPS * (counts.lap + TYPICAL_LAPS * counts.unknowns),
    };
    if bits <= DOUBLE_BITS {
        return in_doubles;
    }
    // Each round of refinement gains about 36 bits, for one long lap and one solve in `f64`.
    let (rounds, each) = (bits as f64 / 36.0, of_operation(bits.max(WIDE_BITS)));
    Cost {
        bytes: in_doubles.bytes + each.bytes * counts.values,
        work: rounds * in_doubles.work + (counts.once + rounds * counts.lap) * each.work,
    }
}

/// The size of one number of `bits` bits, and the work of one operation on it.
fn of_operation(bits: usize) -> Cost {
    let words: f64 = bits as f64 / 64.0;
    match bits {
        ..=DOUBLE_BITS => Cost { bytes: 8.0, work: 1.0 },
        _ if bits <= WIDE_BITS => Cost { bytes: 32.0, work: 12.0 },
        // A long operation costs about 150 `f64` ones in overhead, and its product grows as Karatsuba's.
        _ => Cost { bytes: 48.0 + 8.0 * words, work: 150.0 + 4.0 * words.powf(1.6) },
    }
}

/// The bits at which a run in floats is priced.
pub(crate) fn bits_of(precision: Precision) -> usize {
    /// The most digits that two words commonly give.
    const WIDE_DIGITS: usize = 22;
    precision
        .digits()
        .map_or(DOUBLE_BITS, |digits| if digits <= WIDE_DIGITS { WIDE_BITS } else { bits_for(digits) + 64 })
}

/// The laps until a walk's variables have lost half the `bits`, if each lap takes the share `mixing` off them.
pub(crate) fn walk_laps(degree: usize, mixing: f64, bits: usize) -> f64 {
    8.0 + (bits + degree) as f64 * std::f64::consts::LN_2 / 2.0 / -(-mixing.min(1.0)).ln_1p()
}

/// What any walk costs, in allocations and in unrolled code that it forgoes.
pub(crate) const WALK_OVERHEAD: f64 = 1e5;

/// The cost of the marginal route. `mixing` is that of [`walk_laps`].
pub(crate) fn of_walk(size: Size, order: usize, bits: usize, mixing: f64) -> Cost {
    let (n, k): (f64, f64) = (size.visits as f64, order as f64 + 1.0);
    let scalar: Cost = of_operation(if bits > DOUBLE_BITS { bits.max(WIDE_BITS + 1) } else { bits });
    // An operation on a register of 8 is priced as two, and one on a pair of registers as 20.
    let (lanes, each): (f64, f64) = match bits {
        ..=DOUBLE_BITS => (8.0, 2.0),
        _ if bits <= DOUBLED_BITS => (8.0, 20.0),
        _ => (1.0, of_operation(bits).work),
    };
    let step: f64 = k.powi(3) / 6.0 + 2.0 * k * k + 20.0;
    // At order 1 a random glue couples every pair of visits. A table needs the means of every station at every visit.
    let has_pairs: bool = order == 1 || size != Size::plain(size.stations);
    let pairs: f64 = if has_pairs { n * n } else { 0.0 };
    Cost {
        bytes: scalar.bytes * (n * (k.powi(3) / 2.0 + 100.0 * k) + pairs),
        work: WALK_OVERHEAD
            + (n / lanes).ceil() * n * walk_laps(order + 1, mixing, bits) * step * each
            + scalar.work * (n * (k.powi(3) * (2.0 + k / 8.0) + 500.0) + 20.0 * pairs),
    }
}

/// `bits` is [`Model::parameter_bits`](crate::Model::parameter_bits).
pub(crate) fn of_exact(size: Size, order: usize, options: &Options, bits: f64) -> Cost {
    let Counts { unknowns, values, index_bytes, lap, once } = Counts::new(size, order, options);
    // The denominators have about that many bits per unknown and degree, and lifting needs thrice that.
    let degree = order as f64 + 1.0;
    let visits_each: f64 = size.visits as f64 / size.stations as f64;
    let words: f64 = (bits * visits_each * degree * unknowns + (order as f64).powi(3)) / 64.0;
    // A lap multiplies by the denominator of every station's weights.
    let (weight_words, lap_words) =
        (bits * degree * degree / 64.0, size.visits as f64 * bits * degree * degree / 128.0);
    let lifts: f64 = 3.5 * words;
    Cost {
        bytes: index_bytes + 8.0 * unknowns * (unknowns + 8.0 * words) + values * (100.0 + 8.0 * words),
        work: unknowns.powi(3)
            + 20.0 * unknowns * lap
            + once * (500.0 + 20.0 * words * (1.0 + weight_words.sqrt()))
            + lifts * (2.0 * unknowns * unknowns + (100.0 + weight_words * lap_words) * lap + 10.0 * unknowns * words),
    }
}

pub(super) fn of_paper(stations: usize, order: usize, is_direct: bool) -> Cost {
    let n = stations as f64;
    let unknowns: f64 = n * monomial_count(stations.saturating_add(1), order + 1);
    let terms: f64 = n * monomial_count(stations.saturating_mul(2), order + 1);
    if is_direct {
        return Cost { bytes: 16.0 * (unknowns * unknowns + terms), work: unknowns.powi(3) };
    }
    Cost {
        bytes: 16.0 * (terms + unknowns * (4.0 + order as f64)),
        work: terms * (TYPICAL_SWEEPS * n + 10.0 * (order * order) as f64),
    }
}

impl Cost {
    pub fn fits(&self, options: &Options) -> bool {
        self.bytes <= options.max_memory && self.work <= options.max_work
    }
}
