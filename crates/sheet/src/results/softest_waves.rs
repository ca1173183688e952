//! The softest wave along each axis, which is the first to buckle under compression. It is the
//! longest one, except on a substrate.
//!
//! A wave with the stiffness k can bear the further compression k/|m|². We call the inverse of that
//! its *softness*. It is the variance G for the longest wave of a square.

use super::estimate::SheetEstimate;
use crate::Parameters;
use membrane::energy::{Axes, Biaxial};
use membrane::results::{Chains, Membrane};
use sheet_theory::{Axis, Harmonic, MeanField, PerAxis, Sheet};
use stats::Estimate;

/// A wave is buckled if its softness, times the compression or times √g, exceeds this. The compression
/// then outweighs the stiffness that it has left, and its ridge stands out from the thermal noise.
const LEAST_RIDGE: f64 = 3.0;
/// On a substrate, many waves are nearly as soft as the softest. So the compression must outweigh
/// their stiffness further, by the number of wrinkles, but by no more than this factor.
const LARGEST_FACTOR_FOR_WRINKLES: f64 = 7.0;

#[derive(Clone, Copy, Debug)]
pub struct SoftestWaves {
    waves: PerAxis<SoftestWave>,
    /// The axis that is nearer to buckling.
    weaker_axis: Axis,
}

/// One of the two. All but the stress are in the working units of the simulated box.
#[derive(Clone, Copy, Debug)]
pub struct SoftestWave {
    /// The stress along its axis, in N/m.
    pub stress: SheetEstimate,
    /// The softness that its thermal variance gives.
    pub softness: Estimate,
    /// The summed softness of the waves near this axis that have buckled, if any have.
    pub ridge: Option<f64>,
    /// The thermal variance G of the longest wave along this axis.
    longest_green: Estimate,
}

impl SoftestWaves {
    /// Reads the waves from the `membrane` of these `chains`, whose box has this `stress`.
    pub fn measured(
        chains: &Chains<Parameters>,
        membrane: &Membrane,
        stress: PerAxis<SheetEstimate>,
    ) -> Option<Self> {
        let (parameters, model) = (chains.parameters(), chains.membrane().model());
        let (square, lattice) = (parameters.simulated(), model.lattice());
        let green = |axis: Axis, number: u32| {
            // Under equal loads, a square has only the mean of the two axes.
            let [own, of_both] = [axis.into(), Axes::Both].map(|axes| membrane.green_along(axes));
            let row = own.get(number as usize - 1).or(of_both.get(number as usize - 1))?;
            let fourth_power = lattice.norm_fourth(Axes::from(axis).waves(number).next()?);
            Some(row.thermal().scaled((parameters.stiffening * fourth_power).recip()))
        };
        let compression = stress.values().map(|sigma| -sigma / square.tension_unit());
        let of_all_modes = (!square.is_plain()).then(|| buckled_softness(chains, compression));
        let wave = |axis: Axis| {
            let m = Axes::from(axis).pick(model.softest_waves());
            let softness = green(axis, m.max_norm())?.scaled(lattice.norm_squared(m));
            let is_overloaded = softness.value * axis.of(compression) > LEAST_RIDGE;
            let of_longest = if is_overloaded { softness.value } else { 0.0 };
            let ridge = of_all_modes.map_or(of_longest, |both| axis.of(both));
            Some(SoftestWave {
                stress: stress.along(axis),
                softness,
                ridge: (ridge * square.coupling().sqrt() > LEAST_RIDGE).then_some(ridge),
                longest_green: green(axis, 1)?,
            })
        };
        let margin =
            stress.values() + MeanField::new(&square.under(Biaxial::ZERO)).buckling_stress();
        Some(Self {
            waves: PerAxis { x: wave(Axis::X)?, y: wave(Axis::Y)? },
            weaker_axis: if margin.y < margin.x { Axis::Y } else { Axis::X },
        })
    }

    /// Returns the stress along each axis, in N/m.
    pub fn stress(&self) -> PerAxis<SheetEstimate> {
        PerAxis::from_fn(|axis| self.waves.along(axis).stress)
    }

    pub fn weaker_axis(&self) -> Axis {
        self.weaker_axis
    }

    /// Returns the wave along the axis that is nearer to buckling.
    pub fn softest(&self) -> SoftestWave {
        self.waves.along(self.weaker_axis)
    }

    /// Counts the axes along which the box has buckled.
    pub fn ridge_count(&self) -> usize {
        Axis::BOTH.into_iter().filter(|&axis| self.waves.along(axis).ridge.is_some()).count()
    }

    /// Returns the factor by which ripples stiffen the longest wave along an `axis` of the simulated
    /// `square`. That follows from its stiffness 1/G, less those of the stress and the substrate.
    pub fn longest_rigidity(&self, axis: Axis, square: &Sheet) -> Estimate {
        let (wave, harmonic) = (self.waves.along(axis), Harmonic::of(square));
        let number = square.size / square.side(axis.into());
        let parts = [
            (1.0, wave.longest_green.recip()),
            (-number.powi(2) / square.tension_unit(), wave.stress.within_model()),
            (-1.0, Estimate::new(harmonic.substrate, 0.0)),
        ];
        Estimate::weighted_sum(parts.into_iter())
            .scaled(harmonic.bending(axis.wave(number)).recip())
    }
}

/// Sums the softness of all waves whose stiffness is outweighed by the `compression`. Each counts for
/// the axis that it is nearer to.
///
/// Wrinkles on a substrate may take any direction, and spread over many modes. And disorder may pin a
/// ridge, which makes it part of the frozen height. So we take the stiffness k that gives a wave its
/// whole mean square 1/k + R/k².
fn buckled_softness(chains: &Chains<Parameters>, compression: Biaxial) -> Biaxial {
    let (membrane, model) = (chains.membrane(), chains.membrane().model());
    let (lattice, stiffening) = (model.lattice(), chains.parameters().stiffening);
    let [along_x, along_y] = model.softest_waves();
    let wrinkles = f64::from(along_x.x.max(along_y.y));
    let least = LEAST_RIDGE * wrinkles.min(LARGEST_FACTOR_FOR_WRINKLES);
    let mut sums = Biaxial::ZERO;
    for (m, q4_green) in chains.green_of_classes() {
        let ([x, y], square) = (lattice.wave_vector(m), q4_green / lattice.norm_fourth(m));
        let root = (1.0 + 4.0 * model.force_variance(m) * square).sqrt();
        let stiffness = stiffening * (1.0 + root) / (2.0 * square);
        if square > 0.0 && compression.stiffness(x, y) > least * stiffness {
            let with_reflection = if m.x * m.y == 0 { 1.0 } else { 2.0 };
            let softness = with_reflection * lattice.norm_squared(m) / stiffness;
            if x >= y { sums.x += softness } else { sums.y += softness }
        }
    }
    // If the axes are alike, the classes have only the waves near x, which stand for the others.
    if membrane.has_equal_axes() { Biaxial::equal(sums.x) } else { sums }
}
