//! The checks of the joint fit. Each repeats it in a way that must leave η as it is.

use super::bands::Observable;
use super::fit::{JointFit, Shortfall, Variant};
use crate::stats::{Estimate, FitAverage};
use crate::text::told_apart;
use serde::Serialize;

/// Two results agree within this many whole errors of their difference. The spread of the fits
/// makes that error wider than the noise alone, so chance exceeds it far less often than 5 %.
const AGREEMENT: f64 = 2.0;
/// About the power with which a square cutoff's anisotropy fades; none slower is known.
const SLOW_POWER: f64 = 0.4;

#[derive(Clone, Debug, Serialize)]
pub struct Check {
    pub name: &'static str,
    /// `None` if the data do not allow the check.
    pub passed: Option<bool>,
    /// The outcome and its reason, in words.
    pub verdict: String,
    pub results: Vec<CheckResult>,
}

#[derive(Clone, Debug, Serialize)]
pub struct CheckResult {
    pub fit: String,
    /// With its whole error.
    pub eta: Option<Estimate>,
}

type Outcome = (String, Result<FitAverage, Shortfall>);

/// `more_cutoffs` and `another_coupling` say what to add where a check cannot be made. Without a
/// `quoted` η there are only the first two, which may show why the data reject the whole fit.
pub fn all(
    joint: &JointFit,
    quoted: Option<&FitAverage>,
    more_cutoffs: &str,
    another_coupling: &str,
) -> Vec<Check> {
    let usual = Variant::default();
    let run = |label: String, variant| (label, joint.eta(variant));
    let check = |name, outcomes: &[Outcome], beside, advice| {
        Check::new(joint, name, outcomes, beside, advice)
    };

    let observables = [("G alone", Observable::Green), ("K(M) alone", Observable::Screening)].map(
        |(label, observable)| {
            run(label.into(), Variant { only_observable: Some(observable), ..usual })
        },
    );
    let families: Vec<Outcome> = (joint.members.chunk_by(|a, b| a.family == b.family))
        .map(|members| {
            let others = joint.members.iter().filter(|other| other.family != members[0].family);
            let others = others.map(|other| other.averages.coupling());
            let label = format!("u = {}", told_apart(members[0].averages.coupling(), others));
            run(label, Variant { only_family: Some(members[0].family), ..usual })
        })
        .collect();
    let mut checks = vec![
        check("symmetry", &observables, None, more_cutoffs),
        check(
            "universality",
            &families,
            None,
            if families.len() > 1 { more_cutoffs } else { another_coupling },
        ),
    ];
    if quoted.is_some() {
        let smallest = joint.members.iter().map(|member| member.averages.cutoff).min();
        let label = format!("leaving out cutoff {}", smallest.unwrap_or_default());
        let trimmed = run(label, Variant { without_cutoff: smallest, ..usual });
        let slow = run(
            format!("allowing (m/l)^{SLOW_POWER}"),
            Variant { extra_power: Some(SLOW_POWER), ..usual },
        );
        checks.push(check("smallest cutoff", &[trimmed], quoted, more_cutoffs));
        checks.push(check("slow correction", &[slow], quoted, more_cutoffs));
    }
    checks
}

impl Check {
    /// Passes if the `outcomes` agree with each other, and with any fit `beside` them.
    fn new(
        joint: &JointFit,
        name: &'static str,
        outcomes: &[Outcome],
        beside: Option<&FitAverage>,
        advice: &str,
    ) -> Self {
        let fits: Vec<&FitAverage> =
            outcomes.iter().filter_map(|(_, fit)| fit.as_ref().ok()).chain(beside).collect();
        let agree = |a: &FitAverage, b: &FitAverage| {
            let difference = a.minus(b, &joint.data);
            difference.value.abs() <= AGREEMENT * difference.error
        };
        let passed = if outcomes.iter().any(|(_, fit)| matches!(fit, Err(Shortfall::Rejected))) {
            Some(false)
        } else {
            (fits.len() > 1).then(|| {
                (1..fits.len()).all(|i| fits[..i].iter().all(|other| agree(fits[i], other)))
            })
        };
        let describe = |(label, fit): &Outcome| match fit {
            Ok(fit) => format!("{label} gives {}", fit.estimate.plain()),
            Err(Shortfall::Rejected) => format!("{label} gives no good fit"),
            Err(Shortfall::Undetermined) => format!("{label} leaves too few data"),
        };
        let mut findings: Vec<String> = outcomes.iter().map(describe).collect();
        findings.extend(passed.is_none().then(|| advice.into()));
        let word = passed.map_or("not made", |passed| if passed { "passed" } else { "failed" });
        let result = |(label, fit): &Outcome| CheckResult {
            fit: label.clone(),
            eta: fit.as_ref().ok().map(|fit| fit.estimate.plain()),
        };
        Self {
            name,
            passed,
            verdict: format!("{word}: {}", findings.join("; ")),
            results: outcomes.iter().map(result).collect(),
        }
    }
}
