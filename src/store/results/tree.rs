//! The report in HDF5, mirrored from its JSON form so that the two cannot drift apart.
//!
//! | JSON | HDF5 |
//! | --- | --- |
//! | number, text, truth value | attribute |
//! | estimate `x` | `x` and `x_error`, and any `x_statistical_error` and `x_systematic_error` |
//! | null | empty group with `layout = "null"`, or NaN in a table |
//! | object | group |
//! | list of numbers or texts, or of equal such lists | dataset |
//! | list of flat objects | group with `layout = "table"` and a dataset for each field |
//! | other list | group with `layout = "list"` and the members `0`, `1`, … |

use engine::h5::{set, set_text, write_array, write_texts};
use hdf5::{Group, Result};
use serde_json::Value;

/// Writes a `value` into the `parent` group. `filled` is the same part of a report in which nothing
/// is null. It tells what a null stands for.
pub fn write(parent: &Group, name: &str, value: &Value, filled: &Value) -> Result<()> {
    match value {
        Value::Null => set_text(&*parent.create_group(name)?, "layout", "null"),
        Value::Bool(truth) => set(parent, name, *truth),
        Value::String(text) => set_text(parent, name, text),
        Value::Number(number) => match number.as_i64() {
            Some(integer) => set(parent, name, integer),
            None => set(parent, name, number.as_f64().unwrap_or(f64::NAN)),
        },
        Value::Object(parts) if is_estimate(value) => {
            for (part, number) in parts {
                write(parent, &name_of_part(name, part), number, number)?;
            }
            Ok(())
        }
        Value::Object(fields) => {
            let group = parent.create_group(name)?;
            for (name, field) in fields {
                write(&group, name, field, &filled[name])?;
            }
            Ok(())
        }
        Value::Array(items) if is_column(items.iter()) => {
            write_column(parent, name, &items.iter().collect::<Vec<_>>())
        }
        Value::Array(items) => write_list(&parent.create_group(name)?, items, &filled[0]),
    }
}

/// Writes `items` as a table if every field makes a column, and otherwise as numbered members.
fn write_list(group: &Group, items: &[Value], filled: &Value) -> Result<()> {
    if let Some(first) = items.first().and_then(Value::as_object)
        && first.keys().all(|name| is_column(items.iter().map(|row| &row[name])))
    {
        set_text(group, "layout", "table")?;
        for name in first.keys() {
            let cells = Vec::from_iter(items.iter().map(|row| &row[name]));
            // An estimate has its columns of errors, even if it is null in every row.
            if cells.iter().all(|cell| cell.is_null()) {
                for part in parts_of(&filled[name]).filter(|&part| part != "value") {
                    write_column(group, &name_of_part(name, part), &cells)?;
                }
            }
            write_column(group, name, &cells)?;
        }
    } else {
        set_text(group, "layout", "list")?;
        for (index, item) in items.iter().enumerate() {
            write(group, &index.to_string(), item, filled)?;
        }
    }
    Ok(())
}

/// Names a part of an estimate: the value of `x` is `x`, and its error is `x_error`.
pub fn name_of_part(name: &str, part: &str) -> String {
    if part == "value" { name.into() } else { format!("{name}_{part}") }
}

/// An estimate is an object that has a `value`, and otherwise only errors.
pub fn is_estimate(value: &Value) -> bool {
    value.as_object().is_some_and(|fields| {
        fields.contains_key("value")
            && fields.keys().all(|key| key == "value" || key.ends_with("error"))
    })
}

/// Lists the fields of an estimate, such as `value` and `error`. Anything else has no parts.
pub fn parts_of(value: &Value) -> impl Iterator<Item = &str> {
    let fields = value.as_object().filter(|_| is_estimate(value));
    fields.into_iter().flat_map(|fields| fields.keys().map(String::as_str))
}

/// Says whether there are cells, and they fit into one dataset. Single values make a vector, and
/// lists of one length make a matrix.
fn is_column<'a>(mut cells: impl Iterator<Item = &'a Value> + Clone) -> bool {
    let is_single = |value: &Value| !(value.is_array() || value.is_object()) || is_estimate(value);
    match cells.clone().next() {
        None => false,
        Some(Value::Array(first)) => cells.all(|cell| {
            cell.as_array().is_some_and(|row| {
                !row.is_empty() && row.len() == first.len() && row.iter().all(is_single)
            })
        }),
        Some(_) => cells.all(is_single),
    }
}

/// Writes cells as a vector, or as a matrix if each is a list.
fn write_column(group: &Group, name: &str, cells: &[&Value]) -> Result<()> {
    match cells[0].as_array() {
        None => write_cells(group, name, &[cells.len()], cells),
        Some(first) => {
            let flat: Vec<&Value> =
                cells.iter().filter_map(|cell| cell.as_array()).flatten().collect();
            write_cells(group, name, &[cells.len(), first.len()], &flat)
        }
    }
}

/// Writes a dataset of the type that all the `cells` share. Mixed cells become real numbers, with
/// NaN for a null. Estimates take one dataset for each of their parts.
fn write_cells(group: &Group, name: &str, shape: &[usize], cells: &[&Value]) -> Result<()> {
    fn all<'a, T>(cells: &[&'a Value], read: impl Fn(&'a Value) -> Option<T>) -> Option<Vec<T>> {
        cells.iter().map(|cell| read(cell)).collect()
    }
    if let Some(estimate) = cells.iter().find(|cell| is_estimate(cell)) {
        for part in parts_of(estimate) {
            let cells = Vec::from_iter(cells.iter().map(|cell| &cell[part]));
            write_cells(group, &name_of_part(name, part), shape, &cells)?;
        }
        return Ok(());
    }
    if let Some(integers) = all(cells, Value::as_i64) {
        write_array(group, name, shape, &integers)?;
    } else if let Some(truths) = all(cells, Value::as_bool) {
        write_array(group, name, shape, &truths)?;
    } else if let Some(texts) = all(cells, Value::as_str) {
        write_texts(group, name, shape, &texts)?;
    } else {
        let numbers: Vec<f64> = cells
            .iter()
            .map(|cell| cell.as_f64().or(cell.as_bool().map(f64::from)).unwrap_or(f64::NAN))
            .collect();
        write_array(group, name, shape, &numbers)?;
    }
    Ok(())
}
