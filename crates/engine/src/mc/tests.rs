//! The samplers on an action with exact answers. With S = Σ Re φ(m) and a tracer c,
//!
//! ```text
//! H = Σ_m (m² + λ c²) |φ(m)|² + g S² + c²        m = 1…4
//! ```
//!
//! is Gaussian in φ but not diagonal. A real mode x beside them has the double well −x² + x⁴.
//! Agreement means four standard errors, and each test bounds its errors.

use super::*;
use crate::testing::simulate;
use fourier::InstructionSet;
use num_complex::Complex64;
use serde::{Deserialize, Serialize};
use stats::testing::assert_agree;
use stats::{Binning, BlockTable, Blocks, Estimate, Resampled};
use strum::VariantArray;

const MODES: usize = 4;
const G: f64 = 3.0;
const LAMBDA: f64 = 0.5;
const LARGEST: f64 = 3.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[derive(Serialize, Deserialize, strum::Display)]
enum Exact {
    Free,
    WithRealMode,
    WithTracer,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
struct Field {
    /// The last is x.
    phi: [Complex64; MODES + 1],
    c: f64,
    #[serde(skip)]
    force: [[f32; 8]; 2],
}

impl Field {
    fn sum(&self) -> f64 {
        self.phi[..MODES].iter().map(|phi| phi.re).sum()
    }

    fn squares(&self) -> f64 {
        self.phi[..MODES].iter().map(|phi| phi.norm_sqr()).sum()
    }
}

impl Action for Field {
    type TracerEnergy = Quartic;

    fn amplitude(&self, _: usize, mode: usize) -> Complex64 {
        self.phi[mode]
    }

    fn set_amplitude(&mut self, _: usize, mode: usize, value: Complex64) {
        self.phi[mode] = value;
    }

    fn interaction_energy(&self) -> f64 {
        G * self.sum().powi(2)
            + LAMBDA * self.c.powi(2) * self.squares()
            + self.phi[MODES].re.powi(4)
    }

    fn interaction_gradient(&mut self) {
        let ([re, im], shift) = (&mut self.force, (LAMBDA * self.c.powi(2)) as f32);
        let pull = G as f32 * re[..MODES].iter().sum::<f32>();
        (0..MODES).for_each(|m| (re[m], im[m]) = (shift * re[m] + pull, shift * im[m]));
        re[MODES] = 2.0 * re[MODES].powi(3);
    }

    fn force_arrays(&mut self, _: usize) -> [&mut [f32]; 2] {
        self.force.each_mut().map(|part| &mut part[..])
    }

    fn array_index(&self, mode: usize) -> usize {
        mode
    }

    fn bare_stiffness(&self, mode: usize) -> f64 {
        if self.is_real(mode) { -1.0 } else { (mode as f64 + 1.0).powi(2) }
    }

    fn guessed_stiffness(&self, mode: usize) -> f64 {
        self.bare_stiffness(mode).abs() + 1.0
    }

    fn wave_number(&self, mode: usize) -> usize {
        mode
    }

    fn is_real(&self, mode: usize) -> bool {
        mode == MODES
    }

    fn move_tracer(&mut self, choose: impl FnOnce(f64, &[Quartic]) -> Placement) {
        self.c =
            choose(self.c, &[Quartic([0.0, 1.0 + LAMBDA * self.squares(), 0.0, 0.0])]).amplitude;
    }

    fn single_modes(&mut self) -> Option<&mut dyn SingleModes> {
        Some(self)
    }
}

impl SingleModes for Field {
    fn mode_energy(&self, _: usize, mode: usize) -> ModeEnergy {
        let k = self.bare_stiffness(mode) + LAMBDA * self.c.powi(2);
        ModeEnergy {
            gradient: k * self.phi[mode] + G * self.sum(),
            stiffness: k + G / 2.0,
            anisotropy: (G / 2.0).into(),
        }
    }

    fn shift_mode(&mut self, _: usize, mode: usize, shift: Complex64) {
        self.phi[mode] += shift;
    }

    fn visits_per_step(&self) -> usize {
        3
    }
}

impl Simulate for Exact {
    type Action = Field;
    type Field = Field;
    type Observables = (Blocks, Binning);
    type Auxiliary = ();

    const UPDATES: &[Update] = Update::VARIANTS;

    fn is_possible(&self) -> bool {
        true
    }

    fn mode_count(&self) -> usize {
        MODES + usize::from(*self == Self::WithRealMode)
    }

    fn tracer_range(&self) -> Option<TracerRange> {
        (*self == Self::WithTracer).then_some(TracerRange { largest: LARGEST, unit: 2.0 })
    }

    fn tracer_couplings(&self, energies: &Resampled) -> Resampled {
        energies.map_linear(|row| vec![row[HALF_POINT], row[FIT_POINTS - 1]])
    }

    fn restore(&self, field: &Field, _: InstructionSet) -> Field {
        field.clone()
    }

    fn save(action: &Field) -> Field {
        Field { force: Default::default(), ..*action }
    }

