//! The stress–strain curve of a sheet at fixed tension.
//!
//! A tension σ stretches a sheet in two ways. It lengthens the bonds, by Hooke's law, and it irons
//! ripples out. The second part is the *anomalous strain*: the contraction of the sheet with the
//! lowest tension, less that of the pulled one. It grows as σ^α over a range of tensions, and in a
//! large sheet α tends to η/(2 − η).
//!
//! A pull along one axis also irons out ripples across it. So the *absolute Poisson ratio*, which is
//! −(strain across)/(strain along) with both counted from no stress, may be negative.

use super::hooke_exponent::{exponent_of_anomalous_strain, exponent_of_compliance};
use super::series_of;
use crate::results::constants::Constants;
use crate::results::estimate::SheetEstimate;
use crate::results::noise::{SourcesInSeries, shifts_in_series};
use crate::results::sheet_result::SheetResult;
use engine::report::Noises;
use membrane::energy::{Biaxial, Tension};
use membrane::long_run::LONG_RUN;
use messages::{Warning, rounded, warning};
use schemars::JsonSchema;
use serde::Serialize;
use sheet_theory::{MeanField, Sheet, Symmetric};
use stats::{Estimate, Noise};

/// A sheet that is this many Ginzburg lengths wide has about a decade of tensions for the exponent.
const GINZBURG_LENGTHS_FOR_EXPONENT: f64 = 8.0;
/// Two pulls have the same direction if their ratios agree to this many digits.
const DIRECTION_DIGITS: usize = 6;

/// The sheets that differ in the strength of their pull alone.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct StressStrain {
    #[serde(flatten)]
    pub constants: Constants,
    pub size_nm: f64,
    pub temperature_k: f64,
    /// The two tensions over the larger one, which we call the stress. Strains are along its axis.
    pub direction: Tension,
    /// The fit of α begins at the stress that doubles the stiffness of the softest wave.
    pub lowest_stress_n_per_m: f64,
    /// It ends at κ q_G², beyond which all waves that feel the tension are harmonic.
    pub highest_stress_n_per_m: f64,
    /// The exponent α.
    pub exponent: Option<SheetEstimate>,
    #[schemars(with = "String")]
    pub exponent_source: ExponentSource,
    /// The α = η/(2 − η) of an endless, clean and free sheet.
    pub expected_exponent: Estimate,
    pub eta: Estimate,
    /// A curve is distrusted if any of its sheets is.
    pub distrusted: bool,
    pub points: Vec<Point>,
    /// The sheet, without its tension.
    #[serde(skip)]
    pub slack: Sheet,
    #[serde(skip)]
    pub noises: Noises,
}

/// What α is fitted to.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub enum ExponentSource {
    #[serde(rename = "stretch")]
    AnomalousStrain,
    /// The anomalous strain counts from zero tension, so a curve that has no slack sheet takes this.
    #[serde(rename = "compliance")]
    Compliance,
}

#[derive(Clone, Copy, Debug, Serialize, JsonSchema)]
pub struct Point {
    pub stress_n_per_m: f64,
    /// The anomalous strain plus that of the bonds. Both count from the curve's first sheet.
    pub strain: SheetEstimate,
    #[serde(rename = "stretch")]
    pub anomalous_strain: SheetEstimate,
    /// The slope d(anomalous strain)/d(stress), as the fluctuations of this one sheet give it.
    pub compliance_m_per_n: SheetEstimate,
    /// The slope d ln(anomalous strain)/d ln(stress). It takes a curve that begins with a slack sheet.
    pub local_exponent: Option<SheetEstimate>,
    /// This takes such a curve too, and a pull along one axis alone.
    pub absolute_poisson_ratio: Option<SheetEstimate>,
    pub distrusted: bool,
}

