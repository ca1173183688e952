//! A quick guess at a whole sheet, from Gaussian modes with the [`Dressing`].
//!
//! In a fixed box it solves (s_x − ν s_y)/g = E_x + ⟨X⟩ and its mirror image for the stress.
//! Buckling is part of that: ⟨X⟩ grows without bound as the compression cancels the stiffness of
//! the longest wave. For a quantum sheet, ⟨X⟩ includes the excess of its [`Oscillators`].
//!
//! The guess tells the simulation at which stress to take the waves that it lacks. It also tells
//! how far a result would move if the shortest wave were another.

use super::dressing::Dressing;
use super::mode_sums::{self, Resolution, response_terms, weighted_sums};
use super::{Oscillators, Sheet};
use membrane::energy::{Strain, Tension};

const DRESSINGS: usize = 5;
const MOST_NEWTON_STEPS: usize = 100;
const NEWTON_TOLERANCE: f64 = 1e-9;
/// A whole step may pass the pole at buckling, so a stiffness keeps at least this share of itself.
const LEAST_SHARE_KEPT: f64 = 0.25;

#[derive(Clone, Debug)]
pub struct MeanField {
    sheet: Sheet,
    /// Of the square of modes.
    half_side: f64,
    dressing: Dressing,
    /// κ(m)/κ of the longest waves.
    rigidity: f64,
    /// 1/G of the longest wave along each axis, which is that rigidity plus the stress s. Near
    /// buckling it is far smaller than either.
    stiffnesses: [f64; 2],
}

impl MeanField {
    pub fn new(sheet: &Sheet) -> Self {
        Self::with_shortest_wave(sheet, 1.0)
    }

    /// As if the shortest wave had `factor` times the wave number π/a.
    pub fn with_shortest_wave(sheet: &Sheet, factor: f64) -> Self {
        let (half_side, tension) = (factor * sheet.half_side(), sheet.working_tension());
        let dressing = Dressing::new(sheet.coupling(), tension.mean(), half_side);
        let rigidity = dressing.at(1.0)[0];
        let stiffnesses = tension.axes().map(|s| rigidity + s);
        let mut field = Self { sheet: *sheet, half_side, dressing, rigidity, stiffnesses };
        if let Some(strain) = sheet.strain {
            field.fit_into_box(strain);
        }
        field
    }

    /// The dressing depends on the stress, so the two are found in turns.
    fn fit_into_box(&mut self, strain: Strain) {
        self.stiffnesses = [1.0; 2];
        self.solve_for_stress(strain);
        for _ in 1..DRESSINGS {
            let pull = self.working_stress().map(|s| s.max(0.0)).mean();
            self.dressing = Dressing::new(self.sheet.coupling(), pull, self.half_side);
            self.rigidity = self.dressing.at(1.0)[0];
            self.solve_for_stress(strain);
        }
        if strain.is_equal() {
            self.stiffnesses[1] = self.stiffnesses[0];
        }
    }

    /// By Newton's method, for the present dressing.
    fn solve_for_stress(&mut self, strain: Strain) {
        let (g, ratio) = (self.sheet.coupling(), self.sheet.material.poisson_ratio);
        let strains = strain.axes().map(|strain| strain / self.sheet.strain_unit());
        let modes = self.modes_within(Resolution::COARSE, self.half_side);
        for _ in 0..MOST_NEWTON_STEPS {
            let [x, y, xx, yy, xy] = self.sums(&modes).map(|sum| 0.5 * sum);
            let ([kx, ky], [sx, sy]) = (self.stiffnesses, self.working_stress().axes());
            let lack_x = strains[0] + x - (sx - ratio * sy) / g;
            let lack_y = strains[1] + y - (sy - ratio * sx) / g;
            let moduli = inverse([xx + 1.0 / g, yy + 1.0 / g, xy - ratio / g]);
            let [step_x, step_y] = times(moduli, [lack_x, lack_y]);
            self.stiffnesses = [
                (kx + step_x).max(LEAST_SHARE_KEPT * kx),
                (ky + step_y).max(LEAST_SHARE_KEPT * ky),
            ];
            if (step_x / kx).hypot(step_y / ky) < NEWTON_TOLERANCE {
                break;
            }
        }
    }

