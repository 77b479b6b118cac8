//! Figures against each other: tails fall, quantiles rise, and each agrees with the other kind.

use super::cause::Cause;
use super::figure::Figure;

/// What a figure says: that the tail at `x` is from `low` to `high`.
#[derive(Clone, Copy)]
pub(super) struct Claim {
    pub x: f64,
    pub low: f64,
    pub high: f64,
}

/// The claims of the `tails` and `quantiles` that have not failed, each with its figure's place among them all.
pub(super) fn claims(tails: &[Figure], quantiles: &[Figure]) -> Vec<(Claim, usize)> {
    let mut claims: Vec<(Claim, usize)> = Vec::new();
    for (place, figure) in tails.iter().chain(quantiles).enumerate().filter(|entry| !entry.1.has_failed) {
        if place < tails.len() {
            claims.push((Claim { x: figure.at, low: figure.low(), high: figure.high() }, place));
            continue;
        }
        let chance: f64 = 1.0 - figure.at;
        let before: f64 = if figure.is_whole { figure.low() - 1.0 } else { figure.low().next_down() };
        claims.push((Claim { x: before, low: chance, high: 1.0 }, place));
        claims.push((Claim { x: figure.high(), low: 0.0, high: chance }, place));
    }
    claims
}

/// For each claim, whether some other says that the tail is lower before it, or higher after it.
pub(super) fn contradicted(claims: &[Claim]) -> Vec<bool> {
    let mut rising: Vec<usize> = (0..claims.len()).collect();
    rising.sort_by(|&a, &b| claims[a].x.total_cmp(&claims[b].x));
    let groups = rising.chunk_by(|&a, &b| claims[a].x == claims[b].x);
    let mut verdicts: Vec<bool> = vec![false; claims.len()];
    let mut ceiling: f64 = 1.0;
    for group in groups.clone() {
        ceiling = group.iter().map(|&place| claims[place].high).fold(ceiling, f64::min);
        group.iter().for_each(|&place| verdicts[place] |= claims[place].low > ceiling);
    }
    let mut floor: f64 = 0.0;
    for group in groups.rev() {
        floor = group.iter().map(|&place| claims[place].low).fold(floor, f64::max);
        group.iter().for_each(|&place| verdicts[place] |= claims[place].high < floor);
    }
    verdicts
}

/// Fails the figures that contradict each other beyond their errors, and puts the values in order.
pub(super) fn reconcile(tails: &mut [Figure], quantiles: &mut [Figure]) {
    let (claims, places): (Vec<Claim>, Vec<usize>) = claims(tails, quantiles).into_iter().unzip();
    for (place, is_contradicted) in places.into_iter().zip(contradicted(&claims)) {
        if is_contradicted {
            let figure = if place < tails.len() { &mut tails[place] } else { &mut quantiles[place - tails.len()] };
            figure.fail(Cause::FailedCheck);
        }
    }
    let mut falling: Vec<&mut Figure> = tails.iter_mut().collect();
    falling.sort_by(|a, b| a.at.total_cmp(&b.at));
    make_falling(&mut falling);
    let mut falling: Vec<&mut Figure> = quantiles.iter_mut().collect();
    falling.sort_by(|a, b| b.at.total_cmp(&a.at));
    make_falling(&mut falling);
}

/// An unreliable figure gives way to the reliable ones on both sides, so that it cannot spoil them.
fn make_falling(figures: &mut [&mut Figure]) {
    let mut floor: f64 = 0.0;
    for figure in figures.iter_mut().rev() {
        if figure.is_reliable() {
            floor = floor.max(figure.value);
        } else {
            figure.move_to(figure.value.max(floor));
        }
    }
    let mut ceiling: f64 = f64::INFINITY;
    for figure in figures {
        ceiling = ceiling.min(figure.value);
        figure.move_to(ceiling);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tails::bounds::Range;

    fn figures(entries: &[(f64, f64, f64)], upper: f64) -> Vec<Figure> {
        let range = Range { lower: 0.0, upper };
        let figure = |&(at, value, error)| Figure {
            at,
            value,
            error,
            range,
            is_whole: false,
            miss: 0.0,
            cause: Cause::Rounding,
            has_failed: false,
            unchecked: None,
        };
        entries.iter().map(figure).collect()
    }

    #[test]
    fn a_tail_that_rises_or_disagrees_with_a_quantile_is_unreliable() {
        let mut tails = figures(&[(1.0, 0.8, 1e-3), (2.0, 0.5, 1e-3), (3.0, 0.6, 1e-3), (9.0, 0.2, 1e-3)], 1.0);
        let mut quantiles = figures(&[(0.9, 8.0, 0.01), (0.99, 20.0, 0.01)], 100.0);
        reconcile(&mut tails, &mut quantiles);
        let verdicts = Vec::from_iter(tails.iter().chain(&quantiles).map(Figure::is_reliable));
        assert_eq!(verdicts, [true, false, false, false, false, true]);
        assert!(tails.is_sorted_by(|a, b| a.value >= b.value));
    }

    #[test]
    fn an_unreliable_zero_does_not_pull_down_the_tails_after_it() {
        let mut tails = figures(&[(1.0, 0.0, 1.0), (2.0, 0.5, 1e-3)], 1.0);
        reconcile(&mut tails, &mut []);
        assert_eq!([tails[0].value, tails[1].value, tails[1].error], [0.5, 0.5, 1e-3]);
    }
}
