//! Fields with no tracer: the susceptibility and the Binder ratio, at and near their couplings.

use crate::sampling::WEIGHTS;
use crate::system::UniversalityClass;
use crate::{Parameters, Record};
use engine::mc::{any_distrusted, mean_of_walkers, sharing};
use rg::PolynomialPair;
use schemars::JsonSchema;
use serde::Serialize;
use stats::{BlockTable, Estimate, Resampled};

/// A start is forgotten after so many autocorrelation times.
const WARMUP_TAUS: f64 = 10.0;

/// What the walkers of one ensemble say of the couplings around theirs.
pub struct Response {
    pub parameters: Parameters,
    pub sweeps: u64,
    cpu_seconds: f64,
    pub distrusted: bool,
    /// χ itself. A logarithm would shrink the scatter of walkers that differ by a large factor.
    susceptibility: Estimate,
    /// The Taylor series of ln(χ/(l + ½)^σ), and then that of ln(Binder ratio), to second order in
    /// the shifts of r and u over u.
    pub series: Resampled,
}

/// That of ln⟨O exp(−δr A − δu B)⟩, from the means of O times each weight.
fn cumulant_series(moments: &[f64], u: f64) -> [f64; WEIGHTS] {
    let [_, a, b, aa, ab, bb] = std::array::from_fn(|weight| moments[weight] / moments[0]);
    let second = [0.5 * (aa - a * a), ab - a * b, 0.5 * (bb - b * b)].map(|term| u * u * term);
    [moments[0].ln(), -u * a, -u * b, second[0], second[1], second[2]]
}

/// A walker's sweeps and moments, less the first blocks if its warm-up was short for its τ_int.
/// Near σ* that is hundreds of sweeps, and the bias would not fall with the number of walkers.
fn equilibrated(record: &Record) -> Option<(u64, Resampled)> {
    let BlockTable { sweeps, sums } = record.observed()?;
    let lacking = (WARMUP_TAUS * record.tau_int - record.warmup_sweeps as f64).max(0.0);
    let first = ((lacking / sweeps[0] as f64).ceil() as usize).min(sweeps.len() / 4);
    let table = BlockTable { sweeps: sweeps[first..].to_vec(), sums: sums[first..].to_vec() };
    Some((table.sweeps.iter().sum(), table.coarsened(record.tau_int).resampled()?))
}

impl Response {
    /// Of each ensemble that has errors.
    pub fn all(records: &[&Record]) -> Vec<Self> {
        sharing(records, |parameters| *parameters).filter_map(Self::new).collect()
    }

    fn new(walkers: &[&Record]) -> Option<Self> {
        let parameters = *walkers[0].task.key;
        let system = parameters.system;
        let moments =
            mean_of_walkers(walkers.iter().filter_map(|record| equilibrated(record)).collect())?;
        let series = moments.map(|moments| {
            let [square, fourth, one] =
                [0, 1, 2].map(|power| cumulant_series(&moments[power * WEIGHTS..], system.u));
            let susceptibility = (0..WEIGHTS).map(|k| square[k] - one[k]);
            susceptibility
                .chain((0..WEIGHTS).map(|k| fourth[k] - 2.0 * square[k] + one[k]))
                .collect()
        });
        let is_finite = series.estimates().iter().all(|term| (term.value + term.error).is_finite());
        is_finite.then(|| Self {
            parameters,
            sweeps: walkers.iter().map(|record| record.sweeps).sum(),
            cpu_seconds: walkers.iter().map(|record| record.cpu_seconds).sum(),
            distrusted: any_distrusted(walkers),
            susceptibility: moments.estimate(0),
            series: series.shifted([-system.class.sigma * system.length().ln()]),
        })
    }

    /// The two series, from values of `series`.
    pub fn polynomials(values: &[f64]) -> PolynomialPair<'_> {
        PolynomialPair(values.split_at(WEIGHTS).into())
    }
}

#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct FieldResult {
    #[serde(flatten)]
    pub class: UniversalityClass,
    pub cutoff: u32,
    pub r: f64,
    pub u: f64,
    pub susceptibility: Estimate,
    pub binder_ratio: Estimate,
    /// Of the search that chose r and u. 0 if the input gave them.
    pub search_step: u32,
    pub sweeps: u64,
    pub cpu_seconds: f64,
    pub distrusted: bool,
}

impl FieldResult {
    pub fn new(response: &Response) -> Self {
        let Response { parameters, sweeps, cpu_seconds, distrusted, susceptibility, .. } =
            *response;
        let system = parameters.system;
        let ln_ratio = response.series.estimate(WEIGHTS);
        let binder_ratio = Estimate::new(1.0, ln_ratio.error).scaled(ln_ratio.value.exp());
        Self {
            class: system.class,
            cutoff: system.cutoff,
            r: system.r,
            u: system.u,
            susceptibility,
            binder_ratio,
            search_step: parameters.search_step,
            sweeps,
            cpu_seconds,
            distrusted,
        }
    }
}
