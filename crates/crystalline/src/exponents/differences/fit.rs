//! The fit of differences, and its average over the reasonable forms of the corrections.
//!
//! For a band of the membrane with the coupling u and the cutoff l, and with x = |m|/l, we fit
//!
//! ```text
//! ln G      = A_band +   a(u)        −      η  ln l + Σ_p c_p(u) ⟨x^p⟩ + f(u) l^(−p₁)
//! ln K(M)/K = B_band − 2 a(u) − ln u + (2η − 2) ln l + Σ_p d_p(u) ⟨x^p⟩ + h(u) l^(−p₁)
//! ```
//!
//! Here ⟨…⟩ is the mean over the band, and p₁ is the lowest of the powers p. The last term is the
//! *box term*, for what the periodic box does to long waves. Rotational symmetry gives both lines
//! the same η and a(u).
//!
//! For given powers the fit is linear. Nobody knows the right ones, so we try several sets, each
//! with several limits on x. The mean of the fits that the data accept is η, and their spread is
//! its systematic error.

use crate::exponents::checks::{Repeatable, Shortfall, Variant};
use crate::exponents::curves::{Curve, FittedFamily};
use crate::exponents::data::{BANDS, BandAverages, Observable, bands_up_to};
use rg::{FitAverage, PowerLaw, TotalEstimate};
use stats::{Correlated, Equation, SlopeFit, fit_nuisances, fit_slope};
use std::collections::BTreeMap;
use std::f64::consts::SQRT_2;

/// Each fit takes the bands up to one of these x. This list and the next were fixed on the
/// self-consistent screening approximation (SCSA) and on synthetic data.
const LARGEST_XS: [f64; 6] = [0.12, 0.15, 0.18, 0.22, 0.26, BandAverages::LARGEST_X];
/// Each fit has one of these sets of powers p.
const POWER_SETS: [&[f64]; 5] =
    [&[1.3, 2.0], &[1.6, 2.0], &[2.0, 4.0], &[1.0, 2.0, 3.0], &[1.6, 2.0, 3.6]];
/// The spread of fewer fits than this is no measure of the systematic error.
const FEWEST_FITS: usize = 4;
/// In the check of the box terms, so many of the lowest bands get their own term in l⁻².
const BANDS_WITH_BOX_TERMS: usize = 3;

/// The data of a fit of differences.
pub struct DifferenceFit<'a> {
    /// The membranes, family by family.
    members: Vec<Member<'a>>,
    /// The logarithms of each member, as [`fit_slope`] takes them.
    data: Vec<&'a Correlated>,
}

/// One limit on x and one set of powers, with their fit. Its slope is η.
pub struct Choice {
    pub largest_x: f64,
    pub powers: Vec<f64>,
    pub fit: SlopeFit,
}

/// One membrane of the fit.
#[derive(Clone, Copy)]
struct Member<'a> {
    /// The index of its family.
    family: usize,
    averages: &'a BandAverages,
}

/// A parameter of the fit other than η.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Nuisance {
    /// The constant A_band or B_band.
    BandConstant { observable: Observable, band: usize },
    /// The amplitude a(u).
    Amplitude { family: usize },
    /// The amplitude c_p(u) or d_p(u) of the power with the index `term`.
    Correction { observable: Observable, family: usize, term: usize },
    /// The amplitude f(u) or h(u).
    BoxTerm { observable: Observable, family: usize },
    /// The amplitude of one band's own term in l⁻².
    BoxTermOfBand { observable: Observable, family: usize, band: usize },
}

impl<'a> DifferenceFit<'a> {
    pub fn new(families: &'a [Vec<BandAverages>]) -> Self {
        let mut members = Vec::new();
        for (family, all) in families.iter().enumerate() {
            members.extend(all.iter().map(|averages| Member { family, averages }));
        }
        let data = members.iter().map(|member| &member.averages.logs).collect();
        Self { members, data }
    }

