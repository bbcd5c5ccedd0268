//! The choice of vector instructions, made at run time: AVX-512, AVX2 with FMA, NEON, or portable code.

use std::ops::{Deref, DerefMut};
use std::sync::LazyLock;

use pulp::bytemuck::{Pod, cast_slice, cast_slice_mut};
use pulp::{Arch, Scalar128b, Simd, WithSimd};

/// An instruction set that this processor has.
#[derive(Clone, Copy, Debug)]
pub struct Isa(Arch);

impl Isa {
    /// The widest one. To measure what narrower processors do, `EARSPAN_LANES` sets the most samples to a vector.
    pub fn best() -> Self {
        static BEST: LazyLock<Isa> = LazyLock::new(|| {
            let most = std::env::var("EARSPAN_LANES").ok().and_then(|lanes| lanes.parse().ok()).unwrap_or(usize::MAX);
            Isa::all().into_iter().rfind(|isa| isa.lanes() <= most).unwrap_or(Isa(Arch::Scalar))
        });
        *BEST
    }

    /// All of them, from the portable one up.
    pub fn all() -> Vec<Self> {
        let mut all = vec![Self(Arch::Scalar)];
        #[cfg(target_arch = "x86_64")]
        if let (Arch::V4(_), Some(avx2)) = (Arch::new(), pulp::x86::V3::try_new()) {
            all.push(Self(Arch::V3(avx2)));
        }
        all.extend((!matches!(Arch::new(), Arch::Scalar)).then(|| Self(Arch::new())));
        all
    }

    /// How many samples one vector holds.
    pub fn lanes(self) -> usize {
        struct Lanes;
        impl WithSimd for Lanes {
            type Output = usize;
            fn with_simd<S: Simd>(self, _: S) -> usize {
                S::F32_LANES
            }
        }
        self.run(Lanes)
    }

    /// Runs an `#[inline(always)]` closure, so that the compiler vectorises its loops for this instruction set. The bound
    /// matters: a closure of another kind would be called through a shim that is compiled for the plainest processor.
    #[inline(always)]
    pub fn vectorise<Output>(self, work: impl FnOnce() -> Output) -> Output {
        self.run(work)
    }

    /// Runs explicit vector code. `Arch::dispatch` would compile all of it once more, for a scalar set that is never used.
    #[inline(always)]
    pub fn run<Work: WithSimd>(self, work: Work) -> Work::Output {
        let work = OnAlignedStack(work);
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            Arch::V4(simd) => Simd::vectorize(simd, work),
            #[cfg(target_arch = "x86_64")]
            Arch::V3(simd) => Simd::vectorize(simd, work),
            #[cfg(target_arch = "aarch64")]
            Arch::Neon(simd) => Simd::vectorize(simd, work),
            _ => Scalar128b.vectorize(work),
        }
    }
}

/// The compiler aligns the vectors that it spills only in a function that has an aligned variable. Any other spill may
/// straddle two cache lines, and then stalls when it is read back.
struct OnAlignedStack<Work>(Work);

impl<Work: WithSimd> WithSimd for OnAlignedStack<Work> {
    type Output = Work::Output;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Work::Output {
        std::hint::black_box(&mut std::mem::MaybeUninit::<crate::signal::lanes::Real>::uninit());
        self.0.with_simd(simd)
    }
}

/// Whether these vectors are real ones. The portable kind would fuse its multiply-adds in software, very slowly.
#[inline(always)]
fn is_native<S: Simd>() -> bool {
    std::any::TypeId::of::<S>() != std::any::TypeId::of::<Scalar128b>()
}

/// `a × b + c`, fused where the processor can.
#[inline(always)]
pub fn multiply_add<S: Simd>(simd: S, a: S::f32s, b: S::f32s, c: S::f32s) -> S::f32s {
    if is_native::<S>() { simd.mul_add_e_f32s(a, b, c) } else { simd.add_f32s(simd.mul_f32s(a, b), c) }
}

/// `c − a × b`, likewise.
#[inline(always)]
pub(crate) fn multiply_subtract<S: Simd>(simd: S, a: S::f32s, b: S::f32s, c: S::f32s) -> S::f32s {
    if is_native::<S>() { simd.negate_mul_add_e_f32s(a, b, c) } else { simd.sub_f32s(c, simd.mul_f32s(a, b)) }
}

/// Delays a stream of vectors by some lanes. `state` keeps those that are left over.
#[inline(always)]
pub(crate) fn lanes_later<S: Simd>(simd: S, state: &mut S::f32s, vector: S::f32s, lanes: usize) -> S::f32s {
    let rotated = rotate(simd, vector, lanes);
    simd.select_f32s(simd.mask_between_m32s(0, lanes as u32).mask(), std::mem::replace(state, rotated), rotated)
}

#[inline(always)]
fn rotate<S: Simd>(simd: S, vector: S::f32s, lanes: usize) -> S::f32s {
    // With AVX2, the library takes many steps for this.
    #[cfg(target_arch = "x86_64")]
    if let Some(pulp::x86::V3 { avx2, .. }) = (&simd as &dyn std::any::Any).downcast_ref() {
        use pulp::bytemuck::cast;
        let sources: [i32; 8] = std::array::from_fn(|lane| lane as i32 - lanes as i32);
        return cast(avx2._mm256_permutevar8x32_ps(cast(vector), cast(sources)));
    }
    simd.rotate_right_f32s(vector, lanes)
}

