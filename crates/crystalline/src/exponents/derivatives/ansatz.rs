//! What the derivatives are fitted to. For a band of the membrane with the coupling u and the
//! cutoff l, with x = |m|/l, they are those of
//!
//! ```text
//! ln G      = A_band +   a(u)        −      η  ln l +   s(u) ⟨x^ω⟩ + Σ_p c_p(u) ⟨x^p⟩ + box terms
//! ln K(M)/K = B_band − 2 a(u) − ln u + (2η − 2) ln l + ρ s(u) ⟨x^ω⟩ + Σ_p d_p(u) ⟨x^p⟩ + box terms
//! ```
//!
//! Each family has its own value and slope of every function of u, so families share only η, ω and ρ.
//! For given ω and ρ the fit is linear.

use super::averages::DerivativeAverages;
use crate::exponents::bands::{BANDS, Observable, bands_up_to};
use crate::exponents::checks::Variant;
use membrane::sampling::Variable;
use nalgebra::DMatrix;
use rg::PowerLaw;
use stats::NormalEquations;

/// Both lists of choices were fixed on the SCSA and on synthetic data.
pub const POWERS: [&[f64]; 4] = [&[2.0], &[2.0, 3.0], &[2.0, 4.0], &[2.0, 3.0, 4.0]];
/// The box affects the lowest bands. So many have their own term in l⁻², and so many in l^(−ω).
pub const BOX_BANDS: [[usize; 2]; 3] = [[3, 1], [4, 2], [5, 3]];

/// The first columns of a family's equations. The slow term has one for each kind of derivative.
pub const DATA: usize = 0;
pub const ETA: usize = 1;
const FIRST_SLOW: usize = 2;
const AMPLITUDE_SLOPE: usize = FIRST_SLOW + KINDS;
const FIRST_CORRECTION: usize = AMPLITUDE_SLOPE + 1;
/// Two variables times two observables.
const KINDS: usize = 4;

/// The power of 1/l in a correction, and its size in each band.
pub type Term = (f64, [f64; BANDS.len()]);

/// The corrections that a fit allows beside the slow one.
#[derive(Clone, Copy)]
pub struct Choice {
    pub powers: &'static [f64],
    pub box_bands: [usize; 2],
}

#[derive(Clone, Copy)]
enum Correction {
    Power(f64),
    FastBox { band: usize },
    SlowBox { band: usize },
}

/// The data up to one largest x.
pub struct Window {
    pub families: Vec<Vec<Member>>,
    /// All that any choice has.
    corrections: Vec<Correction>,
    extra_power: Option<f64>,
    /// Near η. The fit is for the rest, which keeps its sums small.
    pub rough_eta: f64,
    pub points: usize,
    /// By how much the noise of the covariances raises the variance of a result.
    pub variance_factor: f64,
}

/// The data of one membrane.
pub struct Member {
    pub coupling: f64,
    pub cutoff: f64,
    pub rows: Vec<Row>,
    pub whitener: DMatrix<f64>,
}

pub struct Row {
    pub variable: Variable,
    pub observable: Observable,
    pub band: usize,
    /// Less its constant, and less a rough value of the rest.
    pub value: f64,
}

/// The column of the slow term.
pub fn slow(variable: Variable, observable: Observable) -> usize {
    FIRST_SLOW + 2 * variable as usize + observable as usize
}

impl Choice {
    pub fn all() -> impl Iterator<Item = Self> {
        POWERS.into_iter().flat_map(|powers| BOX_BANDS.map(|box_bands| Self { powers, box_bands }))
    }
}

impl Window {
    /// `None` if it holds no data.
    pub fn new(
        families: &[Vec<DerivativeAverages>],
        largest_x: f64,
        variant: Variant,
    ) -> Option<Self> {
        // −∂ ln G/∂ ln l and −∂ ln G/∂ ln u of a family's lowest band, at its largest cutoff.
        let rough = |family: &[DerivativeAverages], variable: Variable| {
            let last = family.last()?;
            Some(-last.derivatives.values[last.column(variable, Observable::Green, 0)?])
        };
        let rough_eta = rough(families.first()?, Variable::Cutoff)?;
        let (mut members, mut factors) = (Vec::new(), Vec::new());
        for (index, family) in families.iter().enumerate() {
            let rough_values = [rough_eta, rough(family, Variable::Coupling)?];
            let used =
                family.iter().filter(|averages| variant.takes(index, averages.membrane.cutoff));
            let mut in_window = Vec::new();
            for averages in used {
                let (columns, rows): (Vec<usize>, Vec<Row>) =
                    rows(averages, largest_x, variant, rough_values).unzip();
                if rows.is_empty() {
                    continue;
                }
                let cutoff = f64::from(averages.membrane.cutoff);
                // The larger cutoffs count more in η, and have the fewest blocks.
                factors.push((
                    cutoff * rows.len() as f64,
                    averages.derivatives.variance_factor(rows.len()),
                ));
                in_window.push(Member {
                    coupling: family[0].membrane.coupling(),
                    cutoff,
                    rows,
                    whitener: averages.derivatives.whitener(&columns)?,
                });
            }
            members.extend((!in_window.is_empty()).then_some(in_window));
        }
        let [fast, slow] = BOX_BANDS[BOX_BANDS.len() - 1];
        let powers = POWERS[POWERS.len() - 1].iter().copied().chain(variant.extra_power);
        let weight: f64 = factors.iter().map(|(weight, _)| weight).sum();
        (!members.is_empty()).then(|| Self {
            points: members.iter().flatten().map(|member: &Member| member.rows.len()).sum(),
            families: members,
            corrections: (powers.map(Correction::Power))
                .chain((0..fast).map(|band| Correction::FastBox { band }))
                .chain((0..slow).map(|band| Correction::SlowBox { band }))
                .collect(),
            extra_power: variant.extra_power,
            rough_eta,
            variance_factor: factors.iter().map(|(part, factor)| part * factor / weight).sum(),
        })
    }