    /// Lists the limits on x. Of several that select the same data, it keeps the first.
    pub fn largest_xs(&self, variant: Variant) -> Vec<f64> {
        let bands_within = |largest_x: f64| -> usize {
            self.members.iter().map(|member| member.band_count(largest_x, variant)).sum()
        };
        let mut limits = LARGEST_XS.to_vec();
        limits.dedup_by_key(|largest_x| bands_within(*largest_x));
        limits
    }

    /// Makes one fit, if the data determine its η. The first of the `powers` is p₁.
    pub fn fit(&self, largest_x: f64, powers: &[f64], variant: Variant) -> Option<SlopeFit> {
        let ansatz = Ansatz::new(largest_x, powers, variant);
        fit_slope(&self.data, |index| ansatz.equations(self.members[index]))
    }

    /// Makes every fit that the data determine.
    pub fn choices(&self, variant: Variant) -> Vec<Choice> {
        let mut choices = Vec::new();
        for largest_x in self.largest_xs(variant) {
            for usual_powers in POWER_SETS {
                let powers = [variant.extra_power.as_slice(), usual_powers].concat();
                if let Some(fit) = self.fit(largest_x, &powers, variant) {
                    choices.push(Choice { largest_x, powers, fit });
                }
            }
        }
        choices
    }

    /// Averages the `choices` that the data accept. Every set of powers must be among the choices,
    /// or their spread would understate the systematic error.
    pub fn average(&self, choices: &[Choice]) -> Result<FitAverage, Shortfall> {
        let is_tried = |powers| choices.iter().any(|choice| choice.powers.ends_with(powers));
        if !POWER_SETS.into_iter().all(is_tried) {
            return Err(Shortfall::Undetermined);
        }
        let fits: Vec<&SlopeFit> = choices.iter().map(|choice| &choice.fit).collect();
        match FitAverage::new(&self.data, &fits) {
            Some(average) if average.accepted() >= FEWEST_FITS => Ok(average),
            _ => Err(Shortfall::Rejected),
        }
    }

    /// Draws the effective exponents between l and 2l that one `choice` predicts.
    pub fn curves(&self, choice: &Choice) -> Vec<Curve> {
        let ansatz = Ansatz::new(choice.largest_x, &choice.powers, Variant::default());
        let eta = choice.fit.slope.value;
        let equations = |index: usize| ansatz.equations(self.members[index]);
        let Some(nuisances) = fit_nuisances(&self.data, equations, eta) else { return Vec::new() };

        let mut curves = Vec::new();
        for members in self.members.chunk_by(|a, b| a.family == b.family) {
            curves
                .extend(Solution { members, ansatz: &ansatz, eta, nuisances: &nuisances }.curves());
        }
        curves
    }
}

impl Repeatable for DifferenceFit<'_> {
    type Eta = FitAverage;

    const NEEDED_CUTOFF: u32 = 16;
    const HAS_ONE_BOX_TERM: bool = true;

    fn repeat(&self, variant: Variant) -> Result<FitAverage, Shortfall> {
        self.average(&self.choices(variant))
    }

    fn estimate(eta: &FitAverage) -> TotalEstimate {
        eta.estimate
    }

    /// Both averages are linear in the data, so we know their covariance, nested or not.
    fn error_of_difference(&self, a: &FitAverage, b: &FitAverage, _are_nested: bool) -> f64 {
        a.minus(b, &self.data).error
    }
}

impl Member<'_> {
    fn cutoff(self) -> f64 {
        f64::from(self.averages.membrane.cutoff)
    }

    /// Counts the bands of this membrane that a fit takes.
    fn band_count(self, largest_x: f64, variant: Variant) -> usize {
        let cutoff = self.averages.membrane.cutoff;
        if variant.takes(self.family, cutoff) { bands_up_to(largest_x, cutoff) } else { 0 }
    }
}

/// The formulas of one fit.
struct Ansatz {
    largest_x: f64,
    variant: Variant,
    corrections: Vec<Correction>,
}

/// The correction ⟨x^p⟩ = ⟨|m|^p⟩ l^(−p).
struct Correction {
    power: f64,
    /// The mean ⟨|m|^p⟩ in each band.
    moments: [f64; BANDS.len()],
}

