//! A count's probabilities, and the outline of a tail for a plot.

use super::cause::Cause;
use super::consistency::{Claim, claims, contradicted};
use super::curve::{Need, Rough, has_a_digit};
use super::figure::Figure;
use super::options::TailRoute;
use super::reader::Reader;
use super::reading::Reading;

/// The most probabilities that are listed, and the rest at which a list is complete.
const MOST_LISTED: usize = 1_000_000;
const COMPLETE: f64 = 1e-16;
/// A list goes on through tails without a digit while their error is below this, as it aims at absolute accuracy.
const HARMLESS_ERROR: f64 = 1e-4;
/// A list that is cut off with more than this chance left is not given at all.
const LARGEST_REST: f64 = 0.5;
/// A list is checked against the moments at counts that are this factor apart.
const CHECK_SPACING: f64 = 1.3;

const OUTLINE_POINTS: usize = 200;
/// An outline ends at the first of these tails whose place is reliable. A count has one deeper one before them.
const OUTLINE_DEPTHS: [f64; 4] = [1e-7, 1e-5, 1e-3, 1e-1];
const COUNT_DEPTH: f64 = 1e-9;
/// It goes no further than this many times the place of the last, or a heavy tail would be a line along the axes.
const WIDEST_OUTLINE: f64 = 50.0;

/// Adds the probabilities and the outlines, as far as they were asked for.
pub(super) fn add_lists(reader: &mut Reader, reading: &mut Reading) {
    if reader.is_count() && reader.options.has_probabilities {
        add_probabilities(reader, reading);
    }
    if reader.options.has_outline {
        add_outlines(reader, reading);
    }
}

fn add_probabilities(reader: &mut Reader, reading: &mut Reading) {
    let (mut tails, mut cut) = listed_tails(reader);
    if let Some(first) = first_contradicted(&tails, reading) {
        tails.truncate(first);
        cut = Some(Cause::FailedCheck);
    }
    if tails.last().is_none_or(|last| last.value > LARGEST_REST) {
        if let (Some(probe), Some(cause)) = (reading.probes.first_mut(), cut) {
            probe.fail(cause);
        }
        return;
    }
    let mut before = Rough::rounded(1.0, 0.0);
    for tail in tails {
        let chance: Rough = before.plus(-1.0, tail);
        reading.lists.probabilities.push(chance.value);
        reading.lists.probability_errors.push(chance.error);
        before = tail;
    }
}

/// The tails from 0 on, falling, and what cut them off if one was not to be trusted.
fn listed_tails(reader: &mut Reader) -> (Vec<Rough>, Option<Cause>) {
    let mut tails: Vec<Rough> = Vec::new();
    let mut rest: f64 = 1.0;
    let mut next_check: f64 = 0.0;
    while rest > COMPLETE && tails.len() < MOST_LISTED && !reader.curve.ends_list(tails.len(), rest) {
        let count = tails.len() as f64;
        let tail: Rough = match reader.estimate(count, Need::List) {
            Ok(tail) => tail,
            Err(cause) => return (tails, Some(cause)),
        };
        if count >= next_check {
            next_check = CHECK_SPACING * count;
            let checked: Figure = reader.tail(count, Need::List);
            if checked.has_failed && checked.error > HARMLESS_ERROR {
                return (tails, Some(checked.cause));
            }
        }
        if !has_a_digit(tail.value, tail.error) && tail.error > HARMLESS_ERROR {
            return (tails, Some(tail.cause));
        }
        rest = tail.value.clamp(0.0, rest);
        tails.push(Rough { value: rest, ..tail.widened((tail.value - rest).abs()) });
    }
    (tails, None)
}

/// The first of `tails` that disagrees with a figure.
fn first_contradicted(tails: &[Rough], reading: &Reading) -> Option<usize> {
    let claim = |(count, tail): (usize, &Rough)| Claim {
        x: count as f64,
        low: tail.value - tail.error,
        high: tail.value + tail.error,
    };
    let of_figures =
        claims(&reading.tails, &reading.quantiles).into_iter().map(|(own, _)| Claim { x: own.x.floor(), ..own });
    let all: Vec<Claim> = tails.iter().enumerate().map(claim).chain(of_figures).collect();
    let verdicts: Vec<bool> = contradicted(&all);
    let spoils_a_figure: bool = verdicts[tails.len()..].contains(&true);
    verdicts[..tails.len()].iter().position(|&is_contradicted| is_contradicted && spoils_a_figure)
}

fn add_outlines(reader: &mut Reader, reading: &mut Reading) {
    let Some(end) = outline_end(reader) else { return };
    let points = OUTLINE_POINTS as f64;
    let step: f64 = if reader.is_count() { ((end + 1.0) / points).ceil() } else { end / points };
    let places: Vec<f64> = (0..=OUTLINE_POINTS).map(|point| point as f64 * step).take_while(|&x| x <= end).collect();
    let mut rest: f64 = 1.0;
    let mut bounds: Vec<(f64, f64)> = Vec::new();
    for &x in &places {
        let tail: Figure = reader.tail(x, Need::Plot);
        bounds.push((x, tail.range.upper));
        if tail.is_reliable() && tail.low() <= rest {
            rest = rest.min(tail.value);
            reading.lists.outline.push((x, rest));
        }
    }
    if reader.route == TailRoute::Moments && reading.lists.outline.len() < places.len() * 9 / 10 {
        reading.lists.bound_outline = bounds;
    }
}

/// On the moment route the bound can be drawn where the tail cannot, so the outline goes as deep as that.
fn outline_end(reader: &mut Reader) -> Option<f64> {
    let is_count: bool = reader.is_count();
    let depths = is_count.then_some(COUNT_DEPTH).into_iter().chain(OUTLINE_DEPTHS);
    let mut place = |chance: f64| {
        let quantile: Figure = reader.quantile(1.0 - chance);
        let bound = (reader.route == TailRoute::Moments).then_some(quantile.range.upper);
        if quantile.is_reliable() { Some(quantile.value) } else { bound.filter(|bound| bound.is_finite()) }
    };
    // A time of 0 gives no scale.
    let has_length = |place: &f64| is_count || *place > 0.0;
    let near: Option<f64> = place(OUTLINE_DEPTHS[OUTLINE_DEPTHS.len() - 1]).filter(has_length);
    let widest: Option<f64> = near.map(|near| WIDEST_OUTLINE * near);
    let deepest: f64 = depths.into_iter().find_map(place).filter(has_length)?;
    Some(deepest.min(widest.map_or(deepest, |widest| if is_count { widest + WIDEST_OUTLINE } else { widest })))
}
