//! The η to quote: one fit of G and K(M) over all free membranes with the soft cutoff. It takes their
//! derivatives where coupled chains have measured those, and else the differences between them.

mod advice;
mod bands;
mod budget;
mod checks;
mod curves;
mod data;
mod derivatives;
mod effective;
mod fit;
mod json_report;
mod omega;
pub mod planning;
#[cfg(test)]
mod tests;
pub mod text;

pub use advice::first_membranes as advice_on_first_membranes;
pub use budget::estimates_from_derivatives;
pub use data::Averages;
pub use derivatives::{LARGEST_OMEGA_ERROR, conservative_error, determines_omega};
pub use json_report::read_averages;
pub use omega::Interval;

use bands::{BANDS, Band, BandAverages, Soft};
use checks::{Check, Checker, Repeatable, Shortfall, Variant};
use curves::Curve;
use data::{Member, strong_and_weak_families, without_biased_grids};
use derivatives::{DerivativeAverages, DerivativeFit};
use effective::Effective;
use engine::report::Noises;
use fit::{Choice, JointFit};
use membrane::energy::high_bands;
use messages::{Warning, warning};
use rg::TotalEstimate;
use schemars::JsonSchema;
use serde::Serialize;
use stats::{Estimate, Goodness};

/// What the step, the grid and the spacing of coupled chains may move an effective exponent by.
pub const COUPLED_BIAS: f64 = 0.0003;

/// What the quoted fit is of.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Method {
    Derivatives,
    #[default]
    Differences,
}

/// The joint fit for one number of components.
#[derive(Clone, Debug, Default, Serialize, JsonSchema)]
pub struct Exponents {
    /// Of the height.
    pub components: u32,
    pub method: Method,
    pub eta: Option<TotalEstimate>,
    /// What the error of `eta` takes for granted.
    pub assumption: &'static str,
    pub omega: Option<TotalEstimate>,
    pub omega_interval: Interval,
    /// ρ: the slow correction of ln K(M), over that of ln G.
    pub amplitude_ratio: Option<TotalEstimate>,
    /// Whether `eta` rests on the ω and ρ of the long run.
    pub borrows_omega: bool,
    /// Of the widest window of derivatives that counts, or of the best fit of differences.
    pub goodness: Option<Goodness>,
    /// Beside a fit of derivatives: the fit of differences, whose exact chains share no noise with it.
    pub eta_from_differences: Option<TotalEstimate>,
    /// Whether a check failed, ω is too low for the `assumption`, or one of its membranes is distrusted.
    pub distrusted: bool,
    /// Whether the figure of the `effective` exponents shows more than noise.
    pub informative: bool,
    pub checks: Vec<Check>,
    pub couplings: Vec<f64>,
    pub windows: Vec<Window>,
    pub fits: Vec<Fit>,
    pub effective: Vec<Effective>,
    /// Of the fit that has the `goodness`.
    pub fitted_curve: Vec<Curve>,
    pub bands: [Band; BANDS.len()],
    /// Those above |m| = 8 that any membrane has.
    pub high_bands: Vec<Band>,
    /// These two are enough to redo all of the above.
    pub band_averages: Vec<BandAverages>,
    pub derivative_averages: Vec<DerivativeAverages>,
    #[serde(skip)]
    pub noises: Noises,
}

/// One choice of fit.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Fit {
    pub largest_x: f64,
    pub powers: Vec<f64>,
    /// In a fit of derivatives: the bands with their own term in l⁻², and in l^(−ω).
    pub box_bands: Option<[usize; 2]>,
    /// With its statistical error.
    pub eta: Estimate,
    #[serde(flatten)]
    pub goodness: Goodness,
    /// Its part in the quoted η; 0 if the data reject it.
    pub share: f64,
}

/// The fits of derivatives with one largest x, averaged. The errors include their spread.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Window {
    pub largest_x: f64,
    pub eta: Estimate,
    pub omega: Option<Estimate>,
    #[serde(flatten)]
    pub goodness: Goodness,
    pub share: f64,
}

/// One for each number of components among the `counts`.
pub fn all(counts: Vec<u32>, averages: &Averages, warnings: &mut Vec<Warning>) -> Vec<Exponents> {
    counts.into_iter().map(|components| Exponents::new(components, averages, warnings)).collect()
}

