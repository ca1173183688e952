//! The membrane that a set of averages belongs to.

use membrane::energy::{COMPONENTS, CutoffShape, System};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// No run has a larger size or cutoff, so a report that claims one is damaged.
const LARGEST_LENGTH: u32 = 1 << 20;

/// A free membrane with the soft cutoff and no tension. The joint fit takes no other kind.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, JsonSchema, Deserialize)]
pub struct SoftMembrane {
    /// The side L of the periodic square.
    pub size: u32,
    /// The cutoff l. The modes with |m| < l fluctuate.
    pub cutoff: u32,
    /// The bare Young modulus K.
    pub young_modulus: f64,
    /// The number d of the components of the height. Reports of format 2 do not have it.
    #[serde(default = "System::one_component")]
    pub components: u32,
}

impl From<System> for SoftMembrane {
    fn from(System { size, cutoff, young_modulus, components, .. }: System) -> Self {
        Self { size, cutoff, young_modulus, components }
    }
}

impl SoftMembrane {
    /// The coupling at the cutoff, u = g/l². Membranes with the same u form a family.
    pub fn coupling(self) -> f64 {
        let system = System {
            cutoff_shape: CutoffShape::Soft,
            components: self.components,
            ..System::new(self.size, self.cutoff, self.young_modulus)
        };
        system.coupling() / f64::from(self.cutoff).powi(2)
    }

    /// The product d u. Each component screens the strain, so this says how strong the screening is.
    pub fn screening_coupling(self) -> f64 {
        f64::from(self.components) * self.coupling()
    }

    /// Tells whether a run could have had this membrane. One that is read from a report may not.
    pub fn is_possible(self) -> bool {
        (1..=LARGEST_LENGTH).contains(&self.size.max(self.cutoff))
            && self.coupling().is_normal()
            && COMPONENTS.contains(&self.components)
            && self.young_modulus > 0.0
    }
}
