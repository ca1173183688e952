//! The checks of a joint fit. Each repeats it in a way that must leave η as it is.

use super::advice;
use super::bands::{Observable, Soft};
use messages::told_apart;
use rg::TotalEstimate;
use schemars::JsonSchema;
use serde::Serialize;
use stats::Estimate;

/// Two results agree within this many total errors of their difference. The spread of the fits
/// makes that error wider than the noise alone, so chance exceeds it far less often than 5 %.
const AGREEMENT: f64 = 2.0;
/// If the error of a difference is above this many errors of the quoted η, a fault that matters
/// would pass unseen.
const BLUNTEST_TEST: f64 = 4.0;
/// About 2 − 2η, and the power with which a square cutoff's anisotropy fades; none slower is known.
const SLOW_POWER: f64 = 0.4;

/// The part of the data that a fit uses, and the corrections that it allows beyond the usual.
#[derive(Clone, Copy, Default)]
pub struct Variant {
    pub only_observable: Option<Observable>,
    pub only_family: Option<usize>,
    pub without_cutoff: Option<u32>,
    pub extra_power: Option<f64>,
    /// Box terms for each of the lowest bands, which the fit of derivatives always has.
    pub box_by_band: bool,
}

/// Why the fits give no η.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shortfall {
    Undetermined,
    Rejected,
}

/// A fit that can be repeated with a [`Variant`].
pub trait Repeatable {
    type Result;
    fn repeat(&self, variant: Variant) -> Result<Self::Result, Shortfall>;
    fn estimate(result: &Self::Result) -> TotalEstimate;
    /// Results that are not nested rest on different data.
    fn error_of_difference(&self, a: &Self::Result, b: &Self::Result, are_nested: bool) -> f64;
}

/// The joint fit, repeated in a way that must leave η as it is.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Check {
    pub name: &'static str,
    /// `None` if the data do not allow the check, or are too noisy for it to fail.
    pub passed: Option<bool>,
    /// The outcome and its reason, in words.
    pub verdict: String,
    pub results: Vec<CheckResult>,
}

#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct CheckResult {
    pub fit: String,
    /// With its total error.
    pub eta: Option<Estimate>,
}

impl Variant {
    /// Whether it uses the membrane with this cutoff, of the family with this number.
    pub fn takes(self, family: usize, cutoff: u32) -> bool {
        self.only_family.is_none_or(|only| only == family) && self.without_cutoff != Some(cutoff)
    }

    pub fn observables(self) -> impl Iterator<Item = Observable> {
        (Observable::BOTH.into_iter())
            .filter(move |&observable| self.only_observable.is_none_or(|only| only == observable))
    }
}

/// A fit of some `families`, with its result if it has one.
pub struct Checker<'a, Fit: Repeatable> {
    pub fit: &'a Fit,
    pub quoted: Option<&'a Fit::Result>,
    pub families: &'a [Vec<Soft>],
}

impl<Fit: Repeatable> Checker<'_, Fit> {
    /// Without a quoted η there are only the first two, which may show why the data reject the whole fit.
    pub fn all(&self) -> Vec<Check> {
        let usual = Variant::default();
        let observables = [("G alone", Observable::Green), ("K(M) alone", Observable::Screening)]
            .map(|(label, observable)| {
                (label.into(), Variant { only_observable: Some(observable), ..usual })
            });
        let couplings = self.families.iter().map(|family| family[0].coupling());
        let families = couplings.clone().enumerate().map(|(family, coupling)| {
            (
                format!("u = {}", told_apart(coupling, couplings.clone())),
                Variant { only_family: Some(family), ..usual },
            )
        });
        let more_cutoffs = advice::more_cutoffs(self.families);
        let for_families = match self.families {
            [only] => advice::another_coupling(only),
            _ => more_cutoffs.clone(),
        };
        let mut checks = vec![
            self.check("symmetry", observables.into(), None, &more_cutoffs),
            self.check("universality", families.collect(), None, &for_families),
        ];
        let smallest = self.families.iter().flatten().map(|member| member.cutoff).min();
        let label = format!("leaving out cutoff {}", smallest.unwrap_or_default());
        checks.extend(self.against_quoted(
            "smallest cutoff",
            label,
            Variant { without_cutoff: smallest, ..usual },
        ));
        let label = format!("allowing (m/l)^{SLOW_POWER}");
        checks.extend(self.against_quoted(
            "slow correction",
            label,
            Variant { extra_power: Some(SLOW_POWER), ..usual },
        ));
        checks
    }

    pub fn against_quoted(
        &self,
        name: &'static str,
        label: String,
        variant: Variant,
    ) -> Option<Check> {
        Some(self.check(
            name,
            vec![(label, variant)],
            Some(self.quoted?),
            &advice::more_cutoffs(self.families),
        ))
    }

    /// Passes if the `variants` agree with each other, and with any fit `beside` them. The `advice`
    /// says what to add if they are too few.
    fn check(
        &self,
        name: &'static str,
        variants: Vec<(String, Variant)>,
        beside: Option<&Fit::Result>,
        advice: &str,
    ) -> Check {
        let outcomes = Vec::from_iter(
            variants.into_iter().map(|(label, variant)| (label, self.fit.repeat(variant))),
        );
        let results = Vec::from_iter(
            outcomes.iter().filter_map(|(_, result)| result.as_ref().ok()).chain(beside),
        );
        let difference = |a, b| {
            let error = self.fit.error_of_difference(a, b, beside.is_some());
            Estimate::new(Fit::estimate(a).value - Fit::estimate(b).value, error)
        };
        let pairs = (1..results.len()).flat_map(|i| (0..i).map(move |j| (i, j)));
        let differences = Vec::from_iter(pairs.map(|(i, j)| difference(results[i], results[j])));
        let bluntest =
            self.quoted.map_or(f64::INFINITY, |quoted| BLUNTEST_TEST * Fit::estimate(quoted).error);
        let has_failed =
            outcomes.iter().any(|(_, result)| matches!(result, Err(Shortfall::Rejected)))
                || differences
                    .iter()
                    .any(|difference| difference.value.abs() > AGREEMENT * difference.error);
        let (passed, word, reason) = match () {
            () if has_failed => (Some(false), "failed", None),
            () if differences.is_empty() => (None, "not tested", Some(advice)),
            () if differences.iter().all(|difference| difference.error > bluntest) => {
                (None, "not tested", Some("that is too noisy to fail"))
            }
            () => (Some(true), "passed", None),
        };
        let describe = |(label, result): &(String, Result<Fit::Result, Shortfall>)| match result {
            Ok(result) => format!("{label} gives {}", Fit::estimate(result).plain()),
            Err(Shortfall::Rejected) => format!("{label} gives no good fit"),
            Err(Shortfall::Undetermined) => format!("{label} leaves too few data"),
        };
        let findings =
            Vec::from_iter(outcomes.iter().map(describe).chain(reason.map(String::from)));
        let result = |(fit, result): (String, Result<Fit::Result, Shortfall>)| CheckResult {
            fit,
            eta: result.ok().map(|result| Fit::estimate(&result).plain()),
        };
        Check {
            name,
            passed,
            verdict: format!("{word}: {}", findings.join("; ")),
            results: outcomes.into_iter().map(result).collect(),
        }
    }
}
