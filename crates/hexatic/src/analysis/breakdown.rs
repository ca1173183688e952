//! The two ways in which a membrane can leave the model, and the warnings about them.
//!
//! A height h(x, y) has no overhangs, and all results are about the flat state. So the numbers of a
//! system that is steep or has buckled mean nothing, however precise they are.

use crate::membrane::STEEP_EXCESS_AREA;
use messages::Warning;
use schemars::JsonSchema;
use serde::Serialize;

/// How a system has left the model.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Breakdown {
    Buckled,
    Steep,
}

impl Breakdown {
    /// Says how a system has left the model, if it has. Buckling comes first, since it is also a
    /// cause of steep slopes.
    pub fn new(is_buckled: bool, excess_area: f64) -> Option<Self> {
        if is_buckled {
            Some(Self::Buckled)
        } else if excess_area > STEEP_EXCESS_AREA {
            Some(Self::Steep)
        } else {
            None
        }
    }

    /// Warns of the systems with these `names`, if there are any.
    pub fn warning(self, names: &[String]) -> Option<Warning> {
        match self {
            Self::Buckled => {
                let text = "`mu` is so low that the flat state is unstable, so no result is a flat \
                            membrane's; raise it";
                Warning::of_tasks("flat-state-unstable", text, names)
            }
            Self::Steep => {
                let text = format!(
                    "slopes come near 1 (the excess area is above {STEEP_EXCESS_AREA}), where a \
                     height without overhangs is no model of a membrane; raise `bending_rigidity` \
                     or `mu`"
                );
                Warning::of_tasks("steep-slopes", &text, names)
            }
        }
    }
}
