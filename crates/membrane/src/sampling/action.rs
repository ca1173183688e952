//! A configuration of the membrane, with its energy and its force.
//!
//! The engine's updates know the modes only by their numbers. This module maps those onto the
//! field, and adds up the parts of the energy: stretching, any random force, and in a fixed box
//! the uniform strain.

use super::coupled::Motion;
use super::low_modes::low_classes;
use crate::energy::{
    ClampingForce, ControlVariates, Field, Model, Quenched, SavedField, Spectral, TracerModes,
    UniformStrain,
};
use crate::parameters::Parameters;
use engine::mc::{Action, ModeEnergy, Placement, Quartic, Rng, SingleModes, energy};
use fourier::{HalfPlane, InstructionSet, Layout, Mode};
use num_complex::Complex64;
use rand::RngExt;

/// A step of local updates covers about this many points of the strain: some milliseconds.
const POINTS_PER_STEP: usize = 10_000_000;
/// In a random pattern, each longest wave has this share of the |φ|² of both ridges.
const PATTERN_SHARE: f64 = 0.1;

/// A field, with the tables and scratch that moving and measuring it need. Each optional one is
/// made at its first use, and no result depends on what an earlier use left in it.
pub struct Configuration {
    pub field: Field,
    /// The modes that fluctuate, in the order in which the engine numbers them.
    pub(super) modes: Vec<Mode>,
    layout: Layout,
    /// The transform without aliasing, which gives the strain and so the energy.
    exact: Spectral<f64>,
    tracer: Option<TracerModes>,
    clamping_force: Option<ClampingForce>,
    quenched: Quenched,
    /// The random force on each component, in the layout of the other forces.
    random_forces: Vec<HalfPlane<f32>>,
    has_local_updates: bool,
    /// Whether it tries its mirror image after each trajectory.
    exchanges_axes: bool,
    /// The transform of HMC's forces. Between trajectories, the measurements use it too.
    pub(super) forces: Option<Spectral<f32>>,
    pub(super) buffers: Option<MeasurementBuffers>,
    pub(super) coupled_motion: Option<Motion>,
    pub(super) instructions: InstructionSet,
}

/// Scratch and tables for the measurements.
pub(super) struct MeasurementBuffers {
    /// The classes of the low modes.
    pub classes: Vec<Mode>,
    pub variates: ControlVariates,
}

impl MeasurementBuffers {
    pub fn new(model: Model, instructions: InstructionSet) -> Self {
        let classes = low_classes(model);
        Self { variates: ControlVariates::new(model, &classes, instructions), classes }
    }
}

impl Configuration {
    pub fn new(parameters: &Parameters, saved: &SavedField, instructions: InstructionSet) -> Self {
        let model = parameters.model();
        let mut field = Field::flat(model, instructions);
        field.restore(saved);
        let (layout, quenched) =
            (Layout::rectangle(model.lattice().reaches()), parameters.quenched());
        let mut random_forces = Vec::new();
        for forces in quenched.forces.chunks(model.mode_count()) {
            let mut plane = HalfPlane::zeros_in(layout);
            for (m, &force) in model.modes().zip(forces) {
                plane.set(m, force);
            }
            random_forces.push(plane);
        }
        Self {
            field,
            modes: parameters.modes().collect(),
            layout,
            exact: Spectral::exact(model, instructions).dilated(&quenched.dilations),
            tracer: parameters.tracer.map(|t| TracerModes::new(t.shape, t.j, model.reach())),
            clamping_force: ClampingForce::new(model),
            quenched,
            random_forces,
            has_local_updates: parameters.has_local_updates(),
            exchanges_axes: model.has_several_basins() && model.is_isotropic_and_clean(),
            forces: None,
            buffers: None,
            coupled_motion: None,
            instructions,
        }
    }

    /// Lists the amplitudes that fluctuate, by component and mode.
    pub fn amplitudes(&self) -> impl Iterator<Item = Complex64> {
        let of_component =
            move |component| self.modes.iter().map(move |&m| self.field.amplitude(component, m));
        (0..self.field.model().components).flat_map(of_component)
    }

    /// Turns the configuration into its mirror image, which changes the energy only as far as the
    /// strains along x and y differ.
    fn exchange_axes(&mut self) {
        let mut images = Vec::new();
        for component in 0..self.field.model().components {
            let image = |m: &Mode| self.field.amplitude(component, Mode::new(m.y, m.x));
            images.extend(self.modes.iter().map(image));
        }
        self.set_amplitudes(&images);
        self.refresh();
    }

    /// Sets all amplitudes, in the order of [`Configuration::amplitudes`]. The strain is stale
    /// until the next [`Action::refresh`].
    pub fn set_amplitudes(&mut self, amplitudes: &[Complex64]) {
        for (component, values) in amplitudes.chunks(self.modes.len()).enumerate() {
            for (&m, &value) in self.modes.iter().zip(values) {
                self.field.set_amplitude(component, m, value);
            }
        }
    }
}

impl Action for Configuration {
    type TracerEnergy = Quartic;

    #[inline]
    fn amplitude(&self, component: usize, mode: usize) -> Complex64 {
        self.field.amplitude(component, self.modes[mode])
    }

    #[inline]
    fn set_amplitude(&mut self, component: usize, mode: usize, value: Complex64) {
        self.field.set_amplitude(component, self.modes[mode], value);
    }

    fn refresh(&mut self) {
        self.field.reset_strain(&mut self.exact);
    }

