//! The tuples l = (l₁, …, l_N), numbered by rising |l|.

use std::collections::HashMap;

pub(crate) struct Tuples {
    pub all: Vec<Vec<usize>>,
    /// |l|.
    pub sizes: Vec<usize>,
    /// How many tuples have |l| ≤ k.
    pub counts: Vec<usize>,
    /// The number of l + 1ⱼ at `[l][j]`, for l below the top size.
    pub plus: Vec<Vec<usize>>,
    /// Each j with lⱼ ≥ 1, and the number of l − 1ⱼ.
    pub minus: Vec<Vec<(usize, usize)>>,
}

impl Tuples {
    pub fn new(stations: usize, top: usize) -> Self {
        let mut tuples = Self {
            all: vec![vec![0; stations]],
            sizes: vec![0],
            counts: vec![1],
            plus: Vec::new(),
            minus: vec![Vec::new()],
        };
        for size in 1..=top {
            let mut numbers: HashMap<Vec<usize>, usize> = HashMap::new();
            for lower in tuples.plus.len()..tuples.all.len() {
                let successors = (0..stations).map(|j| {
                    let mut tuple: Vec<usize> = tuples.all[lower].clone();
                    tuple[j] += 1;
                    let number: usize = *numbers.entry(tuple).or_insert_with_key(|tuple| {
                        tuples.all.push(tuple.clone());
                        tuples.sizes.push(size);
                        tuples.minus.push(Vec::new());
                        tuples.all.len() - 1
                    });
                    tuples.minus[number].push((j, lower));
                    number
                });
                let successors: Vec<usize> = successors.collect();
                tuples.plus.push(successors);
            }
            tuples.counts.push(tuples.all.len());
        }
        tuples
    }

    /// The number of l − 1ⱼ, if lⱼ ≥ 1.
    pub fn without(&self, l: usize, j: usize) -> Option<usize> {
        self.minus[l].iter().find(|entry| entry.0 == j).map(|entry| entry.1)
    }

    /// The number of the tuple with these (station, power) entries.
    pub fn number(&self, entries: &[(usize, usize)]) -> usize {
        entries.iter().fold(0, |l, &(j, power)| (0..power).fold(l, |l, _| self.plus[l][j]))
    }

    /// Calls `visit(l′, l − l′)` for every l′ ≤ l.
    pub fn for_each_split(&self, l: usize, visit: &mut impl FnMut(usize, usize)) {
        self.split(&self.minus[l], 0, l, visit);
    }

    fn split(
        &self,
        stations: &[(usize, usize)],
        mut part: usize,
        mut rest: usize,
        visit: &mut impl FnMut(usize, usize),
    ) {
        let Some((&(j, _), later)) = stations.split_first() else { return visit(part, rest) };
        self.split(later, part, rest, visit);
        while let Some(smaller) = self.without(rest, j) {
            (part, rest) = (self.plus[part][j], smaller);
            self.split(later, part, rest, visit);
        }
    }
}
