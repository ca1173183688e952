//! The joint fit, which gives the η to quote.
//!
//! Membranes with the same coupling u = g/l² form a *family*. Within a family, and at a fixed wave
//! number, the two observables go as
//!
//! ```text
//! G(m) ∝ l^(−η)          K(M)/K ∝ l^(2η − 2)
//! ```
//!
//! apart from corrections to scaling, which are powers of x = |m|/l. The joint fit takes both, from
//! all families and cutoffs at once. It has two forms:
//!
//! - [`derivatives`] fits the slopes that coupled chains measure. It is quoted if it gives an η.
//! - [`differences`] fits ln G and ln K(M) themselves, and so compares independent membranes.
//!
//! Both take their numbers from [`data`], and must pass the same [`checks`]. The module
//! [`planning`] chooses the membranes of an `[[exponents]]` table, and [`text`] prints the result.
//! The section "The joint fit" of `docs/method.md` explains the method to users.

mod advice;
mod checks;
mod curves;
mod data;
mod derivatives;
mod differences;
mod effective;
pub mod planning;
#[cfg(test)]
mod testing;
pub mod text;

pub use data::{Averages, read_averages};
pub use derivatives::COUPLED_BIAS;

use checks::Check;
use curves::Curve;
use data::{BANDS, BandAverages, DerivativeAverages, families_to_fit, without_biased_grids};
use effective::EffectiveEta;
use engine::report::Noises;
use membrane::energy::{Band, high_bands};
use messages::Warning;
use rg::TotalEstimate;
use schemars::JsonSchema;
use serde::Serialize;
use stats::{Estimate, Goodness};

/// The joint fit of all membranes with one number of components, as the report has it.
#[derive(Clone, Debug, Default, Serialize, JsonSchema)]
pub struct Exponents {
    /// The number d of the components of the height.
    pub components: u32,
    pub method: Method,
    pub eta: Option<TotalEstimate>,
    /// This says what the error of `eta` takes for granted.
    pub assumption: &'static str,
    /// The exponent of the slowest correction to scaling, if the data determine it.
    pub omega: Option<TotalEstimate>,
    pub omega_interval: Interval,
    /// The ratio ρ of the slow correction in ln K(M) to that in ln G.
    pub amplitude_ratio: Option<TotalEstimate>,
    /// This is true if `eta` rests on the ω and ρ of the long run.
    pub borrows_omega: bool,
    /// The goodness of the widest window of derivatives that counts, or of the best fit of
    /// differences.
    pub goodness: Option<Goodness>,
    /// Where the fit of derivatives is quoted, this is the η of the other fit. That one takes the
    /// exact chains, so the two share no noise.
    pub eta_from_differences: Option<TotalEstimate>,
    /// This is true if a check failed, if ω is too low for the `assumption`, or if one of the
    /// membranes is distrusted.
    pub distrusted: bool,
    /// This is true if a figure of the `effective` exponents shows more than noise.
    pub informative: bool,
    pub checks: Vec<Check>,
    /// The coupling u of each family in the fit.
    pub couplings: Vec<f64>,
    pub windows: Vec<WindowRow>,
    pub fits: Vec<FitRow>,
    pub effective: Vec<EffectiveEta>,
    /// The curves of the fit that has the `goodness`.
    pub fitted_curve: Vec<Curve>,
    pub bands: [Band; BANDS.len()],
    /// The bands above |m| = 8 that any membrane has measured.
    pub high_bands: Vec<Band>,
    /// These averages and the next are enough to redo all of the above.
    pub band_averages: Vec<BandAverages>,
    pub derivative_averages: Vec<DerivativeAverages>,
    /// These say how the `effective` exponents are correlated.
    #[serde(skip)]
    pub noises: Noises,
}

/// The form of the joint fit that is quoted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Method {
    Derivatives,
    #[default]
    Differences,
}

/// The values of ω that the data allow within two total errors. An open side is `None`.
#[derive(Clone, Copy, Debug, Default, Serialize, JsonSchema)]
pub struct Interval {
    pub lower: Option<f64>,
    pub upper: Option<f64>,
}

/// One of the many fits whose average is the quoted η.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct FitRow {
    /// The fit takes the bands up to this x = |m|/l.
    pub largest_x: f64,
    /// The powers of x in its corrections. In a fit of derivatives, the first is its mean ω.
    pub powers: Vec<f64>,
    /// In a fit of derivatives, so many bands have their own term in l⁻², and so many in l^(−ω).
    pub box_bands: Option<[usize; 2]>,
    /// Its η, with the statistical error.
    pub eta: Estimate,
    #[serde(flatten)]
    pub goodness: Goodness,
    /// Its weight in the quoted η, which is 0 if the data reject it.
    pub share: f64,
}

