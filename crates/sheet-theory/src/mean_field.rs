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
//! the *softest wave*. That is the longest one, except on a substrate. For a quantum sheet, ⟨X⟩
//! includes the excess of its [`Oscillators`].

use crate::dressing::Dressing;
use crate::mode_sums::{self, ModeBox, Node, Resolution};
use crate::waves::{CurveKind, Harmonic, Part, Variance, WaveNumbers};
use crate::{Axis, Oscillators, PerAxis, Response, Sheet};
use membrane::energy::{Axes, Biaxial, Strain, Tension};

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
    modes: ModeBox,
    dressing: Dressing,
    /// The number of the softest wave along each axis.
    softest: PerAxis<f64>,
    /// The compression s at which each of those buckles.
    buckling_stress: Biaxial,
    /// The further compression that each could take, which is that stress plus the present one. We
    /// solve for this and not for s, because near buckling it is far smaller than either part.
    margin: Biaxial,
}

/// A wave, with all that stays the same while we look for the stress.
#[derive(Clone, Copy)]
struct Wave {
    m: WaveNumbers,
    /// The stiffness that it would have if the softest waves were just buckling.
    stiffness_at_buckling: f64,
    force_variance: f64,
}

impl MeanField {
    pub fn new(sheet: &Sheet) -> Self {
        Self::with_shortest_wave(sheet, 1.0)
    }

    /// Guesses as if the shortest wave had `factor` times the wave number π/a.
    pub fn with_shortest_wave(sheet: &Sheet, factor: f64) -> Self {
        let (modes, tension) = (sheet.modes().widened(factor), sheet.working_tension());
        let harmonic = Harmonic::of(sheet);
        let mut field = Self {
            sheet: *sheet,
            modes,
            dressing: Dressing::new(harmonic, sheet.coupling(), tension, modes),
            softest: PerAxis::from_fn(|axis| softest_number(sheet, &harmonic, axis)),
            buckling_stress: Biaxial::ZERO,
            margin: Biaxial::ZERO,
        };
        field.find_buckling_stress();
        field.margin = field.buckling_stress + tension;
        if let Some(strain) = sheet.strain {
            field.fit_into_box(strain);
        }
        field
    }

    fn softest_wave(&self, axis: Axis) -> WaveNumbers {
        self.modes.wave_vector(axis.wave(self.softest.along(axis)))
    }

    fn find_buckling_stress(&mut self) {
        let of_axis = |axis: Axis| {
            let m = self.softest_wave(axis);
            let rigidity = self.dressing.of_wave(m).rigidity;
            self.dressing.harmonic.stiffness(m, rigidity, Tension::ZERO) / axis.turn(m)[0].powi(2)
        };
        self.buckling_stress = Axis::BOTH.map(of_axis).into();
    }

    /// Finds the stress and the dressing in turns.
    fn fit_into_box(&mut self, strain: Strain) {
        self.solve_for_stress(strain);
        for _ in 1..TURNS {
            let (harmonic, pull) =
                (self.dressing.harmonic, self.working_stress().map(|s| s.max(0.0)));
            self.dressing = Dressing::new(harmonic, self.sheet.coupling(), pull, self.modes);
            self.find_buckling_stress();
            self.solve_for_stress(strain);
        }
        if self.sheet.has_equal_axes() {
            // Rounding must not make the two axes differ.
            self.margin.y = self.margin.x;
        }
    }

