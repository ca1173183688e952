//! The choice of vector instructions, made at run time.
//!
//! Each kernel is compiled once for every instruction set, so one program runs at full speed on all
//! the machines of a cluster.

use crate::lanes::{Lanes, Real};
use pulp::{Arch, Simd, WithSimd};
use std::marker::PhantomData;

/// An instruction set that this CPU has.
#[derive(Clone, Copy, Debug)]
pub struct InstructionSet {
    name: &'static str,
    arch: Arch,
    emulation: Option<Emulation>,
}

/// The lane counts of NEON and AVX-512 in software, so that any machine can test them.
#[derive(Clone, Copy, Debug)]
enum Emulation {
    TwoLanes,
    EightLanes,
}

/// `dispatch!(instructions, operation)` runs a [`WithSimd`] operation, compiled for that
/// [`InstructionSet`]. Only code that is inlined into the operation gains.
///
/// It is a macro so that only the tests of the calling crate spend time on compiling the operation
/// for the emulated sets.
#[macro_export]
macro_rules! dispatch {
    ($instructions:expr, $operation:expr) => {{
        #[cfg(test)]
        let output = $instructions.run_or_emulate($operation);
        #[cfg(not(test))]
        let output = $instructions.run($operation);
        output
    }};
}

impl InstructionSet {
    /// Lists every set that this CPU has, widest first.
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
            Some(Self { name, arch: arch?, emulation: None })
        };
        candidates.into_iter().filter_map(present).collect()
    }

    /// Returns the widest set that this CPU has.
    pub fn widest() -> Self {
        Self::available()[0]
    }

    /// Lists the sets that tests run on: the available ones, and two more that emulate other lane
    /// counts.
    pub fn available_and_emulated() -> Vec<Self> {
        let mut sets = Self::available();
        sets.push(Self {
            name: "two lanes",
            arch: Arch::Scalar,
            emulation: Some(Emulation::TwoLanes),
        });
        sets.push(Self {
            name: "eight lanes",
            arch: Arch::Scalar,
            emulation: Some(Emulation::EightLanes),
        });
        sets
    }

    pub fn name(self) -> &'static str {
        self.name
    }

    /// Returns how many numbers of the type `T` a vector holds.
    pub fn lanes<T: Real>(self) -> usize {
        struct Count<T>(PhantomData<T>);
        impl<T: Real> WithSimd for Count<T> {
            type Output = usize;

            fn with_simd<S: Simd>(self, _: S) -> usize {
                Lanes::<T, S>::COUNT
            }
        }
        self.run_or_emulate(Count::<T>(PhantomData))
    }

    /// Lets the compiler use this set in an `#[inline(always)]` closure. The `FnOnce` bound
    /// matters: any other closure would be called through a shim that is not inlined.
    #[inline(always)]
    pub fn vectorized<T>(self, closure: impl FnOnce() -> T) -> T {
        self.arch.dispatch(closure)
    }

    /// Runs an operation, as [`dispatch!`] does outside tests.
    #[inline(always)]
    pub fn run<Op: WithSimd>(self, operation: Op) -> Op::Output {
        assert!(self.emulation.is_none(), "only the tests of an operation's crate can emulate it");
        self.arch.dispatch(operation)
    }

    /// Runs an operation on a real or an emulated set, as [`dispatch!`] does in tests.
    #[inline(always)]
    pub fn run_or_emulate<Op: WithSimd>(self, operation: Op) -> Op::Output {
        match self.emulation {
            None => self.arch.dispatch(operation),
            Some(Emulation::TwoLanes) => Simd::vectorize(pulp::Scalar128b, operation),
            Some(Emulation::EightLanes) => Simd::vectorize(pulp::Scalar512b, operation),
        }
    }
}

/// The widest vector holds this many `f64`.
pub const MOST_DOUBLES: usize = 8;

/// Returns the vector (0, 1, 2, …).
#[inline(always)]
pub fn lane_numbers<S: Simd>() -> S::f64s {
    const NUMBERS: [f64; MOST_DOUBLES] = [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0];
    S::as_simd_f64s(&NUMBERS).0[0]
}