impl Ansatz {
    fn new(largest_x: f64, powers: &[f64], variant: Variant) -> Self {
        let correction =
            |&power: &f64| Correction { power, moments: BANDS.map(|band| band.moment(power)) };
        Self { largest_x, variant, corrections: powers.iter().map(correction).collect() }
    }

    /// Writes down an equation for each logarithm of a `member` that the fit takes.
    fn equations(&self, member: Member) -> Vec<Equation<Nuisance>> {
        let ln_cutoff = member.cutoff().ln();
        let ln_coupling = member.averages.membrane.coupling().ln();
        let band_count = member.band_count(self.largest_x, self.variant);
        let mut equations = Vec::new();
        for observable in self.variant.observables() {
            let PowerLaw { constant, lever } = observable.power_law();
            for band in 0..band_count {
                let Some(column) = member.averages.column(observable, band) else { continue };
                equations.push(Equation {
                    column,
                    // This is 0 for G, and −2 ln l − ln u for K(M)/K.
                    offset: constant * (ln_cutoff + 0.5 * ln_coupling),
                    lever: lever * ln_cutoff,
                    nuisances: self.terms(member.family, observable, band, member.cutoff()),
                });
            }
        }
        equations
    }

    /// Lists the parameters beside η in the formula of one band, each with its factor.
    fn terms(
        &self,
        family: usize,
        observable: Observable,
        band: usize,
        cutoff: f64,
    ) -> Vec<(Nuisance, f64)> {
        let mut terms = vec![
            (Nuisance::BandConstant { observable, band }, 1.0),
            (Nuisance::Amplitude { family }, -observable.power_law().lever),
        ];
        // Where the lowest bands have box terms of their own, only the first keeps the usual one.
        if !self.variant.box_by_band || band == 0 {
            let lowest_power = self.corrections[0].power;
            terms.push((Nuisance::BoxTerm { observable, family }, cutoff.powf(-lowest_power)));
        }
        if self.variant.box_by_band && band < BANDS_WITH_BOX_TERMS {
            terms.push((Nuisance::BoxTermOfBand { observable, family, band }, cutoff.powi(-2)));
        }
        for (term, Correction { power, moments }) in self.corrections.iter().enumerate() {
            let mean_of_power = moments[band] * cutoff.powf(-power);
            terms.push((Nuisance::Correction { observable, family, term }, mean_of_power));
        }
        terms
    }
}

/// The `members` of one family, with the values of all parameters of one fit.
struct Solution<'a> {
    members: &'a [Member<'a>],
    ansatz: &'a Ansatz,
    eta: f64,
    nuisances: &'a BTreeMap<Nuisance, f64>,
}

impl Solution<'_> {
    /// The fitted logarithm of a band at any `cutoff`, without its pure power law.
    fn corrections(&self, observable: Observable, band: usize, cutoff: f64) -> f64 {
        let terms = self.ansatz.terms(self.members[0].family, observable, band, cutoff);
        terms.iter().map(|(nuisance, factor)| factor * self.nuisances[nuisance]).sum()
    }
}

impl FittedFamily for Solution<'_> {
    const MIDDLE_OVER_CUTOFF: f64 = SQRT_2;

    fn coupling(&self) -> f64 {
        self.members[0].averages.membrane.coupling()
    }

    fn fitted_cutoffs(&self, observable: Observable, band: usize) -> Vec<f64> {
        let is_fitted = |member: &&Member| {
            band < member.band_count(self.ansatz.largest_x, self.ansatz.variant)
                && member.averages.column(observable, band).is_some()
        };
        self.members.iter().filter(is_fitted).map(|member| member.cutoff()).collect()
    }

    fn effective_eta(&self, observable: Observable, band: usize, cutoff: f64) -> f64 {
        let rise = self.corrections(observable, band, 2.0 * cutoff)
            - self.corrections(observable, band, cutoff);
        self.eta + rise * observable.power_law().eta_per_rise(cutoff, 2.0 * cutoff)
    }
}