    /// Solves the equations of the box by Newton's method, for the present dressing.
    fn solve_for_stress(&mut self, strain: Strain) {
        let coupling = self.sheet.coupling();
        let bond_compliance = self.sheet.material.flat_compliance().map(|c| c / coupling);
        let box_strain = strain.map(|strain| strain / self.sheet.strain_unit());
        // The coarse rule would miss the soft ring of waves that a substrate has.
        let resolution =
            if self.sheet.is_supported() { Resolution::USUAL } else { Resolution::COARSE };
        let (waves, oscillators) = (self.waves_within(resolution, self.modes), self.oscillators());
        for _ in 0..MOST_NEWTON_STEPS {
            let oscillators = oscillators.as_ref().map(|all| all.under(self.stress()));
            let ripples = self.working_response(&waves, oscillators);
            let bond_strain = bond_compliance.times(self.working_stress());
            let missing_strain = box_strain + ripples.contraction - bond_strain;
            let step = (ripples.compliance + bond_compliance).inverse().times(missing_strain);

            let old = self.margin;
            self.margin = Biaxial {
                x: (old.x + step.x).max(LEAST_SHARE_KEPT * old.x),
                y: (old.y + step.y).max(LEAST_SHARE_KEPT * old.y),
            };
            if (step.x / old.x).hypot(step.y / old.y) < NEWTON_TOLERANCE {
                break;
            }
        }
    }

    fn wave(&self, m: WaveNumbers) -> Wave {
        let (dressed, at_buckling) = (self.dressing.of_wave(m), self.buckling_stress.map(|s| -s));
        let mut stiffness = self.dressing.harmonic.stiffness(m, dressed.rigidity, at_buckling);
        if self.sheet.is_clamped() {
            // A wave between the axes may be softer still. We let it buckle with the softest.
            stiffness = stiffness.max(0.0);
        }
        let force_variance = self.dressing.force_variance(m, dressed);
        Wave { m, stiffness_at_buckling: stiffness, force_variance }
    }

    /// Returns the rule for a sum over some `modes`.
    fn waves_within(&self, resolution: Resolution, modes: ModeBox) -> Vec<Node<Wave>> {
        let mut nodes = resolution.within(modes);
        // A ridge is a single wave, which the rule lacks if it lies among the integrals.
        for axis in Axis::BOTH {
            if self.sheet.is_clamped() && self.softest.along(axis) > resolution.single_terms.into()
            {
                nodes.push(Node { point: self.softest_wave(axis), weight: 2.0 });
            }
        }
        let with_stiffness =
            |node: Node<WaveNumbers>| Node { point: self.wave(node.point), weight: node.weight };
        nodes.into_iter().map(with_stiffness).collect()
    }

    fn classical_variance(&self, wave: Wave) -> Variance {
        let stiffness = wave.stiffness_at_buckling + self.margin.stiffness(wave.m[0], wave.m[1]);
        Variance::new(stiffness, wave.force_variance)
    }

    /// Returns the response of these `waves` in working units, with the excess of any `oscillators`.
    fn working_response(&self, waves: &[Node<Wave>], oscillators: Option<Oscillators>) -> Response {
        let of_wave = |wave: Wave| Response::of_wave(wave.m, self.classical_variance(wave));
        let classical = mode_sums::total_response(waves, of_wave);
        let Some(oscillators) = oscillators else { return classical };
        let excess =
            mode_sums::total_response(waves, |wave| oscillators.excess_response_of_wave(wave.m));
        classical + excess
    }

    fn oscillators(&self) -> Option<Oscillators> {
        Oscillators::new(&self.sheet, self.stress())
    }

    fn working_stress(&self) -> Tension {
        if self.sheet.is_clamped() {
            self.margin - self.buckling_stress
        } else {
            self.sheet.working_tension()
        }
    }

    /// Returns the stress in N/m. It is negative under compression.
    pub fn stress(&self) -> Tension {
        self.working_stress().map(|s| s * self.sheet.tension_unit())
    }

    /// Returns the compression in N/m that would cancel the stiffness of each axis's softest wave.
    pub fn buckling_stress(&self) -> Biaxial {
        self.buckling_stress.map(|s| s * self.sheet.tension_unit())
    }

    /// Returns what compression adds to the mean square of the softest wave along each axis.
    pub fn ridges(&self) -> Biaxial {
        let of_axis = |axis: Axis| {
            let wave = self.wave(self.softest_wave(axis));
            let square = axis.turn(wave.m)[0].powi(2);
            let [compressed, slack] = [self.margin, self.buckling_stress]
                .map(|margin| Variance::new(square * axis.of(margin), wave.force_variance));
            (compressed.of(Part::Whole) - slack.of(Part::Whole)).max(0.0)
        };
        Axis::BOTH.map(of_axis).into()
    }

