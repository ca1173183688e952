//! Means over the chains of one membrane: over its walkers, or over the realisations of its disorder.
//!
//! Every realisation counts equally, however long its chains are. The scatter of N of them, over √N,
//! is the error, and that includes their thermal noise.
//!
//! The square of a thermal mean, such as |⟨φ⟩|², is taken as the product of the means of two
//! different chains. The square of one chain's mean would also hold the noise of that mean.

use crate::parameters::Parameters;
use crate::sampling::{HeightRecord, OnMembrane, ShapeRecord};
use engine::mc::{CHAINS_OF_A_REALISATION, Record, pooled};
use fourier::Mode;
use messages::{Warning, warning};
use num_complex::Complex64;
use stats::{BlockTable, Resampled};
use std::f64::consts::TAU;
use std::ops::Range;

/// Those chains of one membrane that count.
pub struct Chains<'a, P: OnMembrane> {
    records: Vec<&'a Record<P>>,
    /// Where the chains of each realisation lie among the `records`. A clean membrane has none.
    realisations: Vec<Range<usize>>,
}

/// Some mean squares, and their two parts. The blocks of all three are the same.
pub struct Split {
    pub whole: Resampled,
    /// The square of the thermal mean.
    pub frozen: Resampled,
    /// The variance about that mean.
    pub thermal: Resampled,
}

impl Split {
    /// Without a random force, nothing is frozen.
    pub(super) fn all_thermal(whole: Resampled) -> Self {
        let frozen = whole.map_linear(|row| vec![0.0; row.len()]);
        Self { thermal: whole.clone(), frozen, whole }
    }
}

pub(super) fn heights<P: OnMembrane>(record: &Record<P>) -> &HeightRecord {
    record.observed().expect("only the chains of free membranes count")
}

/// Returns the mean shape of each of the `chains`. Those of a clean membrane have none.
pub(super) fn mean_shapes<'a, P: OnMembrane>(
    chains: &[&'a Record<P>],
) -> Option<Vec<&'a ShapeRecord>> {
    chains.iter().map(|chain| heights(chain).mean_shape.as_ref()).collect()
}

/// Returns the mean of Re(a* b) over all pairs of different chains, which have these `means`.
pub(super) fn mean_product(means: impl Iterator<Item = Complex64>) -> f64 {
    let (mut sum, mut squares, mut count) = (Complex64::ZERO, 0.0, 0.0);
    for mean in means {
        sum += mean;
        squares += mean.norm_sqr();
        count += 1.0;
    }
    (sum.norm_sqr() - squares) / (count * (count - 1.0))
}

/// Returns the mean of some `rows`, which must all be there.
pub(super) fn mean_row(rows: impl Iterator<Item = Option<Vec<f64>>>) -> Option<Vec<f64>> {
    let sums: Vec<Vec<f64>> = rows.collect::<Option<_>>()?;
    let table = BlockTable { sweeps: vec![1; sums.len()], sums };
    Some(table.totals().iter().map(|total| total / table.sums.len() as f64).collect())
}

