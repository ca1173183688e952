//! The checks of a joint fit. Each repeats the fit in a way that should leave η as it is.
//!
//! | Check | What it compares |
//! | --- | --- |
//! | symmetry | A fit of G alone with a fit of K(M) alone |
//! | universality | The fits of the single families with each other |
//! | smallest cutoff | The quoted fit with one that leaves out the smallest cutoff |
//! | slow correction | The quoted fit with one that has a further, very slow correction |
//! | box terms | The quoted fit of differences with one that has more box terms |
//!
//! A check fails if two of its results disagree, or if the data reject one of its fits. It is *not
//! tested* if the data are too few for it, or so noisy that it could hardly fail.

use super::advice;
use super::data::{Observable, SoftMembrane};
use messages::{Warning, told_apart, warning};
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
/// The power of x in the check for a slow correction. It is about 2 − 2η, the power with which the
/// anisotropy of a square cutoff fades. No slower one is known.
const SLOW_POWER: f64 = 0.4;

/// A change to the quoted fit: it may use only a part of the data, or allow more corrections.
/// The default changes nothing.
#[derive(Clone, Copy, Default)]
pub struct Variant {
    pub only_observable: Option<Observable>,
    /// The index of the only family to fit.
    pub only_family: Option<usize>,
    pub without_cutoff: Option<u32>,
    /// A further power of x among the corrections.
    pub extra_power: Option<f64>,
    /// This gives each of the lowest bands its own box term. The fit of derivatives always does.
    pub box_by_band: bool,
}

impl Variant {
    /// Tells whether the fit uses the membrane with this `cutoff` in the `family` with this index.
    pub fn takes(self, family: usize, cutoff: u32) -> bool {
        self.only_family.is_none_or(|only| only == family) && self.without_cutoff != Some(cutoff)
    }

    pub fn observables(self) -> Vec<Observable> {
        match self.only_observable {
            Some(only) => vec![only],
            None => Observable::BOTH.to_vec(),
        }
    }
}

/// Why a fit gives no η.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shortfall {
    /// The data are too few to fix its parameters.
    Undetermined,
    /// The data contradict nearly every form of it.
    Rejected,
}

/// What the checks need of a joint fit.
pub trait Repeatable {
    /// The η of one variant, with whatever is needed to compare it with another.
    type Eta;

    /// The cutoff that a family must reach, for the data to determine this fit.
    const NEEDED_CUTOFF: u32;
    /// This is true if the usual fit has a single box term, which then needs a check.
    const HAS_ONE_BOX_TERM: bool;

    fn repeat(&self, variant: Variant) -> Result<Self::Eta, Shortfall>;

    fn estimate(eta: &Self::Eta) -> TotalEstimate;

    /// The total error of `a` − `b`. Two fits `are_nested` if the data of one are among those of
    /// the other. Otherwise they rest on different data.
    fn error_of_difference(&self, a: &Self::Eta, b: &Self::Eta, are_nested: bool) -> f64;
}

/// One check, as the report has it.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Check {
    pub name: &'static str,
    /// This is `None` if the check was not tested.
    pub passed: Option<bool>,
    /// The outcome and its reason, in words.
    pub verdict: String,
    pub results: Vec<CheckResult>,
}

/// One of the repeated fits of a check.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct CheckResult {
    /// This says what was changed.
    pub fit: String,
    /// The result, with its total error.
    pub eta: Option<Estimate>,
}

impl Check {
    pub fn has_failed(&self) -> bool {
        self.passed == Some(false)
    }
}

/// Runs every check of a `fit` to these `families`. It warns of those that fail, and says why
/// there is no `quoted` η if there is none.
pub fn run_checks<Fit: Repeatable>(
    fit: &Fit,
    quoted: &Result<Fit::Eta, Shortfall>,
    families: &[Vec<SoftMembrane>],
    warnings: &mut Vec<Warning>,
) -> Vec<Check> {
    let more_cutoffs = advice::more_cutoffs(families);
    match quoted {
        Ok(_) => {}
        Err(Shortfall::Undetermined) => {
            warnings.push(advice::too_few_cutoffs(Fit::NEEDED_CUTOFF, &more_cutoffs));
            return Vec::new();
        }
        Err(Shortfall::Rejected) => warnings.push(warning!(
            "fits-rejected",
            "no η: the data reject nearly every fit; if no task is flagged, {more_cutoffs}"
        )),
    }

    let checker = Checker { fit, quoted: quoted.as_ref().ok(), families };
    // The first two checks need no quoted η, and may show why the data reject the whole fit.
    let mut checks = vec![checker.symmetry(), checker.universality()];
    if quoted.is_ok() {
        checks.push(checker.smallest_cutoff());
        checks.push(checker.slow_correction());
        if Fit::HAS_ONE_BOX_TERM {
            checks.push(checker.box_terms());
        }
    }
    for Check { name, .. } in checks.iter().filter(|check| check.has_failed()) {
        warnings.push(warning!(
            "check-failed",
            "the {name} check failed, so distrust η; {more_cutoffs}"
        ));
    }
    checks
}

/// A fit that is being checked.
struct Checker<'a, Fit: Repeatable> {
    fit: &'a Fit,
    quoted: Option<&'a Fit::Eta>,
    families: &'a [Vec<SoftMembrane>],
}