    pub fn response(&self) -> Response {
        self.response_up_to(1.0)
    }

    /// Returns the response that the sheet would have at an unchanged stress, if its waves went up
    /// to `factor` times the wave number of the shortest one.
    pub fn response_up_to(&self, factor: f64) -> Response {
        // We want small differences of these sums, which the coarse rule would blur.
        let waves = self.waves_within(Resolution::USUAL, self.modes.widened(factor));
        self.sheet.physical_response(self.working_response(&waves, self.oscillators()))
    }

    /// Returns a function that gives one `part` of the mean square of any wave, in nm².
    pub fn mean_square(&self, part: Part) -> impl Fn(WaveNumbers) -> f64 {
        let oscillators = self.oscillators().filter(|_| part != Part::Frozen);
        let unit = self.sheet.variance_unit();
        move |m| {
            let excess =
                oscillators.as_ref().map_or(0.0, |oscillators| oscillators.excess_green(m));
            unit * (self.classical_variance(self.wave(m)).of(part) + excess)
        }
    }

    /// Returns one `kind` of correlation, at these `distances` in nm.
    pub fn correlation(&self, kind: CurveKind, distances: &[f64]) -> Vec<f64> {
        let (side, mean_square) = (self.sheet.side(kind.axes), self.mean_square(kind.part));
        let shares_of_side = Vec::from_iter(distances.iter().map(|r| r / side));
        let term = |m| kind.weight(&self.sheet, m) * mean_square(m);
        mode_sums::correlation(self.modes, kind.axes, &shares_of_side, 0.0, term)
    }

    /// Returns κ(q) of the wave `m` in eV, up to a factor that depends on its direction alone.
    pub fn bending_rigidity(&self, m: WaveNumbers) -> f64 {
        self.dressing.of_wave(m).rigidity * self.sheet.material.bending_rigidity
    }

    /// Returns Y(q) of the wave `m` in N/m, likewise.
    pub fn young_modulus(&self, m: WaveNumbers) -> f64 {
        self.dressing.of_wave(m).modulus * self.sheet.material.young_modulus
    }

    /// Returns the factor by which the ripples stiffen the softest wave along an `axis`.
    pub fn softest_rigidity(&self, axis: Axis) -> f64 {
        self.dressing.of_wave(self.softest_wave(axis)).rigidity
    }
}

/// Returns the number of the wave along an `axis` that buckles first in a cold sheet.
fn softest_number(sheet: &Sheet, harmonic: &Harmonic, axis: Axis) -> f64 {
    let (modes, reach) = (sheet.modes(), Axes::from(axis).pick(sheet.lattice_reaches()));
    let spacing = axis.turn(modes.spacings)[0];
    let best = axis.turn(harmonic.wrinkle_wave_numbers())[0] / spacing;
    let [below, above] = [best.floor(), best.ceil()].map(|number| number.clamp(1.0, reach.into()));
    let stress = |number: f64| {
        harmonic.stiffness(axis.wave(spacing * number), 1.0, Tension::ZERO) / number.powi(2)
    };
    if stress(below) <= stress(above) { below } else { above }
}

/// Returns the stress in N/m at which a cold `sheet` buckles, if its stresses grow in the proportion
/// of this `load`. It is that along the axis which is compressed more. For a plain sheet it is
/// Euler's, −κ (2π/L)².
pub fn euler_stress(sheet: &Sheet, load: Biaxial) -> f64 {
    let most = load.smaller();
    let direction = if most < 0.0 { load.map(|part| part / most) } else { Biaxial::equal(1.0) };
    let (harmonic, mut least) = (Harmonic::of(sheet), f64::INFINITY);
    for Node { point: m, .. } in Resolution::FINEST.within(sheet.modes()) {
        let pressed = direction.stiffness(m[0], m[1]);
        if pressed > 0.0 {
            least = least.min(harmonic.stiffness(m, 1.0, Tension::ZERO) / pressed);
        }
    }
    -least * sheet.tension_unit()
}
