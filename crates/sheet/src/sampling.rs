//! A sheet runs on the samplers of the membrane that stands for it, and costs what that does.

use crate::{Parameters, Task};
use engine::cost::{Cost, EstimateCost, GpuWork, SpeedClass};
use engine::mc::{Replicas, ReplicasToMake, Simulate, TracerRange, Update};
use fourier::InstructionSet;
use gpu::GpuResult;
use membrane::energy::SavedField;
use membrane::sampling::{Configuration, Coupled, Heights};
use membrane::{Additions, OnMembrane};

impl OnMembrane for Parameters {
    fn membrane(&self) -> membrane::Parameters {
        let additions = Additions {
            clamping: self.clamping,
            has_unequal_strains: self.sheet.is_clamped() && !self.sheet.has_equal_loads(),
            measures_correlation: true,
            terms: self.terms,
        };
        let realisation = self.realisation;
        membrane::Parameters { additions, realisation, ..membrane::Parameters::free(self.system) }
    }

    fn without_realisation(&self) -> Self {
        Self { realisation: None, ..*self }
    }
}

impl Simulate for Parameters {
    type Action = Configuration;
    type Field = SavedField;
    type Observables = Heights;
    type Auxiliary = Coupled;

    const UPDATES: &[Update] = membrane::Parameters::UPDATES;

    fn is_possible(&self) -> bool {
        self.system.is_possible() && self.is_consistent()
    }

    fn tracer_range(&self) -> Option<TracerRange> {
        None
    }

    fn save(action: &Configuration) -> SavedField {
        membrane::Parameters::save(action)
    }

    fn updates(&self) -> &'static [Update] {
        self.membrane().updates()
    }

    fn mode_count(&self) -> usize {
        self.membrane().mode_count()
    }

    fn has_several_basins(&self) -> bool {
        self.membrane().has_several_basins()
    }

    fn is_realisation(&self) -> bool {
        self.realisation.is_some()
    }

    fn default_update(&self, is_auto: bool) -> Update {
        self.membrane().default_update(is_auto)
    }

    fn stream_identity(&self) -> (Vec<u64>, String) {
        self.membrane().stream_identity()
    }

    fn restore(&self, field: &SavedField, instructions: InstructionSet) -> Configuration {
        self.membrane().restore(field, instructions)
    }

    fn is_shape_of(&self, field: &SavedField) -> bool {
        self.membrane().is_shape_of(field)
    }

    fn can_have_replicas(&self) -> bool {
        self.membrane().can_have_replicas()
    }

    fn replicas(
        &self,
        from: ReplicasToMake<Coupled>,
    ) -> GpuResult<Box<dyn Replicas<Heights, Coupled>>> {
        self.membrane().replicas(from)
    }
}

/// Returns the same task, for the membrane that stands for its sheet.
fn of_membrane(task: &Task) -> membrane::Task {
    task.with(task.key.membrane())
}

impl EstimateCost for Parameters {
    fn cost(task: &Task) -> Cost {
        EstimateCost::cost(&of_membrane(task))
    }

    fn gpu_work(task: &Task) -> Option<GpuWork> {
        EstimateCost::gpu_work(&of_membrane(task))
    }

    fn speed_class(task: &Task) -> SpeedClass {
        EstimateCost::speed_class(&of_membrane(task))
    }

    fn scaled_down(self, cutoff: u32) -> Self {
        let small = self.membrane().scaled_down(cutoff);
        Self { system: small.system, terms: small.additions.terms, ..self }
    }
}
