//! Index tables for series in the variables of all stations.
//!
//! A series is held as seen from one station: its own variable v, then the *others* in visiting
//! order. A block of degree d lists the monomials of the others of degree 0, 1, …, d, and v makes
//! up the rest. So a monomial of the others has the same index in every block, and the terms that
//! contain v are a prefix of it.

use std::ops::Range;

/// A monomial as (variable, positive exponent) pairs, by rising variable.
pub type Sparse = [(usize, usize)];

/// The monomials of one degree with the same number of distinct variables. Keeping them together
/// gives the loop that multiplies by the sum of the variables a fixed inner length.
#[derive(Clone, Debug)]
pub struct Group {
    /// Positions within the degree.
    pub range: Range<usize>,
    /// Distinct variables in each monomial.
    pub width: usize,
    /// For each monomial, its `width` divisors of one degree less, as positions within that degree.
    pub parents: Vec<u32>,
}

/// The tables for one number of stations, up to one degree.
#[derive(Debug)]
pub struct Monomials {
    others: usize,
    /// `choose[k][n]` is C(n, k).
    choose: Vec<Vec<usize>>,
    level_starts: Vec<usize>,
    block_starts: Vec<usize>,
    groups: Vec<Vec<Group>>,
    factorisations: Vec<[u32; 2]>,
    rotations: Vec<Vec<u32>>,
}

impl Monomials {
    /// Builds the tables. The caller has checked that a block has fewer than 2³² terms.
    pub fn new(stations: usize, degree: usize) -> Self {
        let others: usize = stations - 1;
        let mut tables = Self {
            others,
            choose: choose_table(others.min(degree), others.max(degree)),
            level_starts: vec![0, 1],
            block_starts: vec![0, 1],
            groups: vec![Vec::new()],
            factorisations: vec![[0; 2]],
            rotations: vec![vec![0]],
        };
        for level in 1..=degree {
            tables.add_level(level);
        }
        tables.add_rotations(degree);
        tables
    }

    /// The number of stations.
    pub fn stations(&self) -> usize {
        self.others + 1
    }

    /// The indices of the others' monomials of degree `level`.
    #[inline(always)]
    pub fn level(&self, level: usize) -> Range<usize> {
        self.level_starts[level]..self.level_starts[level + 1]
    }

    /// Where the terms of `degree` sit in a whole series.
    #[inline(always)]
    pub fn block(&self, degree: usize) -> Range<usize> {
        self.block_starts[degree]..self.block_starts[degree + 1]
    }

    /// The others' monomials of degree `level`, by width.
    #[inline(always)]
    pub fn groups(&self, level: usize) -> &[Group] {
        &self.groups[level]
    }

    /// Each monomial of the others as a variable, times a position within the degree below.
    #[inline(always)]
    pub fn factorisations(&self) -> &[[u32; 2]] {
        &self.factorisations
    }

    /// For each term of a block as the next station sees it, its index as this station sees it.
    #[inline(always)]
    pub fn rotation(&self, degree: usize) -> &[u32] {
        &self.rotations[degree]
    }

    /// The index of a monomial of the others.
    pub fn index(&self, monomial: &Sparse) -> usize {
        let width = monomial.len();
        if width == 0 {
            return 0;
        }
        // The variables are a subset, and so are the partial sums of the exponents.
        let (mut support, mut cuts, mut level): (usize, usize, usize) = (0, 0, 0);
        for (place, &(variable, exponent)) in monomial.iter().enumerate() {
            support += self.choose[place + 1][variable];
            if place > 0 {
                cuts += self.choose[place][level - 1];
            }
            level += exponent;
        }
        let group: &Group = &self.groups[level][width - 1];
        self.level_starts[level] + group.range.start + support * self.choose[width - 1][level - 1] + cuts
    }

    /// Visits the others' monomials of degree `level` in index order.
    pub fn for_each(&self, level: usize, mut visit: impl FnMut(&Sparse)) {
        if level == 0 {
            return visit(&[]);
        }
        let (mut support, mut cuts): (Vec<usize>, Vec<usize>) = (Vec::new(), Vec::new());
        let mut monomial: Vec<(usize, usize)> = Vec::new();
        for width in 1..=level.min(self.others) {
            for_each_subset(&mut support, self.others, width, |support| {
                for_each_subset(&mut cuts, level - 1, width - 1, |cuts| {
                    monomial.clear();
                    let mut used: usize = 0;
                    for (place, &variable) in support.iter().enumerate() {
                        let sum: usize = cuts.get(place).map_or(level, |cut| cut + 1);
                        monomial.push((variable, sum - used));
                        used = sum;
                    }
                    visit(&monomial);
                });
            });
        }
    }