impl<'a, P: OnMembrane> Chains<'a, P> {
    /// Takes `records` that are in the order of their keys. It leaves out the chains with a single
    /// sweep, and the realisations that lack a chain, as those of an unfinished run may.
    pub fn new(records: &[&'a Record<P>], warnings: &mut Vec<Warning>) -> Option<Self> {
        let mut long_enough = Vec::new();
        for &record in records {
            if record.observed()?.q4_green.is_empty() {
                let task = record.task.key;
                warnings
                    .push(warning!("single-sweep", "{task} is left out: one sweep gives no error"));
            } else {
                long_enough.push(record);
            }
        }
        let first = long_enough.first()?.task.key;
        if !first.is_realisation() {
            return Some(Self { records: long_enough, realisations: Vec::new() });
        }

        let mut chains = Self { records: Vec::new(), realisations: Vec::new() };
        let realisation = |record: &Record<P>| record.task.key.membrane().realisation;
        for own in long_enough.chunk_by(|a, b| realisation(a) == realisation(b)) {
            if own.len() >= CHAINS_OF_A_REALISATION as usize {
                let start = chains.records.len();
                chains.records.extend(own);
                chains.realisations.push(start..chains.records.len());
            }
        }
        if chains.realisations.len() < 2 {
            warnings.push(warning!(
                "few-realisations",
                "{} is left out, since an error takes two realisations with two chains each",
                first.without_realisation()
            ));
            return None;
        }
        Some(chains)
    }

    pub fn records(&self) -> &[&'a Record<P>] {
        &self.records
    }

    pub fn realisation_count(&self) -> usize {
        self.realisations.len()
    }

    /// Returns the parameters that the chains share, in the first of any realisations.
    pub fn parameters(&self) -> P {
        self.records[0].task.key.parameters
    }

    /// Returns the membrane of those parameters.
    pub fn membrane(&self) -> Parameters {
        self.parameters().membrane()
    }

    /// Returns the mean over the realisations of some `numbers` that the chains of each give.
    pub(super) fn over_realisations(
        &self,
        numbers: impl Fn(&[&Record<P>]) -> Option<Vec<f64>>,
    ) -> Option<Resampled> {
        let rows = self.realisations.iter().map(|own| numbers(&self.records[own.clone()]));
        let sums: Vec<Vec<f64>> = rows.collect::<Option<_>>()?;
        BlockTable { sweeps: vec![1; sums.len()], sums }.resampled()
    }

    /// Returns the mean of the columns of some `table` that each chain has.
    pub fn mean(&self, table: impl Fn(&HeightRecord) -> Option<&BlockTable>) -> Option<Resampled> {
        if self.realisations.is_empty() {
            return pooled(&self.records, |heights, tau_int| {
                table(heights)?.coarsened(tau_int).resampled()
            });
        }
        self.over_realisations(|chains| {
            mean_row(chains.iter().map(|chain| Some(table(heights(chain))?.resampled()?.values)))
        })
    }

    /// Splits some `whole` sums of |φ|² into their parts. Each column has a `weight` for each mode,
    /// with which the sum over the components of that pair ±m enters it.
    pub(super) fn split(&self, whole: Resampled, weights: &[Vec<(Mode, f64)>]) -> Option<Split> {
        let membrane = self.membrane();
        if !membrane.model().has_frozen_part() {
            return Some(Split::all_thermal(whole));
        }
        let modes = Vec::from_iter(membrane.modes());
        let unit = membrane.system.amplitude_unit().powi(2);
        let frozen = self.over_realisations(|chains| {
            let shapes = mean_shapes(chains)?;
            let of_mode = |&(m, weight): &(Mode, f64)| {
                let first = m.place_among(&modes);
                let places = (first..shapes[0].amplitudes.len()).step_by(modes.len());
                let square = |place| mean_product(shapes.iter().map(|own| own.amplitudes[place]));
                weight * places.map(square).sum::<f64>() / unit
            };
            Some(weights.iter().map(|column| column.iter().map(of_mode).sum()).collect())
        })?;
        Some(Split { thermal: whole.less(&frozen), frozen, whole })
    }

    /// Returns the mean square height, in the paper's units.
    pub fn mean_square_height(&self) -> Option<Split> {
        let membrane = self.membrane();
        let weights = membrane.modes().map(|m| (m, 2.0 * membrane.system.area_unit()));
        self.split(self.mean(|heights| Some(&heights.mean_square_height))?, &[weights.collect()])
    }

    /// Returns |m|⁴ G of one component, as the mean over all modes with |m| up to `largest_norm`.
    /// The membrane must be disordered.
    pub fn band_green(&self, largest_norm: f64) -> Option<Split> {
        let model = self.membrane().model();
        let lattice = model.lattice();
        let is_in_band = |m: &Mode| lattice.norm(*m) <= largest_norm;
        let band = Vec::from_iter(model.modes().filter(is_in_band));
        let share = (band.len() as f64).recip();
        let of_chain = |chain: &&Record<P>| {
            let classes = model.classes().zip(&heights(chain).q4_green);
            let terms = classes.filter(|(m, _)| is_in_band(m));
            Some(vec![terms.map(|(m, green)| share * lattice.class_size(m) * green.value).sum()])
        };
        let whole = self.over_realisations(|chains| mean_row(chains.iter().map(of_chain)))?;
        let weight = |&m: &Mode| (m, share * lattice.norm_fourth(m) / model.components as f64);
        self.split(whole, &[band.iter().map(weight).collect()])
    }

    /// Returns the mean |m|⁴ G of every class of modes that the loads leave alike, with no error.
    pub fn green_of_classes(&self) -> Vec<(Mode, f64)> {
        let (membrane, model) = (self.membrane(), self.membrane().model());
        let by_direction = membrane.measures_directions();
        let of_chain = |record: &&Record<P>| {
            let own = heights(record);
            let greens = if by_direction { &own.directed_green } else { &own.q4_green };
            Some(greens.iter().map(|green| green.value).collect())
        };
        let modes: Vec<Mode> =
            if by_direction { model.quadrant().collect() } else { model.classes().collect() };
        modes
            .into_iter()
            .zip(mean_row(self.records.iter().map(of_chain)).unwrap_or_default())
            .collect()
    }

    /// Returns the five columns of [`ElasticRecord::response`](crate::sampling::ElasticRecord).
    ///
    /// A compliance is a variance within one realisation. A chain's variance about its own mean
    /// lacks the variance of that mean, which we add from the scatter between the chains.
    pub fn response(&self) -> Option<Resampled> {
        if self.realisations.is_empty() {
            let coupling = self.membrane().system.coupling();
            return pooled(&self.records, |heights, tau_int| {
                heights.elasticity.as_ref()?.response(coupling, tau_int)
            });
        }
        self.over_realisations(|chains| {
            let [within, between] = responses(chains)?;
            Some(within.iter().zip(between).map(|(within, between)| within + between).collect())
        })
    }
}

/// Returns the mean response of the `chains` of one realisation, and what the scatter between them
/// adds to each of its five columns.
pub(super) fn responses<P: OnMembrane>(chains: &[&Record<P>]) -> Option<[Vec<f64>; 2]> {
    let coupling = chains[0].task.key.membrane().system.coupling();
    let of_chain = |chain: &&Record<P>| {
        Some(heights(chain).elasticity.as_ref()?.response(coupling, 0.0)?.values)
    };
    let rows: Vec<Vec<f64>> = chains.iter().map(of_chain).collect::<Option<_>>()?;
    let (mean, mut between) = (mean_row(rows.iter().cloned().map(Some))?, vec![0.0; 5]);
    let unit = coupling * TAU.powi(4) / (rows.len() - 1) as f64;
    for row in &rows {
        let (x, y) = (row[0] - mean[0], row[1] - mean[1]);
        between[2] += unit * x * x;
        between[3] += unit * y * y;
        between[4] += unit * x * y;
    }
    Some([mean, between])
}