/// The average of the fits of derivatives with one largest x. Its errors include their spread.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct WindowRow {
    pub largest_x: f64,
    pub eta: Estimate,
    pub omega: Option<Estimate>,
    #[serde(flatten)]
    pub goodness: Goodness,
    /// Its weight in the quoted η, which is 0 if the data reject it.
    pub share: f64,
}

/// Makes one joint fit for each of these numbers of `components`.
pub fn all(
    components: Vec<u32>,
    averages: &Averages,
    warnings: &mut Vec<Warning>,
) -> Vec<Exponents> {
    components.into_iter().map(|count| Exponents::new(count, averages, warnings)).collect()
}

impl Exponents {
    /// Fits those of the `averages` that have so many `components`. They must all be usable.
    pub fn new(components: u32, averages: &Averages, warnings: &mut Vec<Warning>) -> Self {
        let mut band_averages = averages.band_averages.clone();
        band_averages.retain(|one| one.membrane.components == components);
        let mut derivative_averages = averages.derivative_averages.clone();
        derivative_averages.retain(|one| one.membrane.components == components);

        // The warnings about the differences are given only if that fit is quoted.
        let mut difference_warnings = Vec::new();
        let band_families = families_to_fit(band_averages, &mut difference_warnings);
        let mut own_warnings = Vec::new();
        let unbiased = without_biased_grids(&derivative_averages, &mut own_warnings);
        let derivative_families = families_to_fit(unbiased, &mut own_warnings);

        let from_derivatives =
            Self::try_derivatives(&derivative_families, &band_families, &mut own_warnings);
        let quoted = from_derivatives.unwrap_or_else(|| {
            for warning in &mut own_warnings {
                warning.text.insert_str(0, "from its derivatives, ");
            }
            own_warnings.append(&mut difference_warnings);
            differences::exponents(components, &band_families, &mut own_warnings)
        });
        for warning in own_warnings {
            warnings.push(warning.prefixed(format!("{}: ", title_of_fit(components))));
        }

        Self {
            components,
            distrusted: quoted.distrusted || quoted.has_failed_a_check(),
            bands: BANDS,
            high_bands: high_bands_of(&derivative_averages),
            band_averages: band_families.concat(),
            derivative_averages: derivative_families.concat(),
            ..quoted
        }
    }

    /// Makes the fit of derivatives. It returns `None` if the fit of differences is to be quoted
    /// instead, because there are no derivatives or because only the differences give an η.
    fn try_derivatives(
        derivative_families: &[Vec<DerivativeAverages>],
        band_families: &[Vec<BandAverages>],
        warnings: &mut Vec<Warning>,
    ) -> Option<Self> {
        if derivative_families.is_empty() {
            return None;
        }
        let found = derivatives::exponents(derivative_families, warnings);
        let eta_from_differences = differences::eta(band_families);
        if found.eta.is_none() && eta_from_differences.is_some() {
            return None;
        }
        Some(Self { eta_from_differences, ..found })
    }

    pub fn is_of_derivatives(&self) -> bool {
        self.method == Method::Derivatives
    }

    fn has_failed_a_check(&self) -> bool {
        self.checks.iter().any(Check::has_failed)
    }
}

impl Interval {
    /// Tells whether the error bar of `omega` reaches into the interval.
    fn meets(self, omega: Estimate) -> bool {
        self.lower.is_none_or(|lower| lower <= omega.value + omega.error)
            && self.upper.is_none_or(|upper| omega.value - omega.error <= upper)
    }

    /// The width of the interval, if it is closed on both sides.
    fn width(self) -> Option<f64> {
        Some(self.upper? - self.lower?)
    }
}

/// What warnings and headings call the joint fit for so many `components`.
fn title_of_fit(components: u32) -> String {
    if components == 1 {
        "joint fit".into()
    } else {
        format!("joint fit of {components} components")
    }
}

/// Lists the high bands that any of the membranes has.
fn high_bands_of(all: &[DerivativeAverages]) -> Vec<Band> {
    let counts = all.iter().map(|averages| averages.every_band().skip(BANDS.len()).count());
    high_bands().take(counts.max().unwrap_or(0)).collect()
}
