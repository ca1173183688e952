//! A quick guess at a whole sheet, which takes its modes as independent Gaussians with the [`Dressing`].
//!
//! The guess tells a simulation at which stress to take the waves that it lacks. It also tells how
//! far a result would move if the shortest wave were another.
//!
//! In a fixed box the stress s is unknown. The bonds must make up for the strain E of the box and
//! for the length that the ripples take up, so we solve
//!
//! ```text
//! (s_x − ν s_y)/g = E_x + ⟨X⟩        (s_y − ν s_x)/g = E_y + ⟨Y⟩
//! ```
//!
//! Buckling is part of that: ⟨X⟩ grows without bound as the compression cancels the stiffness of
//! the longest wave. For a quantum sheet, ⟨X⟩ includes the excess of its [`Oscillators`].

use super::dressing::Dressing;
use super::mode_sums::{self, Node, Resolution};
use super::waves::{WaveNumbers, norm_squared};
use super::{Oscillators, Response, Sheet};
use membrane::energy::{Biaxial, Strain, Tension};

/// The dressing depends on the stress, and the stress on the dressing. We find each so many times.
const TURNS: usize = 5;
const MOST_NEWTON_STEPS: usize = 100;
/// Newton's method ends once a step changes the stiffnesses by less than this share.
const NEWTON_TOLERANCE: f64 = 1e-9;
/// A whole step may pass the pole at buckling, so a stiffness keeps at least this share of itself.
const LEAST_SHARE_KEPT: f64 = 0.25;

#[derive(Clone, Debug)]
pub struct MeanField {
    sheet: Sheet,
    /// Half the side of the square that the modes fill.
    half_side: f64,
    dressing: Dressing,
    /// The ratio κ(m)/κ of the longest waves.
    longest_rigidity: f64,
    /// The stiffness 1/G of the longest wave along each axis, which is that rigidity plus the stress
    /// s. We solve for this and not for s, because near buckling it is far smaller than either part.
    longest_stiffness: Biaxial,
}

/// A wave, with the part of its stiffness that stays the same while we look for the stress.
#[derive(Clone, Copy)]
struct Wave {
    m: WaveNumbers,
    /// The stiffness that it would have if the longest waves were just buckling.
    stiffness_at_buckling: f64,
}

impl MeanField {
    pub fn new(sheet: &Sheet) -> Self {
        Self::with_shortest_wave(sheet, 1.0)
    }

    /// Guesses as if the shortest wave had `factor` times the wave number π/a.
    pub fn with_shortest_wave(sheet: &Sheet, factor: f64) -> Self {
        let (half_side, tension) = (factor * sheet.half_side(), sheet.working_tension());
        let dressing = Dressing::new(sheet.coupling(), tension.mean(), half_side);
        let longest_rigidity = dressing.at(1.0).rigidity;
        let longest_stiffness = tension.map(|s| longest_rigidity + s);
        let mut field =
            Self { sheet: *sheet, half_side, dressing, longest_rigidity, longest_stiffness };
        if let Some(strain) = sheet.strain {
            field.fit_into_box(strain);
        }
        field
    }

    /// Finds the stress and the dressing in turns.
    fn fit_into_box(&mut self, strain: Strain) {
        self.longest_stiffness = Biaxial::equal(1.0);
        self.solve_for_stress(strain);
        for _ in 1..TURNS {
            let pull = self.working_stress().map(|s| s.max(0.0)).mean();
            self.dressing = Dressing::new(self.sheet.coupling(), pull, self.half_side);
            self.longest_rigidity = self.dressing.at(1.0).rigidity;
            self.solve_for_stress(strain);
        }
        if strain.is_equal() {
            // Rounding must not make the two axes differ.
            self.longest_stiffness.y = self.longest_stiffness.x;
        }
    }

