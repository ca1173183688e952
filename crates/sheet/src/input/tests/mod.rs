//! Tables of sheets as people write them, and what they come to.

mod further_terms;
mod mounting;
mod units;

use crate::{Parameters, Sheets};
use engine::input::{self, Checked};
use engine::mc::Update;
use engine::study::Work;
use engine::testing::read_input;

const CLEAN: &str = "[[sheet]]\nmaterial = \"graphene\"\nsize = \"50 nm\"\ntemperature = \"300 K\"\ntension = \"0.1 N/m\"\n";

fn try_read(text: &str) -> Checked<Work<Sheets>> {
    read_input::<Sheets>(&input::to_text(text.as_bytes())?)
}

fn read(text: &str) -> Work<Sheets> {
    try_read(text).unwrap()
}

fn clamped(strain: &str) -> String {
    CLEAN.replace("tension = \"0.1 N/m\"", &format!("strain = {strain}"))
}

fn sheets(text: &str) -> Vec<Parameters> {
    let first_walkers = read(text).tasks.into_iter().filter(|task| task.key.walker == 0);
    first_walkers.map(|task| task.key.parameters).collect()
}

#[track_caller]
fn assert_refused(text: &str, message: &str) {
    let error = try_read(text).err().unwrap();
    assert!(error.contains(message), "{text}: {error}");
}

#[test]
fn units_as_people_write_them_give_the_same_task() {
    let sizes = [
        "50nm",
        "500 Å",
        "500\u{212B}",
        "500 A",
        "0.05 µm",
        "0.05\u{3BC}m",
        "5e-2 um",
        "5e-8 m",
        " 50\u{202F}NM ",
    ];
    let temperatures = ["300K", "26.85 °C", "26.85°c", "26.85 degC", "300 \u{212A}"];
    let tensions = ["0.1N/m", "100 mN/m", "0.1 J/m²", "0.1 N / m", "1e-1 N m^-1"];
    let groups: [(_, &[_]); 3] =
        [("50 nm", &sizes), ("300 K", &temperatures), ("0.1 N/m", &tensions)];
    for (usual, others) in groups {
        for other in others {
            assert_eq!(read(&CLEAN.replace(usual, other)).tasks, read(CLEAN).tasks, "{other}");
        }
    }
    let constants =
        "bending_rigidity = '1100 meV'\nlattice_constant = '2.46 A'\nyoung_modulus = '340 N/m'";
    assert_eq!(read(&format!("{CLEAN}{constants}")).tasks, read(&CLEAN.to_uppercase()).tasks);
    let other = read(
        &format!("{CLEAN}bending_rigidity = '1.602176634e-19 J'\nyoung_modulus = '1eV/Å^2'")
            .replace("300 K", "−73.15 °C"),
    );
    let sheet = other.tasks[0].key.sheet;
    assert_eq!(
        (sheet.material.bending_rigidity, sheet.material.young_modulus, sheet.temperature),
        (1.0, 16.02176634, 200.0)
    );
}