impl Exponents {
    /// Of those `averages` that have so many `components`. They must all be usable.
    pub fn new(components: u32, averages: &Averages, warnings: &mut Vec<Warning>) -> Self {
        let (mut notes, mut notes_on_differences) = (Vec::new(), Vec::new());
        let levels = families_of(components, &averages.band_averages, &mut notes_on_differences);
        let mut own = averages.derivative_averages.clone();
        own.retain(|member| member.membrane.components == components);
        let derivatives =
            families_of(components, &without_biased_grids(&own, &mut notes), &mut notes);
        let high_band_count =
            own.iter().map(|member| member.every_band().skip(BANDS.len()).count()).max();
        let of_derivatives =
            (!derivatives.is_empty()).then(|| Self::of_derivatives(&derivatives, &mut notes));
        let eta_from_differences = of_derivatives
            .as_ref()
            .and_then(|_| JointFit::new(&levels).repeat(Variant::default()).ok());
        let found = match (of_derivatives, eta_from_differences) {
            (Some(found), other) if found.eta.is_some() || other.is_none() => {
                Self { eta_from_differences: other.map(|average| average.estimate), ..found }
            }
            _ => {
                notes.iter_mut().for_each(|note| note.text.insert_str(0, "from its derivatives, "));
                notes.append(&mut notes_on_differences);
                Self::of_differences(components, &levels, &mut notes)
            }
        };
        warnings.extend(notes.iter().map(|note| note.prefixed(Self::title_for(components) + ": ")));
        Self {
            components,
            distrusted: found.distrusted || found.has_failed_a_check(),
            bands: BANDS,
            high_bands: high_bands().take(high_band_count.unwrap_or(0)).collect(),
            band_averages: levels.concat(),
            derivative_averages: derivatives.concat(),
            ..found
        }
    }

    fn of_derivatives(families: &[Vec<DerivativeAverages>], notes: &mut Vec<Warning>) -> Self {
        let (fit, membranes) = (DerivativeFit::new(families), membranes(families));
        let (eta, omega_interval) = (fit.eta(), fit.omega_interval());
        let checks = checked(
            &Checker { fit: &fit, quoted: eta.as_ref().ok(), families: &membranes },
            eta.err(),
            24,
            None,
            notes,
        );
        notes.extend(fit.goodness().and_then(Goodness::warning));
        let has_slow_correction =
            omega_interval.lower.is_none() && omega_interval.upper.is_some_and(|upper| upper < 0.6);
        if has_slow_correction {
            notes.push(Warning::new("slow-correction", "ω lies at the lowest value that the fit allows, so it may be lower still; distrust η"));
        }
        let (effective, noises) = effective::of_derivatives(families);
        Self {
            method: Method::Derivatives,
            eta: eta.ok(),
            assumption: match fit.is_borrowing() {
                true => {
                    "ω and the amplitude ratio are those of fmcrg's long run, within their errors"
                }
                false => "ω is 0.3 or more",
            },
            omega: fit.omega(),
            omega_interval,
            amplitude_ratio: fit.amplitude_ratio(),
            borrows_omega: fit.is_borrowing(),
            goodness: fit.goodness(),
            distrusted: has_slow_correction || families.iter().flatten().any(|one| one.distrusted),
            checks,
            couplings: membranes.iter().map(|family| family[0].coupling()).collect(),
            windows: fit.windows(),
            fits: fit.fits(),
            fitted_curve: fit.curves(),
            effective,
            noises,
            ..Self::default()
        }
    }

