//! The instruction sets of each processor family, and which of them this processor runs.

use super::float::Single;
use super::packed::Packed;

#[cfg(target_arch = "x86_64")]
mod target {
    pub type Simd = pulp::x86::V3;
    pub type WideSimd = pulp::x86::V4;
    pub type Align = std::arch::x86_64::__m256d;
    pub type WideAlign = std::arch::x86_64::__m512d;
    pub const SET: super::InstructionSet = super::InstructionSet::Avx2;

    pub fn detect() -> (Option<Simd>, Option<WideSimd>) {
        (Simd::try_new(), WideSimd::try_new())
    }
}

#[cfg(target_arch = "aarch64")]
mod target {
    pub type Simd = pulp::aarch64::Neon;
    pub type WideSimd = Simd;
    pub type Align = u128;
    pub type WideAlign = Align;
    pub const SET: super::InstructionSet = super::InstructionSet::Neon;

    pub fn detect() -> (Option<Simd>, Option<WideSimd>) {
        (Simd::try_new(), None)
    }
}

#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
mod target {
    pub type Simd = pulp::Scalar;
    pub type WideSimd = Simd;
    pub type Align = f64;
    pub type WideAlign = Align;
    pub const SET: super::InstructionSet = super::InstructionSet::Portable;

    pub fn detect() -> (Option<Simd>, Option<WideSimd>) {
        (None, None)
    }
}

pub(crate) use target::detect;

/// One `f64` with fused multiply-add.
pub(crate) type Fused = Single<target::Simd, true>;
/// AVX2 or NEON.
pub(crate) type Vector = Packed<target::Simd, target::Align>;
/// AVX-512.
pub(crate) type WideVector = Packed<target::WideSimd, target::WideAlign>;

/// The processor instructions that `f64` runs use. The best available is chosen at run time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum InstructionSet {
    /// Any processor: no fused multiply-add, and one model at a time.
    Portable,
    /// 64-bit Arm: two models to a register.
    Neon,
    /// x86-64 with AVX2 and FMA: four models to a register.
    Avx2,
    /// x86-64 with AVX-512: eight models to a register.
    Avx512,
}

impl InstructionSet {
    /// The sets that this processor runs, the fastest last.
    pub fn available() -> Vec<Self> {
        let (vector, wide) = detect();
        [Some(Self::Portable), vector.map(|_| target::SET), wide.map(|_| Self::Avx512)].into_iter().flatten().collect()
    }
}
