//! The `target` of a `[[sheet]]`: further work until the statistical errors are small enough.
//!
//! The table spells out its sheets as any other does, and gives them a short first run. The planner then
//! adds walkers to a clean sheet, and realisations to a disordered one, whose error is their scatter.
//! Each sheet has a request of its own, except that those which were clamped in one state share one.

use crate::results::{Collection, SheetEstimate, SheetResult, clamped_state_of};
use crate::{Key, Parameters};
use engine::input::FORCE_PER_LENGTH;
use engine::planner::{
    Assessment, ErrorSource, Errors, LONGEST_STEP, MOST_TARGETS, Need, Plan, Request,
    RequestResults, seconds_of,
};
use engine::tables::{SWEEPS_BEFORE_A_TARGET, SWEEPS_OF_A_REALISATION, TargetKey};
use membrane::{OnMembrane, Realisation};
use serde::Serialize;

pub const TARGETS: &[TargetKey] = &[
    TargetKey::relative("rms_height", "the rms height", 0.01),
    TargetKey::relative("young_modulus", "Y_eff", 0.01),
    TargetKey {
        dimension: Some(&FORCE_PER_LENGTH),
        ..TargetKey::relative("stress", "the stress", 0.01)
    },
];
const STRESS: usize = 2;

/// A sheet whose error is not known yet gets this many times its work.
const GROWTH_WITHOUT_ERROR: f64 = 3.0;
/// A round multiplies the realisations by a factor in this range. It aims a little beyond the target,
/// so that a study does not stop at the first error that is small by luck.
const GROWTH_OF_REALISATIONS: (f64, f64) = (1.15, 3.0);
/// Each realisation is two tasks, and each task has its files. So the planner adds no more than these.
const MOST_REALISATIONS: u32 = 20_000;

/// The sheets of one request.
#[derive(Clone, Debug, Serialize)]
pub struct Subject {
    sheets: Vec<Member>,
}

#[derive(Clone, Debug, Serialize)]
struct Member {
    /// Its parameters, without any realisation.
    sheet: Parameters,
    /// How many realisations its table spells out. A clean sheet has 0.
    realisations: u32,
}

impl Subject {
    /// Groups the `systems` of a table, in which those of one sheet, and of one clamped state, follow
    /// each other.
    pub fn all_of(systems: &[Parameters]) -> Vec<Self> {
        let mut members: Vec<Member> = Vec::new();
        for own in systems.chunk_by(|a, b| a.without_realisation() == b.without_realisation()) {
            let sheet = own[0].without_realisation();
            let realisations = own[own.len() - 1].realisation.map_or(0, |last| last.number + 1);
            if members.iter().all(|earlier| earlier.sheet != sheet) {
                members.push(Member { sheet, realisations });
            }
        }
        let state = |member: &Member| clamped_state_of(&member.sheet.sheet);
        let groups = members.chunk_by(|a, b| state(a).is_some() && state(a) == state(b));
        groups.map(|sheets| Self { sheets: sheets.to_vec() }).collect()
    }
}

impl Member {
    fn is_of(&self, parameters: &Parameters) -> bool {
        self.sheet.is_same_as(&parameters.without_realisation())
    }
}

/// How far the work on one sheet has come.
struct Progress {
    /// Its parameters. An edit of the input may have given them another number as a copy.
    sheet: Parameters,
    realisations: u32,
    sweeps: u64,
    /// The factor by which its work must grow. It is 1 or less once its target is met.
    growth: f64,
}

impl Progress {
    fn new(member: &Member, results: &RequestResults<Parameters>) -> Self {
        let mut own =
            Self { sheet: member.sheet, realisations: member.realisations, sweeps: 0, growth: 0.0 };
        for record in results.records.iter().filter(|record| member.is_of(&record.task.key)) {
            let key = record.task.key;
            own.sheet = key.without_realisation();
            own.sweeps += record.sweeps;
            own.realisations =
                own.realisations.max(key.realisation.map_or(0, |last| last.number + 1));
        }
        own
    }

    /// Returns the first walker of the sheet, or of each of its realisations.
    fn ensembles(&self, seed: u64) -> Vec<Key> {
        let key = |realisation| Key::first_walker(Parameters { realisation, ..self.sheet }, seed);
        if self.realisations == 0 {
            return vec![key(None)];
        }
        Realisation::first(self.realisations, seed).map(Some).map(key).collect()
    }

    /// Says why further work is of no use to a sheet whose errors are not known, if it is of none.
    fn advice(&self, result: Option<&SheetResult>) -> Option<String> {
        let sheet = self.sheet.sheet;
        let first_run = SWEEPS_BEFORE_A_TARGET * u64::from(self.realisations.max(1));
        let has_run_long = self.sweeps > LONGEST_STEP * first_run;
        match result {
            Some(result) if result.buckled || has_run_long => Some(format!(
                "the sheet of {sheet} has no Young modulus that stands out of its noise; leave that \
                 out of the `target`"
            )),
            None if has_run_long || self.sheet.objection().is_some() => {
                Some(format!("the sheet of {sheet} has no results; see the warning about it"))
            }
            _ => None,
        }
    }
}