    fn is_shape_of(&self, field: &Field) -> bool {
        field.c.is_finite()
    }
}

/// |φ|² of each mode.
impl Observables<Exact> for (Blocks, Binning) {
    type Record = BlockTable;

    fn new(_: &Exact, _replicas: usize) -> Self {
        (Blocks::new(MODES + 1), Binning::default())
    }

    fn has_shape_of(&self, _: &Exact, _replicas: usize, sweeps: u64) -> bool {
        self.0.has_shape_of(MODES + 1, sweeps..=sweeps)
    }

    fn observe(&mut self, field: &mut Field, is_measuring: bool) {
        if is_measuring {
            self.0.push(field.phi.iter().map(|phi| phi.norm_sqr()));
            self.1.push(field.squares());
        }
    }

    fn at_block_boundary(&self) -> bool {
        self.0.at_boundary()
    }

    fn tau_int(&self) -> f64 {
        self.1.tau_int()
    }

    fn record(&self, _: &Exact, _: &Field, _: &()) -> BlockTable {
        self.0.table(0..MODES + 1)
    }

    fn main_table(record: &BlockTable) -> &BlockTable {
        record
    }
}

fn task(system: Exact, update: Update, sweeps: u64) -> Task<Exact> {
    let method = Method { update, hits: 8, warmup: 200, tracer_trials: 2 }.for_task(&system);
    Task {
        batch: Batch::default(),
        key: Key::first_walker(system, 1),
        method,
        goal: Goal { sweeps, target_error: None, max_sweeps: sweeps },
    }
}

fn mean_squares(system: Exact, update: Update) -> Vec<Estimate> {
    let record = simulate(task(system, update, 50_000)).record().unwrap();
    assert_eq!(task_warnings(&diagnose(&[&record])), []);
    record.observed().unwrap().coarsened(record.tau_int).means().unwrap()
}

/// The stiffnesses at this c, and 1 + 2g ⟨S²⟩ at g = 0.
fn gaussian(c: f64) -> ([f64; MODES], f64) {
    let stiffnesses = [1.0, 4.0, 9.0, 16.0].map(|k| k + LAMBDA * c * c);
    (stiffnesses, 1.0 + G * stiffnesses.iter().map(|k| k.recip()).sum::<f64>())
}

#[test]
fn every_update_gives_the_exact_variances() {
    let (stiffnesses, screening) = gaussian(0.0);
    for &update in Update::VARIANTS {
        for (found, k) in mean_squares(Exact::Free, update).into_iter().zip(stiffnesses) {
            assert_agree(found, Estimate::new(1.0 / k - G / (2.0 * k * k * screening), 0.0));
            assert!(found.relative_error() < 0.01, "{update}: {found}");
        }
    }
}

#[test]
fn hmc_moves_a_real_mode_in_a_double_well_as_quadrature_has_it() {
    let squares = (0..4000).map(|i| (1e-3 * (f64::from(i) + 0.5)).powi(2));
    let moment = |power| squares.clone().map(|s| s.powi(power) * (s - s * s).exp()).sum::<f64>();
    let found = mean_squares(Exact::WithRealMode, Update::Hmc)[MODES];
    assert_agree(found, Estimate::new(moment(1) / moment(0), 0.0));
    assert!(found.relative_error() < 0.01, "{found}");
}

#[test]
fn every_update_and_both_estimators_give_the_exact_free_energy_of_a_tracer() {
    let exact = |c: f64| {
        let (stiffnesses, screening) = gaussian(c);
        c * c + stiffnesses.iter().map(|k| k.ln()).sum::<f64>() + 0.5 * screening.ln()
    };
    for &update in Update::VARIANTS {
        let record = simulate(task(Exact::WithTracer, update, 100_000)).record().unwrap();
        let tracer = record.tracer().unwrap();
        assert_eq!(tracer.amplitudes.last(), Some(&(2.0 * LARGEST)));
        for (estimator, largest_error) in
            [(Estimator::MeanForce, 0.01), (Estimator::Histogram, 0.06)]
        {
            let energies = tracer.free_energy(estimator, record.tau_int).unwrap();
            let at_ends = Exact::WithTracer.tracer_couplings(&energies).estimates();
            for (found, c) in at_ends.into_iter().zip([0.5 * LARGEST, LARGEST]) {
                assert_agree(found, Estimate::new(exact(c) - exact(0.0), 0.0));
                assert!(found.error < largest_error, "{update}: {found}");
            }
        }
    }
}

#[test]
fn a_chain_that_goes_through_its_bytes_at_every_step_is_the_same_chain() {
    let both = |&update| [Exact::Free, Exact::WithTracer].map(|system| task(system, update, 50));
    for task in Update::VARIANTS.iter().flat_map(both) {
        let mut state = Simulation::start(task, InstructionSet::widest()).save();
        while !state.is_finished() {
            let mut simulation = Simulation::resume(state, InstructionSet::widest());
            simulation.step().unwrap();
            state = rmp_serde::from_slice(&rmp_serde::to_vec_named(&simulation.save()).unwrap())
                .unwrap();
            assert!(state.is_coherent());
        }
        assert_eq!(state, simulate(task));
    }
}