/// A zeroed buffer that starts on a cache line, so that no vector of it straddles two.
pub(crate) struct Aligned<T> {
    storage: Vec<f32>,
    start: usize,
    item: std::marker::PhantomData<T>,
}

impl<T: Pod> Aligned<T> {
    pub fn new(length: usize) -> Self {
        Self::starting(length, 64, 0)
    }

    /// One that starts so many bytes into a page. A load waits for a recent store to the same place in any page, so two
    /// buffers that a loop reads and writes in step must start well apart.
    pub fn in_page(length: usize, offset: usize) -> Self {
        Self::starting(length, 4096, offset)
    }

    fn starting(length: usize, alignment: usize, offset: usize) -> Self {
        let floats = length * size_of::<T>() / size_of::<f32>();
        let mut storage = vec![0.0f32; floats + alignment / size_of::<f32>()];
        let start = offset.wrapping_sub(storage.as_ptr().addr()) % alignment / size_of::<f32>();
        storage.truncate(start + floats);
        Self { storage, start, item: std::marker::PhantomData }
    }

    pub fn clear(&mut self) {
        self.storage.fill(0.0);
    }
}

impl<T: Pod> Deref for Aligned<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        cast_slice(&self.storage[self.start..])
    }
}

impl<T: Pod> DerefMut for Aligned<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        cast_slice_mut(&mut self.storage[self.start..])
    }
}

/// `sum += weight × values`.
#[inline(always)]
pub(crate) fn add_scaled(sum: &mut [f32], weight: f32, values: &[f32]) {
    sum.iter_mut().zip(values).for_each(|(sum, value)| *sum += weight * value);
}

/// The same, but the first term of a sum replaces what was there, which spares clearing it.
#[inline(always)]
pub(crate) fn put_scaled(sum: &mut [f32], is_first: bool, weight: f32, values: &[f32]) {
    if is_first {
        sum.iter_mut().zip(values).for_each(|(sum, value)| *sum = weight * value);
    } else {
        add_scaled(sum, weight, values);
    }
}

/// As `copy_from_slice`, without the call that costs more than a short copy does.
#[inline(always)]
pub(crate) fn copy(out: &mut [f32], values: &[f32]) {
    let ((out, out_rest), (values, rest)) = (out.as_chunks_mut::<32>(), values.as_chunks());
    for (out, values) in out.iter_mut().zip(values) {
        // It keeps the compiler from making the loop into that call.
        std::hint::black_box(());
        *out = *values;
    }
    if !rest.is_empty() {
        out_rest.copy_from_slice(rest);
    }
}

/// The natural logarithm of a positive, normal number, to single precision, in operations that vectorise.
#[inline(always)]
pub fn ln(value: f32) -> f32 {
    let exponent = (value.to_bits() as i32 - std::f32::consts::FRAC_1_SQRT_2.to_bits() as i32) >> 23;
    let rest = f32::from_bits((value.to_bits() as i32 - (exponent << 23)) as u32);
    let ratio = (rest - 1.0) / (rest + 1.0);
    let square = ratio * ratio;
    exponent as f32 * std::f32::consts::LN_2
        + ratio * (2.0 + square * (2.0 / 3.0 + square * (0.4 + square * (2.0 / 7.0))))
}

/// eˣ for x up to 30, to within 4e-6 of it, in operations that vectorise. It goes no lower than e⁻³⁰.
#[inline(always)]
pub fn exp(x: f32) -> f32 {
    // Adding 1.5 × 2²³ rounds to a whole number, which then stands in the lowest bits.
    let exponent = if x > -30.0 { x } else { -30.0 } * std::f32::consts::LOG2_E;
    let rounded = exponent + 12_582_912.0;
    let rest = (exponent - (rounded - 12_582_912.0)) * std::f32::consts::LN_2;
    let series = 1.0 + rest * (1.0 + rest * (0.5 + rest * (1.0 / 6.0 + rest * (1.0 / 24.0 + rest * (1.0 / 120.0)))));
    f32::from_bits(series.to_bits().wrapping_add(rounded.to_bits() << 23))
}

/// The sum of products, in sixteen running sums so that it vectorises.
#[inline(always)]
pub fn dot(a: &[f32], b: &[f32]) -> f32 {
    let length = a.len().min(b.len());
    let ((a, a_rest), (b, b_rest)) = (a[..length].as_chunks::<16>(), b[..length].as_chunks::<16>());
    let mut sums = [0.0; 16];
    for (a, b) in a.iter().zip(b) {
        sums = std::array::from_fn(|lane| sums[lane] + a[lane] * b[lane]);
    }
    sums.iter().sum::<f32>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f32>()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    #[cfg(target_arch = "aarch64")]
    fn arm_runs_neon() {
        assert!(matches!(Isa::best().0, Arch::Neon(_)));
        assert!(matches!(Isa::all()[..], [Isa(Arch::Scalar), Isa(Arch::Neon(_))]));
    }

    #[test]
    fn the_logarithm_is_the_librarys() {
        for value in (-3000..3000).map(|step| 1.023f32.powi(step)) {
            assert!((ln(value) - value.ln()).abs() <= 2e-7 * value.ln().abs().max(1.0), "{value}");
        }
    }
}
