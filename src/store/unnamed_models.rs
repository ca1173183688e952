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
    /// Returns `None` for a key of a later format, which has none of these fields.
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

/// Decodes the `body` of a checkpoint that does not name its model. Returns `None` for any other.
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::store::round_log::RoundLog;
    use std::path::Path;

    /// Each model's name in a file, and the folder of its checkpoints among those of format 3.
    const FOLDERS: [(&str, &str); 4] =
        [("crystalline", "."), ("sheets", "sheets"), ("landau", "landau"), ("hexatic", "hexatic")];

    fn old_checkpoints(folder: &str) -> Vec<Vec<u8>> {
        let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/format-3");
        let files = std::fs::read_dir(fixtures.join(folder).join("checkpoints")).unwrap();
        let all = Vec::from_iter(files.map(|file| std::fs::read(file.unwrap().path()).unwrap()));
        assert!(!all.is_empty(), "{folder}");
        all
    }

    /// Drops the magic word and the version in front, and the checksum behind.
    fn body(bytes: &[u8]) -> &[u8] {
        &bytes[12..bytes.len() - 4]
    }

    /// Returns the fields of a checkpoint as the file has them.
    fn fields(bytes: &[u8]) -> rmpv::Value {
        rmpv::decode::read_value(&mut body(bytes)).unwrap()
    }

    fn as_json(value: &rmpv::Value) -> Value {
        let mut bytes = Vec::new();
        rmpv::encode::write_value(&mut bytes, value).unwrap();
        rmp_serde::from_slice(&bytes).unwrap()
    }

    #[test]
    fn an_old_checkpoint_of_each_model_is_recognised_and_a_new_one_names_it() {
        for (model, folder) in FOLDERS {
            for old in old_checkpoints(folder) {
                assert!(fields(&old)["state"][model].is_nil());
                let checkpoint = read_checkpoint(body(&old)).unwrap().unwrap();
                let new = checkpoint.to_bytes();
                assert!(fields(&new)["state"][model]["task"].is_map(), "{model}");
                assert!(read_checkpoint(body(&new)).is_none(), "{model}");
                assert_eq!(Checkpoint::from_bytes(&new), Ok(checkpoint));
            }
        }
    }

    #[test]
    fn an_old_key_of_each_model_is_recognised_in_rounds_and_a_new_one_names_it() {
        for (model, folder) in FOLDERS {
            for checkpoint in old_checkpoints(folder) {
                let task = as_json(&fields(&checkpoint)["state"]["task"]);
                let entry = json!({ "request": {}, "tasks": [task], "other_work": [task["key"]] });
                let old = json!({ "format_version": 3, "studies": { "a": entry } }).to_string();
                let new = RoundLog::from_bytes(old.as_bytes()).unwrap().to_bytes();

                let written: Value = serde_json::from_slice(&new).unwrap();
                let entry = &written["studies"]["a"];
                let expected = Checkpoint::from_bytes(&checkpoint).unwrap().task().key;
                for key in [&entry["tasks"][0]["key"], &entry["other_work"][0]] {
                    assert!(key[model].is_object(), "{key}");
                    assert_eq!(*key, json!(expected));
                }
                assert_eq!(RoundLog::from_bytes(&new).unwrap().to_bytes(), new, "{model}");
            }
        }
    }
}
