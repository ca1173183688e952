//! The stress–strain curve, and the exponent α of the anomalous Hooke's law.
//!
//! Tension irons ripples out. Between the tensions that the size and the Ginzburg length set, the
//! *anomalous strain* that this gives grows as σ^α, and α tends to η/(2 − η) as those two move apart.

use super::estimate::{SHARED_SOURCES, SheetEstimate};
use super::{Constants, SheetResult, series_of};
use crate::theory::{MeanField, Sheet, ShortWaves};
use engine::report::Noises;
use membrane::energy::Tension;
use membrane::long_run::LONG_RUN;
use messages::{Warning, rounded, warning};
use schemars::JsonSchema;
use serde::Serialize;
use stats::{Estimate, Noise, Sources, root_mean_square};

/// A sheet of so many Ginzburg lengths has about a decade of tensions for the exponent.
const GINZBURG_LENGTHS_FOR_EXPONENT: f64 = 8.0;

/// The sheets that differ in the strength of their pull alone.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct StressStrain {
    #[serde(flatten)]
    pub constants: Constants,
    pub size_nm: f64,
    pub temperature_k: f64,
    /// The tensions over the larger of them, which is the stress. Strains are along its axis.
    pub direction: Tension,
    /// The stresses between which α is taken.
    pub lowest_stress_n_per_m: f64,
    pub highest_stress_n_per_m: f64,
    /// Its systematic error includes half of what the local exponent drifts over the fitted stresses.
    pub exponent: Option<SheetEstimate>,
    /// `anomalous_strain`, or `compliance` if no sheet is slack.
    pub exponent_source: &'static str,
    /// η/(2 − η).
    pub expected_exponent: Estimate,
    pub eta: Estimate,
    /// Whether one of its sheets is.
    pub distrusted: bool,
    pub points: Vec<Point>,
    #[serde(skip)]
    pub slack: Sheet,
    #[serde(skip)]
    pub noises: Noises,
}

#[derive(Clone, Copy, Debug, Serialize, JsonSchema)]
pub struct Point {
    pub stress_n_per_m: f64,
    /// From the sheet of the lowest stress: the anomalous strain, and that of the bonds.
    pub strain: SheetEstimate,
    #[serde(rename = "stretch")]
    pub anomalous_strain: SheetEstimate,
    /// d(anomalous strain)/d(stress), from the fluctuations.
    pub compliance_m_per_n: SheetEstimate,
    /// d ln(anomalous strain)/d ln(stress), which takes a slack sheet.
    pub local_exponent: Option<SheetEstimate>,
    pub distrusted: bool,
}

