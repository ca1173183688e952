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

/// An example of a value that has this JSON `schema`. Every number or text in it is 0.
fn filled(schema: &Value) -> Value {
    if let Some(fields) = schema["properties"].as_object() {
        let filled_fields = fields.iter().map(|(name, field)| (name.clone(), filled(field)));
        return Value::Object(filled_fields.collect());
    }
    // A list has `items`, and a tuple has `prefixItems`.
    if let Some(item) = schema.get("items").or(schema["prefixItems"].get(0)) {
        return json!([filled(item)]);
    }
    // An `Option` is any of two schemas, of which the second is that of null.
    match schema["anyOf"].get(0) {
        Some(present) => filled(present),
        None => json!(0),
    }
}
