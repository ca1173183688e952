//! How the threads of a group share the FFT of a line. `kernels/fft.cl` follows such a plan.

use std::f64::consts::TAU;
use std::fmt::Write;

/// The butterflies that the kernels have.
const RADICES: [usize; 8] = [24, 16, 12, 8, 6, 4, 3, 2];
/// With eight lines side by side, a group reads 64 bytes or more at a time in both directions.
const MOST_LANES: usize = 8;
/// AMD's GPUs allow no more by default, and several such groups fit one compute unit.
const MOST_THREADS: usize = 256;
/// What every GPU with double precision grants a group, less some room for sums.
const SHARED_BYTES: usize = 42 << 10;
/// NVIDIA's compute units have this many registers of four bytes, and run this many groups or more.
const REGISTERS_PER_UNIT: usize = 1 << 16;
const MOST_GROUPS_PER_UNIT: usize = 16;
const THREADS_PER_WARP: usize = 32;
/// Shorter lines would leave a group with less than a warp of threads.
const SHORTEST_LINE_FOR_MOST_POINTS: usize = 96;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Precision {
    Single,
    Double,
}

impl Precision {
    fn complex_bytes(self) -> usize {
        match self {
            Self::Single => 8,
            Self::Double => 16,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FftPlan {
    pub side: usize,
    pub precision: Precision,
    /// Those that one thread keeps in its registers.
    pub points: usize,
    /// The lines that one group transforms.
    pub lanes: usize,
}

/// The least side of a grid from `least_side` on that the kernels take: 12 or more, a multiple
/// of 4, and with no prime factor but 2 and 3.
pub fn smallest_side(least_side: usize) -> usize {
    let is_taken = |side: &usize| {
        let mut rest = side >> side.trailing_zeros();
        while rest.is_multiple_of(3) {
            rest /= 3;
        }
        rest == 1 && side.is_multiple_of(4)
    };
    (least_side.max(12)..).find(is_taken).expect("powers of 2 never end")
}

impl FftPlan {
    /// For a `side` that [`smallest_side`] gives. A kernel holds up to three lines, and these many
    /// points of each leave it registers enough. The most points pay only if they save a pass.
    pub fn new(side: usize, precision: Precision) -> Self {
        let with = |points| Self::with_points(side, precision, points);
        let saves_a_pass =
            || side.is_multiple_of(24) && with(24).radices().len() < with(12).radices().len();
        match precision {
            Precision::Single if side >= SHORTEST_LINE_FOR_MOST_POINTS && saves_a_pass() => {
                with(24)
            }
            _ if side.is_multiple_of(3) => with(12),
            Precision::Single if side >= SHORTEST_LINE_FOR_MOST_POINTS => with(16),
            Precision::Single | Precision::Double => with(8),
        }
    }

    /// With as many lanes as a group has room for.
    pub fn with_points(side: usize, precision: Precision, points: usize) -> Self {
        let mut plan = Self { side, precision, points, lanes: MOST_LANES };
        let is_too_large = |plan: Self| {
            plan.threads() > MOST_THREADS
                || plan.groups_per_unit() < 2 && precision == Precision::Single
                || !plan.fits_shared_memory()
        };
        while plan.lanes > 1 && is_too_large(plan) {
            plan.lanes /= 2;
        }
        plan
    }

    /// So many groups are to run on one compute unit at once. The compiler shares its registers among them.
    fn groups_per_unit(self) -> usize {
        let registers = match (self.precision, self.points) {
            (Precision::Single, ..=16) => 128,
            (Precision::Single, _) => 168,
            (Precision::Double, _) => 255,
        };
        let groups =
            REGISTERS_PER_UNIT / (registers * self.threads().next_multiple_of(THREADS_PER_WARP));
        groups.clamp(1, MOST_GROUPS_PER_UNIT)
    }

    /// Of a group.
    pub fn threads(self) -> usize {
        self.side / self.points * self.lanes
    }

    fn fits_shared_memory(self) -> bool {
        let padded_side = self.side + self.side / self.points;
        padded_side * self.lanes * self.precision.complex_bytes() <= SHARED_BYTES
    }

    /// Of the passes. Each divides `points`, so that a thread does whole butterflies.
    fn radices(self) -> Vec<usize> {
        let (mut radices, mut rest) = (Vec::new(), self.side);
        while rest > 1 {
            let fits =
                |&radix: &usize| self.points.is_multiple_of(radix) && rest.is_multiple_of(radix);
            let radix = RADICES.into_iter().find(fits).expect("the side suits the points");
            radices.push(radix);
            rest /= radix;
        }
        radices
    }

    /// The constants that `kernels/fft.cl` asks for.
    pub(super) fn definitions(self) -> String {
        let Self { side, precision, points, lanes } = self;
        let (mut passes, mut done) = (String::new(), 1);
        for radix in self.radices() {
            let _ = write!(passes, " PASS({radix}, {done})");
            if done * radix < side {
                let _ = write!(passes, " EXCHANGE({radix}, {done})");
            }
            done *= radix;
        }
        let mut text = format!(
            "#define SIDE {side}\n#define POINTS {points}\n#define LANES {lanes}\n#define PASSES{passes}\n#define GROUPS_PER_UNIT {}\n",
            self.groups_per_unit()
        );
        if precision == Precision::Double {
            text += "#define DOUBLE_PRECISION\n";
        }
        if !self.fits_shared_memory() {
            text += "#define EXCHANGES_IN_HALVES\n";
        }
        text
    }

    /// The real and the imaginary part of each of the twiddles that `kernels/fft.cl` describes.
    pub(super) fn twiddles(self) -> Vec<f64> {
        let (mut twiddles, mut done) = (vec![1.0, 0.0], 1);
        for radix in self.radices() {
            for q in 1..radix {
                for k in 0..done {
                    let (sine, cosine) = (TAU * (q * k) as f64 / (radix * done) as f64).sin_cos();
                    twiddles.extend([cosine, -sine]);
                }
            }
            done *= radix;
        }
        twiddles
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_side_has_a_plan_that_a_gpu_can_run() {
        assert_eq!([1, 13, 17, 33, 145, 1020].map(smallest_side), [12, 16, 24, 36, 192, 1024]);
        for side in (1..=4097).map(smallest_side) {
            for plan in [Precision::Single, Precision::Double].map(|all| FftPlan::new(side, all)) {
                assert_eq!(plan.radices().iter().product::<usize>(), side);
                assert!(plan.points.is_multiple_of(2) && plan.threads() <= 1024, "{plan:?}");
                let half_a_line = (side + side / plan.points) * plan.precision.complex_bytes() / 2;
                assert!(plan.fits_shared_memory() || half_a_line <= SHARED_BYTES, "{plan:?}");
            }
        }
    }
}
