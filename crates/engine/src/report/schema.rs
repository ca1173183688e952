//! The fields that a report can have, whatever one report holds.

use schemars::JsonSchema;
use schemars::generate::SchemaSettings;
use serde_json::{Value, json};

/// The JSON form of a report in which nothing is null and every list has one item.
pub fn filled_report<Report: JsonSchema>() -> Value {
    let settings = SchemaSettings::default()
        .for_serialize()
        .with(|settings| settings.inline_subschemas = true);
    filled(settings.into_generator().into_root_schema_for::<Report>().as_value())
}

fn filled(schema: &Value) -> Value {
    if let Some(fields) = schema["properties"].as_object() {
        return Value::Object(
            fields.iter().map(|(name, field)| (name.clone(), filled(field))).collect(),
        );
    }
    match (schema.get("items").or(schema["prefixItems"].get(0)), schema["anyOf"].get(0)) {
        (Some(item), _) => json!([filled(item)]),
        // The second of an `Option`'s two is null.
        (_, Some(first)) => filled(first),
        _ => json!(0),
    }
}