    fn interaction_energy(&self) -> f64 {
        self.field.stretching_energy()
            + UniformStrain::of(&self.field).map_or(0.0, |uniform| uniform.energy())
            + self.quenched.force_energy(self.amplitudes())
    }

    fn interaction_gradient(&mut self) {
        let forces = self.forces.as_mut().expect("its arrays have been filled");
        if let Some(tracer) = &self.tracer {
            tracer.hold(&self.field, &mut forces.modes[0]);
        }
        if let Some(clamping) = &mut self.clamping_force {
            clamping.load(&forces.modes[0]);
        }
        forces.stretching_gradient(self.field.model().coupling);
        if let Some(clamping) = &self.clamping_force {
            clamping.add_to(&mut forces.modes[0]);
        }
        for (gradient, random) in forces.modes.iter_mut().zip(&self.random_forces) {
            for (all, terms) in [(&mut gradient.re, &random.re), (&mut gradient.im, &random.im)] {
                for (sum, term) in all.iter_mut().zip(terms.iter()) {
                    *sum -= term;
                }
            }
        }
    }

    fn force_arrays(&mut self, component: usize) -> [&mut [f32]; 2] {
        let new = || {
            Spectral::for_forces(self.field.model(), self.instructions)
                .dilated(&self.quenched.dilations)
        };
        let HalfPlane { re, im, .. } = &mut self.forces.get_or_insert_with(new).modes[component];
        [re, im]
    }

    fn array_index(&self, mode: usize) -> usize {
        self.layout.index(self.modes[mode])
    }

    fn bare_stiffness(&self, mode: usize) -> f64 {
        self.field.model().bare_stiffness(self.modes[mode])
    }

    fn guessed_stiffness(&self, mode: usize) -> f64 {
        self.field.model().guessed_stiffness(self.modes[mode])
    }

    /// A ridge starts at its height, lest a pattern of shorter waves take up the compression and
    /// stay. Under a random force, the start is as rough as the frozen ripples will be, but it knows
    /// nothing of their shape.
    fn first_amplitude(&self, mode: usize, normal: Complex64) -> Complex64 {
        let (model, m) = (self.field.model(), self.modes[mode]);
        let stiffness = self.guessed_stiffness(mode);
        if model.ridge(m).is_some() {
            return normal / normal.norm() / stiffness.sqrt();
        }
        normal * (1.0 + model.force_variance(m) / stiffness).sqrt() / stiffness.sqrt()
    }

    /// A wave's height falls off as the stress that buckles it grows, so the slopes of a free sheet
    /// fall off as 1/|m|. They hide about as much area as the ridges would.
    fn pattern_amplitude(&self, mode: usize) -> f64 {
        let model = self.field.model();
        let ridges = model.clamping.map_or([0.0; 2], |clamping| clamping.ridges);
        let [softest, _] = model.softest_waves();
        // On a substrate, a whole ring of waves is about as soft as the softest.
        let of_softest = (PATTERN_SHARE * (ridges[0] + ridges[1])).sqrt() / f64::from(softest.x);
        of_softest / (model.buckling_stress(self.modes[mode]) / model.buckling_stress(softest))
    }

    /// A sheet that is buckled along both axes tries its mirror image, by a Metropolis step.
    ///
    /// A pattern and its image are basins of nearly or just the same energy, and this step gives
    /// each its right weight.
    fn cross_barriers(&mut self, rng: &mut Rng) {
        if !self.exchanges_axes {
            return;
        }
        let (components, modes) = (self.field.model().components, self.modes.len());
        let before = energy(self, components, modes);
        self.exchange_axes();
        let is_accepted = rng.random::<f64>() < (before - energy(self, components, modes)).exp();
        if !is_accepted {
            self.exchange_axes();
        }
    }

    /// In a fixed box, a softest wave may be a ridge, which is held far tighter than its size
    /// suggests.
    fn least_mass(&self, mode: usize) -> f64 {
        let model = self.field.model();
        let Some(clamping) = model.clamping else { return 0.0 };
        if !model.softest_waves().contains(&self.modes[mode]) {
            return 0.0;
        }
        let stiffness = self.guessed_stiffness(mode);
        stiffness
            + clamping.radial_stiffness(model.lattice().norm_fourth(self.modes[mode]) / stiffness)
    }

    fn wave_number(&self, mode: usize) -> usize {
        let lattice = self.field.model().lattice();
        let [x, y] = lattice.wave_vector(Mode::new(1, 1));
        (lattice.norm(self.modes[mode]) / x.min(y)).round() as usize
    }

    fn move_tracer(&mut self, choose: impl FnOnce(f64, &[Quartic]) -> Placement) {
        if let Some(tracer) = &mut self.tracer {
            let amplitude = tracer.real_amplitude(&self.field);
            tracer.move_to(&mut self.field, |energies| choose(amplitude, energies));
        }
    }

    fn single_modes(&mut self) -> Option<&mut dyn SingleModes> {
        self.has_local_updates.then_some(self)
    }

    fn reset_drift(&mut self) -> f64 {
        self.field.reset_drift(&mut self.exact)
    }
}

impl SingleModes for Configuration {
    fn mode_energy(&self, component: usize, mode: usize) -> ModeEnergy {
        self.field.mode_energy(component, self.modes[mode])
    }

    fn shift_mode(&mut self, component: usize, mode: usize, shift: Complex64) {
        self.field.shift_mode(component, self.modes[mode], shift);
    }

    fn visits_per_step(&self) -> usize {
        POINTS_PER_STEP.div_ceil((2 * self.field.model().cutoff as usize + 1).pow(2))
    }
}