/// One variant of the fit, with its result.
struct Repetition<Fit: Repeatable> {
    label: String,
    eta: Result<Fit::Eta, Shortfall>,
}

impl<Fit: Repeatable> Checker<'_, Fit> {
    fn symmetry(&self) -> Check {
        let only = |observable| Variant { only_observable: Some(observable), ..Variant::default() };
        let repetitions = [
            self.repeat("G alone".into(), only(Observable::Green)),
            self.repeat("K(M) alone".into(), only(Observable::Screening)),
        ];
        self.judge("symmetry", &repetitions, None, &advice::more_cutoffs(self.families))
    }

    fn universality(&self) -> Check {
        let couplings: Vec<f64> = self.families.iter().map(|family| family[0].coupling()).collect();
        let mut repetitions = Vec::new();
        for (family, &coupling) in couplings.iter().enumerate() {
            let label = format!("u = {}", told_apart(coupling, couplings.iter().copied()));
            let variant = Variant { only_family: Some(family), ..Variant::default() };
            repetitions.push(self.repeat(label, variant));
        }
        let advice = match self.families {
            [only] => advice::another_coupling(only),
            several => advice::more_cutoffs(several),
        };
        self.judge("universality", &repetitions, None, &advice)
    }

    fn smallest_cutoff(&self) -> Check {
        let smallest = self.families.iter().flatten().map(|membrane| membrane.cutoff).min();
        let label = format!("leaving out cutoff {}", smallest.unwrap_or_default());
        let variant = Variant { without_cutoff: smallest, ..Variant::default() };
        self.against_quoted("smallest cutoff", label, variant)
    }

    fn slow_correction(&self) -> Check {
        let variant = Variant { extra_power: Some(SLOW_POWER), ..Variant::default() };
        self.against_quoted("slow correction", format!("allowing (m/l)^{SLOW_POWER}"), variant)
    }

    fn box_terms(&self) -> Check {
        let variant = Variant { box_by_band: true, ..Variant::default() };
        self.against_quoted("box terms", "giving the lowest bands their own".into(), variant)
    }

    fn against_quoted(&self, name: &'static str, label: String, variant: Variant) -> Check {
        let repetitions = [self.repeat(label, variant)];
        self.judge(name, &repetitions, self.quoted, &advice::more_cutoffs(self.families))
    }

    fn repeat(&self, label: String, variant: Variant) -> Repetition<Fit> {
        Repetition { label, eta: self.fit.repeat(variant) }
    }

    /// Passes a check if its `repetitions` agree with each other, and with any `reference`. The
    /// `advice` says what to add to the study if there is nothing to compare.
    fn judge(
        &self,
        name: &'static str,
        repetitions: &[Repetition<Fit>],
        reference: Option<&Fit::Eta>,
        advice: &str,
    ) -> Check {
        let differences = self.differences(repetitions, reference);
        let is_rejected = repetitions.iter().any(|one| matches!(one.eta, Err(Shortfall::Rejected)));
        let disagree = differences.iter().any(|gap| gap.value.abs() > AGREEMENT * gap.error);

        let findings: Vec<String> = repetitions.iter().map(Repetition::finding).collect();
        let findings = findings.join("; ");
        let (passed, verdict) = if is_rejected || disagree {
            (Some(false), format!("failed: {findings}"))
        } else if differences.is_empty() {
            (None, format!("not tested: {findings}; {advice}"))
        } else if differences.iter().all(|gap| self.is_too_noisy(*gap)) {
            (None, format!("not tested: {findings}; that is too noisy to fail"))
        } else {
            (Some(true), format!("passed: {findings}"))
        };
        let results = repetitions.iter().map(Repetition::result).collect();
        Check { name, passed, verdict, results }
    }

    /// The difference in η between every two of the fits that have a result.
    fn differences(
        &self,
        repetitions: &[Repetition<Fit>],
        reference: Option<&Fit::Eta>,
    ) -> Vec<Estimate> {
        let mut etas: Vec<&Fit::Eta> =
            repetitions.iter().filter_map(|one| one.eta.as_ref().ok()).collect();
        etas.extend(reference);
        let are_nested = reference.is_some();
        let mut differences = Vec::new();
        for (index, later) in etas.iter().enumerate() {
            for earlier in &etas[..index] {
                let value = Fit::estimate(later).value - Fit::estimate(earlier).value;
                let error = self.fit.error_of_difference(later, earlier, are_nested);
                differences.push(Estimate::new(value, error));
            }
        }
        differences
    }

    fn is_too_noisy(&self, difference: Estimate) -> bool {
        self.quoted.is_some_and(|eta| difference.error > BLUNTEST_TEST * Fit::estimate(eta).error)
    }
}

impl<Fit: Repeatable> Repetition<Fit> {
    fn finding(&self) -> String {
        let label = &self.label;
        match &self.eta {
            Ok(eta) => format!("{label} gives {}", Fit::estimate(eta).plain()),
            Err(Shortfall::Rejected) => format!("{label} gives no good fit"),
            Err(Shortfall::Undetermined) => format!("{label} leaves too few data"),
        }
    }

    fn result(&self) -> CheckResult {
        let eta = self.eta.as_ref().ok().map(|eta| Fit::estimate(eta).plain());
        CheckResult { fit: self.label.clone(), eta }
    }
}
