//! The stress of a clamped sheet against its strain, and the stress at which it buckles.

use super::estimate::{SheetEstimate, noise_of_series};
use super::{Constants, SheetResult, series_of};
use crate::theory::Sheet;
use engine::report::Noises;
use membrane::energy::Strain;
use messages::{Warning, rounded, warning};
use schemars::JsonSchema;
use serde::Serialize;
use stats::{Estimate, Point, fit_linear};

/// A wave is buckled if |s| G and √g G both exceed this. The compression then outweighs the
/// stiffness that the wave has left, and its amplitude outweighs the noise that the box allows.
const LEAST_RIDGE: f64 = 3.0;
/// The buckling stress is fitted to the sheets whose ridge is up to so many times the least one's.
const FITTED_RANGE: f64 = 3.0;

/// The sheets whose strains differ along one axis alone, or in proportion.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct ClampedCurve {
    #[serde(flatten)]
    pub constants: Constants,
    pub size_nm: f64,
    pub temperature_k: f64,
    /// `None` unless the strains lead through buckling.
    pub buckling_stress_n_per_m: Option<SheetEstimate>,
    /// −κ (2π/L)².
    pub euler_stress_n_per_m: f64,
    /// Whether one of its sheets is.
    pub distrusted: bool,
    pub points: Vec<ClampedPoint>,
    /// With no load.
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

/// Whether the longest wave along each axis has buckled, from its G and the `stress` in N/m.
pub fn buckled_axes(
    square: &Sheet,
    stress: [SheetEstimate; 2],
    greens: [Estimate; 2],
) -> [bool; 2] {
    [0, 1].map(|axis| {
        let compression = -stress[axis].value / square.tension_unit();
        greens[axis].value * compression.min(square.coupling().sqrt()) > LEAST_RIDGE
    })
}

pub fn curves(sheets: &[SheetResult], warnings: &mut Vec<Warning>) -> Vec<ClampedCurve> {
    let clamped = sheets.iter().filter(|result| result.clamped);
    let series = series_of(clamped, |sheet| Sheet { strain: None, ..sheet });
    let curves = Vec::from_iter(
        series.iter().flat_map(|all| lines(all)).map(|line| ClampedCurve::new(&line)),
    );
    for curve in curves.iter().filter(|curve| curve.buckling_stress_n_per_m.is_none()) {
        warnings.extend(curve.points.iter().any(|point| point.buckled).then(|| {
            warning!("no-buckling-stress",
                "the curve of {} has no buckling stress; add a strain that leaves it flat, or raise `sweeps`",
                curve.sheet
            )
        }));
    }
    curves
}

/// The longest first. A shorter one counts only if it has a sheet of its own.
fn lines<'a>(all: &[&'a SheetResult]) -> Vec<Vec<&'a SheetResult>> {
    let strain = |index: usize| all[index].sheet.strain.unwrap_or_default();
    let tests: [fn(Strain, Strain) -> bool; 3] = [
        |a, b| a.y == b.y,
        |a, b| a.x == b.x,
        |a, b| a != Strain::ZERO && rounded(a.x * b.y, 6) == rounded(a.y * b.x, 6),
    ];
    let (mut lines, mut is_covered) = (Vec::<Vec<usize>>::new(), vec![false; all.len()]);
    for test in tests {
        let mut is_listed = vec![false; all.len()];
        for first in 0..all.len() {
            if !is_listed[first] {
                let line =
                    Vec::from_iter((0..all.len()).filter(|&i| test(strain(first), strain(i))));
                line.iter().for_each(|&i| is_listed[i] = true);
                lines.push(line);
            }
        }
    }
    lines.sort_by_key(|line| std::cmp::Reverse(line.len()));
    lines.retain(|line| {
        let is_new = line.len() > 1 && line.iter().any(|&i| !is_covered[i]);
        line.iter().filter(|_| is_new).for_each(|&i| is_covered[i] = true);
        is_new
    });
    lines.iter().map(|line| line.iter().map(|&i| all[i]).collect()).collect()
}

