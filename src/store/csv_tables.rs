//! The report as CSV, with a file for each of its lists, made from its JSON form.

use super::csv_text::cell_of_text;
use super::results::{is_estimate, name_of_part};
use crate::models::{Report, each_model};
use engine::Model;
use engine::error::{Error, Result, explain};
use engine::files::text_file;
use engine::report::filled_report;
use serde_json::{Map, Value, json};
use std::collections::BTreeMap;
use std::io::Write;
use std::path::Path;

/// Whether a column says which system a row is of. The tables within that row repeat those.
fn is_identity(column: &str) -> bool {
    column == "row" || each_model!(M => M::IDENTITY_COLUMNS.contains(&column)).contains(&true)
}

type Row = Map<String, Value>;

/// By the name of the file, such as `shells_tracers`.
#[derive(Default)]
pub struct CsvTables(BTreeMap<String, Vec<Row>>);

/// One object of a list, taken apart.
#[derive(Default)]
struct Parts<'a> {
    cells: Row,
    lists: Vec<(String, &'a [Value])>,
    /// Lists of numbers that go together, point by point.
    curves: Vec<(String, &'a [Value])>,
}

impl<'a> Parts<'a> {
    fn add(&mut self, name: String, value: &'a Value, is_curve: bool) {
        let is_object = |item: &Value| item.is_object() && !is_estimate(item);
        match value {
            Value::Null => {}
            Value::Object(parts) if is_estimate(value) => {
                let cell = |(part, x): (&String, &Value)| (name_of_part(&name, part), x.clone());
                self.cells.extend(parts.iter().map(cell));
            }
            Value::Object(fields) => {
                fields
                    .iter()
                    .for_each(|(key, field)| self.add(format!("{name}_{key}"), field, false));
            }
            Value::Array(items) if items.iter().all(is_object) => self.lists.push((name, items)),
            Value::Array(items) if is_curve => self.curves.push((name, items)),
            _ => drop(self.cells.insert(name, value.clone())),
        }
    }
}

impl CsvTables {
    pub fn new(report: &Report) -> Self {
        Self::of_json(&json!(report))
    }

    fn of_json(report: &Value) -> Self {
        let mut tables = Self::default();
        for (name, field) in report.as_object().into_iter().flatten() {
            match field {
                Value::Array(items) => {
                    for (number, item) in (1..).zip(items) {
                        tables.add(name, Row::from_iter([("row".into(), json!(number))]), item);
                    }
                }
                _ => tables.add(name, Row::new(), field),
            }
        }
        tables
    }

    fn add(&mut self, table: &str, owners: Row, item: &Value) {
        let mut parts = Parts { cells: owners, ..Parts::default() };
        match item.as_object() {
            Some(fields) => fields.iter().for_each(|(name, field)| {
                let is_curve = name.ends_with("_curve") || table.ends_with("_curve");
                parts.add(name.clone(), field, is_curve);
            }),
            None => parts.add("text".into(), item, false),
        }
        let Parts { cells, lists, curves } = parts;
        let mut identity = cells.clone();
        identity.retain(|name, _| is_identity(name));
        for (name, items) in lists {
            let table = format!("{table}_{name}");
            items.iter().for_each(|item| self.add(&table, identity.clone(), item));
        }
        if table.ends_with("_curve") && !curves.is_empty() {
            return self.add_curves(table, &cells, &curves);
        }
        self.add_curves(&format!("{table}_curve"), &identity, &curves);
        self.0.entry(table.into()).or_default().push(cells);
    }

    fn add_curves(&mut self, table: &str, owners: &Row, curves: &[(String, &[Value])]) {
        for point in 0..curves.iter().map(|(_, values)| values.len()).min().unwrap_or(0) {
            let mut parts = Parts { cells: owners.clone(), ..Parts::default() };
            for (name, values) in curves {
                parts.add(name.trim_end_matches("_curve").into(), &values[point], false);
            }
            self.0.entry(table.into()).or_default().push(parts.cells);
        }
    }

    pub fn file_names(&self) -> impl Iterator<Item = String> {
        self.0.keys().map(|table| format!("{table}.csv"))
    }

    pub fn save(&self, folder: &Path) -> Result<()> {
        std::fs::create_dir_all(folder)
            .map_err(|cause| Error::cannot("write", folder, explain(folder, cause)))?;
        let filled = Self::of_json(&filled_report::<Report>());
        for (name, (table, rows)) in self.file_names().zip(&self.0) {
            let columns = filled.0.get(table).into_iter().flatten().chain(rows);
            text_file::save(&folder.join(name), |file| write(file, columns, rows))?;
        }
        Ok(())
    }
}

/// With every column that one of `columns` has. A cell that a row lacks is left empty.
fn write<'a>(
    file: &mut dyn Write,
    columns: impl Iterator<Item = &'a Row>,
    rows: &[Row],
) -> std::io::Result<()> {
    let names = Row::from_iter(columns.flat_map(Row::keys).map(|name| (name.clone(), json!(0))));
    let mut file = csv::Writer::from_writer(file);
    file.write_record(names.keys())?;
    for row in rows {
        file.write_record(names.keys().map(|name| row.get(name).map_or(String::new(), text)))?;
    }
    file.flush()
}

/// Numbers keep every digit, and a list of them is written as in JSON.
fn text(cell: &Value) -> String {
    match cell {
        Value::Null => String::new(),
        Value::String(text) => cell_of_text(text),
        other => other.to_string(),
    }
}