    /// Solves the equations of the box by Newton's method, for the present dressing.
    fn solve_for_stress(&mut self, strain: Strain) {
        let (g, nu) = (self.sheet.coupling(), self.sheet.material.poisson_ratio);
        let bond_compliance = self.sheet.material.flat_compliance().map(|c| c / g);
        let box_strain = strain.map(|strain| strain / self.sheet.strain_unit());
        let waves = self.waves_within(Resolution::COARSE, self.half_side);
        for _ in 0..MOST_NEWTON_STEPS {
            let (ripples, s) = (self.working_response(&waves), self.working_stress());
            let bond_strain = Biaxial { x: (s.x - nu * s.y) / g, y: (s.y - nu * s.x) / g };
            let missing_strain = box_strain + ripples.contraction - bond_strain;
            let step = (ripples.compliance + bond_compliance).inverse().times(missing_strain);

            let old = self.longest_stiffness;
            self.longest_stiffness = Biaxial {
                x: (old.x + step.x).max(LEAST_SHARE_KEPT * old.x),
                y: (old.y + step.y).max(LEAST_SHARE_KEPT * old.y),
            };
            if (step.x / old.x).hypot(step.y / old.y) < NEWTON_TOLERANCE {
                break;
            }
        }
    }

    fn wave(&self, m: WaveNumbers) -> Wave {
        let square = norm_squared(m);
        let rigidity = self.dressing.at(square).rigidity;
        Wave { m, stiffness_at_buckling: square * (square * rigidity - self.longest_rigidity) }
    }

    /// Returns the rule for a sum over the waves within a square of this `half_side`.
    fn waves_within(&self, resolution: Resolution, half_side: f64) -> Vec<Node<Wave>> {
        let with_stiffness =
            |node: Node<WaveNumbers>| Node { point: self.wave(node.point), weight: node.weight };
        resolution.square_within(half_side).into_iter().map(with_stiffness).collect()
    }

    /// Returns the classical G(m).
    fn green(&self, wave: Wave) -> f64 {
        let ([x, y], longest) = (wave.m, self.longest_stiffness);
        (wave.stiffness_at_buckling + longest.x * x * x + longest.y * y * y).recip()
    }

    /// Returns the response of these `waves` in working units, with any zero-point motion.
    fn working_response(&self, waves: &[Node<Wave>]) -> Response {
        let classical =
            mode_sums::total_response(waves, |wave| Response::of_wave(wave.m, self.green(wave)));
        let Some(oscillators) = self.oscillators() else { return classical };
        let excess =
            mode_sums::total_response(waves, |wave| oscillators.excess_response_of_wave(wave.m));
        classical + excess
    }

    fn oscillators(&self) -> Option<Oscillators> {
        Oscillators::new(&self.sheet, self.stress())
    }

    fn working_stress(&self) -> Tension {
        if self.sheet.is_clamped() {
            self.longest_stiffness.map(|stiffness| stiffness - self.longest_rigidity)
        } else {
            self.sheet.working_tension()
        }
    }

    /// Returns the stress in N/m. It is negative under compression.
    pub fn stress(&self) -> Tension {
        self.working_stress().map(|s| s * self.sheet.tension_unit())
    }

    /// Returns what compression adds to G of the longest wave along each axis.
    pub fn ridges(&self) -> Biaxial {
        let without_stress = self.longest_rigidity.recip();
        self.longest_stiffness.map(|stiffness| (stiffness.recip() - without_stress).max(0.0))
    }

    pub fn response(&self) -> Response {
        self.response_up_to(1.0)
    }

    /// Returns the response that the sheet would have at an unchanged stress, if its waves went up
    /// to `factor` times the wave number of the shortest one.
    pub fn response_up_to(&self, factor: f64) -> Response {
        // We want small differences of these sums, which the coarse rule would blur.
        let waves = self.waves_within(Resolution::USUAL, factor * self.half_side);
        self.sheet.physical_response(self.working_response(&waves))
    }

    /// Returns ⟨h(r) h(0)⟩ in nm², at these `distances` in nm.
    pub fn correlation(&self, distances: &[f64]) -> Vec<f64> {
        let (oscillators, unit) = (self.oscillators(), self.sheet.variance_unit());
        let variance = |m| {
            let excess = oscillators.map_or(0.0, |oscillators| oscillators.excess_green(m));
            unit * (self.green(self.wave(m)) + excess)
        };
        let shares_of_side = Vec::from_iter(distances.iter().map(|r| r / self.sheet.size));
        mode_sums::correlation(self.half_side, &shares_of_side, 0.0, variance)
    }

    /// Returns κ(q) in eV, for the waves with this |m|.
    pub fn bending_rigidity(&self, m: f64) -> f64 {
        self.dressing.at(m * m).rigidity * self.sheet.material.bending_rigidity
    }

    /// Returns Y(q) in N/m, for the waves with this |m|.
    pub fn young_modulus(&self, m: f64) -> f64 {
        self.dressing.at(m * m).modulus * self.sheet.material.young_modulus
    }
}
