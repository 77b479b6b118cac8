//! Registers of `f64`, in which each lane is a different model.

use std::marker::PhantomData;

use pulp::{Simd, bytemuck};

use super::float::{Lanes, ROUNDOFF};
use super::{Arithmetic, Field, Masks, Real};

/// The arithmetic of one instruction set's registers. `Align` has a register's alignment.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Packed<S, Align>(S, PhantomData<Align>);

/// `pulp`'s own registers are aligned as one `f64`, so most loads would straddle two cache lines.
#[derive(Clone, Copy)]
pub(crate) struct Register<S: Simd, Align>(S::f64s, [Align; 0]);

impl<S, Align> Packed<S, Align> {
    pub fn new(simd: S) -> Self {
        Self(simd, PhantomData)
    }
}

impl<S: Simd, Align: Copy + Send + Sync + 'static> Lanes for Packed<S, Align> {
    const COUNT: usize = S::F64_LANES;

    #[inline(always)]
    fn lane(register: &Self::Value, lane: usize) -> f64 {
        bytemuck::cast_slice(std::slice::from_ref(&register.0))[lane]
    }

    #[inline(always)]
    fn set_lane(register: &mut Self::Value, lane: usize, value: f64) {
        bytemuck::cast_slice_mut(std::slice::from_mut(&mut register.0))[lane] = value;
    }
}

/// Defines methods that pass their operands to one instruction.
macro_rules! instructions {
    ($($name:ident($($operand:ident),+) = $instruction:ident;)+) => {$(
        #[inline(always)]
        fn $name(&self, $($operand: &Self::Value),+) -> Self::Value {
            Register(self.0.$instruction($($operand.0),+), [])
        }
    )+};
}

impl<S: Simd, Align: Copy + Send + Sync> Arithmetic for Packed<S, Align> {
    type Value = Register<S, Align>;
    const IS_CHEAP: bool = true;

    instructions! {
        add(a, b) = add_f64s;
        mul(a, b) = mul_f64s;
        mul_add(a, b, c) = mul_add_f64s;
    }

    #[inline(always)]
    fn integer(&self, value: u32) -> Self::Value {
        self.float(f64::from(value))
    }

    #[inline(always)]
    fn vectorize<R>(&self, body: impl FnOnce() -> R) -> R {
        self.0.vectorize(body)
    }
}

impl<S: Simd, Align: Copy + Send + Sync> Masks for Packed<S, Align> {
    type Mask = S::m64s;

    #[inline(always)]
    fn above(&self, a: &Self::Value, b: &Self::Value) -> S::m64s {
        self.0.greater_than_f64s(a.0, b.0)
    }

    #[inline(always)]
    fn and(&self, a: S::m64s, b: S::m64s) -> S::m64s {
        self.0.and_m64s(a, b)
    }

    #[inline(always)]
    fn any(&self, mask: S::m64s) -> bool {
        self.0.first_true_m64s(mask) < S::F64_LANES
    }

    #[inline(always)]
    fn select(&self, mask: S::m64s, chosen: &Self::Value, other: &Self::Value) -> Self::Value {
        Register(self.0.select_f64s(mask, chosen.0, other.0), [])
    }
}

impl<S: Simd, Align: Copy + Send + Sync> Field for Packed<S, Align> {
    instructions! {
        sub(a, b) = sub_f64s;
        div(a, b) = div_f64s;
        abs(a) = abs_f64s;
    }
}

impl<S: Simd, Align: Copy + Send + Sync> Real for Packed<S, Align> {
    instructions! {
        sqrt(a) = sqrt_f64s;
        max(a, b) = max_f64s;
    }

    #[inline(always)]
    fn float(&self, value: f64) -> Self::Value {
        Register(self.0.splat_f64s(value), [])
    }

    #[inline(always)]
    fn roundoff(&self) -> Self::Value {
        self.float(ROUNDOFF)
    }
}
