//! Reading the checkpoints and rounds of formats 1 to 3, which do not name the model of a task.
//!
//! The fields of a task's key tell which of the four models of that time it is of. A model that is
//! added later has no such files, so this module never changes.

use super::Checkpoint;
use crate::models::OneOf;
use serde::Deserialize;
use serde::de::{DeserializeOwned, IgnoredAny};
use serde_json::{Value, json};

#[derive(Clone, Copy, strum::IntoStaticStr)]
#[strum(serialize_all = "lowercase")]
enum OldModel {
    Crystalline,
    Sheets,
    Landau,
    Hexatic,
}

/// The fields of a key that give its model away.
#[derive(Deserialize)]
struct KeyFields {
    system: Option<SystemFields>,
    sheet: Option<IgnoredAny>,
    membrane: Option<IgnoredAny>,
}

#[derive(Deserialize)]
struct SystemFields {
    class: Option<IgnoredAny>,
}

impl KeyFields {
    /// `None` if the key has no such fields, since it names its model.
    fn model(&self) -> Option<OldModel> {
        match self {
            Self { membrane: Some(_), .. } => Some(OldModel::Hexatic),
            Self { sheet: Some(_), .. } => Some(OldModel::Sheets),
            Self { system: Some(SystemFields { class: Some(_) }), .. } => Some(OldModel::Landau),
            Self { system: Some(_), .. } => Some(OldModel::Crystalline),
            Self { system: None, .. } => None,
        }
    }
}

#[derive(Deserialize)]
struct OldCheckpoint<State> {
    state: State,
    has_finished: bool,
}

#[derive(Deserialize)]
struct StateFields {
    task: TaskFields,
}

#[derive(Deserialize)]
struct TaskFields {
    key: KeyFields,
}

type Decoded<T> = Result<T, rmp_serde::decode::Error>;

/// Decodes the `body` of a checkpoint that does not name its model. Of any other it gives `None`.
pub fn read_checkpoint(body: &[u8]) -> Option<Decoded<Checkpoint>> {
    let fields: OldCheckpoint<StateFields> = rmp_serde::from_slice(body).ok()?;
    let state = match fields.state.task.key.model()? {
        OldModel::Crystalline => read_state(body).map(OneOf::Crystalline),
        OldModel::Sheets => read_state(body).map(OneOf::Sheets),
        OldModel::Landau => read_state(body).map(OneOf::Landau),
        OldModel::Hexatic => read_state(body).map(OneOf::Hexatic),
    };
    Some(state.map(|state| Checkpoint { state, has_finished: fields.has_finished }))
}

fn read_state<State: DeserializeOwned>(body: &[u8]) -> Decoded<State> {
    rmp_serde::from_slice(body).map(|checkpoint: OldCheckpoint<State>| checkpoint.state)
}

/// Names the model in every key of a log of rounds that lacks it. Only keys have a `walker`.
pub fn name_models_in_rounds(value: &mut Value) {
    if value.get("walker").is_none() {
        match value {
            Value::Object(fields) => fields.values_mut().for_each(name_models_in_rounds),
            Value::Array(items) => items.iter_mut().for_each(name_models_in_rounds),
            _ => {}
        }
    } else if let Some(model) = KeyFields::deserialize(&*value).ok().and_then(|key| key.model()) {
        let name: &str = model.into();
        *value = json!({ name: value, "seed": value["seed"], "walker": value["walker"] });
    }
}
