//! The tail of a count: from circles as far as those are affordable, and from bands beyond.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use super::bands::Bands;
use super::circles::{POINTS_PER_TAIL, first_tails, light_tails, points_for};
use super::profile::Profile;
use super::subject::{Parts, Subject};
use crate::tails::cause::Cause;
use crate::tails::curve::{Curve, Need, Rough};

/// The memory for each point of a circle.
const POINT_BYTES: f64 = 150.0;
/// The fewest tails of an inner circle.
const FIRST_LEN: usize = 32;
/// From this count on a band is cheaper than a circle, and has room for its terms below the frequency π.
const FIRST_IN_BANDS: usize = 512;
/// The work that may go to a list of probabilities that has no end: about a tenth of a second.
const LIST_WORK: f64 = 5e8;
/// Such a list stops at this length, or once the rest is below what a circle resolves.
const LONGEST_LIST: usize = 1 << 16;
const RESOLVED_REST: f64 = 1e-12;

pub(super) struct Counts<'a> {
    parts: &'a Parts<'a>,
    bands: Bands<'a>,
    /// Those of [`Parts::glue_slope`], once they are needed.
    slope_bands: Option<Bands<'a>>,
    band_work: f64,
    /// Every tail that is not negligible, if the tail is light and its circles are within the limits.
    whole: Option<Vec<Rough>>,
    /// Otherwise the first tails, by their number.
    inner: BTreeMap<usize, Vec<Rough>>,
    /// The length of the longest inner circle that a list may take.
    list_len: usize,
}

impl<'a> Counts<'a> {
    pub fn new(parts: &'a Parts<'a>, max_work: f64, band_work: f64, max_memory: f64) -> Self {
        let subject: &Subject = &parts.main;
        let profile: Option<Profile> = parts.profile();
        let is_affordable = |profile: &&Profile| {
            points_for(profile) * subject.value_work <= max_work && points_for(profile) * POINT_BYTES <= max_memory
        };
        // If the wider circle breaks down, the inner ones may still serve.
        let whole = profile.as_ref().filter(is_affordable).and_then(|profile| light_tails(parts, profile).ok());
        let listable: f64 = LIST_WORK.min(max_work) / subject.value_work / POINTS_PER_TAIL as f64;
        Self {
            parts,
            bands: Bands::new(subject, profile, band_work),
            slope_bands: None,
            band_work,
            whole,
            inner: BTreeMap::new(),
            list_len: (listable as usize).clamp(FIRST_LEN, LONGEST_LIST).next_power_of_two(),
        }
    }

    /// From the shortest inner circle that has it, so that it does not depend on what else was asked.
    fn on_inner_circle(&mut self, count: usize) -> Result<Rough, Cause> {
        let len: usize = (count + 1).next_power_of_two().max(FIRST_LEN);
        let tails: &Vec<Rough> = match self.inner.entry(len) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(place) => place.insert(first_tails(self.parts, len)?),
        };
        Ok(tails[count])
    }

    fn in_band(&mut self, count: f64, need: Need) -> Result<Rough, Cause> {
        let outside_glue: Rough = self.bands.tail(count, need)?;
        let share: f64 = self.parts.glue_share;
        if share == 0.0 {
            return Ok(outside_glue);
        }
        // The orbit during the glue adds (λ/ν) Σ Dⱼ / (j + 1) for j ≥ k, which lies between 0 and this.
        let bands: &mut Bands = match &self.parts.glue_slope {
            Some(slope) => self.slope_bands.get_or_insert_with(|| Bands::new(slope, slope.profile(), self.band_work)),
            None => &mut self.bands,
        };
        let earlier: Rough = bands.tail(count - 1.0, need)?;
        let most: f64 = share * (earlier.value + earlier.error) / (count + 1.0);
        let cause: Cause = if most > outside_glue.error { Cause::LongOrbit } else { outside_glue.cause };
        Ok(Rough { value: outside_glue.value + most / 2.0, error: outside_glue.error + most / 2.0, cause })
    }
}

impl Curve for Counts<'_> {
    fn tail(&mut self, x: f64, need: Need) -> Result<Rough, Cause> {
        if let (Some(tails), Some(profile)) = (&self.whole, &self.bands.profile) {
            return Ok(tails.get(x as usize).copied().unwrap_or_else(|| Rough::rounded(0.0, profile.bound(x))));
        }
        let has_glue_part: bool = self.parts.glue_share > 0.0;
        let circle_len: usize = if need == Need::List || has_glue_part { self.list_len } else { 0 };
        if x < circle_len.max(FIRST_IN_BANDS) as f64 { self.on_inner_circle(x as usize) } else { self.in_band(x, need) }
    }

    fn reach(&self, chance: f64) -> f64 {
        self.bands.reach(chance)
    }

    fn ends_list(&self, count: usize, rest: f64) -> bool {
        self.whole.is_none() && (count >= self.list_len || rest < RESOLVED_REST)
    }
}
