//! How the threads of a group share the FFT of a line. `kernels/fft.cl` follows such a plan.
//!
//! Each thread keeps some points of the line in its registers. In one *pass*, it joins short
//! transforms into ones that are longer by a factor, the *radix*. Between two passes, the threads
//! exchange their points through shared memory. So more points for each thread mean fewer passes,
//! but take more registers. A group transforms several lines side by side, which are its *lanes*.

use std::f64::consts::TAU;

/// The kernels have a butterfly for each of these radices. A pass takes the largest that fits.
const RADICES: [usize; 8] = [24, 16, 12, 8, 6, 4, 3, 2];
/// The kernels take no shorter line than this.
const SHORTEST_LINE: usize = 12;
/// A shorter line than this would leave a group with less than a warp of threads, if each had 16
/// or 24 points.
const SHORTEST_LINE_FOR_MOST_POINTS: usize = 96;
/// With eight lines side by side, a group reads 64 bytes or more at a time in both directions.
const MOST_LANES: usize = 8;
/// AMD's GPUs allow a group no more threads by default, and several such groups fit one compute unit.
const MOST_THREADS: usize = 256;
/// Every GPU with double precision grants a group this much shared memory, and some more for sums.
const SHARED_BYTES: usize = 42 * 1024;
/// NVIDIA's compute units have this many registers of four bytes, and can run this many groups or more.
const REGISTERS_PER_UNIT: usize = 1 << 16;
const MOST_GROUPS_PER_UNIT: usize = 16;
/// Threads run, and get their registers, in *warps* of this many.
const THREADS_PER_WARP: usize = 32;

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
    /// The number of points in a line.
    pub side: usize,
    pub precision: Precision,
    /// The number of points that one thread keeps in its registers.
    pub points: usize,
    /// The number of lines that one group transforms.
    pub lanes: usize,
}

/// One pass of a transform, which joins transforms of `done` points into ones of `radix` times as many.
#[derive(Clone, Copy)]
struct Pass {
    radix: usize,
    done: usize,
}

/// The least side of a grid from `least_side` on that the kernels take. It is 12 or more, a
/// multiple of 4, and has no prime factor but 2 and 3.
pub fn smallest_side(least_side: usize) -> usize {
    let mut side = least_side.max(SHORTEST_LINE).next_multiple_of(4);
    while !has_only_factors_2_and_3(side) {
        side += 4;
    }
    side
}

fn has_only_factors_2_and_3(mut number: usize) -> bool {
    for factor in [2, 3] {
        while number.is_multiple_of(factor) {
            number /= factor;
        }
    }
    number == 1
}

impl FftPlan {
    /// Plans the transform for a `side` that [`smallest_side`] gives.
    ///
    /// A kernel holds up to three lines at once. So a thread has registers for 8 or 12 points of
    /// each, or for twice as many in single precision. Having 24 pays only if it saves a pass.
    pub fn new(side: usize, precision: Precision) -> Self {
        let with = |points| Self::with_points(side, precision, points);
        let may_have_most_points =
            precision == Precision::Single && side >= SHORTEST_LINE_FOR_MOST_POINTS;
        if !side.is_multiple_of(3) {
            return if may_have_most_points { with(16) } else { with(8) };
        }
        if may_have_most_points
            && side.is_multiple_of(24)
            && with(24).passes().len() < with(12).passes().len()
        {
            return with(24);
        }
        with(12)
    }

    /// Plans the transform with so many `points` for each thread, and as many lanes as fit a group.
    pub fn with_points(side: usize, precision: Precision, points: usize) -> Self {
        let mut plan = Self { side, precision, points, lanes: MOST_LANES };
        while plan.lanes > 1 && plan.has_too_large_groups() {
            plan.lanes /= 2;
        }
        plan
    }

    fn has_too_large_groups(self) -> bool {
        // In single precision, a second group is to work while the first waits for memory.
        let is_alone_on_its_unit =
            self.precision == Precision::Single && self.groups_per_unit() < 2;
        self.threads() > MOST_THREADS || is_alone_on_its_unit || !self.fits_shared_memory()
    }

    /// The number of threads in a group.
    pub fn threads(self) -> usize {
        self.side / self.points * self.lanes
    }

    /// The number of groups that are to run on one compute unit at once. The compiler shares that
    /// unit's registers among them.
    fn groups_per_unit(self) -> usize {
        let registers_per_thread = match self.precision {
            Precision::Single if self.points <= 16 => 128,
            Precision::Single => 168,
            Precision::Double => 255,
        };
        let registers = registers_per_thread * self.threads().next_multiple_of(THREADS_PER_WARP);
        (REGISTERS_PER_UNIT / registers).clamp(1, MOST_GROUPS_PER_UNIT)
    }

    fn fits_shared_memory(self) -> bool {
        // A gap after the points of each thread spreads the threads over the banks of that memory.
        let padded_side = self.side + self.side / self.points;
        padded_side * self.lanes * self.precision.complex_bytes() <= SHARED_BYTES
    }

    /// Lists the passes. Each radix divides `points`, so that a thread does whole butterflies.
    fn passes(self) -> Vec<Pass> {
        let mut passes = Vec::new();
        let mut done = 1;
        while done < self.side {
            let rest = self.side / done;
            let fits =
                |&radix: &usize| self.points.is_multiple_of(radix) && rest.is_multiple_of(radix);
            let radix = RADICES.into_iter().find(fits).expect("the side suits the points");
            passes.push(Pass { radix, done });
            done *= radix;
        }
        passes
    }

    /// Writes the definitions that `kernels/fft.cl` asks for.
    pub(super) fn definitions(self) -> String {
        let mut passes = String::new();
        for Pass { radix, done } in self.passes() {
            passes += &format!(" PASS({radix}, {done})");
            let is_last = done * radix == self.side;
            if !is_last {
                passes += &format!(" EXCHANGE({radix}, {done})");
            }
        }
        let mut text = format!("#define SIDE {}\n", self.side);
        text += &format!("#define POINTS {}\n", self.points);
        text += &format!("#define LANES {}\n", self.lanes);
        text += &format!("#define PASSES{passes}\n");
        text += &format!("#define GROUPS_PER_UNIT {}\n", self.groups_per_unit());
        if self.precision == Precision::Double {
            text += "#define DOUBLE_PRECISION\n";
        }
        if !self.fits_shared_memory() {
            text += "#define EXCHANGES_IN_HALVES\n";
        }
        text
    }

    /// Lists the twiddle factors of all passes, each as its real and its imaginary part. A pass has
    /// exp(−2πi q k/(radix done)) at the place q done + k.
    pub(super) fn twiddles(self) -> Vec<f64> {
        let mut twiddles = vec![1.0, 0.0];
        for Pass { radix, done } in self.passes() {
            for q in 1..radix {
                for k in 0..done {
                    let (sine, cosine) = (TAU * (q * k) as f64 / (radix * done) as f64).sin_cos();
                    twiddles.extend([cosine, -sine]);
                }
            }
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
                assert_eq!(plan.passes().iter().map(|pass| pass.radix).product::<usize>(), side);
                assert!(plan.points.is_multiple_of(2) && plan.threads() <= 1024, "{plan:?}");
                let half_a_line = (side + side / plan.points) * plan.precision.complex_bytes() / 2;
                assert!(plan.fits_shared_memory() || half_a_line <= SHARED_BYTES, "{plan:?}");
            }
        }
    }
}
