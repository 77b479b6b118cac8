//! One station's step on a series in the variables of all stations.
//!
//! With the series written Σₐ vᵃ fₐ, the step gives Σ_b vᵇ Σₙ Rⁿ Σₐ K(a → b, n) fₐ. For each b that
//! is Horner's rule in R, where multiplying by R takes only additions.

use crate::monomials::{Group, Monomials};
use crate::{Arithmetic, layout};

/// The part of the step that keeps the degree: the operator T of one station. It leaves at most
/// `highest` as the power of v, which is 0 at an exhaustive station.
pub(super) fn transfer<A: Arithmetic>(
    ar: &A,
    monomials: &Monomials,
    [degree, highest]: [usize; 2],
    [weights, block]: [&[A::Value]; 2],
    work: &mut [A::Value],
    out: &mut [A::Value],
) {
    horner_in_others(ar, monomials, [degree, highest], work, out, |to, level| {
        let from: usize = degree - level;
        let weight: A::Value = weights[layout::step(from, from, to)].clone();
        let source: &[A::Value] = &block[monomials.level(level)];
        #[inline(always)]
        move |ar: &A, position: usize, sum: A::Value| ar.mul_add(&weight, &source[position], &sum)
    });
}

/// The part of the step that raises the degrees below `degree`, which `lower` holds, to `degree`.
///
/// With an `age`, the weights are those with θ^age, and they reach down from up to `age` degrees above.
pub(super) fn inflow<A: Arithmetic>(
    ar: &A,
    monomials: &Monomials,
    [degree, age]: [usize; 2],
    [weights, lower]: [&[A::Value]; 2],
    work: &mut [A::Value],
    out: &mut [A::Value],
) {
    horner_in_others(ar, monomials, [degree, degree], work, out, |to, level| {
        let gain: usize = degree + age - level;
        let weights: &[A::Value] = &weights[layout::step(gain, 0, to)..][..gain + usize::from(age > 0)];
        let first: usize = monomials.level(level).start;
        #[inline(always)]
        move |ar: &A, position: usize, sum: A::Value| {
            let term = |(from, weight)| [weight, &lower[monomials.block(from + level).start + first + position]];
            ar.add_products(sum, weights.iter().enumerate().map(term))
        }
    });
}

/// Runs Horner's rule for each power `to` of v and hands the result to the next station.
/// `terms(to, level)` gives the function that adds the terms entering at one level.
#[inline(always)]
pub(super) fn horner_in_others<A: Arithmetic, F: Fn(&A, usize, A::Value) -> A::Value + Sync>(
    ar: &A,
    monomials: &Monomials,
    [degree, highest]: [usize; 2],
    work: &mut [A::Value],
    out: &mut [A::Value],
    terms: impl Fn(usize, usize) -> F,
) {
    // Up to degree 2 the level below is short, and a rotation moves terms only a little way.
    let scattered = degree > 2;
    ar.vectorize(
        #[inline(always)]
        || {
            // The chain for `to` ends at level `degree − to`, its place in the block. Later chains
            // are shorter and leave it there.
            let lowest: usize = if monomials.stations() == 1 { degree } else { 0 };

            for to in lowest..=highest {
                work[0] = terms(to, 0)(ar, 0, ar.zero());
                for level in 1..degree - to + 1 {
                    let add_terms: F = terms(to, level);
                    let (below, current) = work.split_at_mut(monomials.level(level).start);
                    let below: &[A::Value] = &below[monomials.level(level - 1)];
                    for group in monomials.groups(level) {
                        ar.fill(
                            &mut current[group.range.clone()],
                            scattered,
                            #[inline(always)]
                            |ar, offset, part| raise(ar, group, below, offset, part, &add_terms),
                        );
                    }
                }
            }
            if highest < degree {
                work[..monomials.level(degree - highest).start].fill(ar.zero());
            }
            let (rotation, work): (&[u32], &[A::Value]) = (monomials.rotation(degree), work);
            ar.fill(
                &mut out[..rotation.len()],
                scattered,
                #[inline(always)]
                |_, offset, part| {
                    for (term, &from) in part.iter_mut().zip(&rotation[offset..]) {
                        term.clone_from(&work[from as usize]);
                    }
                },
            );
        },
    );
}

/// `part` = R · `below` + the entering terms, for the monomials of `group` from `offset` on.
#[inline(always)]
fn raise<A: Arithmetic>(
    ar: &A,
    group: &Group,
    below: &[A::Value],
    offset: usize,
    part: &mut [A::Value],
    add_terms: &impl Fn(&A, usize, A::Value) -> A::Value,
) {
    let mut with_width = {
        #[inline(always)]
        |width: usize| {
            let rows = group.parents[offset * width..].chunks_exact(width);
            for ((term, parents), position) in part.iter_mut().zip(rows).zip(group.range.start + offset..) {
                let mut sum: A::Value = below[parents[0] as usize].clone();
                for &parent in &parents[1..] {
                    sum = ar.add(&sum, &below[parent as usize]);
                }
                *term = add_terms(ar, position, sum);
            }
        }
    };
    if const { !A::IS_CHEAP } {
        return with_width(group.width);
    }
    // A constant width lets the compiler unroll the inner loop.
    match group.width {
        1 => with_width(1),
        2 => with_width(2),
        3 => with_width(3),
        4 => with_width(4),
        5 => with_width(5),
        6 => with_width(6),
        width => with_width(width),
    }
}
