//! Tables of visits as lists of stations from 0: all of them, and those near one.

pub(super) type Table = Vec<usize>;

/// The least rotation of the shortest table that gives the same cycle.
pub(super) fn canonical(table: &[usize]) -> Table {
    let len: usize = table.len();
    let repeats = |&period: &usize| len.is_multiple_of(period) && table[period..] == table[..len - period];
    let period: usize = (1..len).find(repeats).unwrap_or(len);
    let rotation = |start: usize| table[start..period].iter().chain(&table[..start]);
    let least: usize = (0..period).min_by(|&a, &b| rotation(a).cmp(rotation(b))).unwrap_or(0);
    rotation(least).copied().collect()
}

/// Whether the canonical tables of up to `most` visits are about `limit` or fewer.
pub(super) fn are_few(stations: usize, most: usize, limit: f64) -> bool {
    // By the number of stations in them, the lists of one length.
    let mut lists: Vec<f64> = vec![0.0; stations + 1];
    lists[0] = 1.0;
    let mut count: f64 = 0.0;
    for len in 1..=if stations == 1 { 1 } else { most } {
        for used in (1..=stations).rev() {
            lists[used] = lists[used] * used as f64 + lists[used - 1] * (stations + 1 - used) as f64;
        }
        lists[0] = 0.0;
        count += lists[stations] / len as f64;
        if count > limit {
            return false;
        }
    }
    true
}

/// Every canonical table of up to `most` visits that has each station. They are the Lyndon words, by the recursion of
/// Fredricksen, Kessler and Maiorana.
pub(super) fn all(stations: usize, most: usize) -> Vec<Table> {
    let mut found: Vec<Table> = Vec::new();
    extend(&mut vec![0], 1, stations, if stations == 1 { 1 } else { most }, &mut found);
    found
}

/// `start` repeats its first `period` entries.
fn extend(start: &mut Table, period: usize, stations: usize, most: usize, found: &mut Vec<Table>) {
    let missing: usize = (0..stations).filter(|station| !start.contains(station)).count();
    if missing == 0 && period == start.len() && start.len() <= most {
        found.push(start.clone());
    }
    if start.len() + missing.max(1) > most {
        return;
    }
    let least: usize = start[start.len() - period];
    for station in least..stations {
        start.push(station);
        extend(start, if station == least { period } else { start.len() }, stations, most, found);
        start.pop();
    }
}

/// How a table is changed, by a place in it and either a station or a second place.
#[derive(Clone, Copy)]
pub(super) enum Move {
    Remove,
    Insert,
    Replace,
    Swap,
    Shift,
    Reverse,
}

impl Move {
    /// Those with the fewest choices come first.
    pub const ALL: [Self; 6] = [Self::Remove, Self::Insert, Self::Replace, Self::Swap, Self::Shift, Self::Reverse];

    /// The values that its second argument takes.
    pub fn choices(self, stations: usize, len: usize) -> usize {
        match self {
            Self::Remove => 1,
            Self::Insert | Self::Replace => stations,
            Self::Swap | Self::Shift | Self::Reverse => len,
        }
    }

    /// `None` if a station would lose its only visit.
    pub fn apply(self, table: &[usize], place: usize, choice: usize) -> Option<Table> {
        // The cycle from that place.
        let mut moved: Table = [&table[place..], &table[..place]].concat();
        match self {
            Self::Remove | Self::Replace if !moved[1..].contains(&moved[0]) => return None,
            Self::Remove => drop(moved.remove(0)),
            Self::Replace => moved[0] = choice,
            Self::Insert => moved.push(choice),
            Self::Swap => moved.swap(0, choice),
            Self::Shift => moved[..=choice].rotate_left(1),
            Self::Reverse => moved[..=choice].reverse(),
        }
        Some(canonical(&moved))
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn all_tables_are_those_of_brute_force() {
        for (stations, most) in [(1, 3), (2, 8), (3, 7), (4, 6)] {
            let list = |len: usize, code: usize| {
                (0..len).map(|place| code / usize::pow(stations, place as u32) % stations).collect()
            };
            let lists = (1..=most).flat_map(|len| (0..stations.pow(len as u32)).map(move |code| list(len, code)));
            let whole = lists.filter(|list: &Table| (0..stations).all(|station| list.contains(&station)));
            let want: BTreeSet<Table> = whole.map(|list| canonical(&list)).collect();
            assert_eq!(all(stations, most), Vec::from_iter(want.iter().cloned()));
            assert!(
                are_few(stations, most, 1.1 * want.len() as f64) && !are_few(stations, most, 0.9 * want.len() as f64)
            );
        }
    }
}
