//! The formulas that the derivatives are fitted to, as linear equations.
//!
//! For a band of the membrane with the coupling u and the cutoff l, and with x = |m|/l, we take
//!
//! ```text
//! ln G      = A_band +   a(u)        −      η  ln l +   s(u) ⟨x^ω⟩ + Σ_p c_p(u) ⟨x^p⟩ + box terms
//! ln K(M)/K = B_band − 2 a(u) − ln u + (2η − 2) ln l + ρ s(u) ⟨x^ω⟩ + Σ_p d_p(u) ⟨x^p⟩ + box terms
//! ```
//!
//! Here ⟨…⟩ is the mean over the band. The term in x^ω is the *slow term*. The box terms, in l⁻²
//! and l^(−ω), allow for what the periodic box does to each of the lowest bands. The data are the
//! derivatives of both lines, by ln l and by ln u, so the constants A and B drop out.
//!
//! Each family has its own value and slope of every function of u. The families therefore share
//! only η, ω and ρ, and each has a matrix of its own. That matrix has a row for each measured
//! derivative, and these columns:
//!
//! | Columns | Their coefficient |
//! | --- | --- |
//! | [`DATA`] | None: this column holds the measured derivatives |
//! | [`ETA`] | η, less a first guess at it |
//! | Four from [`FIRST_SLOW`] | The amplitude of the slow term in each of the four derivatives |
//! | [`AMPLITUDE_SLOPE`] | −da/d ln u, less a first guess at it |
//! | Four for each other correction | Its amplitude in each of the four derivatives |
//!
//! The ratio ρ ties the four amplitudes of the slow term together in pairs. That is left to
//! [`super::integration`], so that one matrix serves every ρ and every choice of corrections.

use crate::exponents::checks::Variant;
use crate::exponents::data::{
    BANDS, DERIVATIVES_PER_BAND, DerivativeAverages, Observable, bands_up_to,
};
use membrane::sampling::Variable;
use nalgebra::DMatrix;
use rg::PowerLaw;
use stats::NormalEquations;

pub const DATA: usize = 0;
pub const ETA: usize = 1;
const FIRST_SLOW: usize = 2;
const AMPLITUDE_SLOPE: usize = FIRST_SLOW + DERIVATIVES_PER_BAND;
const FIRST_CORRECTION: usize = AMPLITUDE_SLOPE + 1;

/// A choice has one of these sets of powers p, and one of the sets of box terms below. Both lists
/// were fixed on the self-consistent screening approximation (SCSA) and on synthetic data.
const POWER_SETS: [&[f64]; 4] = [&[2.0], &[2.0, 3.0], &[2.0, 4.0], ALL_POWERS];
const ALL_POWERS: &[f64] = &[2.0, 3.0, 4.0];
const BOX_BAND_SETS: [BoxBands; 3] =
    [BoxBands { fast: 3, slow: 1 }, BoxBands { fast: 4, slow: 2 }, ALL_BOX_BANDS];
const ALL_BOX_BANDS: BoxBands = BoxBands { fast: 5, slow: 3 };

/// The corrections that one fit allows beside the slow term.
#[derive(Clone, Copy)]
pub struct Choice {
    pub powers: &'static [f64],
    pub box_bands: BoxBands,
}

/// How many of the lowest bands have box terms of their own.
#[derive(Clone, Copy)]
pub struct BoxBands {
    /// So many have a term in l⁻².
    pub fast: usize,
    /// So many have a term in l^(−ω).
    pub slow: usize,
}

impl Choice {
    pub fn all() -> Vec<Self> {
        let mut all = Vec::new();
        for powers in POWER_SETS {
            for box_bands in BOX_BAND_SETS {
                all.push(Self { powers, box_bands });
            }
        }
        all
    }
}

/// A correction to scaling.
#[derive(Clone, Copy)]
enum Correction {
    /// The term ⟨x^p⟩ with this power, in all bands.
    Power(f64),
    /// The term l⁻² in one band.
    FastBox { band: usize },
    /// The term l^(−ω) in one band.
    SlowBox { band: usize },
}

/// A correction at a given ω. In each band, it is the band's `size` times l^(−`power`).
pub struct Term {
    power: f64,
    sizes: [f64; BANDS.len()],
    /// The first of its four columns.
    first_column: usize,
}

impl Correction {
    /// Lists the corrections that any choice has, in the order of their columns.
    fn all(extra_power: Option<f64>) -> Vec<Self> {
        let mut all: Vec<Self> = ALL_POWERS.iter().copied().map(Self::Power).collect();
        all.extend(extra_power.map(Self::Power));
        all.extend((0..ALL_BOX_BANDS.fast).map(|band| Self::FastBox { band }));
        all.extend((0..ALL_BOX_BANDS.slow).map(|band| Self::SlowBox { band }));
        all
    }

