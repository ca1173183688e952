//! The results of fields with no tracer: their susceptibility and their Binder ratio.
//!
//! With M the mean of φ, the susceptibility is χ = V⟨M²⟩ and the Binder ratio is ⟨M⁴⟩/⟨M²⟩². Both
//! are also expanded around the couplings of the run, so that two cutoffs can be matched without a
//! run at the exact couplings where they agree.

use crate::sampling::WEIGHTS;
use crate::system::{System, UniversalityClass};
use crate::{Parameters, Record};
use engine::mc::{any_distrusted, mean_of_walkers, sharing};
use rg::PolynomialPair;
use schemars::JsonSchema;
use serde::Serialize;
use stats::{BlockTable, Estimate, Resampled};

/// A chain has forgotten its start after so many autocorrelation times.
const WARMUP_TAUS: f64 = 10.0;
/// At most one block in so many is dropped to make up for a short warm-up.
const BLOCKS_PER_DROPPED_BLOCK: usize = 4;
/// The series of the Binder ratio follows that of χ, and so begins at this index.
const BINDER_SERIES_START: usize = WEIGHTS;

/// What the walkers of one ensemble say of the couplings around theirs.
pub struct Response {
    pub parameters: Parameters,
    pub sweeps: u64,
    cpu_seconds: f64,
    pub distrusted: bool,
    /// The susceptibility χ itself. Taking it from its logarithm would shrink the scatter of
    /// walkers that differ by a large factor.
    susceptibility: Estimate,
    /// The Taylor series of ln(χ/(l + ½)^σ), and then that of ln(Binder ratio). Each has the terms
    /// 1, x, y, x², xy and y² in the *shifts* x = δr/u and y = δu/u.
    pub series: Resampled,
}

impl Response {
    /// Gives the response of each ensemble among the `records` that has run long enough for errors.
    pub fn all(records: &[&Record]) -> Vec<Self> {
        sharing(records, |parameters| *parameters).filter_map(Self::new).collect()
    }

    fn new(walkers: &[&Record]) -> Option<Self> {
        let parameters = *walkers[0].task.key;
        let moments_by_walker = walkers.iter().filter_map(|record| equilibrated(record));
        let moments = mean_of_walkers(moments_by_walker.collect())?;
        let series = taylor_series(&moments, parameters.system)?;
        Some(Self {
            parameters,
            sweeps: walkers.iter().map(|record| record.sweeps).sum(),
            cpu_seconds: walkers.iter().map(|record| record.cpu_seconds).sum(),
            distrusted: any_distrusted(walkers),
            susceptibility: moments.estimate(0),
            series,
        })
    }

    /// Reads the `values` of a [`Response::series`] as two polynomials in the shifts.
    pub fn polynomials(values: &[f64]) -> PolynomialPair<'_> {
        let (susceptibility, binder_ratio) = values.split_at(BINDER_SERIES_START);
        PolynomialPair([susceptibility, binder_ratio])
    }

    fn binder_ratio(&self) -> Estimate {
        let logarithm = self.series.estimate(BINDER_SERIES_START);
        Estimate::new(1.0, logarithm.error).scaled(logarithm.value.exp())
    }
}

/// Gives the sweeps and the moments of one walker, less its first blocks if its warm-up was short.
///
/// Near σ* the autocorrelation time is hundreds of sweeps, and the bias from the start would not
/// fall with the number of walkers.
fn equilibrated(record: &Record) -> Option<(u64, Resampled)> {
    let BlockTable { sweeps, sums } = record.observed()?;
    let lacking_sweeps = (WARMUP_TAUS * record.tau_int - record.warmup_sweeps as f64).max(0.0);
    let lacking_blocks = (lacking_sweeps / sweeps[0] as f64).ceil() as usize;
    let dropped = lacking_blocks.min(sweeps.len() / BLOCKS_PER_DROPPED_BLOCK);
    let kept = BlockTable { sweeps: sweeps[dropped..].to_vec(), sums: sums[dropped..].to_vec() };
    let moments = kept.coarsened(record.tau_int).resampled()?;
    Some((kept.sweeps.iter().sum(), moments))
}

/// Computes a [`Response::series`], unless some term of it is not finite.
fn taylor_series(moments: &Resampled, system: System) -> Option<Resampled> {
    let series = moments.map(|means| {
        let square = cumulant_series(&means[..WEIGHTS], system.u);
        let fourth_power = cumulant_series(&means[WEIGHTS..2 * WEIGHTS], system.u);
        let normalisation = cumulant_series(&means[2 * WEIGHTS..], system.u);
        let susceptibility = (0..WEIGHTS).map(|k| square[k] - normalisation[k]);
        let binder_ratio =
            (0..WEIGHTS).map(|k| fourth_power[k] - 2.0 * square[k] + normalisation[k]);
        susceptibility.chain(binder_ratio).collect()
    });
    if series.estimates().iter().any(|term| !(term.value + term.error).is_finite()) {
        return None;
    }
    // Dividing χ by (l + ½)^σ changes only the first term of its logarithm.
    Some(series.shifted([-system.class.sigma * system.length().ln()]))
}

/// Expands ln⟨O exp(−δr A − δu B)⟩ in the shifts δr/u and δu/u, where A = ∂H/∂r and B = ∂H/∂u.
///
/// The `means` are those of an observable O times 1, A, B, A², AB and B².
fn cumulant_series(means: &[f64], u: f64) -> [f64; WEIGHTS] {
    let [_, a, b, aa, ab, bb] = std::array::from_fn(|weight| means[weight] / means[0]);
    [
        means[0].ln(),
        -u * a,
        -u * b,
        u * u * (0.5 * (aa - a * a)),
        u * u * (ab - a * b),
        u * u * (0.5 * (bb - b * b)),
    ]
}

/// The row of the report for one field.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct FieldResult {
    #[serde(flatten)]
    pub class: UniversalityClass,
    pub cutoff: u32,
    pub r: f64,
    pub u: f64,
    pub susceptibility: Estimate,
    pub binder_ratio: Estimate,
    /// The step of the search that chose r and u. It is 0 if the input gave them.
    pub search_step: u32,
    pub sweeps: u64,
    pub cpu_seconds: f64,
    pub distrusted: bool,
}

impl FieldResult {
    pub fn new(response: &Response) -> Self {
        let System { class, cutoff, r, u } = response.parameters.system;
        Self {
            class,
            cutoff,
            r,
            u,
            susceptibility: response.susceptibility,
            binder_ratio: response.binder_ratio(),
            search_step: response.parameters.search_step,
            sweeps: response.sweeps,
            cpu_seconds: response.cpu_seconds,
            distrusted: response.distrusted,
        }
    }
}
