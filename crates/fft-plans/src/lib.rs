//! The FFTs of `rustfft` and `realfft`, compiled once for single and double precision.
//!
//! Those libraries are generic in the precision. So every crate that called their planners would
//! compile all of their algorithms again, and so would its tests. We call them here alone.
//!
//! ```
//! use fft_plans::Planned;
//! use rustfft::FftDirection;
//! use rustfft::num_complex::Complex;
//!
//! // A constant has only the wave number 0.
//! let mut values = [Complex::new(1.0, 0.0); 4];
//! f64::plan_fft(4, FftDirection::Forward).process(&mut values);
//! assert_eq!(values.map(|value| value.re), [4.0, 0.0, 0.0, 0.0]);
//! ```

use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};
use rustfft::{Fft, FftDirection, FftNum, FftPlanner};
use std::sync::Arc;

/// The two transforms between a real line and the amplitudes of its wave numbers from 0 up.
pub struct RealFfts<T> {
    pub to_real: Arc<dyn ComplexToReal<T>>,
    pub from_real: Arc<dyn RealToComplex<T>>,
}

/// A precision whose FFTs are compiled here.
pub trait Planned: FftNum {
    /// Plans the transform of a complex line of this `length`.
    fn plan_fft(length: usize, direction: FftDirection) -> Arc<dyn Fft<Self>>;

    /// Plans the transforms of a real line of this `length`.
    fn plan_real_ffts(length: usize) -> RealFfts<Self>;
}

macro_rules! impl_planned {
    ($precision:ty) => {
        impl Planned for $precision {
            #[inline(never)]
            fn plan_fft(length: usize, direction: FftDirection) -> Arc<dyn Fft<Self>> {
                FftPlanner::new().plan_fft(length, direction)
            }

            #[inline(never)]
            fn plan_real_ffts(length: usize) -> RealFfts<Self> {
                let mut planner = RealFftPlanner::new();
                RealFfts {
                    to_real: planner.plan_fft_inverse(length),
                    from_real: planner.plan_fft_forward(length),
                }
            }
        }
    };
}

impl_planned!(f32);
impl_planned!(f64);
