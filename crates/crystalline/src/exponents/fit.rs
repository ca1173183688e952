//! The joint fit of differences between membranes, and its average over the reasonable choices.
//!
//! For a band of the membrane with the coupling u and the cutoff l, with x = |m|/l:
//!
//! ```text
//! ln G      = A_band +   a(u)        −      η  ln l + Σ_p c(u,p) ⟨x^p⟩ + f(u) l^(−p₁)
//! ln K(M)/K = B_band − 2 a(u) − ln u + (2η − 2) ln l + Σ_p d(u,p) ⟨x^p⟩ + h(u) l^(−p₁)
//! ```
//!
//! Rotational symmetry gives both lines the same η and a(u). For given powers p the fit is linear.

use super::bands::{BANDS, BandAverages, LARGEST_X, Observable};
use super::checks::{Repeatable, Shortfall, Variant};
use super::curves::{Curve, of_family};
use crate::exponents::bands::bands_up_to;
use rg::{FitAverage, PowerLaw, TotalEstimate};
use stats::{Correlated, Equation, SlopeFit, fit_nuisances, fit_slope};

/// The two lists of choices were fixed on the SCSA and on synthetic data.
const LARGEST_XS: [f64; 6] = [0.12, 0.15, 0.18, 0.22, 0.26, LARGEST_X];
pub const POWERS: [&[f64]; 5] =
    [&[1.3, 2.0], &[1.6, 2.0], &[2.0, 4.0], &[1.0, 2.0, 3.0], &[1.6, 2.0, 3.6]];
/// The spread of fewer fits than this is no measure of the systematic error.
const FEWEST_FITS: usize = 4;

/// In the variant that gives the lowest bands their own.
const BANDS_WITH_BOX_TERMS: usize = 3;

/// A membrane, and the number of its family.
#[derive(Clone, Copy)]
pub struct Member<'a> {
    pub family: usize,
    pub averages: &'a BandAverages,
}

/// One largest x and one set of powers, with their fit.
pub struct Choice {
    pub largest_x: f64,
    pub powers: Vec<f64>,
    pub fit: SlopeFit,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Nuisance {
    BandConstant(Observable, usize),
    Amplitude { family: usize },
    Correction { observable: Observable, family: usize, term: usize },
    BoxCorrection { observable: Observable, family: usize },
    BandBoxCorrection { observable: Observable, family: usize, band: usize },
}

pub struct JointFit<'a> {
    pub members: Vec<Member<'a>>,
    pub data: Vec<&'a Correlated>,
}

impl<'a> JointFit<'a> {
    pub fn new(families: &'a [Vec<BandAverages>]) -> Self {
        let members: Vec<Member> = (families.iter().enumerate())
            .flat_map(|(family, all)| all.iter().map(move |averages| Member { family, averages }))
            .collect();
        Self { data: members.iter().map(|member| &member.averages.logs).collect(), members }
    }

    /// The limits on x that select different data.
    pub fn largest_xs(&self, variant: Variant) -> Vec<f64> {
        let mut limits = LARGEST_XS.to_vec();
        limits.dedup_by_key(|&mut x| {
            self.members.iter().map(|m| m.band_count(x, variant)).sum::<usize>()
        });
        limits
    }

    /// One fit. The first of the `powers` is p₁.
    pub fn fit(&self, largest_x: f64, powers: &[f64], variant: Variant) -> Option<SlopeFit> {
        fit_slope(&self.data, self.equations(largest_x, powers, variant))
    }

    /// Of each member.
    fn equations(
        &self,
        largest_x: f64,
        powers: &[f64],
        variant: Variant,
    ) -> impl Fn(usize) -> Vec<Equation<Nuisance>> {
        let moments = moments(powers);
        move |index| {
            let member = self.members[index];
            let bands = 0..member.band_count(largest_x, variant);
            (variant.observables())
                .flat_map(|observable| bands.clone().map(move |band| (observable, band)))
                .filter_map(|(observable, band)| {
                    let cutoff = f64::from(member.averages.membrane.cutoff);
                    member.equation(cutoff, observable, band, &moments[band], variant.box_by_band)
                })
                .collect()
        }
    }