/// Finds a curve for each material, size, temperature and direction of pull that has several tensions.
/// They are compared with the `measured_eta`, or else with the η of our long run.
pub fn stress_strain_curves(
    results: &[SheetResult],
    measured_eta: Option<Estimate>,
    warnings: &mut Vec<Warning>,
) -> Vec<StressStrain> {
    let eta = measured_eta.unwrap_or(LONG_RUN.eta);
    let at_fixed_tension = results.iter().filter(|result| !result.clamped);
    let mut curves = Vec::new();
    for series in series_of(at_fixed_tension, |sheet| Sheet { tension: Tension::ZERO, ..sheet }) {
        // A slack sheet is the first point of the curves in all directions.
        let (slack, mut pulled): (Vec<&SheetResult>, Vec<&SheetResult>) =
            series.into_iter().partition(|result| stress(result) == 0.0);
        pulled.sort_by_key(|result| (direction(result).bits(), stress(result).to_bits()));
        for pulled_alike in pulled.chunk_by(|a, b| direction(a) == direction(b)) {
            let members = [&slack[..], pulled_alike].concat();
            if members.len() > 1 {
                let curve = StressStrain::new(&members, direction(pulled_alike[0]), eta);
                warnings.extend(curve.warning());
                curves.push(curve);
            }
        }
    }
    curves
}

fn stress(result: &SheetResult) -> f64 {
    result.sheet.tension.larger()
}

fn direction(result: &SheetResult) -> Tension {
    result.sheet.tension.map(|sigma| rounded(sigma / stress(result), DIRECTION_DIGITS))
}

/// How the strain along a curve follows from the response of its sheets.
#[derive(Clone, Copy)]
struct Pull {
    direction: Tension,
    /// The weights of the two axes in the strain. Under an equal pull, we average them.
    axes: Biaxial,
    /// The weaker tension over the stronger one.
    across: f64,
}

impl Pull {
    fn new(direction: Tension) -> Self {
        let axes = if direction.is_equal() {
            Biaxial::equal(0.5)
        } else if direction.x > direction.y {
            Biaxial { x: 1.0, y: 0.0 }
        } else {
            Biaxial { x: 0.0, y: 1.0 }
        };
        Self { direction, axes, across: direction.smaller() }
    }

    /// Returns the weights that give the strain across a pull along one axis.
    fn transverse_axes(&self) -> Biaxial {
        Biaxial::equal(1.0) - self.axes
    }

    fn contraction(&self, result: &SheetResult) -> SheetEstimate {
        result.whole.weighted_contraction(self.axes)
    }

    /// Returns the mean of some `pair` of strains or stresses over the axes of the curve.
    fn along(&self, pair: Biaxial) -> f64 {
        self.axes.dot(pair)
    }

    /// Returns the weights of C_xx, C_yy and C_xy in d(anomalous strain)/d(stress).
    fn compliance_weights(&self) -> Symmetric {
        Symmetric { xx: self.axes.x, yy: self.axes.y, xy: self.across }
    }

    /// Returns the local exponent that the mean field has at this `stress`, in N/m.
    fn guessed_local_exponent(&self, slack: Sheet, stress: f64) -> f64 {
        let pulled = Sheet { tension: self.direction.map(|share| share * stress), ..slack };
        let relaxed = MeanField::new(&slack).response();
        let pulled = MeanField::new(&pulled).response();
        let anomalous_strain = (relaxed - pulled).weighted_contraction(self.axes);
        let compliance = pulled.weighted_compliance(self.compliance_weights());
        stress * compliance / (slack.material.young_modulus * anomalous_strain)
    }
}

/// One number of a curve, with the sources of its error within the model. What one loop misses is
/// one source for all sheets.
struct Entry {
    estimate: SheetEstimate,
    sources: SourcesInSeries,
}

impl Entry {
    /// Returns the anomalous strain of the member with this `index`, counted from the first. It is
    /// the sum over the two axes, each with its weight.
    fn anomalous_strain(members: &[&SheetResult], index: usize, weights: Biaxial) -> Self {
        if index == 0 {
            return Self { estimate: SheetEstimate::exact(0.0), sources: Vec::new() };
        }
        let (first, result) = (members[0], members[index]);
        let [relaxed, pulled] = [first, result].map(|own| own.whole.weighted_contraction(weights));
        let strain = SheetEstimate::weighted_sum([(1.0, relaxed), (-1.0, pulled)]);
        // Two whole sheets with one cutoff have the same relative error of one loop, so only their
        // difference has that error. Otherwise the whole contraction has it.
        let err_alike =
            first.patch.is_none() && result.patch.is_none() && first.cutoff == result.cutoff;
        let affected = if err_alike { strain.value } else { relaxed.value };
        let one_loop = result.whole.shared_error.max(first.whole.shared_error) * affected;
        let sources = vec![
            (("contraction", 0), relaxed.within_model().error),
            (("contraction", index), -pulled.within_model().error),
            (("folded contraction", 0), one_loop),
        ];
        Self { estimate: strain.widened(one_loop), sources }
    }

