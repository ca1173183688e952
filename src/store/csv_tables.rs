//! The report as CSV files. They are made from its JSON form, so they need to know no model.
//!
//! | In the JSON | In CSV |
//! | --- | --- |
//! | The list `shells` | `shells.csv`, with a row for each item |
//! | An item's estimate `eta` | The columns `eta` and `eta_error` |
//! | An item's object `fit`, with a field `x` | The column `fit_x` |
//! | An item's list of objects, `tracers` | `shells_tracers.csv` |
//! | An item's lists whose names end in `_curve` | `shells_curve.csv`, with a row for each point |
//!
//! The rows of an inner table begin with the columns that say which outer row they belong to.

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

/// The ending of the names of curves, in the JSON and among the tables.
const CURVE: &str = "_curve";

/// Says whether a column tells which system a row is of. The tables within that row repeat those.
fn is_identity(column: &str) -> bool {
    column == "row" || each_model!(M => M::IDENTITY_COLUMNS.contains(&column)).contains(&true)
}

type Row = Map<String, Value>;

/// The rows of each table, by the name of its file, such as `shells_tracers`.
#[derive(Default)]
pub struct CsvTables(BTreeMap<String, Vec<Row>>);

struct NamedList<'a> {
    name: String,
    items: &'a [Value],
}

/// One item of a list, taken apart into its row and what goes into other tables.
struct Parts<'a> {
    cells: Row,
    /// The lists of objects, each of which has a table of its own.
    lists: Vec<NamedList<'a>>,
    /// The lists of numbers that go together, point by point.
    curves: Vec<NamedList<'a>>,
}

impl<'a> Parts<'a> {
    fn beginning_with(cells: Row) -> Self {
        Self { cells, lists: Vec::new(), curves: Vec::new() }
    }

    fn add(&mut self, name: String, value: &'a Value, is_curve: bool) {
        let is_row = |item: &Value| item.is_object() && !is_estimate(item);
        match value {
            Value::Null => {}
            Value::Object(parts) if is_estimate(value) => {
                for (part, number) in parts {
                    self.cells.insert(name_of_part(&name, part), number.clone());
                }
            }
            Value::Object(fields) => {
                for (key, field) in fields {
                    self.add(format!("{name}_{key}"), field, false);
                }
            }
            Value::Array(items) if items.iter().all(is_row) => {
                self.lists.push(NamedList { name, items });
            }
            Value::Array(items) if is_curve => self.curves.push(NamedList { name, items }),
            _ => {
                self.cells.insert(name, value.clone());
            }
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
            if let Value::Array(items) = field {
                for (number, item) in (1..).zip(items) {
                    tables.add(name, Row::from_iter([("row".into(), json!(number))]), item);
                }
            } else {
                tables.add(name, Row::new(), field);
            }
        }
        tables
    }

    /// Adds an `item` to a table, as a row that begins with `first_cells`. The lists within the
    /// item go into tables of their own.
    fn add(&mut self, table: &str, first_cells: Row, item: &Value) {
        let is_table_of_curves = table.ends_with(CURVE);
        let mut parts = Parts::beginning_with(first_cells);
        if let Some(fields) = item.as_object() {
            for (name, field) in fields {
                parts.add(name.clone(), field, is_table_of_curves || name.ends_with(CURVE));
            }
        } else {
            parts.add("text".into(), item, false);
        }
        let Parts { cells, lists, curves } = parts;
        let mut identity = cells.clone();
        identity.retain(|name, _| is_identity(name));
        for list in lists {
            for item in list.items {
                self.add(&format!("{table}_{}", list.name), identity.clone(), item);
            }
        }
        if is_table_of_curves && !curves.is_empty() {
            // The item is itself a curve. So its points are the rows, and each repeats its cells.
            self.add_points(table, &cells, &curves);
        } else {
            self.add_points(&format!("{table}{CURVE}"), &identity, &curves);
            self.0.entry(table.into()).or_default().push(cells);
        }
    }

    /// Adds a row for each point of the `curves`.
    fn add_points(&mut self, table: &str, first_cells: &Row, curves: &[NamedList]) {
        let points = curves.iter().map(|curve| curve.items.len()).min().unwrap_or(0);
        for point in 0..points {
            let mut parts = Parts::beginning_with(first_cells.clone());
            for curve in curves {
                parts.add(curve.name.trim_end_matches(CURVE).into(), &curve.items[point], false);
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
        // A report in which nothing is null gives a table its columns, even those that are empty.
        let filled = Self::of_json(&filled_report::<Report>());
        for (name, (table, rows)) in self.file_names().zip(&self.0) {
            let filled_rows = filled.0.get(table).map_or(&[][..], Vec::as_slice);
            let columns = column_names(filled_rows.iter().chain(rows));
            text_file::save(&folder.join(name), |file| write(file, &columns, rows))?;
        }
        Ok(())
    }
}

/// Lists every column that one of the `rows` has, in the order in which they first appear.
fn column_names<'a>(rows: impl Iterator<Item = &'a Row>) -> Vec<&'a String> {
    let mut names = Vec::new();
    for name in rows.flat_map(Row::keys) {
        if !names.contains(&name) {
            names.push(name);
        }
    }
    names
}

/// Writes one table. A cell that a row lacks is left empty.
fn write(file: &mut dyn Write, columns: &[&String], rows: &[Row]) -> std::io::Result<()> {
    let mut file = csv::Writer::from_writer(file);
    file.write_record(columns)?;
    for row in rows {
        file.write_record(columns.iter().map(|&name| row.get(name).map_or(String::new(), text)))?;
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