    fn term(self, omega: f64, first_column: usize) -> Term {
        let only_in = |band: usize| {
            let mut sizes = [0.0; BANDS.len()];
            sizes[band] = 1.0;
            sizes
        };
        let (power, sizes) = match self {
            Self::Power(power) => (power, BANDS.map(|band| band.moment(power))),
            Self::FastBox { band } => (2.0, only_in(band)),
            Self::SlowBox { band } => (omega, only_in(band)),
        };
        Term { power, sizes, first_column }
    }
}

/// The data up to one largest x.
pub struct Window {
    pub largest_x: f64,
    /// The families that have data in the window.
    pub families: Vec<Vec<Member>>,
    /// The corrections beside the slow term that any choice has.
    corrections: Vec<Correction>,
    /// A power of x that a check adds to every choice.
    extra_power: Option<f64>,
    /// A first guess at η. We fit only what is left of the data without it, which keeps the sums
    /// small and their rounding harmless.
    pub rough_eta: f64,
    /// The number of measured derivatives in the window.
    pub points: usize,
    /// The covariances are noisy themselves. That raises the variance of a result by this factor.
    pub variance_factor: f64,
}

/// The data of one membrane within a window.
pub struct Member {
    /// The coupling u of its family.
    pub coupling: f64,
    pub cutoff: f64,
    pub rows: Vec<Row>,
    /// This matrix turns the rows into independent ones, each with an error of 1.
    pub whitener: DMatrix<f64>,
}

/// One measured derivative: that of the logarithm of an `observable` in a `band`, by a `variable`.
pub struct Row {
    pub variable: Variable,
    pub observable: Observable,
    pub band: usize,
    /// The derivative, less what the [`RoughSlopes`] predict for it.
    pub value: f64,
}

/// First guesses at the two parameters that make up most of each derivative.
#[derive(Clone, Copy)]
struct RoughSlopes {
    /// The guess at η, which is near −∂ ln G/∂ ln l.
    by_cutoff: f64,
    /// The guess at −da/d ln u, which is near −∂ ln G/∂ ln u.
    by_coupling: f64,
}

impl Window {
    /// Selects the data that a `variant` takes up to `largest_x`. It returns `None` if there are none.
    pub fn new(
        families: &[Vec<DerivativeAverages>],
        largest_x: f64,
        variant: Variant,
    ) -> Option<Self> {
        let rough_eta = rough_slope(families.first()?, Variable::Cutoff)?;
        let mut selected = Vec::new();
        let mut weighted_factors = Vec::new();
        for (index, family) in families.iter().enumerate() {
            let by_coupling = rough_slope(family, Variable::Coupling)?;
            let rough = RoughSlopes { by_cutoff: rough_eta, by_coupling };
            let mut members = Vec::new();
            for averages in family {
                let (data_columns, rows) = rows_of(averages, largest_x, variant, rough);
                if rows.is_empty() || !variant.takes(index, averages.membrane.cutoff) {
                    continue;
                }
                let cutoff = f64::from(averages.membrane.cutoff);
                // The larger cutoffs count more in η, so their variance factors count more too.
                let weight = cutoff * rows.len() as f64;
                weighted_factors.push((weight, averages.derivatives.variance_factor(rows.len())));
                let whitener = averages.derivatives.whitener(&data_columns)?;
                let coupling = family[0].membrane.coupling();
                members.push(Member { coupling, cutoff, rows, whitener });
            }
            if !members.is_empty() {
                selected.push(members);
            }
        }
        if selected.is_empty() {
            return None;
        }
        Some(Self {
            largest_x,
            points: selected.iter().flatten().map(|member| member.rows.len()).sum(),
            families: selected,
            corrections: Correction::all(variant.extra_power),
            extra_power: variant.extra_power,
            rough_eta,
            variance_factor: weighted_mean(&weighted_factors),
        })
    }

    /// Lists the slow term and all other corrections at this `omega`.
    pub fn terms(&self, omega: f64) -> Vec<Term> {
        let mut terms = vec![Correction::Power(omega).term(omega, FIRST_SLOW)];
        for (index, correction) in self.corrections.iter().enumerate() {
            terms.push(correction.term(omega, first_column_of_correction(index)));
        }
        terms
    }

    /// The equations of each family at this `omega`, with the columns of every choice.
    pub fn equations(&self, omega: f64) -> Vec<NormalEquations> {
        let terms = self.terms(omega);
        self.families.iter().map(|members| NormalEquations::new(&matrix(members, &terms))).collect()
    }

    /// Fits the free columns of a `choice` away from a family's `equations`. That leaves the
    /// columns of the data, of η and of the slow term.
    pub fn reduced(&self, equations: &NormalEquations, choice: Choice) -> NormalEquations {
        let kept: Vec<usize> = (DATA..AMPLITUDE_SLOPE).collect();
        equations.without(&self.free_columns(choice), &kept)
    }