    /// Returns the compliance of the member with this `index`, in m/N.
    fn compliance(result: &SheetResult, index: usize, pull: Pull) -> Self {
        let material = result.sheet.material;
        let compliance = result.whole.weighted_compliance(pull.compliance_weights());
        let compliance = compliance.scaled(material.young_modulus.recip());
        // Tension shrinks the compliance of the long waves, but not what one loop misses of the
        // short ones. So that error has a second part, which is (Δκ/κ)²/Y at any tension.
        let one_loop = result.whole.shared_error * compliance.value.abs()
            + result.loop_share.powi(2) / material.young_modulus;
        let sources = vec![
            (("compliance", index), compliance.within_model().error),
            (("folded compliance", 0), one_loop),
        ];
        Self { estimate: compliance.widened(one_loop), sources }
    }

    /// Returns d ln(anomalous strain)/d ln(stress), which is the stress times the compliance over
    /// that strain.
    fn local_exponent(stress: f64, strain: &Self, compliance: &Self) -> Self {
        let exponent = stress * compliance.estimate.value / strain.estimate.value;
        let by_compliance = stress / strain.estimate.value;
        // The first-order changes have the errors of the exponent, and their values cancel.
        let changes = [
            (by_compliance, compliance.estimate),
            (-exponent / strain.estimate.value, strain.estimate),
        ];
        let estimate = SheetEstimate::weighted_sum(changes).plus(exponent);

        let by_strain = -estimate.value / strain.estimate.value;
        let mut sources = Vec::new();
        for (slope, entry) in [(by_strain, strain), (by_compliance, compliance)] {
            sources.extend(entry.sources.iter().map(|&(name, amount)| (name, slope * amount)));
        }
        Self { estimate, sources }
    }

    /// Returns the absolute Poisson ratio of the member with this `index`, which has this `strain` along
    /// a pull in one direction. The first member must be slack.
    fn poisson_ratio(members: &[&SheetResult], index: usize, pull: Pull, strain: f64) -> Self {
        let (sheet, across) = (members[index].sheet, pull.transverse_axes());
        let of_bonds = across.dot(sheet.material.strains(sheet.tension));
        let of_ripples = Self::anomalous_strain(members, index, across).estimate.value;
        let ratio = -(of_bonds + of_ripples) / strain;
        // The ratio moves by −(δε_across + ratio δε_along)/ε_along. We take the error of that whole sum,
        // since the two contractions of one sheet are correlated.
        let weights = (across + pull.axes.map(|weight| ratio * weight)).map(|part| -part / strain);
        let change = Self::anomalous_strain(members, index, weights);
        // In that sum, the relative error of one loop would cancel where the ripples dominate. But it
        // need not be the same for both axes.
        let one_loop = members[index].whole.shared_error * of_ripples / strain;
        let estimate = change.estimate.plus(ratio - change.estimate.value).widened(one_loop);
        let sources = [change.sources, vec![(("folded ratio", 0), one_loop)]].concat();
        Self { estimate, sources }
    }

    fn all_sources(&self) -> SourcesInSeries {
        [self.sources.clone(), shifts_in_series(self.estimate)].concat()
    }
}

/// Returns the points of a curve, and how the errors within each of its columns are correlated.
fn points_and_noises(members: &[&SheetResult], pull: Pull) -> (Vec<Point>, Noises) {
    let (first, material) = (members[0], members[0].sheet.material);
    let mut points = Vec::new();
    let (mut of_strains, mut of_compliances, mut of_exponents) = (vec![], vec![], vec![]);
    let mut of_ratios = Vec::new();
    for (index, result) in members.iter().enumerate() {
        let anomalous_strain = Entry::anomalous_strain(members, index, pull.axes);
        let compliance = Entry::compliance(result, index, pull);
        let local_exponent =
            if stress(first) == 0.0 && anomalous_strain.estimate.is_well_above_zero() {
                Some(Entry::local_exponent(stress(result), &anomalous_strain, &compliance))
            } else {
                None
            };
        let added_stress = stress(result) - stress(first);
        let bond_strain = added_stress * pull.along(material.strains(pull.direction));
        let strain = anomalous_strain.estimate.plus(bond_strain);
        let has_ratio = stress(first) == 0.0 && pull.across == 0.0 && strain.is_well_above_zero();
        let ratio = has_ratio.then(|| Entry::poisson_ratio(members, index, pull, strain.value));
        points.push(Point {
            stress_n_per_m: stress(result),
            strain,
            anomalous_strain: anomalous_strain.estimate,
            compliance_m_per_n: compliance.estimate,
            local_exponent: local_exponent.as_ref().map(|entry| entry.estimate),
            absolute_poisson_ratio: ratio.as_ref().map(|entry| entry.estimate),
            distrusted: result.distrusted || first.distrusted,
        });
        of_strains.push(anomalous_strain.all_sources());
        of_compliances.push(compliance.all_sources());
        of_exponents.push(local_exponent.map_or(Vec::new(), |entry| entry.all_sources()));
        of_ratios.push(ratio.map_or(Vec::new(), |entry| entry.all_sources()));
    }
    let noise_of_strains = Noise::of_sources(of_strains);
    let noises = Noises::from([
        ("points/strain", noise_of_strains.clone()),
        ("points/stretch", noise_of_strains),
        ("points/compliance_m_per_n", Noise::of_sources(of_compliances)),
        ("points/local_exponent", Noise::of_sources(of_exponents)),
        ("points/absolute_poisson_ratio", Noise::of_sources(of_ratios)),
    ]);
    (points, noises)
}

