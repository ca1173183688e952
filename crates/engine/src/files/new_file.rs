//! The files that a verb is asked to write. None may replace one that is there, or have the name
//! of another format than its own.

use crate::error::{Error, Result, explain};
use crate::files::text_file::{is_gzip, is_stream};
use std::path::Path;

/// What a file's name promises.
#[derive(Clone, Copy, PartialEq)]
pub enum Format {
    Hdf5,
    Json,
    Text,
    Toml,
    Xyz,
    Table,
    Figure,
    OtherAtoms,
    Archive,
    Other,
}

const EXTENSIONS: [(Format, &str); 10] = [
    (Format::Hdf5, "h5 hdf5 hdf he5"),
    (Format::Json, "json"),
    (Format::Text, "txt log"),
    (Format::Toml, "toml"),
    (Format::Xyz, "xyz extxyz"),
    (Format::Table, "csv tsv xls xlsx ods parquet"),
    (Format::Figure, "png pdf svg eps ps jpg jpeg gif tif tiff"),
    (
        Format::OtherAtoms,
        "pdb cif mmcif gro g96 mol mol2 sdf xsf axsf cube vasp poscar contcar traj lmp lammps data \
         lammpstrj dump dcd xtc trr gsd psf cfg gen cell car res vtk vtu pwi gjf",
    ),
    (Format::Archive, "bz2 xz zst zip tar tgz 7z lz4 lzma"),
    (Format::Other, "yaml yml xml html ini md tex npy npz mat nc pkl pickle db sqlite docx"),
];

impl Format {
    /// The one that a file's name promises, behind any `.gz`.
    pub fn of(path: &Path) -> Option<Self> {
        let name = path.file_name()?.to_string_lossy().to_lowercase();
        let name = name.strip_suffix(".gz").unwrap_or(&name);
        let is_vasp = name.starts_with("poscar") || name.starts_with("contcar");
        let extension = name.rsplit_once('.').map(|(_, suffix)| suffix);
        let has_it = |(_, all): &&(_, &str)| all.split(' ').any(|known| Some(known) == extension);
        let named = EXTENSIONS.iter().find(has_it).map(|&(format, _)| format);
        named.or(is_vasp.then_some(Self::OtherAtoms))
    }

    /// How to get a file of this format.
    fn advice(self) -> &'static str {
        match self {
            Self::Hdf5 | Self::Json | Self::Text => "for that, use `fmcrg analyze PATH -o FILE`",
            Self::Toml => "for an input, use `fmcrg init`",
            Self::Xyz => "for atoms, use `fmcrg snapshot`",
            Self::Table => "for CSV, use `fmcrg analyze PATH --csv DIR`",
            Self::Figure => "for figures, use `fmcrg-plot`",
            Self::OtherAtoms => {
                "`fmcrg snapshot` writes .xyz, which `ase convert` turns into others"
            }
            Self::Archive => "only .gz is written, so pack the file afterwards",
            Self::Other => "choose another name",
        }
    }
}

/// For a file in the `written` format, which messages call `name`.
pub fn check(path: &Path, written: Format, name: &str) -> Result<()> {
    let is_text = written != Format::Hdf5;
    if !is_text && (is_gzip(path) || is_stream(path)) {
        return Err(Error::bad_file(path, format!("{name} goes to a plain file only")));
    }
    let is_other = |&format: &Format| format != written && !(is_text && format == Format::Text);
    if let Some(promised) = Format::of(path).filter(is_other) {
        let cause = format!("this command writes {name}, and the name promises another format");
        return Err(Error::bad_file(path, format!("{cause}; {}", promised.advice())));
    }
    if is_stream(path) {
        return Ok(());
    }
    if path.is_dir() || path.as_os_str().as_encoded_bytes().ends_with(b"/") {
        return Err(Error::bad_file(path, "names a folder, and this command writes one file"));
    }
    check_absent(path)?;
    let parent = path.parent().filter(|parent| !parent.as_os_str().is_empty());
    if let Some((parent, Err(cause))) = parent.map(|parent| (parent, parent.metadata())) {
        let cause = format!("its folder {}: {}", parent.display(), explain(parent, cause));
        return Err(Error::cannot("write", path, cause));
    }
    Ok(())
}

/// For a folder that the `option` names. One that is there, or ends in `/`, may be called anything.
pub fn check_folder(path: &Path, option: &str) -> Result<()> {
    let is_of_a_file =
        |format| !matches!(format, Format::OtherAtoms | Format::Other | Format::Toml);
    let looks_like_file = Format::of(path).is_some_and(is_of_a_file) || is_gzip(path);
    let cause = match () {
        () if path.is_dir() => return Ok(()),
        () if path.exists() || is_stream(path) => "is no folder",
        () if looks_like_file && !path.as_os_str().as_encoded_bytes().ends_with(b"/") => {
            "has the name of a file"
        }
        () => return Ok(()),
    };
    Err(Error::bad_file(path, format!("{cause}, and {option} takes a folder")))
}

pub fn check_absent(path: &Path) -> Result<()> {
    match path.exists() {
        true => {
            Err(Error::bad_file(path, "exists already, and this command never overwrites a file"))
        }
        false => Ok(()),
    }
}
