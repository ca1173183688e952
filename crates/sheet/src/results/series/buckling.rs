//! The stress of a clamped sheet against its strain, and the stress at which it buckles.
//!
//! A cold sheet buckles at Euler's stress, −κ (2π/L)², or on a substrate at
//! −min(κ q² + γ/q²). A warm one is stiffened by its ripples, and we
//! find its buckling stress in one of two ways. With a ridge along one axis, the stress levels off
//! once the sheet has buckled, and we extrapolate that level to a ridge of no height. Ridges along both
//! axes stretch each other, so that there is no level. We then put the measured κ(q) into Euler's formula.
//! So we do for a sheet with frozen ripples, which round the onset of buckling too much for a level.

use super::series_of;
use crate::results::constants::Constants;
use crate::results::estimate::SheetEstimate;
use crate::results::noise::noise_of_series;
use crate::results::sheet_result::SheetResult;
use crate::results::softest_waves::SoftestWave;
use engine::report::Noises;
use membrane::energy::{Biaxial, Strain};
use messages::{Warning, rounded, warning};
use schemars::JsonSchema;
use serde::Serialize;
use sheet_theory::{Sheet, euler_stress};
use stats::{Estimate, Point, fit_linear};
use std::cmp::Reverse;
use std::collections::BTreeSet;

/// The level is fitted to the sheets whose ridge is at most this many times that of the least buckled one.
const FITTED_RANGE: f64 = 3.0;
/// Two strains count as proportional if their cross products agree to this many digits.
const PROPORTION_DIGITS: usize = 6;

/// The sheets whose strains differ along one axis alone, or in proportion.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct ClampedCurve {
    #[serde(flatten)]
    pub constants: Constants,
    pub size_nm: f64,
    pub temperature_k: f64,
    /// This is known only if the strains lead through buckling.
    pub buckling_stress_n_per_m: Option<SheetEstimate>,
    /// The stress at which the sheet would buckle without ripples and disorder. It is that along the
    /// axis which the curve compresses more.
    pub euler_stress_n_per_m: f64,
    /// A curve is distrusted if any of its sheets is.
    pub distrusted: bool,
    pub points: Vec<ClampedPoint>,
    /// The sheet, without its load.
    #[serde(skip)]
    pub sheet: Sheet,
    #[serde(skip)]
    pub noises: Noises,
}

#[derive(Clone, Copy, Debug, Serialize, JsonSchema)]
pub struct ClampedPoint {
    pub strain_x: f64,
    pub strain_y: f64,
    pub stress_x_n_per_m: SheetEstimate,
    pub stress_y_n_per_m: SheetEstimate,
    pub rms_height_nm: SheetEstimate,
    pub buckled: bool,
    pub distrusted: bool,
}

/// Finds the curves among the clamped sheets.
pub fn clamped_curves(results: &[SheetResult], warnings: &mut Vec<Warning>) -> Vec<ClampedCurve> {
    let clamped = results.iter().filter(|result| result.clamped);
    let mut curves = Vec::new();
    for series in series_of(clamped, |sheet| sheet.at_any_strain()) {
        let strains =
            Vec::from_iter(series.iter().filter_map(|result| result.sheet.given_strain()));
        for line in lines_through(&strains) {
            let members = Vec::from_iter(line.into_iter().map(|index| series[index]));
            let curve = ClampedCurve::new(&members);
            warnings.extend(curve.warning());
            curves.push(curve);
        }
    }
    curves
}

/// The ways in which a curve may run through the plane of the strains (ε_x, ε_y).
#[derive(Clone, Copy)]
enum LineKind {
    AlongX,
    AlongY,
    ThroughOrigin,
}

impl LineKind {
    /// Says whether the line of this kind through the `first` strain also has the `second`.
    fn joins(self, first: Strain, second: Strain) -> bool {
        match self {
            Self::AlongX => first.y == second.y,
            Self::AlongY => first.x == second.x,
            Self::ThroughOrigin => {
                let round = |product: f64| rounded(product, PROPORTION_DIGITS);
                first != Strain::ZERO && round(first.x * second.y) == round(first.y * second.x)
            }
        }
    }
}

/// Returns the indices of the `strains` on each line that is worth a curve. The longest line comes
/// first, and a shorter one counts only if it has a strain that no earlier one has.
fn lines_through(strains: &[Strain]) -> Vec<Vec<usize>> {
    let mut all_lines = Vec::new();
    for kind in [LineKind::AlongX, LineKind::AlongY, LineKind::ThroughOrigin] {
        let mut listed = BTreeSet::new();
        for (first, &strain) in strains.iter().enumerate() {
            if !listed.contains(&first) {
                let line = (0..strains.len()).filter(|&other| kind.joins(strain, strains[other]));
                let line = Vec::from_iter(line);
                listed.extend(line.iter().copied());
                all_lines.push(line);
            }
        }
    }
    all_lines.sort_by_key(|line| Reverse(line.len()));

    let (mut chosen, mut covered) = (Vec::new(), BTreeSet::new());
    for line in all_lines {
        if line.len() > 1 && line.iter().any(|index| !covered.contains(index)) {
            covered.extend(line.iter().copied());
            chosen.push(line);
        }
    }
    chosen
}

impl ClampedPoint {
    fn new(result: &SheetResult) -> Self {
        Self {
            strain_x: result.strain_x.value,
            strain_y: result.strain_y.value,
            stress_x_n_per_m: result.stress_x_n_per_m,
            stress_y_n_per_m: result.stress_y_n_per_m,
            rms_height_nm: result.rms_height_nm,
            buckled: result.buckled,
            distrusted: result.distrusted,
        }
    }
}