impl StressStrain {
    /// The `members` are in the order of their stresses.
    fn new(members: &[&SheetResult], direction: Tension, eta: Estimate) -> Self {
        let (first, pull) = (members[0], Pull::new(direction));
        let slack = Sheet { tension: Tension::ZERO, ..first.sheet };
        let (points, noises) = points_and_noises(members, pull);

        let lowest = rounded(pull.along(MeanField::new(&slack).buckling_stress()), 2);
        let highest = rounded(slack.ginzburg_mode().powi(2) * slack.tension_unit(), 2);
        let is_in_range = |point: &&Point| (lowest..=highest).contains(&point.stress_n_per_m);
        let fitted = Vec::from_iter(points.iter().filter(is_in_range));
        let (exponent_source, exponent) = if stress(first) == 0.0 {
            let slack_error = pull.contraction(first).statistical_error;
            (ExponentSource::AnomalousStrain, exponent_of_anomalous_strain(&fitted, slack_error))
        } else {
            let guess = |stress| pull.guessed_local_exponent(slack, stress);
            (ExponentSource::Compliance, exponent_of_compliance(&fitted, guess))
        };
        Self {
            constants: first.constants.clone(),
            size_nm: slack.size,
            temperature_k: slack.temperature,
            direction,
            lowest_stress_n_per_m: lowest,
            highest_stress_n_per_m: highest,
            exponent: exponent.filter(|alpha| alpha.within_model().is_above_noise()),
            exponent_source,
            expected_exponent: Estimate {
                value: eta.value / (2.0 - eta.value),
                error: 2.0 * eta.error / (2.0 - eta.value).powi(2),
            },
            eta,
            distrusted: members.iter().any(|result| result.distrusted),
            points,
            slack,
            noises,
        }
    }

    /// Says what would give the curve an exponent, if it has none.
    fn warning(&self) -> Option<Warning> {
        let (lowest, highest) = (self.lowest_stress_n_per_m, self.highest_stress_n_per_m);
        // A firm substrate leaves no range for a power law, whatever the size is.
        if self.exponent.is_some() || (self.slack.is_supported() && lowest >= highest) {
            return None;
        }
        let title = self.title();
        if lowest < highest {
            return Some(warning!(
                "no-hooke-exponent",
                "the stress–strain curve of {title} has no exponent; give it two values of \
                 `tension` from {lowest} to {highest} N/m that lie far apart, and if it has such, \
                 raise `sweeps`"
            ));
        }
        let size = GINZBURG_LENGTHS_FOR_EXPONENT * self.slack.size / self.slack.ginzburg_mode();
        let size = rounded(size, 1);
        Some(warning!(
            "no-hooke-exponent",
            "the stress–strain curve of {title} has no exponent, which takes tensions above the \
             {lowest} N/m that its size sets, and below the {highest} N/m that its Ginzburg length \
             sets; raise the `size` to {size} nm or more"
        ))
    }

    /// Describes the sheet, and the direction of its pull unless that is equal along both axes.
    pub(crate) fn title(&self) -> String {
        if self.direction.is_equal() {
            self.slack.to_string()
        } else {
            format!("{}, pulled as {}", self.slack, self.direction.in_words())
        }
    }
}