impl ClampedCurve {
    fn new(members: &[&SheetResult]) -> Self {
        let sheet = Sheet { strain: None, ..members[0].sheet };
        let point = |result: &&SheetResult| ClampedPoint {
            strain_x: result.strain_x.value,
            strain_y: result.strain_y.value,
            stress_x_n_per_m: result.stress_x_n_per_m,
            stress_y_n_per_m: result.stress_y_n_per_m,
            rms_height_nm: result.rms_height_nm,
            buckled: result.buckled,
            distrusted: result.distrusted,
        };
        let noise = |column: fn(&SheetResult) -> SheetEstimate| {
            noise_of_series(members.iter().map(|result| column(result)))
        };
        Self {
            constants: members[0].constants.clone(),
            size_nm: sheet.size,
            temperature_k: sheet.temperature,
            buckling_stress_n_per_m: buckling_stress(members)
                .filter(|stress| stress.within_model().scaled(-1.0).is_above_noise())
                .map(|stress| with_shifts_of_rigidity(stress, members[0])),
            euler_stress_n_per_m: -sheet.tension_unit(),
            distrusted: members.iter().any(|result| result.distrusted),
            points: members.iter().map(point).collect(),
            sheet,
            noises: Noises::from([
                ("points/stress_x_n_per_m", noise(|result| result.stress_x_n_per_m)),
                ("points/stress_y_n_per_m", noise(|result| result.stress_y_n_per_m)),
                ("points/rms_height_nm", noise(|result| result.rms_height_nm)),
            ]),
        }
    }
}

/// A sheet buckles at −κ(q) q² of its longest wave, so that `stress` moves as this κ(q) does.
fn with_shifts_of_rigidity(stress: SheetEstimate, member: &SheetResult) -> SheetEstimate {
    let sensitivity = &member.whole.sensitivity;
    stress
        .varied_by(sensitivity.shifts_in_proportion(stress.value, |guess| guess.field.wave(1.0)[0]))
}

/// The stress and G of the longest wave along the more compressed axis.
fn softest_wave(result: &SheetResult) -> (SheetEstimate, Estimate) {
    let stress = result.stresses();
    let axis = usize::from(stress[1].value < stress[0].value);
    (stress[axis], result.longest_greens[axis])
}

/// With a ridge along one axis the stress levels off, and that level is taken to no amplitude.
/// Ridges along both stretch each other, so that there is no level.
fn buckling_stress(members: &[&SheetResult]) -> Option<SheetEstimate> {
    let mut buckled = members.to_vec();
    buckled.retain(|result| result.buckled);
    buckled.sort_by(|a, b| softest_wave(a).1.value.total_cmp(&softest_wave(b).1.value));
    let (unit, (stress, green)) = (members[0].sheet.tension_unit(), softest_wave(buckled.first()?));
    let with_one_ridge = |result: &SheetResult| {
        let axes = buckled_axes(&result.sheet, result.stresses(), result.longest_greens);
        let (stress, green) = softest_wave(result);
        let sampled = Estimate::new(stress.value, stress.statistical_error);
        axes.contains(&false).then_some(Point { x: green.value, y: sampled })
    };
    let level = Vec::from_iter(buckled.into_iter().map_while(with_one_ridge));
    match level.len() {
        0 => from_rigidity(members),
        // The stiffness that the wave has left.
        1 => Some(stress.widened(unit / green.value)),
        _ => {
            let count = level.partition_point(|point| point.x <= FITTED_RANGE * green.value).max(2);
            let onset =
                fit_linear(&level[..count], 2, |x, power| x.powi(power as i32))?.estimate(0);
            let half_of_step = 0.5 * (onset.value - stress.value);
            Some(SheetEstimate::sampled(onset).widened(half_of_step.hypot(stress.method_error)))
        }
    }
}

/// −κ(q) q² of the most compressed sheet whose longest wave still has half its stiffness. Ripples
/// round the onset, so half of what they add is in doubt.
fn from_rigidity(members: &[&SheetResult]) -> Option<SheetEstimate> {
    let unit = members[0].sheet.tension_unit();
    let waves =
        members.iter().filter(|result| result.patch.is_none()).map(|result| softest_wave(result));
    let (stress, green) = waves
        .filter(|(stress, green)| -stress.value * green.value < unit)
        .min_by(|a, b| a.0.value.total_cmp(&b.0.value))?;
    let onset = SheetEstimate::weighted_sum([
        (1.0, stress),
        (-unit, SheetEstimate::sampled(green.recip())),
    ]);
    Some(onset.widened(0.5 * (onset.value + unit)))
}
