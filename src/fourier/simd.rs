//! The choice of vector instructions, made at run time.

use super::{Lanes, Real};
use pulp::{Arch, Simd, WithSimd};
use std::marker::PhantomData;

/// An instruction set that this CPU has.
#[derive(Clone, Copy, Debug)]
pub struct InstructionSet {
    name: &'static str,
    backend: Backend,
}

#[derive(Clone, Copy, Debug)]
enum Backend {
    Native(Arch),
    /// The lane counts of NEON and AVX-512 in software, so that any machine can test them.
    #[cfg(test)]
    TwoLanes,
    #[cfg(test)]
    EightLanes,
}

impl InstructionSet {
    /// Every set that this CPU has, widest first.
    pub fn available() -> Vec<Self> {
        let candidates = [
            #[cfg(target_arch = "x86_64")]
            ("avx512", pulp::x86::V4::try_new().map(Arch::V4)),
            #[cfg(target_arch = "x86_64")]
            ("avx2", pulp::x86::V3::try_new().map(Arch::V3)),
            #[cfg(target_arch = "aarch64")]
            ("neon", pulp::aarch64::Neon::try_new().map(Arch::Neon)),
            ("scalar", Some(Arch::Scalar)),
        ];
        let present = |(name, arch): (&'static str, Option<Arch>)| {
            Some(Self { name, backend: Backend::Native(arch?) })
        };
        candidates.into_iter().filter_map(present).collect()
    }

    #[cfg(test)]
    pub fn widest() -> Self {
        Self::available()[0]
    }

    #[cfg(test)]
    pub fn available_and_emulated() -> Vec<Self> {
        let mut sets = Self::available();
        sets.push(Self { name: "two lanes", backend: Backend::TwoLanes });
        sets.push(Self { name: "eight lanes", backend: Backend::EightLanes });
        sets
    }

    pub fn name(self) -> &'static str {
        self.name
    }

    /// How many of `T` a vector holds.
    pub fn lanes<T: Real>(self) -> usize {
        struct Count<T>(PhantomData<T>);
        impl<T: Real> WithSimd for Count<T> {
            type Output = usize;

            fn with_simd<S: Simd>(self, _: S) -> usize {
                Lanes::<T, S>::COUNT
            }
        }
        self.dispatch(Count::<T>(PhantomData))
    }

    /// Lets the compiler use this set in an `#[inline(always)]` closure. The `FnOnce` bound
    /// matters: any other closure would be called through a shim that is not inlined.
    #[inline(always)]
    pub fn vectorized<T>(self, closure: impl FnOnce() -> T) -> T {
        self.dispatch(closure)
    }

    /// Runs `operation` compiled for this set. Only code that is inlined into it gains.
    #[inline(always)]
    pub fn dispatch<Op: WithSimd>(self, operation: Op) -> Op::Output {
        match self.backend {
            Backend::Native(arch) => arch.dispatch(operation),
            #[cfg(test)]
            Backend::TwoLanes => Simd::vectorize(pulp::Scalar128b, operation),
            #[cfg(test)]
            Backend::EightLanes => Simd::vectorize(pulp::Scalar512b, operation),
        }
    }
}

/// The widest vector holds this many `f64`.
pub const MOST_DOUBLES: usize = 8;

/// The vector (0, 1, 2, …).
#[inline(always)]
pub fn lane_numbers<S: Simd>() -> S::f64s {
    const NUMBERS: [f64; MOST_DOUBLES] = [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0];
    S::as_simd_f64s(&NUMBERS).0[0]
}