    /// For each family, with the columns of every choice.
    pub fn equations(&self, omega: f64) -> Vec<NormalEquations> {
        let terms = self.terms(omega);
        let of_family = |members: &Vec<Member>| NormalEquations::new(&columns(members, &terms));
        self.families.iter().map(of_family).collect()
    }

    /// The slow term, and then the other corrections.
    pub fn terms(&self, omega: f64) -> Vec<Term> {
        let power_of = |correction: &Correction| match *correction {
            Correction::Power(power) => power,
            Correction::FastBox { .. } => 2.0,
            Correction::SlowBox { .. } => omega,
        };
        let shape_of = |correction: &Correction| match *correction {
            Correction::Power(power) => BANDS.map(|band| band.moment(power)),
            Correction::FastBox { band } | Correction::SlowBox { band } => {
                std::array::from_fn(|other| f64::from(other == band))
            }
        };
        let all = [Correction::Power(omega)].into_iter().chain(self.corrections.iter().copied());
        all.map(|term| (power_of(&term), shape_of(&term))).collect()
    }

    /// A family's `equations` with all fitted away but η and the slow term.
    pub fn reduced(&self, equations: &NormalEquations, choice: Choice) -> NormalEquations {
        equations.without(&self.nuisances(choice), &Vec::from_iter(0..AMPLITUDE_SLOPE))
    }

    /// The columns that a choice fits freely in each family.
    pub fn nuisances(&self, choice: Choice) -> Vec<usize> {
        let is_chosen = |correction: Correction| match correction {
            Correction::Power(power) => {
                choice.powers.contains(&power) || self.extra_power == Some(power)
            }
            Correction::FastBox { band } => band < choice.box_bands[0],
            Correction::SlowBox { band } => band < choice.box_bands[1],
        };
        let chosen =
            (0..self.corrections.len()).filter(|&index| is_chosen(self.corrections[index]));
        let columns = chosen
            .flat_map(|index| (0..KINDS).map(move |kind| FIRST_CORRECTION + KINDS * index + kind));
        [AMPLITUDE_SLOPE].into_iter().chain(columns).collect()
    }
}

/// The whitened equations of some membranes, with the columns of all `terms`.
pub fn columns(members: &[Member], terms: &[Term]) -> DMatrix<f64> {
    let width = FIRST_CORRECTION + KINDS * (terms.len() - 1);
    let mut columns = DMatrix::zeros(members.iter().map(|member| member.rows.len()).sum(), width);
    let mut start = 0;
    for Member { cutoff, rows, whitener, .. } in members {
        let decays = Vec::from_iter(terms.iter().map(|(power, _)| cutoff.powf(-power)));
        for (row, direction) in rows.iter().zip(whitener.column_iter()) {
            let mut add = |column: usize, amount: f64| {
                let entries = &mut columns.column_mut(column).data.into_slice_mut()[start..];
                entries
                    .iter_mut()
                    .zip(direction.as_slice())
                    .for_each(|(entry, x)| *entry += amount * x);
            };
            let (kind, lever) =
                (slow(row.variable, row.observable) - FIRST_SLOW, row.observable.power_law().lever);
            add(DATA, row.value);
            add(if row.variable == Variable::Cutoff { ETA } else { AMPLITUDE_SLOPE }, lever);
            // A derivative's own factor, such as −p, is part of each free amplitude.
            for (term, ((_, shape), decay)) in terms.iter().zip(&decays).enumerate() {
                let first = term
                    .checked_sub(1)
                    .map_or(FIRST_SLOW, |index| FIRST_CORRECTION + KINDS * index);
                if shape[row.band] != 0.0 {
                    add(first + kind, shape[row.band] * decay);
                }
            }
        }
        start += rows.len();
    }
    columns
}

/// Each with its column of the membrane's data.
fn rows(
    averages: &DerivativeAverages,
    largest_x: f64,
    variant: Variant,
    rough_values: [f64; 2],
) -> impl Iterator<Item = (usize, Row)> {
    let bands = bands_up_to(largest_x, averages.membrane.cutoff);
    let kinds = Variable::BOTH.into_iter().flat_map(move |variable| {
        variant.observables().map(move |observable| (variable, observable))
    });
    kinds.flat_map(move |(variable, observable)| {
        (0..bands).filter_map(move |band| {
            let (column, PowerLaw { constant, lever }) =
                (averages.column(variable, observable, band)?, observable.power_law());
            // K(M)/K has −2 ln l − ln u.
            let constant = if variable == Variable::Cutoff { constant } else { 0.5 * constant };
            let value = averages.derivatives.values[column]
                - constant
                - lever * rough_values[variable as usize];
            Some((column, Row { variable, observable, band, value }))
        })
    })
}