    fn add_level(&mut self, level: usize) {
        let mut groups: Vec<Group> = Vec::new();
        let mut len: usize = 0;
        for width in 1..=level.min(self.others) {
            let count: usize = self.choose[width][self.others] * self.choose[width - 1][level - 1];
            groups.push(Group { range: len..len + count, width, parents: Vec::with_capacity(count * width) });
            len += count;
        }
        let mut factorisations: Vec<[u32; 2]> = Vec::with_capacity(len);
        let mut parent: Vec<(usize, usize)> = Vec::new();
        self.for_each(level, |monomial| {
            for place in 0..monomial.len() {
                parent.clear();
                parent.extend_from_slice(monomial);
                parent[place].1 -= 1;
                if parent[place].1 == 0 {
                    parent.remove(place);
                }
                let position: usize = self.index(&parent) - self.level_starts[level - 1];
                groups[monomial.len() - 1].parents.push(position as u32);
                factorisations.extend((place == 0).then_some([monomial[0].0 as u32, position as u32]));
            }
        });
        self.groups.push(groups);
        self.factorisations.append(&mut factorisations);
        self.level_starts.push(self.level_starts[level] + len);
        self.block_starts.push(self.block_starts[level] + self.level_starts[level + 1]);
    }

    fn add_rotations(&mut self, top: usize) {
        let mut rotations: Vec<Vec<u32>> = (0..=top).map(|degree| vec![0; self.block(degree).len()]).collect();
        let mut rotated: Vec<(usize, usize)> = Vec::new();
        let mut index: u32 = 0;
        for level in (0..=top).filter(|_| self.others > 0) {
            self.for_each(level, |monomial| {
                rotated.clear();
                rotated.extend(monomial.iter().filter(|term| term.0 > 0).map(|term| (term.0 - 1, term.1)));
                rotations[level][self.index(&rotated)] = index;
                for own in 1..=top - level {
                    rotated.push((self.others - 1, own));
                    rotations[level + own][self.index(&rotated)] = index;
                    rotated.pop();
                }
                index += 1;
            });
        }
        self.rotations = rotations;
    }
}

fn choose_table(max_k: usize, max_n: usize) -> Vec<Vec<usize>> {
    let mut table: Vec<Vec<usize>> = vec![vec![1; max_n + 1]];
    for k in 1..=max_k {
        let mut row: Vec<usize> = vec![0; max_n + 1];
        for n in 1..=max_n {
            row[n] = row[n - 1].saturating_add(table[k - 1][n - 1]);
        }
        table.push(row);
    }
    table
}

/// Visits the `size`-subsets of `0..universe` in colexicographic order.
fn for_each_subset(subset: &mut Vec<usize>, universe: usize, size: usize, mut visit: impl FnMut(&[usize])) {
    subset.clear();
    subset.extend(0..size);
    loop {
        visit(subset);
        let has_room = |&place: &usize| subset[place] + 1 < subset.get(place + 1).copied().unwrap_or(universe);
        let Some(place) = (0..size).find(has_room) else { return };
        subset[place] += 1;
        subset[..place].iter_mut().zip(0..).for_each(|(member, lowest)| *member = lowest);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::layout::monomial_count;

    #[test]
    fn indices_follow_the_enumeration() {
        for stations in 1..=6 {
            let tables = Monomials::new(stations, 5);
            let mut next = 0;
            for level in 0..=5 {
                tables.for_each(level, |monomial| {
                    assert_eq!(tables.index(monomial), next);
                    next += 1;
                });
                assert_eq!(tables.block(level).len() as f64, monomial_count(stations, level));
                assert_eq!(tables.level(level).end, next);
            }
        }
    }

    #[test]
    fn a_lap_of_rotations_is_the_identity() {
        for stations in 1..=6 {
            let tables = Monomials::new(stations, 4);
            let start: Vec<usize> = (0..tables.block(4).len()).collect();
            let mut block = start.clone();
            for turn in 1..=stations {
                block = tables.rotation(4).iter().map(|&from| block[from as usize]).collect();
                assert_eq!(block == start, turn == stations);
            }
        }
    }
}
