//! The keys `clamped_at` and `diameter`, and how they go with the load and the two expansions.

use super::expansion::ExpansionLaw;
use super::loads;
use engine::input::{Checked, LENGTH, Table, Value};
use sheet_theory::{ClampedState, Material, Mounting, SIZES};

const EXAMPLE: &str = "{ temperature = \"300 K\", tension = \"1 N/m\" }";

/// What a table says of how its sheets are held.
pub struct Mountings<'a> {
    clamped_at: Option<ClampedState>,
    bonds: Option<ExpansionLaw<'a>>,
    frame: Option<ExpansionLaw<'a>>,
    diameter: Option<f64>,
}

impl<'a> Mountings<'a> {
    /// The unit kBT has its value at the temperature `kt_at`, in K.
    pub fn read(table: &'a Table<'a>, material: &Material, kt_at: Option<f64>) -> Checked<Self> {
        let clamped_at = table.read("clamped_at", clamped_state)?;
        if let Some(tension) = table.get("tension")?.filter(|_| clamped_at.is_some()) {
            return Err(tension.error(
                "leaves the box free, which `clamped_at` fixes; keep one of the two, or stretch the \
                 box with a `strain`",
            ));
        }
        if let Some(frame) = table.get("frame_expansion")?.filter(|_| clamped_at.is_none()) {
            return Err(frame.error(format!(
                "needs the state in which the frame took hold of the sheet, as in clamped_at = {EXAMPLE}"
            )));
        }
        if let Some(diameter) = table.get("diameter")?.filter(|_| material.density().is_none()) {
            return Err(
                diameter.error("is for the frequency of a drum, which needs an `areal_density`")
            );
        }
        Ok(Self {
            clamped_at,
            bonds: table.get("bond_expansion")?.map(ExpansionLaw::read).transpose()?,
            frame: table.get("frame_expansion")?.map(ExpansionLaw::read).transpose()?,
            diameter: table.read("diameter", |value| value.quantity_in(&LENGTH, SIZES, kt_at))?,
        })
    }

    /// Returns the mounting of the table's sheets at this `temperature`, in K.
    pub fn at(&self, temperature: f64) -> Checked<Mounting> {
        let Self { clamped_at, diameter, .. } = *self;
        let mounting = Mounting { clamped_at, diameter, ..Mounting::default() };
        let expansion = |law: &Option<ExpansionLaw>| {
            law.as_ref()
                .map(|law| law.between(mounting.origin_temperature(), temperature))
                .transpose()
        };
        Ok(Mounting { bonds: expansion(&self.bonds)?, frame: expansion(&self.frame)?, ..mounting })
    }
}

/// Reads the value of `clamped_at`. Without a tension, the sheet was clamped slack.
pub fn clamped_state(whole: &Value) -> Checked<ClampedState> {
    if !whole.is_table() {
        return Err(whole.must_be(format!("one state, such as {EXAMPLE}")));
    }
    let state = Table::new(whole.clone(), &["temperature", "tension"])?;
    let just_one = |value: &Value| value.must_be("just one; give each state a table of its own");
    let value = state.require("temperature")?.within(whole);
    let [temperature] = loads::temperatures(&value)?[..] else { return Err(just_one(&value)) };
    let Some(value) = state.get("tension")?.map(|value| value.within(whole)) else {
        return Ok(ClampedState { temperature, ..ClampedState::default() });
    };
    let [tension] = loads::tensions(&value, Some(temperature))?[..] else {
        return Err(just_one(&value));
    };
    Ok(ClampedState { temperature, tension })
}