    fn of_differences(
        components: u32,
        families: &[Vec<BandAverages>],
        notes: &mut Vec<Warning>,
    ) -> Self {
        let (joint, membranes) = (JointFit::new(families), membranes(families));
        let choices = joint.choices(Variant::default());
        let average = joint.average(&choices);
        let checker = Checker { fit: &joint, quoted: average.as_ref().ok(), families: &membranes };
        let label = "giving the lowest bands their own".into();
        let of_box = checker.against_quoted(
            "box terms",
            label,
            Variant { box_by_band: true, ..Variant::default() },
        );
        let checks = match families {
            [] => {
                notes.push(too_few(16, &advice::first_membranes(components)));
                Vec::new()
            }
            _ => checked(&checker, average.as_ref().err().copied(), 16, of_box, notes),
        };
        let average = average.ok();
        let (omega, omega_interval) =
            average.as_ref().map(|_| omega::omega(&joint)).unwrap_or_default();
        notes.extend(average.as_ref().and_then(|average| average.best_fit.warning()));
        let has_slow_correction = omega_interval.upper.is_some_and(|upper| upper < 1.0);
        if has_slow_correction {
            notes.push(Warning::new(
                "slow-correction",
                "ω is below 1, against the assumption; take the error of the slow correction check",
            ));
        }
        let is_best = |choice: &&Choice| {
            average.as_ref().is_some_and(|average| average.best_fit.q == choice.fit.goodness.q)
        };
        let fitted_curve = choices.iter().find(is_best).map(|best| joint.curves(best));
        let shares =
            average.iter().flat_map(|average| average.shares.clone()).chain(std::iter::repeat(0.0));
        let fit = |(Choice { largest_x, powers, fit }, share)| Fit {
            largest_x,
            powers,
            box_bands: None,
            eta: Estimate::new(fit.slope.value, fit.error),
            goodness: fit.goodness,
            share,
        };
        let (effective, noises) = effective::of_families(families);
        Self {
            eta: average.as_ref().map(|average| average.estimate),
            assumption: "no correction to scaling fades more slowly than m/l",
            omega,
            omega_interval,
            goodness: average.as_ref().map(|average| average.best_fit),
            distrusted: has_slow_correction || families.iter().flatten().any(|one| one.distrusted),
            checks,
            couplings: membranes.iter().map(|family| family[0].coupling()).collect(),
            fits: choices.into_iter().zip(shares).map(fit).collect(),
            fitted_curve: fitted_curve.unwrap_or_default(),
            effective,
            noises,
            ..Self::default()
        }
    }

    pub fn is_of_derivatives(&self) -> bool {
        self.method == Method::Derivatives
    }

    pub fn has_failed_a_check(&self) -> bool {
        self.checks.iter().any(|check| check.passed == Some(false))
    }

    pub fn title_for(components: u32) -> String {
        if components == 1 {
            "joint fit".into()
        } else {
            format!("joint fit of {components} components")
        }
    }
}

/// Those that are coupled strongly enough.
fn families_of<T: Member>(components: u32, all: &[T], notes: &mut Vec<Warning>) -> Vec<Vec<T>> {
    let members = all.iter().filter(|member| member.membrane().components == components);
    let (families, harmonic) = strong_and_weak_families(members.cloned().collect());
    notes.extend(harmonic.iter().map(|family| family[0].membrane()).map(|membrane| {
        let (k, advice) = (membrane.young_modulus, advice::stronger_coupling(membrane));
        warning!(
            "coupling-too-weak",
            "K = {k} is left out, being too weak to show η at these cutoffs; {advice}"
        )
    }));
    families
}

fn membranes<T: Member>(families: &[Vec<T>]) -> Vec<Vec<Soft>> {
    families.iter().map(|family| family.iter().map(Member::membrane).collect()).collect()
}

fn too_few(largest_cutoff: u32, advice: &str) -> Warning {
    warning!(
        "few-cutoffs",
        "no η, since the data determine no fit: it takes three or more cutoffs with one K and cutoff/size, the largest {largest_cutoff} or more; {advice}"
    )
}

/// The usual checks and any `further` one, with notes on those that fail and on any `shortfall`.
fn checked<Fit: Repeatable>(
    checker: &Checker<Fit>,
    shortfall: Option<Shortfall>,
    largest_cutoff: u32,
    further: Option<Check>,
    notes: &mut Vec<Warning>,
) -> Vec<Check> {
    let more_cutoffs = advice::more_cutoffs(checker.families);
    match shortfall {
        Some(Shortfall::Undetermined) => {
            notes.push(too_few(largest_cutoff, &more_cutoffs));
            return Vec::new();
        }
        Some(Shortfall::Rejected) => {
            notes.push(warning!(
                "fits-rejected",
                "no η: the data reject nearly every fit; if no task is flagged, {more_cutoffs}"
            ));
        }
        None => {}
    }
    let checks = Vec::from_iter(checker.all().into_iter().chain(further));
    let failed = checks.iter().filter(|check| check.passed == Some(false));
    notes.extend(failed.map(|check| {
        warning!("check-failed", "the {} check failed, so distrust η; {more_cutoffs}", check.name)
    }));
    checks
}
