//! The operations that a kernel may use.

/// A commutative semiring. Kernels never subtract or divide, so on nonnegative inputs they cannot
/// cancel, and they run on integers and residues as well as on floats.
///
/// The implementing value carries what its numbers share: a precision, a modulus, or the proof
/// that an instruction set is present.
pub trait Arithmetic {
    /// One number, or one register of numbers.
    type Value: Clone + Send + Sync;

    /// Whether an operation is about one instruction, so that unrolling a loop is worth its build time.
    #[doc(hidden)]
    const IS_CHEAP: bool = false;

    /// Whether it serves only for laps, so that no code is built for it to find weights or to observe.
    #[doc(hidden)]
    const IS_FOR_LAPS: bool = false;

    /// The integer `value`.
    fn integer(&self, value: u32) -> Self::Value;

    /// `a + b`.
    fn add(&self, a: &Self::Value, b: &Self::Value) -> Self::Value;

    /// `a · b`.
    fn mul(&self, a: &Self::Value, b: &Self::Value) -> Self::Value;

    /// `a · b + c`.
    #[inline(always)]
    fn mul_add(&self, a: &Self::Value, b: &Self::Value, c: &Self::Value) -> Self::Value {
        self.add(&self.mul(a, b), c)
    }

    /// `start` plus the product of each of `terms`. A slow arithmetic can spare itself the rounding of the sums between.
    #[doc(hidden)]
    #[inline(always)]
    fn add_products<'a, const FACTORS: usize>(
        &self,
        start: Self::Value,
        terms: impl Iterator<Item = [&'a Self::Value; FACTORS]> + Clone,
    ) -> Self::Value
    where
        Self::Value: 'a,
    {
        let mut sum: Self::Value = start;
        for factors in terms {
            sum = match factors[..] {
                [a, b] => self.mul_add(a, b, &sum),
                [a, b, c] => self.mul_add(&self.mul(a, b), c, &sum),
                _ => unreachable!("a term has two or three factors"),
            };
        }
        sum
    }

    /// The integer 0.
    #[inline(always)]
    fn zero(&self) -> Self::Value {
        self.integer(0)
    }

    /// The integer 1.
    #[inline(always)]
    fn one(&self) -> Self::Value {
        self.integer(1)
    }

    /// Runs `body` with this arithmetic's instruction set enabled. Only code inlined into `body`
    /// gains from it, so mark the closure `#[inline(always)]`.
    #[inline(always)]
    fn vectorize<R>(&self, body: impl FnOnce() -> R) -> R {
        body()
    }

    /// Calls `body(self, offset, part)` on parts that cover `out`, perhaps on several threads. If
    /// `scattered`, each part reads from all over an array that was just written.
    #[doc(hidden)]
    #[inline(always)]
    fn fill(&self, out: &mut [Self::Value], _scattered: bool, body: impl Fn(&Self, usize, &mut [Self::Value]) + Sync) {
        body(self, 0, out);
    }
}
