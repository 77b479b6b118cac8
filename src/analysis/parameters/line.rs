//! The bracketing search along a line. It only compares designs, so steps, bounds and unstable regions need no special care.

use super::judge::{Judge, Trial};

/// 2 less the golden ratio.
const GOLDEN_SHARE: f64 = 0.381_966_011_250_105;

/// The designs between two sets of places.
pub(super) struct Line<'a> {
    pub judge: &'a Judge<'a>,
    pub from: Vec<f64>,
    pub to: Vec<f64>,
}

impl<'a> Line<'a> {
    /// The whole range of one parameter, with the others at `places`.
    pub fn along(judge: &'a Judge<'a>, places: &[f64], parameter: usize) -> Self {
        let (mut from, mut to) = (places.to_vec(), places.to_vec());
        (from[parameter], to[parameter]) = (0.0, 1.0);
        Self { judge, from, to }
    }

    fn places_at(&self, share: f64) -> Vec<f64> {
        self.from.iter().zip(&self.to).map(|(from, to)| from + share * (to - from)).collect()
    }

    /// Scans the line, and narrows in on the best few designs that no neighbour beats.
    pub fn search(&self) -> Trial {
        let steps: usize = self.judge.care.scan;
        let share = |index: usize| index as f64 / steps as f64;
        let scan: Vec<Trial> = self.judge.try_places((0..=steps).map(|index| self.places_at(share(index))).collect());
        let sides = |index: usize| [index.saturating_sub(1), steps.min(index + 1)];
        let mut dips: Vec<usize> = (0..=steps).collect();
        dips.retain(|&index| sides(index).iter().all(|&side| !scan[side].beats(&scan[index])));
        dips.sort_by(|&a, &b| order(&scan[a], &scan[b]));
        let narrowed = |&index: &usize| self.narrow(sides(index).map(share), share(index), scan[index].clone());
        dips.iter().take(self.judge.care.starts).map(narrowed).min_by(order).expect("the best of a scan is a dip")
    }

    /// Golden sections of `bracket`, in which `best` is at `share`.
    pub fn narrow(&self, bracket: [f64; 2], mut share: f64, mut best: Trial) -> Trial {
        let length: f64 = self.from.iter().zip(&self.to).map(|(from, to)| (to - from).abs()).fold(0.0, f64::max);
        let [mut low, mut high] = bracket;
        while best.figures.is_ok() && (high - low) * length > self.judge.care.resolution {
            let far: f64 = if high - share > share - low { high } else { low };
            let next: f64 = share + GOLDEN_SHARE * (far - share);
            let trial: Trial = self.judge.try_place(self.places_at(next));
            // The worse of the two becomes an end of the bracket.
            let mut worse: f64 = next;
            if trial.beats(&best) {
                worse = std::mem::replace(&mut share, next);
                best = trial;
            }
            if worse < share { low = worse } else { high = worse }
        }
        best
    }
}

/// `places` with one `parameter` moved by `distance`, within its range.
pub(super) fn shifted(places: &[f64], parameter: usize, distance: f64) -> Vec<f64> {
    let mut moved: Vec<f64> = places.to_vec();
    moved[parameter] = (moved[parameter] + distance).clamp(0.0, 1.0);
    moved
}

pub(super) fn order(trial: &Trial, other: &Trial) -> std::cmp::Ordering {
    other.beats(trial).cmp(&trial.beats(other))
}