/// The sources of a point's anomalous strain, and those of its compliance. Each is named by what it
/// is and by the sheet that it belongs to; what one loop misses is the same for all.
type PointSources = [Sources<(&'static str, usize)>; 2];

fn stress(result: &SheetResult) -> f64 {
    result.sheet.tension.larger()
}

/// Whether a positive result is known well enough to divide by it, or to take its logarithm.
fn is_measured(result: SheetEstimate) -> bool {
    const FEWEST_ERRORS: f64 = 3.0;
    result.value > FEWEST_ERRORS * result.within_model().error
}

/// d ln(anomalous strain)/d ln(stress), which is the stress times the compliance over that strain.
fn local_exponent(stress: f64, compliance: SheetEstimate, strain: SheetEstimate) -> SheetEstimate {
    let exponent = stress * compliance.value / strain.value;
    let parts = [(stress / strain.value, compliance), (-exponent / strain.value, strain)];
    SheetEstimate::weighted_sum(parts).plus(exponent)
}

/// One for each material, size, temperature and direction of pull that has several tensions.
pub fn curves(
    sheets: &[SheetResult],
    eta: Option<Estimate>,
    warnings: &mut Vec<Warning>,
) -> Vec<StressStrain> {
    let direction =
        |result: &SheetResult| result.sheet.tension.map(|sigma| rounded(sigma / stress(result), 6));
    let mut curves = Vec::new();
    for mut all in series_of(sheets.iter().filter(|result| !result.clamped), |sheet| Sheet {
        tension: Tension::ZERO,
        ..sheet
    }) {
        let slack = (stress(all[0]) == 0.0).then(|| all.remove(0));
        all.sort_by_key(|result| (direction(result).bits(), stress(result).to_bits()));
        for pulled in all.chunk_by(|a, b| direction(a) == direction(b)) {
            let members = [slack.as_slice(), pulled].concat();
            if members.len() > 1 {
                let curve =
                    StressStrain::new(&members, direction(pulled[0]), eta.unwrap_or(LONG_RUN.eta));
                warnings.extend(curve.warning());
                curves.push(curve);
            }
        }
    }
    curves
}

impl StressStrain {
    fn new(members: &[&SheetResult], direction: Tension, eta: Estimate) -> Self {
        let slack = Sheet { tension: Tension::ZERO, ..members[0].sheet };
        let (modulus, has_slack) = (slack.material.young_modulus, stress(members[0]) == 0.0);
        let (x, across) = match direction {
            _ if direction.is_equal() => (0.5, 1.0),
            Tension { x: 1.0, y } => (1.0, y),
            Tension { x, .. } => (0.0, x),
        };
        let contraction = |result: &SheetResult| result.whole.combination(&[x, 1.0 - x]);
        let relaxed = contraction(members[0]);
        let point = |(index, result): (usize, &&SheetResult)| {
            let weight = f64::from(index > 0);
            let anomalous_strain =
                SheetEstimate::weighted_sum([(weight, relaxed), (-weight, contraction(result))]);
            // The errors of one loop cancel between whole sheets of one cutoff, but for their share.
            let are_whole = result.patch.or(members[0].patch).is_none();
            let unshared = if index == 0 || are_whole && result.cutoff == members[0].cutoff {
                anomalous_strain.value
            } else {
                relaxed.value
            };
            let one_loop = result.shared_error.max(members[0].shared_error) * unshared;
            let anomalous_strain = anomalous_strain.widened(one_loop);
            let bonds = (stress(result) - stress(members[0]))
                * (1.0 - across * slack.material.poisson_ratio)
                / modulus;
            let compliance =
                result.whole.combination(&[0.0, 0.0, x, 1.0 - x, across]).scaled(modulus.recip());
            // Tension shrinks the low modes' compliance, but not what one loop misses of the rest.
            let matched =
                result.matched_bending_rigidity_ev / slack.material.bending_rigidity - 1.0;
            let missed = result.shared_error * compliance.value.abs() + matched.powi(2) / modulus;
            let sources: PointSources = [
                vec![
                    (("contraction", 0), weight * relaxed.within_model().error),
                    (("contraction", index), -weight * contraction(result).within_model().error),
                    (("folded contraction", 0), one_loop),
                ],
                vec![
                    (("compliance", index), compliance.within_model().error),
                    (("folded compliance", 0), missed),
                ],
            ];
            let compliance = compliance.widened(missed);
            let point = Point {
                stress_n_per_m: stress(result),
                strain: anomalous_strain.plus(bonds),
                anomalous_strain,
                compliance_m_per_n: compliance,
                local_exponent: (has_slack && is_measured(anomalous_strain))
                    .then(|| local_exponent(stress(result), compliance, anomalous_strain)),
                distrusted: result.distrusted || members[0].distrusted,
            };
            (point, sources)
        };
        let (points, sources): (Vec<Point>, Vec<_>) = members.iter().enumerate().map(point).unzip();
        let longest = ShortWaves::new(&slack, slack.lattice_cutoff()).longest_rigidity();
        let [lowest, highest] =
            [longest, slack.ginzburg_mode().powi(2)].map(|s| rounded(s * slack.tension_unit(), 2));
        let fitted = Vec::from_iter(
            points.iter().filter(|point| (lowest..=highest).contains(&point.stress_n_per_m)),
        );
        let expected = eta.value / (2.0 - eta.value);
        let exponent = match has_slack {
            true => exponent_of_anomalous_strain(&fitted, relaxed.statistical_error),
            false => exponent_of_compliance(&fitted, |stress| {
                let pulled = Sheet { tension: direction.map(|share| share * stress), ..slack };
                let [relaxed, pulled] = [slack, pulled].map(|one| MeanField::new(&one).response());
                let ironed_out =
                    x * (relaxed[0] - pulled[0]) + (1.0 - x) * (relaxed[1] - pulled[1]);
                let compliance = x * pulled[2] + (1.0 - x) * pulled[3] + across * pulled[4];
                stress * compliance / (modulus * ironed_out)
            }),
        };
        Self {
            constants: members[0].constants.clone(),
            size_nm: slack.size,
            temperature_k: slack.temperature,
            direction,
            lowest_stress_n_per_m: lowest,
            highest_stress_n_per_m: highest,
            exponent: exponent.filter(|alpha| alpha.within_model().is_above_noise()),
            exponent_source: if has_slack { "stretch" } else { "compliance" },
            expected_exponent: Estimate::new(expected, 2.0 * eta.error / (2.0 - eta.value).powi(2)),
            eta,
            distrusted: members.iter().any(|result| result.distrusted),
            noises: noises(&points, &sources),
            points,
            slack,
        }
    }

    fn warning(&self) -> Option<Warning> {
        let (lowest, highest) = (self.lowest_stress_n_per_m, self.highest_stress_n_per_m);
        let title = self.title();
        match self.exponent {
            Some(_) => None,
            None if lowest >= highest => Some(warning!(
                "no-hooke-exponent",
                "the stress–strain curve of {title} has no exponent, which takes tensions above the {lowest} N/m that its size sets, and below the {highest} N/m that its Ginzburg length sets; raise the `size` to {} nm or more",
                rounded(
                    GINZBURG_LENGTHS_FOR_EXPONENT * self.slack.size / self.slack.ginzburg_mode(),
                    1
                )
            )),
            None => Some(warning!(
                "no-hooke-exponent",
                "the stress–strain curve of {title} has no exponent; give it two values of `tension` from {lowest} to {highest} N/m that lie far apart, and if it has such, raise `sweeps`"
            )),
        }
    }

    /// Which sheet it is of, and how that is pulled unless it is equally.
    pub fn title(&self) -> String {
        match self.direction {
            direction if direction.is_equal() => self.slack.to_string(),
            Tension { x, y } => format!("{}, pulled as ({x}, {y})", self.slack),
        }
    }
}

fn noises(points: &[Point], sources: &[PointSources]) -> Noises {
    let mut columns: [Vec<Sources<_>>; 3] = Default::default();
    for (point, [of_strain, of_compliance]) in points.iter().zip(sources) {
        let with_shared = |own: &[_], estimate: SheetEstimate| {
            [own, &estimate.shared_sources(SHARED_SOURCES)].concat()
        };
        let of_local = |local: SheetEstimate| {
            let by_strain = -local.value / point.anomalous_strain.value;
            let by_compliance = point.stress_n_per_m / point.anomalous_strain.value;
            let mut own = Vec::from_iter(of_strain.iter().map(|&(name, x)| (name, by_strain * x)));
            own.extend(of_compliance.iter().map(|&(name, x)| (name, by_compliance * x)));
            with_shared(&own, local)
        };
        columns[0].push(with_shared(of_strain, point.anomalous_strain));
        columns[1].push(with_shared(of_compliance, point.compliance_m_per_n));
        columns[2].push(point.local_exponent.map(of_local).unwrap_or_default());
    }
    let [of_strain, of_compliance, of_local] = columns.map(Noise::of_sources);
    Noises::from([
        ("points/strain", of_strain.clone()),
        ("points/stretch", of_strain),
        ("points/compliance_m_per_n", of_compliance),
        ("points/local_exponent", of_local),
    ])
}

/// The weight of each point in the slope of an unweighted line against ln σ. A weighted one would
/// rest on one end of a curve that is not quite straight.
fn slope_weights(points: &[&Point]) -> Option<Vec<f64>> {
    let logs = Vec::from_iter(points.iter().map(|point| point.stress_n_per_m.ln()));
    let mean = logs.iter().sum::<f64>() / logs.len() as f64;
    let spread: f64 = logs.iter().map(|log| (log - mean).powi(2)).sum();
    (spread > 0.0).then(|| logs.iter().map(|log| (log - mean) / spread).collect())
}

/// All anomalous strains share the `relaxed_error`, the statistical one of the slack sheet's contraction.
fn exponent_of_anomalous_strain(points: &[&Point], relaxed_error: f64) -> Option<SheetEstimate> {
    let locals = points.iter().map(|point| point.local_exponent).collect::<Option<Vec<_>>>()?;
    let logs = points.iter().map(|point| point.anomalous_strain.ln());
    let weights = slope_weights(points)?;
    let slope = SheetEstimate::weighted_sum(weights.iter().copied().zip(logs));
    // That sum took the slack sheet's noise as each point's own.
    let of_slack = Vec::from_iter(
        (weights.iter().zip(points))
            .map(|(weight, point)| weight * relaxed_error / point.anomalous_strain.value),
    );
    let own_variance =
        slope.statistical_error.powi(2) - of_slack.iter().map(|x| x * x).sum::<f64>();
    let statistical_error = own_variance.max(0.0).sqrt().hypot(of_slack.iter().sum());
    let drift = 0.5 * (locals[0].value - locals[locals.len() - 1].value);
    let exponent = SheetEstimate::sampled(Estimate::new(slope.value, statistical_error));
    Some(exponent.widened(slope.method_error.hypot(drift)).varied_by(slope.shifts))
}

/// The compliance falls as σ^(α − 1). Without a slack sheet, no local exponent is measured. So the
/// systematic error is the rms distance from the guessed ones at both ends of the fit.
fn exponent_of_compliance(
    points: &[&Point],
    guessed_local_exponent: impl Fn(f64) -> f64,
) -> Option<SheetEstimate> {
    if !points.iter().all(|point| is_measured(point.compliance_m_per_n)) {
        return None;
    }
    let logs = points.iter().map(|point| point.compliance_m_per_n.ln());
    let exponent =
        SheetEstimate::weighted_sum(slope_weights(points)?.into_iter().zip(logs)).plus(1.0);
    let distances = [points[0], points[points.len() - 1]]
        .map(|point| guessed_local_exponent(point.stress_n_per_m) - exponent.value);
    Some(exponent.widened(root_mean_square(&distances)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use stats::testing::{ar1, assert_unit_pulls};

    fn sampled(value: f64, error: f64) -> SheetEstimate {
        SheetEstimate::sampled(Estimate::new(value, error))
    }

    /// The anomalous strain σ^0.6, with noise on the slack sheet and on each pulled one.
    fn noisy_power_law(seed: u64) -> Vec<Point> {
        let mut noise = ar1(0.0, seed).map(|z| 0.01 * z);
        let shared = noise.next().unwrap();
        let point = |stress: f64| {
            let anomalous_strain = stress.powf(0.6) + shared + noise.next().unwrap();
            let slope = 0.6 * stress.powf(-0.4);
            Point {
                distrusted: false,
                stress_n_per_m: stress,
                strain: SheetEstimate::exact(0.0),
                anomalous_strain: sampled(anomalous_strain, 0.01 * 2f64.sqrt()),
                compliance_m_per_n: sampled(1.0 + noise.next().unwrap(), 0.01).scaled(slope),
                local_exponent: Some(sampled(0.6, 0.01)),
            }
        };
        [0.2, 0.5, 1.0, 3.0].map(point).to_vec()
    }

    #[test]
    fn both_exponents_cover_that_of_a_power_law() {
        let fits: [fn(&[&Point]) -> _; 2] = [
            |points| exponent_of_anomalous_strain(points, 0.01),
            |points| exponent_of_compliance(points, |_| 0.6),
        ];
        for fit in fits {
            let exponent = |seed| {
                let found = fit(&Vec::from_iter(&noisy_power_law(seed))).unwrap();
                Estimate::new(found.value, found.statistical_error)
            };
            assert_unit_pulls((0..1000).map(exponent), 0.6);
            assert!(fit(&[&noisy_power_law(0)[0]]).or(fit(&[])).is_none());
        }
    }
}