    /// The stiffness that the mode `m` would have if the longest waves were just buckling.
    fn least_stiffness(&self, [x, y]: [f64; 2]) -> f64 {
        let square = x * x + y * y;
        square * (square * self.dressing.at(square)[0] - self.rigidity)
    }

    /// The classical G(m), from that least stiffness.
    fn green(&self, [x, y]: [f64; 2], least_stiffness: f64) -> f64 {
        let [kx, ky] = self.stiffnesses;
        (least_stiffness + kx * x * x + ky * y * y).recip()
    }

    /// The nodes of a sum, each with its least stiffness, and their weights.
    fn modes_within(&self, resolution: Resolution, half_side: f64) -> Vec<(Node, f64)> {
        let modes = resolution.square_within(half_side);
        modes.into_iter().map(|(m, weight)| ((m, self.least_stiffness(m)), weight)).collect()
    }

    /// The sums of the [`response_terms`].
    fn sums(&self, modes: &[(Node, f64)]) -> [f64; 5] {
        let classical = weighted_sums(modes, |(m, least)| response_terms(m, self.green(m, least)));
        let Some(oscillators) = self.oscillators() else { return classical };
        let excess = weighted_sums(modes, |(m, _)| oscillators.excess_terms(m));
        std::array::from_fn(|i| classical[i] + excess[i])
    }

    fn oscillators(&self) -> Option<Oscillators> {
        Oscillators::new(&self.sheet, self.stress())
    }

    fn working_stress(&self) -> Tension {
        match self.sheet.strain {
            Some(_) => Tension::from(self.stiffnesses.map(|stiffness| stiffness - self.rigidity)),
            None => self.sheet.working_tension(),
        }
    }

    /// In N/m, and of either sign.
    pub fn stress(&self) -> Tension {
        self.working_stress().map(|s| s * self.sheet.tension_unit())
    }

    /// What compression adds to G of the longest wave along each axis.
    pub fn ridges(&self) -> [f64; 2] {
        self.stiffnesses.map(|stiffness| (stiffness.recip() - self.rigidity.recip()).max(0.0))
    }

    /// The contractions along x and y, and the compliances xx, yy and xy.
    pub fn response(&self) -> [f64; 5] {
        self.response_up_to(1.0)
    }

    /// The same at an unchanged stress, if the waves went up to `factor` times the shortest one.
    pub fn response_up_to(&self, factor: f64) -> [f64; 5] {
        // Small differences of these sums are wanted, which the coarse rule would blur.
        let modes = self.modes_within(Resolution::USUAL, factor * self.half_side);
        self.sheet.response_of_sums(self.sums(&modes))
    }

    /// ⟨h(r) h(0)⟩ in nm², at these `distances` in nm.
    pub fn correlation(&self, distances: &[f64]) -> Vec<f64> {
        let (oscillators, unit) = (self.oscillators(), self.sheet.variance_unit());
        let variance = |m| {
            let excess = oscillators.map_or(0.0, |oscillators| oscillators.excess_green(m));
            unit * (self.green(m, self.least_stiffness(m)) + excess)
        };
        let shares_of_side = Vec::from_iter(distances.iter().map(|r| r / self.sheet.size));
        mode_sums::correlation(self.half_side, &shares_of_side, 0.0, variance)
    }

    /// κ(q) in eV and Y(q) in N/m, of the mode with this |m|.
    pub fn wave(&self, m: f64) -> [f64; 2] {
        let ([rigidity, modulus], material) = (self.dressing.at(m * m), self.sheet.material);
        [rigidity * material.bending_rigidity, modulus * material.young_modulus]
    }
}

/// A mode, and its least stiffness.
type Node = ([f64; 2], f64);

/// Of a symmetric 2 × 2 matrix, given as xx, yy and xy.
pub fn inverse([xx, yy, xy]: [f64; 3]) -> [f64; 3] {
    [yy, xx, -xy].map(|entry| entry / (xx * yy - xy * xy))
}

/// Such a matrix times a vector.
pub fn times([xx, yy, xy]: [f64; 3], [x, y]: [f64; 2]) -> [f64; 2] {
    [xx * x + xy * y, xy * x + yy * y]
}