impl ClampedCurve {
    fn new(members: &[&SheetResult]) -> Self {
        let sheet = members[0].sheet.at_any_strain();
        let points = Vec::from_iter(members.iter().map(|result| ClampedPoint::new(result)));
        let euler = euler_stress(&sheet, most_compressive_load(members));
        let noise =
            |column: fn(&ClampedPoint) -> SheetEstimate| noise_of_series(points.iter().map(column));
        Self {
            constants: members[0].constants.clone(),
            size_nm: sheet.size,
            temperature_k: sheet.temperature,
            buckling_stress_n_per_m: buckling_stress(members, euler),
            euler_stress_n_per_m: euler,
            distrusted: members.iter().any(|result| result.distrusted),
            sheet,
            noises: Noises::from([
                ("points/stress_x_n_per_m", noise(|point| point.stress_x_n_per_m)),
                ("points/stress_y_n_per_m", noise(|point| point.stress_y_n_per_m)),
                ("points/rms_height_nm", noise(|point| point.rms_height_nm)),
            ]),
            points,
        }
    }

    pub(crate) fn has_buckled(&self) -> bool {
        self.points.iter().any(|point| point.buckled)
    }

    fn warning(&self) -> Option<Warning> {
        if self.buckling_stress_n_per_m.is_some() || !self.has_buckled() {
            return None;
        }
        Some(warning!(
            "no-buckling-stress",
            "the curve of {} has no buckling stress; add a strain that leaves it flat, or raise `sweeps`",
            self.sheet
        ))
    }
}

/// Returns the stresses that the most compressed of these `members` would have if it stayed flat.
fn most_compressive_load(members: &[&SheetResult]) -> Biaxial {
    let loads =
        members.iter().filter_map(|own| Some(own.sheet.material.stresses(own.sheet.strain?)));
    loads.min_by(|a, b| a.smaller().total_cmp(&b.smaller())).unwrap_or_default()
}

/// The softest wave of a sheet that has buckled, and the size of its ridge.
#[derive(Clone, Copy)]
struct Ridge {
    stress: SheetEstimate,
    softness: f64,
}

/// Returns the stress in N/m at which the sheet of these `members` buckles, if they tell it. A cold
/// one would buckle at the stress `euler`.
fn buckling_stress(members: &[&SheetResult], euler: f64) -> Option<SheetEstimate> {
    let sheet = members[0].sheet;
    let mut buckled = Vec::from_iter(members.iter().filter(|result| result.buckled));
    let axis = buckled.first()?.softest_waves.weaker_axis();
    // We go from the lowest ridge upward, until a second ridge crosses it.
    let size = |result: &SheetResult| result.softest_waves.softest().ridge.unwrap_or(0.0);
    buckled.sort_by(|a, b| size(a).total_cmp(&size(b)));
    let mut ridges = Vec::new();
    for result in buckled {
        let SoftestWave { stress, ridge, .. } = result.softest_waves.softest();
        if result.softest_waves.ridge_count() > 1 || sheet.disorder.has_curvature() {
            break;
        }
        ridges.extend(ridge.map(|softness| Ridge { stress, softness }));
    }

    let stress = match ridges[..] {
        [] => stress_from_rigidity(members, euler)?,
        // One sheet gives no slope. The onset lies within the stress that its wave can still bear.
        [ridge] => ridge.stress.widened(sheet.tension_unit() / ridge.softness),
        _ => stress_at_no_height(&ridges)?,
    };
    let compression = stress.within_model().scaled(-1.0);
    if !compression.is_above_noise() {
        return None;
    }
    let sensitivity = &members[0].whole.sensitivity;
    let shifts = sensitivity
        .shifts_in_proportion(stress.value, |guess| axis.of(guess.field.buckling_stress()));
    Some(stress.with_shifts(shifts))
}

/// Extrapolates the stress of two or more `ridges`, the lowest first, linearly to no height. Half the
/// distance of that extrapolation is its systematic error.
fn stress_at_no_height(ridges: &[Ridge]) -> Option<SheetEstimate> {
    let lowest = ridges[0];
    let count_in_range =
        ridges.partition_point(|ridge| ridge.softness <= FITTED_RANGE * lowest.softness);
    let points = Vec::from_iter(ridges[..count_in_range.max(2)].iter().map(|ridge| Point {
        x: ridge.softness,
        y: Estimate::new(ridge.stress.value, ridge.stress.statistical_error),
    }));
    let line = fit_linear(&points, 2, |x, power| x.powi(power as i32))?;
    let onset = line.estimate(0);
    let half_of_distance = 0.5 * (onset.value - lowest.stress.value);
    Some(SheetEstimate::sampled(onset).widened(half_of_distance.hypot(lowest.stress.method_error)))
}

/// Returns the stress, less the further compression that the softest wave can bear. In a free
/// square, that is −κ(q) q² of the longest wave.
///
/// We read it from the most compressed whole sheet in which that wave still has half its stiffness.
/// Ripples round the onset of buckling, so half of what they add to Euler's stress is in doubt.
fn stress_from_rigidity(members: &[&SheetResult], euler: f64) -> Option<SheetEstimate> {
    let unit = members[0].sheet.tension_unit();
    let whole_sheets = members.iter().filter(|result| result.patch.is_none());
    let wave = whole_sheets
        .map(|result| result.softest_waves.softest())
        .filter(|wave| wave.ridge.is_none() && -wave.stress.value * wave.softness.value < unit)
        .min_by(|a, b| a.stress.value.total_cmp(&b.stress.value))?;
    let stiffness = SheetEstimate::sampled(wave.softness.recip());
    let onset = SheetEstimate::weighted_sum([(1.0, wave.stress), (-unit, stiffness)]);
    Some(onset.widened(0.5 * (onset.value - euler)))
}