    /// The effective exponents between l and 2l that one choice gives.
    pub fn curves(&self, choice: &Choice) -> Vec<Curve> {
        let (variant, eta) = (Variant::default(), choice.fit.slope.value);
        let equations = self.equations(choice.largest_x, &choice.powers, variant);
        let Some(values) = fit_nuisances(&self.data, equations, eta) else { return Vec::new() };
        let moments = moments(&choice.powers);
        let of_members = |members: &[Member]| {
            let fitted = |observable: Observable, band: usize| {
                members.iter().filter(move |member| {
                    band < member.band_count(choice.largest_x, variant)
                        && member.averages.column(observable, band).is_some()
                })
            };
            let cutoffs = |observable, band| {
                let cutoff = |member: &Member| f64::from(member.averages.membrane.cutoff);
                fitted(observable, band).map(cutoff).collect()
            };
            let between = |observable: Observable, band: usize, cutoff: f64| {
                let corrections = |l: f64| -> f64 {
                    let equation = fitted(observable, band).find_map(|member| {
                        member.equation(l, observable, band, &moments[band], false)
                    });
                    let terms = equation.into_iter().flat_map(|equation| equation.nuisances);
                    terms.map(|(name, factor)| factor * values[&name]).sum()
                };
                let rise = corrections(2.0 * cutoff) - corrections(cutoff);
                eta + rise * observable.power_law().eta_per_rise(cutoff, 2.0 * cutoff)
            };
            of_family(members[0].averages.membrane.coupling(), 2f64.sqrt(), cutoffs, between)
        };
        self.members.chunk_by(|a, b| a.family == b.family).flat_map(of_members).collect()
    }

    /// Every choice of fit that the data determine.
    pub fn choices(&self, variant: Variant) -> Vec<Choice> {
        let mut choices = Vec::new();
        for largest_x in self.largest_xs(variant) {
            for usual in POWERS {
                let powers = [variant.extra_power.as_slice(), usual].concat();
                let fit = self.fit(largest_x, &powers, variant);
                choices.extend(fit.map(|fit| Choice { largest_x, powers, fit }));
            }
        }
        choices
    }

    pub fn average(&self, choices: &[Choice]) -> Result<FitAverage, Shortfall> {
        let is_tried = |powers| choices.iter().any(|choice| choice.powers.ends_with(powers));
        if !POWERS.into_iter().all(is_tried) {
            return Err(Shortfall::Undetermined);
        }
        let fits: Vec<&SlopeFit> = choices.iter().map(|choice| &choice.fit).collect();
        FitAverage::new(&self.data, &fits)
            .filter(|average| average.accepted() >= FEWEST_FITS)
            .ok_or(Shortfall::Rejected)
    }
}

/// For each band, the `powers` with its mean of |m| to each.
fn moments(powers: &[f64]) -> [Vec<(f64, f64)>; BANDS.len()] {
    BANDS.map(|band| powers.iter().map(|&p| (p, band.moment(p))).collect())
}

impl Repeatable for JointFit<'_> {
    type Result = FitAverage;

    fn repeat(&self, variant: Variant) -> Result<FitAverage, Shortfall> {
        self.average(&self.choices(variant))
    }

    fn estimate(result: &FitAverage) -> TotalEstimate {
        result.estimate
    }

    fn error_of_difference(&self, a: &FitAverage, b: &FitAverage, _: bool) -> f64 {
        a.minus(b, &self.data).error
    }
}

impl Member<'_> {
    fn band_count(self, largest_x: f64, variant: Variant) -> usize {
        let cutoff = self.averages.membrane.cutoff;
        if variant.takes(self.family, cutoff) { bands_up_to(largest_x, cutoff) } else { 0 }
    }

    /// With the cutoff `l`.
    fn equation(
        self,
        l: f64,
        observable: Observable,
        band: usize,
        moments: &[(f64, f64)],
        box_by_band: bool,
    ) -> Option<Equation<Nuisance>> {
        let (family, (first_power, _)) = (self.family, moments[0]);
        let PowerLaw { constant, lever } = observable.power_law();
        let mut nuisances = vec![
            (Nuisance::BandConstant(observable, band), 1.0),
            (Nuisance::Amplitude { family }, -lever),
        ];
        if !box_by_band || band == 0 {
            nuisances.push((Nuisance::BoxCorrection { observable, family }, l.powf(-first_power)));
        }
        if box_by_band && band < BANDS_WITH_BOX_TERMS {
            nuisances.push((Nuisance::BandBoxCorrection { observable, family, band }, l.powi(-2)));
        }
        nuisances.extend(moments.iter().enumerate().map(|(term, (p, moment))| {
            (Nuisance::Correction { observable, family, term }, moment * l.powf(-p))
        }));
        Some(Equation {
            column: self.averages.column(observable, band)?,
            // For K(M)/K, this is −ln u − 2 ln l.
            offset: constant * (l.ln() + 0.5 * self.averages.membrane.coupling().ln()),
            lever: lever * l.ln(),
            nuisances,
        })
    }
}
