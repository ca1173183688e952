//! Prints how many `f64` fused multiply-adds one core does in a second, with nothing to wait for.

use pulp::{Arch, Simd, WithSimd};
use std::hint::black_box;
use std::time::Instant;

/// Enough independent sums to fill two pipelines of any current latency.
const CHAINS: usize = 12;
const ROUNDS: usize = 100_000_000;

struct Peak;

impl WithSimd for Peak {
    type Output = f64;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> f64 {
        let (factor, term) = black_box((simd.splat_f64s(0.5), simd.splat_f64s(1.0)));
        let mut sums = black_box([term; CHAINS]);
        let start = Instant::now();
        for _ in 0..ROUNDS {
            for sum in &mut sums {
                *sum = simd.mul_add_e_f64s(*sum, factor, term);
            }
        }
        black_box(sums);
        (ROUNDS * CHAINS * S::F64_LANES) as f64 / start.elapsed().as_secs_f64()
    }
}

fn main() {
    println!("{}", (0..5).map(|_| Arch::new().dispatch(Peak)).fold(0.0, f64::max));
}
