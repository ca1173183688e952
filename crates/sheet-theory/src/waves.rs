//! The energy and the variance of one wave, as all our Gaussian guesses take them.
//!
//! A wave with the stiffness k has the thermal variance G = 1/k. A random force with the variance R
//! also holds it away from 0, which adds the frozen variance F = R G².

use crate::Sheet;
use crate::directions::Directions;
use membrane::energy::{Axes, QuarticForm, Tension};
use std::f64::consts::TAU;

/// The wave vector m of a wave with q = 2πm/L. Its numbers need not be whole, since a box may be a
/// rectangle, and since long sums over the modes are taken as integrals.
pub type WaveNumbers = [f64; 2];

/// Returns |m|².
pub fn norm_squared([x, y]: WaveNumbers) -> f64 {
    x * x + y * y
}

/// The mean square of a wave, in working units.
#[derive(Clone, Copy, Debug)]
pub struct Variance {
    pub thermal: f64,
    pub frozen: f64,
}

/// Which of those a sum is to have.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Part {
    Whole,
    Thermal,
    Frozen,
}

/// Which correlation a sum over the waves is to give.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CurveKind {
    pub axes: Axes,
    pub part: Part,
    /// Whether it is ⟨∇h(r)·∇h(0)⟩, which has no unit, and not ⟨h(r) h(0)⟩ in nm².
    pub is_of_slopes: bool,
}

impl CurveKind {
    pub fn heights(axes: Axes, part: Part) -> Self {
        Self { axes, part, is_of_slopes: false }
    }

    pub fn slopes(axes: Axes) -> Self {
        Self { axes, part: Part::Whole, is_of_slopes: true }
    }

    /// Returns the factor with which the mean square of the wave `m` of a `sheet` enters: q² or 1.
    pub(crate) fn weight(self, sheet: &Sheet, m: WaveNumbers) -> f64 {
        if self.is_of_slopes { (TAU / sheet.size).powi(2) * norm_squared(m) } else { 1.0 }
    }
}

impl Variance {
    pub fn new(stiffness: f64, force_variance: f64) -> Self {
        let thermal = stiffness.recip();
        Self { thermal, frozen: force_variance * thermal * thermal }
    }

    pub fn of(self, part: Part) -> f64 {
        match part {
            Part::Whole => self.thermal + self.frozen,
            Part::Thermal => self.thermal,
            Part::Frozen => self.frozen,
        }
    }
}

/// The bare terms of a sheet's energy, in its working units. The default is the paper's membrane.
#[derive(Clone, Copy, Debug, Default)]
pub struct Harmonic {
    /// An isotropic material has none.
    directions: Option<Directions>,
    /// The stiffness γ of the substrate.
    pub substrate: f64,
    /// The strength f of the random curvature.
    curvature: f64,
    /// The strength δ of the defects.
    dilation: f64,
}

impl Harmonic {
    pub fn of(sheet: &Sheet) -> Self {
        let material = &sheet.material;
        let directions =
            || Directions::new(material.all_rigidities().form(), material.compliance_form());
        Self {
            directions: (!material.is_isotropic()).then(directions),
            substrate: sheet.working_substrate(),
            curvature: sheet.curvature_strength(),
            dilation: sheet.defect_strength(),
        }
    }

    pub fn bending_form(&self) -> QuarticForm {
        self.directions.map_or(QuarticForm::ISOTROPIC, |directions| directions.bending)
    }

    pub fn compliance_form(&self) -> QuarticForm {
        self.directions.map_or(QuarticForm::ISOTROPIC, |directions| directions.compliance)
    }

    /// Returns B(m), which is |m|⁴ in an isotropic material.
    pub fn bending(&self, m: WaveNumbers) -> f64 {
        match &self.directions {
            Some(directions) => directions.bending.at(m),
            None => norm_squared(m).powi(2),
        }
    }

    /// Returns S(M), which is |M|⁴ in an isotropic material. A strain costs g/S.
    pub fn compliance(&self, m: WaveNumbers) -> f64 {
        match &self.directions {
            Some(directions) => directions.compliance.at(m),
            None => norm_squared(m).powi(2),
        }
    }

    /// Returns the stiffness k = r B(m) + s_x m_x² + s_y m_y² + γ.
    ///
    /// The `rigidity` is r = κ(m)/κ, and so it is 1 for a harmonic wave.
    pub fn stiffness(&self, m: WaveNumbers, rigidity: f64, tension: Tension) -> f64 {
        self.bending(m) * rigidity + tension.stiffness(m[0], m[1]) + self.substrate
    }

    /// Returns the variance R = f B(m)²/|m|⁴ of the random force.
    pub fn force_variance(&self, m: WaveNumbers) -> f64 {
        self.curvature * (self.bending(m) / norm_squared(m)).powi(2)
    }

    /// Returns g times the variance of the dilation, which is δ |M|⁴.
    pub fn dilation_variance(&self, m: WaveNumbers) -> f64 {
        self.dilation * norm_squared(m).powi(2)
    }

    /// Returns, along each axis, the |m| at which bending is as stiff as the substrate. Compression
    /// wrinkles an endless, cold sheet at that wave number.
    pub fn wrinkle_wave_numbers(&self) -> [f64; 2] {
        let QuarticForm { xx, yy, .. } = self.bending_form();
        [xx, yy].map(|bending| (self.substrate / bending).powf(0.25))
    }
}

/// The isotropic sheet that is most like it.
impl Harmonic {
    /// Returns the factor on g that gives that sheet the same mean stiffening at first order.
    pub fn coupling_factor(&self) -> f64 {
        self.directions.map_or(1.0, |directions| directions.mean_stiffening)
    }

    /// Returns the first-order stiffening of the wave `m`, over that mean.
    pub fn stiffening_factor(&self, m: WaveNumbers) -> f64 {
        match &self.directions {
            Some(directions) => directions.stiffening(m) / directions.mean_stiffening,
            None => 1.0,
        }
    }

    /// Returns the f and the δ of that sheet.
    pub fn mean_strengths(&self) -> [f64; 2] {
        let Some(directions) = &self.directions else { return [self.curvature, self.dilation] };
        [self.curvature * directions.mean_bending, self.dilation * directions.mean_modulus]
    }

    /// Returns how many times as large as in a plain sheet a loop of short waves may be. The two
    /// kinds of disorder have opposite signs there, but their errors do not cancel.
    pub fn largest_loop_factor(&self) -> f64 {
        let [curvature, dilation] = self.mean_strengths();
        let of_directions = self.directions.map_or(1.0, |directions| directions.largest_loop);
        of_directions * (1.0 + curvature + dilation)
    }
}