#[test]
fn bad_input_says_what_would_be_right() {
    let with = |line: &str| format!("N/m\"\n{line}");
    for (good, bad, message) in [
        (
            "\"50 nm\"",
            "50",
            "line 3: `size` must be a length with its unit, such as \"50 nm\" or \"50 Å\" or \"50 µm\", not 50",
        ),
        ("50 nm", "5e-8", "such as \"5e-8 m\", not"),
        ("50 nm", "50 eV", "not \"50 eV\"; eV is an energy; convert it, for example to nm, Å"),
        ("50 nm", "nan nm", "must be a length"),
        ("50 nm", "5,5 nm", "no decimal comma"),
        ("50 nm", "-50 nm", "must be from 1e-3 to 1e9 nm"),
        ("50 nm", "4 Å", "must be 2 to 10000000 lattice constants"),
        ("50 nm", "3 mm", "must be 2 to 10000000 lattice constants"),
        ("50 nm\"", "5 µm\"\npatch = false", "the limit is 1024, which holds about 1400 nm"),
        ("\"50 nm\"", "50 nm", "a quantity in quotes"),
        ("\"50 nm\"", "[5nm, 9nm]", "a quantity in quotes"),
        ("\"300 K\"", "300K", "a quantity in quotes"),
        ("\"300 K\"", "300", "a temperature with its unit, such as \"300 K\""),
        ("300 K", "80 °R", "for example to K, °C"),
        ("300 K", "-300 °C", "`temperature` must be from"),
        ("temperature = \"300 K\"", "", "lacks the key `temperature`"),
        ("temperature", "T", "did you mean `temperature`?"),
        ("\"0.1 N/m\"", "0.1", "a force per length with its unit, such as \"0.1 N/m\""),
        (
            "0.1 N/m",
            "-0.1 N/m",
            "compression buckles a sheet, so give a [[sheet]] a negative `strain`",
        ),
        ("\"0.1 N/m\"", "{ x = 0, y = '-1 N/m' }", "`tension.y` must be 0 or positive"),
        ("\"0.1 N/m\"", "{ x = 0 }", "lacks the key `y`"),
        ("\"0.1 N/m\"", "{ x = 0, z = 0 }", "`z` is not a key of `tension`"),
        ("\"0.1 N/m\"", "{ from = 0, to = '1 N/m', count = 9999 }", "the limit is 2000"),
        ("graphene", "graphine", "did you mean `graphene`?"),
        ("graphene", "WS2", "leave this key out and give its constants"),
        ("material = \"graphene\"", "", "lacks the key `bending_rigidity`"),
        ("N/m\"", &with("young_modulus = 340"), "such as \"340 N/m\""),
        ("N/m\"", &with("young_modulus = '1 TPa'"), "multiplied by the thickness"),
        ("N/m\"", &with("bending_rigidity = '1 MeV'"), "M is mega"),
        ("N/m\"", &with("poisson_ratio = 1.7"), "from -0.999 to 0.999"),
    ] {
        assert_refused(&CLEAN.replace(good, bad), message);
    }
}

#[test]
fn a_strain_is_read_in_every_form_and_takes_hmc() {
    let strains = |text: &str| {
        Vec::from_iter(sheets(&clamped(text)).iter().map(|one| one.sheet.strain.unwrap().axes()))
    };
    for text in
        ["-0.005", "-5e-3", "'-0.5 %'", "'−0.5%'", "'-0.005'", "{ x = '-0.5 percent', y = -0.005 }"]
    {
        assert_eq!(strains(text), [[-0.005; 2]], "{text}");
    }
    assert_eq!(
        strains("{ from = '-0.1 %', to = 0.002, count = 4 }"),
        [-0.001, 0.0, 0.001, 0.002].map(|x| [x; 2])
    );
    assert_eq!(
        strains("[{ x = [0.001, -0.002], y = -0.0 }, 0]"),
        [[-0.002, 0.0], [0.0; 2], [0.001, 0.0]]
    );
    let small = read(&clamped("0").replace("50 nm", "1 nm"));
    assert!(
        small.tasks[0].method.update == Update::Hmc
            && small.tasks[0].key.to_string().contains("_strain0_")
    );
    for (text, message) in [
        ("-0.5", "from -0.3 to 0.3, where 0.01 is \"1 %\", not -0.5"),
        ("-0.5%", "a quantity in quotes"),
        ("'-0,5 %'", "no decimal comma"),
        ("'1 nm'", "a plain number, or one in per cent"),
        ("nan", "a plain number, or one in per cent"),
        ("{ x = 0 }", "lacks the key `y`"),
        ("{ x = [0, 0.01], y = [0, 0.01] }", "a list of pairs"),
        ("{ x = 0, y = 0, xy = 0.01 }", "no sheared box"),
        ("0\ntension = 0", "`strain` fixes the box, which a `tension` leaves free"),
        ("0\nupdate = 'heat-bath'", "cannot take `update`"),
        ("0\npatch = '5 nm'", "`patch` is too small"),
    ] {
        assert_refused(&clamped(text), message);
    }
    assert_refused(&clamped("-0.01").replace("50 nm", "5 µm"), "must be taut along both axes");
}

#[test]
fn a_large_sheet_takes_a_patch_that_is_scaled_only_if_no_cutoff_holds_it() {
    let route = |size: &str, rest: &str| {
        let text = CLEAN.replace("50 nm", size).replace("tension = \"0.1 N/m\"", rest);
        let parameters = sheets(&text)[0];
        assert!(parameters.system.cutoff <= 96 || parameters.patch.is_none());
        parameters.patch.map(|patch| patch.is_scaled())
    };
    for (size, rest, expected) in [
        ("130 nm", "tension = '1 N/m'", None),
        ("500 nm", "tension = '0.1 N/m'", Some(false)),
        ("500 nm", "tension = '0.1 N/m'\ncutoff = 344", None),
        ("500 nm", "tension = '0.1 N/m'\npatch = false", None),
        ("500 nm", "", None),
        ("500 nm", "patch = true", Some(true)),
        ("500 nm", "patch = '1 µm'", None),
        ("5 µm", "tension = '0.1 N/m'", Some(false)),
        ("1 mm", "strain = 0", Some(false)),
        ("1 mm", "tension = '1 µN/m'", Some(true)),
        ("1 mm", "", Some(true)),
    ] {
        assert_eq!(route(size, rest), expected, "{size} {rest}");
    }
}

