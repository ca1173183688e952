//! All sheets of a study, and what the analysis of one of them takes from the others.
//!
//! A sheet that was clamped in some state has been simulated in a guessed box. Another sheet, which is in
//! that very state, tells how large the box really is. We correct all results for the difference.
//!
//! And a fixed box at several temperatures needs to know how its bonds expand. If the input does not
//! say, we allow for typical bonds in the errors.

use super::SheetResult;
use super::estimate::SheetEstimate;
use super::sensitivity::BoxChanges;
use super::series::{SortKey, sort_key};
use crate::{Parameters, Record};
use engine::mc::sharing;
use membrane::energy::Strain;
use messages::{Warning, warning};
use sheet_theory::{PerAxis, Sheet, TYPICAL_BOND_EXPANSION};
use std::collections::{BTreeMap, BTreeSet};

/// The records of one sheet.
pub type Walkers<'a> = &'a [&'a Record];

pub struct Collection<'a> {
    /// All sheets but the auxiliary ones, in the order of the report.
    pub sheets: Vec<Walkers<'a>>,
    /// The box of each clamped state that has been measured.
    boxes: BTreeMap<SortKey, MeasuredBox>,
    /// The temperatures at which each fixed box was run, as bits.
    temperatures: BTreeMap<SortKey, BTreeSet<u64>>,
}

#[derive(Clone, Copy)]
struct MeasuredBox {
    /// Its lattice strain in the clamped state.
    strain: PerAxis<SheetEstimate>,
    distrusted: bool,
}

/// Returns what all sheets share that were clamped in the same state as this one, if it has one.
/// Neither a name nor a density that is only a label changes that state.
pub fn clamped_state_of(sheet: &Sheet) -> Option<SortKey> {
    let mut state = sheet.before_clamping()?;
    state.material.name = None;
    state.material.areal_density = sheet.quantum_density();
    Some(sort_key(&state))
}

impl MeasuredBox {
    fn of(result: &SheetResult) -> Option<Self> {
        let state = result.sheet.before_clamping()?;
        let mut strain = result.whole.lattice_strain_at(state.tension);
        if state.has_equal_axes() {
            let mean = strain.x.mean_with_correlated(strain.y);
            strain = PerAxis { x: mean, y: mean };
        }
        Some(Self { strain, distrusted: result.distrusted })
    }

    /// Of two measurements of one box, the better one has the lower rank.
    fn rank(&self) -> (bool, f64) {
        (self.distrusted, self.strain.x.within_model().error)
    }
}

impl<'a> Collection<'a> {
    /// The `records` must be in the order of their keys. The `warnings` get those of auxiliary sheets.
    pub fn new(records: &'a [&'a Record], warnings: &mut Vec<Warning>) -> Self {
        let mut all = Self { sheets: Vec::new(), boxes: [].into(), temperatures: [].into() };
        for walkers in sharing(records, Parameters::ensemble) {
            let Parameters { sheet, auxiliary_to, .. } = walkers[0].task.key.parameters;
            if auxiliary_to.is_some() {
                all.measure_box(walkers, warnings);
                continue;
            }
            if sheet.is_in_clamped_state() {
                // This sheet gives its warnings with its row.
                all.measure_box(walkers, &mut Vec::new());
            }
            if sheet.is_clamped() {
                let series = all.temperatures.entry(sort_key(&sheet.at_any_temperature()));
                series.or_default().insert(sheet.temperature.to_bits());
            }
            all.sheets.push(walkers);
        }
        all
    }

    /// Notes the box of a sheet that is in its clamped state, unless another has measured it better.
    fn measure_box(&mut self, walkers: Walkers, warnings: &mut Vec<Warning>) {
        if let Some(result) = SheetResult::new(walkers, BoxChanges::default(), warnings)
            && let Some(state) = clamped_state_of(&result.sheet)
            && let Some(measured) = MeasuredBox::of(&result)
            && self.boxes.get(&state).is_none_or(|other| measured.rank() < other.rank())
        {
            self.boxes.insert(state, measured);
        }
    }

    /// Analyses one of its `sheets`. If that gives no results, the `warnings` say why.
    pub fn result(&self, walkers: Walkers, warnings: &mut Vec<Warning>) -> Option<SheetResult> {
        let sheet = walkers[0].task.key.sheet;
        let mut changes =
            BoxChanges { expanded: self.typical_expansion(&sheet), ..Default::default() };
        let (Some(state), Some(simulated)) = (clamped_state_of(&sheet), sheet.strain) else {
            return SheetResult::new(walkers, changes, warnings);
        };
        let Some(&MeasuredBox { strain, distrusted }) = self.boxes.get(&state) else {
            if sheet.is_in_clamped_state() {
                // It has no results of its own, and this gives the reason.
                return SheetResult::new(walkers, changes, warnings);
            }
            warnings.push(warning!(
                "no-clamped-state",
                "the sheet of {sheet} is left out, since the state in which it was clamped has no \
                 results; finish the run, or mend what the warning about that state says"
            ));
            return None;
        };
        changes.corrected = strain.values() + sheet.strain_since_origin() - simulated;
        changes.noisy = Strain { x: strain.x.statistical_error, y: strain.y.statistical_error };
        changes.doubtful = Strain { x: strain.x.method_error, y: strain.y.method_error };
        let mut result = SheetResult::new(walkers, changes, warnings)?;
        result.distrusted |= distrusted;
        Some(result)
    }

    /// Returns what typical bonds would do to the lattice strain of a `sheet`, if its errors must allow
    /// for that. A strain at a single temperature counts from the flat lattice at that temperature, and
    /// so needs no such allowance.
    fn typical_expansion(&self, sheet: &Sheet) -> Strain {
        let temperatures = self.temperatures.get(&sort_key(&sheet.at_any_temperature()));
        let is_in_series = temperatures.is_some_and(|all| all.len() > 1);
        if sheet.mounting.bonds.is_none() && (is_in_series || sheet.mounting.clamped_at.is_some()) {
            Strain::equal(-TYPICAL_BOND_EXPANSION * sheet.warming())
        } else {
            Strain::ZERO
        }
    }
}
