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
    /// points of each leave it registers enough.
    pub fn new(side: usize, precision: Precision) -> Self {
        let points = match precision {
            _ if side.is_multiple_of(3) => 12,
            Precision::Single if side >= 128 => 16,
            Precision::Single | Precision::Double => 8,
        };
        let mut plan = Self { side, precision, points, lanes: MOST_LANES };
        while plan.lanes > 1 && (plan.threads() > MOST_THREADS || !plan.fits_shared_memory()) {
            plan.lanes /= 2;
        }
        plan
    }

    /// Of a group.
    pub fn threads(self) -> usize {
        self.side / self.points * self.lanes
    }

    pub fn fits_shared_memory(self) -> bool {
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
        let line_bytes = points * precision.complex_bytes();
        let registers = if line_bytes <= 96 {
            128
        } else if line_bytes <= 128 {
            168
        } else {
            255
        };
        let groups = REGISTERS_PER_UNIT / (registers * self.threads().next_multiple_of(32));
        let mut text = format!(
            "#define SIDE {side}\n#define POINTS {points}\n#define LANES {lanes}\n#define PASSES{passes}\n#define GROUPS_PER_UNIT {}\n",
            groups.clamp(1, MOST_GROUPS_PER_UNIT)
        );
        if precision == Precision::Double {
            text += "#define DOUBLE_PRECISION\n";
        }
        if !self.fits_shared_memory() {
            text += "#define EXCHANGES_IN_HALVES\n";
        }
        text
    }

    /// The real and the imaginary part of exp(−2πi k/side), for each k in turn.
    pub(super) fn twiddles(self) -> impl Iterator<Item = f64> {
        (0..self.side).flat_map(move |k| {
            let (sine, cosine) = (TAU * k as f64 / self.side as f64).sin_cos();
            [cosine, -sine]
        })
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
