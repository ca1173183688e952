//! The engine, as a model's files import it. It has every trait that they implement or call.

pub use crate::input::{Checked, Table, Value};
pub use crate::{cost::*, mc::*, planner::*, report::*, rg::*, stats::*, tables::*, text::*};
pub use crate::{fourier::InstructionSet, fourier::Mode, warning::*};
pub use num_complex::Complex64;
pub use schemars::JsonSchema;
pub use serde::{Deserialize, Serialize};
