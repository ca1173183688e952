//! The keys `clamped_at`, `bond_expansion`, `frame_expansion`, `diameter` and `target`.

use super::*;
use crate::testing::sheet_with;

const WARM: &str = "clamped_at = { temperature = '300 K', tension = '1 N/m' }";

fn with_bonds(value: &str) -> Parameters {
    sheets(&sheet_with(&format!("strain = '0.5 %'\nbond_expansion = {value}")))[0]
}

#[test]
fn a_coefficient_as_people_write_it_gives_the_task_of_the_strain_that_is_left() {
    let plain = sheets(&sheet_with("strain = '0.35 %'"))[0].to_string();
    for value in [
        "'5e-6 /K'",
        "'5e-6/K'",
        "'5e-6 1/K'",
        "'5 × 10⁻⁶ K⁻¹'",
        "'5 ppm/K'",
        "'5e-6 /°C'",
        "'5 µm/(m K)'",
        "'0.000005 per kelvin'",
        "{ x = '5 ppm/K', y = '5e-6 K^-1' }",
        "{ '400 K' = '5e-6 /K', '0 K' = '5e-6 /K' }",
        "{ '0 K' = 0, '26.85 °C' = '10 ppm/K', '900 K' = 0 }",
        "[['0 K', '-5 ppm/K'], ['100 K', '7 ppm/K'], ['300 K', '7 ppm/K']]",
    ] {
        assert_eq!(with_bonds(value).to_string(), plain, "{value}");
    }
}

#[test]
fn a_mistake_in_how_a_sheet_is_held_is_refused_with_its_cause() {
    for (lines, message) in [
        ("bond_expansion = 5e-6", "such as \"5e-6 /K\""),
        ("bond_expansion = '5 /K'", "from -1e-3 to 1e-3 /K"),
        ("bond_expansion = '5e-6 K'", "K is a temperature"),
        ("bond_expansion = ['5e-6 /K', '6e-6 /K']", "or a table against temperature"),
        ("bond_expansion = { from = 0, to = '5e-6 /K', count = 2 }", "or a table against"),
        ("bond_expansion = { '300 K' = '5e-6 /K' }", "two temperatures or more"),
        ("bond_expansion = { '0 °C' = 0, '273.15 K' = 0 }", "two rows for 273.15 K"),
        ("bond_expansion = { '100 K' = 0, '400 K' = 0 }", "rows that reach 0 K and 300 K"),
        ("thermal_expansion = '5e-6 /K'", "did you mean `bond_expansion`? That is of the flat"),
        ("frame_expansion = '2e-6 /K'", "as in clamped_at ="),
        ("clamped_at = '300 K'", "one state, such as"),
        ("clamped_at = { tension = '1 N/m' }", "lacks the key `temperature`"),
        (
            "clamped_at = { temperature = ['1 K', '2 K'] }",
            "`clamped_at.temperature` must be just one",
        ),
        ("clamped_at = { temperature = '1 K', tension = '-1 N/m' }", "0 or positive"),
        (&format!("{WARM}\ntension = '2 N/m'"), "keep one of the two"),
        (
            &format!("{WARM}\ntemperature = '900 K'\nframe_expansion = '1e-3 /K'"),
            "no crystal survives",
        ),
        (
            &format!("{WARM}\nsize = '9 µm'\ntemperature = '900 K'\nbond_expansion = '2e-5 /K'"),
            "goes slack",
        ),
        ("target = { rms_height = 1 }", "such as \"1 %\""),
        ("target = { height = '1 %' }", "is not a key of `target`"),
        ("target = { stress = '1 nm' }", "nm is a length"),
    ] {
        assert_refused(&sheet_with(lines), message);
    }
}

#[test]
fn each_table_runs_its_clamped_state_once_and_a_row_for_it_takes_that_same_task() {
    let table = |temperatures: &str| sheet_with(&format!("{WARM}\ntemperature = {temperatures}"));
    let names = |text: &str| Vec::from_iter(sheets(text).iter().map(Parameters::to_string));
    assert_eq!(names(&table("['10 K', '100 K']")), names(&table("['10 K', '100 K', '300 K']")));
    let both = format!("{}\nsweeps = 500\n{}", table("'10 K'"), table("'100 K'"));
    assert_eq!(sheets(&both).iter().filter(|own| own.auxiliary_to.is_some()).count(), 2);
}

#[test]
fn sheets_that_were_clamped_together_share_their_request() {
    let lines =
        "temperature = ['10 K', '100 K']\ntarget = { rms_height = '1 %', stress = '2 mN/m' }";
    let requests = read(&sheet_with(lines)).requests;
    assert_eq!(requests.len(), 2);
    let target = requests[0].target.unwrap().to_string();
    assert_eq!(target, "±1 % in the rms height and ±0.002 N/m in the stress");
    assert_eq!(read(&sheet_with(&format!("{lines}\n{WARM}"))).requests.len(), 1);
}