#[test]
fn materials_go_by_their_usual_spellings_and_labels_leave_the_task_alone() {
    let material = |text: &str| sheets(&CLEAN.replace("graphene", text))[0].sheet.material.label();
    assert_eq!(
        ["hBN", "h-BN", "boron nitride", "MoS₂", "mos2"].map(material),
        ["h-BN", "h-BN", "h-BN", "MoS2", "MoS2"]
    );
    let names =
        |text: &str| Vec::from_iter(read(text).tasks.iter().map(|task| task.key.to_string()));
    for density in ["0.83 mg/m^2", "8.3e-7 kg m⁻²", "8.3e-8 g/cm2"] {
        let text = format!("{CLEAN}name = 'my ¹³C'\nareal_density = '{density}'\n");
        assert_eq!(
            sheets(&text)[0].sheet.material.title(),
            "my ¹³C (graphene with ρ = 0.83 mg/m²)"
        );
        let both = names(&format!("{CLEAN}{text}{text}"));
        assert!(
            names(&text) == names(CLEAN)
                && both.len() == 2
                && both[0] == names(CLEAN)[0]
                && both[1] != both[0]
        );
    }
    let in_atomic_units = sheets(&format!("{CLEAN}areal_density = '1 amu/Å^2'"))[0].sheet.material;
    assert_eq!(in_atomic_units.areal_density, Some(0.166_053_906_66));
    for (line, message) in [
        ("areal_density = 0.76", "such as \"0.76 mg/m^2\""),
        ("areal_density = '2.26 g/cm^3'", "multiplied by the thickness"),
        ("density = '1 mg/m^2'", "did you mean `areal_density`?"),
        ("name = 3", "a text in quotes"),
        ("name = ' '", "one line of 1 to 80 bytes"),
        ("name = \"a\\nb\"", "one line of 1 to 80 bytes"),
    ] {
        assert_refused(&format!("{CLEAN}{line}"), message);
    }
}

#[test]
fn what_the_model_lacks_is_said_so_and_is_no_misspelling() {
    for (cause, keys) in [
        ("periodic rectangle", "width size_x length_y Lx aspect_ratio ribbon_width radius shape"),
        (
            "takes anisotropy as",
            "anisotropy young_modulus_x bending_rigidity_y poisson_ratio_xy C11",
        ),
        ("takes disorder as", "disorder defects vacancy_concentration"),
        ("no grain boundaries", "grain_size dislocations"),
        ("no free or pinned edges", "edges free_edges boundary boundary_conditions periodic"),
        ("is a harmonic well", "substrate adhesion_energy"),
        ("no pressure", "pressure"),
    ] {
        for key in keys.split(' ') {
            let error = try_read(&format!("{CLEAN}temp = 1\n{key} = 1")).err().unwrap();
            assert!(error.contains(cause) && !error.contains("did you"), "{error}");
        }
    }
    assert_refused(&format!("{CLEAN}[substrate]"), "is a harmonic well");
    assert_refused(&format!("{CLEAN}strain_x = 0"), "did you mean `strain`?");
    assert_eq!(read(&CLEAN.replace("50 nm", "5 × 10^1 nm")).tasks, read(CLEAN).tasks);
}

#[test]
fn what_is_allowed_but_doubtful_draws_a_warning() {
    for (text, message) in [
        (CLEAN.replace("300 K", "9000 K"), "assumes small slopes"),
        (CLEAN.replace("0.1 N/m", "30 N/m"), "Hooke's law"),
        (clamped("'6 %'"), "Hooke's law"),
        (clamped("-0.02"), "assumes small slopes"),
        (CLEAN.replace("50 nm", "1 µm").replace("0.1 N/m", "0 N/m"), "`patch = true`"),
        (format!("{CLEAN}cutoff = 20"), "below the usual 48"),
    ] {
        let warnings = read(&text).doubts;
        assert!(warnings.len() == 1 && warnings[0].contains(message), "{warnings:?}");
    }
}