    /// Lists the columns whose coefficients a `choice` fits freely in each family.
    pub fn free_columns(&self, choice: Choice) -> Vec<usize> {
        let mut columns = vec![AMPLITUDE_SLOPE];
        for (index, &correction) in self.corrections.iter().enumerate() {
            let is_chosen = match correction {
                Correction::Power(power) => {
                    choice.powers.contains(&power) || self.extra_power == Some(power)
                }
                Correction::FastBox { band } => band < choice.box_bands.fast,
                Correction::SlowBox { band } => band < choice.box_bands.slow,
            };
            if is_chosen {
                let first = first_column_of_correction(index);
                columns.extend(first..first + DERIVATIVES_PER_BAND);
            }
        }
        columns
    }
}

/// Finds the column of the slow term in the derivative of an `observable` by a `variable`.
pub fn slow_column(variable: Variable, observable: Observable) -> usize {
    FIRST_SLOW + place_among_four(variable, observable)
}

fn first_column_of_correction(index: usize) -> usize {
    FIRST_CORRECTION + DERIVATIVES_PER_BAND * index
}

/// Says which of a correction's four columns belongs to a derivative.
fn place_among_four(variable: Variable, observable: Observable) -> usize {
    match (variable, observable) {
        (Variable::Cutoff, Observable::Green) => 0,
        (Variable::Cutoff, Observable::Screening) => 1,
        (Variable::Coupling, Observable::Green) => 2,
        (Variable::Coupling, Observable::Screening) => 3,
    }
}

/// Builds the matrix of one family, with the columns of all `terms`. Its rows are whitened, so χ²
/// is a plain sum of squares.
pub fn matrix(members: &[Member], terms: &[Term]) -> DMatrix<f64> {
    let height = members.iter().map(|member| member.rows.len()).sum();
    let width = terms[terms.len() - 1].first_column + DERIVATIVES_PER_BAND;
    let mut matrix = DMatrix::zeros(height, width);
    let mut first_row = 0;
    for member in members {
        let decays: Vec<f64> = terms.iter().map(|term| member.cutoff.powf(-term.power)).collect();
        for (row, whitened) in member.rows.iter().zip(member.whitener.column_iter()) {
            // Whitening spreads each entry of a row over all the rows of its membrane.
            let mut add = |column: usize, amount: f64| {
                let entries = &mut matrix.column_mut(column).data.into_slice_mut()[first_row..];
                for (entry, share) in entries.iter_mut().zip(whitened.as_slice()) {
                    *entry += amount * share;
                }
            };
            add(DATA, row.value);
            let lever = row.observable.power_law().lever;
            match row.variable {
                Variable::Cutoff => add(ETA, lever),
                Variable::Coupling => add(AMPLITUDE_SLOPE, lever),
            }
            // The factor that a derivative brings down, such as −p, is part of the free amplitude.
            let place = place_among_four(row.variable, row.observable);
            for (term, decay) in terms.iter().zip(&decays) {
                if term.sizes[row.band] != 0.0 {
                    add(term.first_column + place, term.sizes[row.band] * decay);
                }
            }
        }
        first_row += member.rows.len();
    }
    matrix
}

/// Reads −∂ ln G/∂ `variable` off the lowest band at a family's largest cutoff, where x is smallest.
fn rough_slope(family: &[DerivativeAverages], variable: Variable) -> Option<f64> {
    let largest = family.last()?;
    let column = largest.column(variable, Observable::Green, 0)?;
    Some(-largest.derivatives.values[column])
}

/// Selects the derivatives of one membrane that lie in a window. It returns their columns among
/// the `averages`, and their rows.
fn rows_of(
    averages: &DerivativeAverages,
    largest_x: f64,
    variant: Variant,
    rough: RoughSlopes,
) -> (Vec<usize>, Vec<Row>) {
    let band_count = bands_up_to(largest_x, averages.membrane.cutoff);
    let mut columns = Vec::new();
    let mut rows = Vec::new();
    for variable in Variable::BOTH {
        for observable in variant.observables() {
            // The formula of K(M)/K has the known terms −2 ln l − ln u, and that of G has none.
            let PowerLaw { constant, lever } = observable.power_law();
            let (known, guessed) = match variable {
                Variable::Cutoff => (constant, lever * rough.by_cutoff),
                Variable::Coupling => (0.5 * constant, lever * rough.by_coupling),
            };
            for band in 0..band_count {
                let Some(column) = averages.column(variable, observable, band) else { continue };
                let value = averages.derivatives.values[column] - known - guessed;
                columns.push(column);
                rows.push(Row { variable, observable, band, value });
            }
        }
    }
    (columns, rows)
}

/// Averages pairs of a weight and a value.
fn weighted_mean(pairs: &[(f64, f64)]) -> f64 {
    let total_weight: f64 = pairs.iter().map(|(weight, _)| weight).sum();
    pairs.iter().map(|(weight, value)| weight * value / total_weight).sum()
}
