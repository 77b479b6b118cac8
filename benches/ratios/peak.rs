//! The core's peak arithmetic rate: independent multiply-adds on its widest registers.

use std::hint::black_box;

use pulp::{Arch, Simd, WithSimd};

use crate::measure::{race, seconds};

/// More chains than latency times ports, and few enough to stay in registers.
const CHAINS: usize = 12;
const STEPS: usize = 10_000_000;

struct MultiplyAdds;

impl WithSimd for MultiplyAdds {
    /// The floating-point operations done.
    type Output = usize;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> usize {
        let half: S::f64s = simd.splat_f64s(black_box(0.5));
        let mut chains: [S::f64s; CHAINS] = black_box([half; CHAINS]);
        for _ in 0..STEPS {
            for chain in &mut chains {
                *chain = simd.mul_add_e_f64s(*chain, half, half);
            }
        }
        black_box(simd.reduce_sum_f64s(chains.into_iter().fold(half, |sum, chain| simd.add_f64s(sum, chain))));
        2 * STEPS * CHAINS * S::F64_LANES
    }
}

pub fn flops() -> f64 {
    let run = || Arch::new().dispatch(MultiplyAdds);
    run() as f64 / race(10, [&mut || seconds(run)])[0]
}