/// Returns the statistical errors of a `result`, in the units of the `target`. Each is the larger one of
/// the two axes.
fn errors_of(result: &SheetResult, target: &Errors) -> [Option<f64>; MOST_TARGETS] {
    let relative = |estimate: SheetEstimate| estimate.statistical_error / estimate.value;
    let moduli = &result.moduli;
    let young_moduli =
        [moduli.effective_young_modulus_n_per_m, moduli.effective_young_modulus_y_n_per_m];
    let stress = result.stress();
    let mut of_stress = stress.x.statistical_error.max(stress.y.statistical_error);
    if target.units[STRESS].is_none() && of_stress > 0.0 {
        of_stress /= stress.values().map(f64::abs).larger();
    }
    [
        Some(relative(result.rms_height_nm)),
        young_moduli.into_iter().flatten().map(relative).reduce(f64::max),
        Some(of_stress),
    ]
}

impl Plan for Subject {
    type Parameters = Parameters;

    const TARGETS: &[TargetKey] = TARGETS;

    fn name(&self) -> String {
        let first = self.sheets[0].sheet;
        if self.sheets.len() > 1 {
            format!("{first} and those clamped with it")
        } else {
            first.to_string()
        }
    }

    fn covers(&self, parameters: &Parameters) -> bool {
        self.sheets.iter().any(|member| member.is_of(parameters))
    }

    fn ensemble_count(&self) -> usize {
        self.sheets.iter().map(|member| member.realisations.max(1) as usize).sum()
    }

    fn assess(
        request: &Request<Self>,
        results: &RequestResults<Parameters>,
    ) -> Assessment<Parameters> {
        let members = &request.subject.sheets;
        let mut sheets =
            Vec::from_iter(members.iter().map(|member| Progress::new(member, results)));
        let mut assessment = Assessment::new(Vec::new(), 0.0);
        let have_all_run = sheets.iter().all(|own| own.sweeps > 0);
        if let Some(target) = request.target.filter(|_| have_all_run) {
            measure(&mut sheets, &target, results, &mut assessment);
            add_work(&mut sheets, request.seed, &mut assessment);
        }
        assessment.ensembles = sheets.iter().flat_map(|own| own.ensembles(request.seed)).collect();
        let ensembles = Vec::from_iter(assessment.ensembles.iter().map(|key| key.parameters));
        assessment.guessed_seconds = seconds_of(request, &ensembles, 1.0);
        assessment
    }

    fn first_sweeps(parameters: &Parameters) -> u64 {
        if parameters.realisation.is_some() {
            SWEEPS_OF_A_REALISATION
        } else {
            SWEEPS_BEFORE_A_TARGET
        }
    }
}

/// Finds how far the work on each of the `sheets` must grow, and notes the largest errors of any.
fn measure(
    sheets: &mut [Progress],
    target: &Errors,
    results: &RequestResults<Parameters>,
    assessment: &mut Assessment<Parameters>,
) {
    let records = results.sound_records();
    let collection = Collection::new(&records, &mut Vec::new());
    for own in sheets.iter_mut().filter(|own| own.sheet.auxiliary_to.is_none()) {
        let mut all_walkers = collection.sheets.iter();
        let walkers =
            all_walkers.find(|walkers| walkers[0].task.key.without_realisation() == own.sheet);
        let result = walkers.and_then(|walkers| collection.result(walkers, &mut Vec::new()));
        let errors =
            result.as_ref().map_or([None; MOST_TARGETS], |result| errors_of(result, target));
        for (index, wanted) in target.values.into_iter().enumerate() {
            let Some(wanted) = wanted else { continue };
            if let Some(error) = errors[index] {
                own.growth = own.growth.max((error / wanted).powi(2));
                assessment.errors[index] = Some(error.max(assessment.errors[index].unwrap_or(0.0)));
            } else if let Some(advice) = own.advice(result.as_ref()) {
                assessment.need = Need::Advice(advice);
            } else {
                own.growth = own.growth.max(GROWTH_WITHOUT_ERROR);
            }
        }
    }
    // The noise of the clamped state is in the errors of all other sheets.
    let largest = sheets.iter().map(|own| own.growth).fold(0.0, f64::max);
    for own in sheets.iter_mut().filter(|own| own.sheet.sheet.is_in_clamped_state()) {
        own.growth = largest;
    }
}

/// Asks for more sweeps or more realisations of those `sheets` that miss their target.
fn add_work(sheets: &mut [Progress], seed: u64, assessment: &mut Assessment<Parameters>) {
    let missing = Vec::from_iter(sheets.iter_mut().filter(|own| own.growth > 1.0));
    let (count, mut sources) = (missing.len() as f64, Vec::new());
    assessment.is_placed = missing.iter().all(|own| own.realisations == 0);
    for own in missing {
        if own.realisations == 0 {
            // The allocation brings the sum of these down to 1, and so their mean.
            let variances = [own.growth / count, 0.0];
            sources.push(ErrorSource { key: own.ensembles(seed)[0], variances });
        } else if own.realisations < MOST_REALISATIONS {
            let (least, most) = GROWTH_OF_REALISATIONS;
            let wanted = f64::from(own.realisations) * (least * own.growth).min(most);
            own.realisations = (wanted.ceil() as u32).min(MOST_REALISATIONS);
        } else {
            let advice =
                format!("it takes over {MOST_REALISATIONS} realisations; loosen the `target`");
            assessment.need = Need::Advice(advice);
        }
    }
    if !sources.is_empty() {
        assessment.need = Need::Precision { sources, power: 1.0 };
    }
}
