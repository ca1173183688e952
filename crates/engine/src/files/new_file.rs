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
    /// A format for atoms that fmcrg does not write.
    OtherAtoms,
    Archive,
    Other,
}

/// Each format, with its extensions.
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
    /// The format that a file's name promises, behind any `.gz`.
    pub fn of(path: &Path) -> Option<Self> {
        let name = path.file_name()?.to_string_lossy().to_lowercase();
        let name = name.strip_suffix(".gz").unwrap_or(&name);
        if let Some((_, extension)) = name.rsplit_once('.') {
            for (format, extensions) in EXTENSIONS {
                if extensions.split(' ').any(|known| known == extension) {
                    return Some(format);
                }
            }
        }
        // The files of VASP have fixed names in place of an extension.
        let is_vasp = name.starts_with("poscar") || name.starts_with("contcar");
        is_vasp.then_some(Self::OtherAtoms)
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

/// Checks that a new file in the `written` format may go to the `path`. Messages call that format
/// by this `name`.
pub fn check(path: &Path, written: Format, name: &str) -> Result<()> {
    check_format(path, written, name)?;
    if is_stream(path) {
        return Ok(());
    }
    if path.is_dir() || ends_in_slash(path) {
        return Err(Error::bad_file(path, "names a folder, and this command writes one file"));
    }
    check_absent(path)?;
    if let Some(parent) = path.parent().filter(|parent| !parent.as_os_str().is_empty())
        && let Err(cause) = parent.metadata()
    {
        let cause = format!("its folder {}: {}", parent.display(), explain(parent, cause));
        return Err(Error::cannot("write", path, cause));
    }
    Ok(())
}

fn check_format(path: &Path, written: Format, name: &str) -> Result<()> {
    let is_text = written != Format::Hdf5;
    if !is_text && (is_gzip(path) || is_stream(path)) {
        return Err(Error::bad_file(path, format!("{name} goes to a plain file only")));
    }
    let Some(promised) = Format::of(path) else { return Ok(()) };
    if promised == written || (is_text && promised == Format::Text) {
        return Ok(());
    }
    let cause = format!("this command writes {name}, and the name promises another format");
    Err(Error::bad_file(path, format!("{cause}; {}", promised.advice())))
}

/// Checks that the `path` which an `option` gives may be a folder. One that is there already, or
/// that ends in `/`, may have any name.
pub fn check_folder(path: &Path, option: &str) -> Result<()> {
    let refuse =
        |cause| Err(Error::bad_file(path, format!("{cause}, and {option} takes a folder")));
    if path.is_dir() {
        return Ok(());
    }
    if path.exists() || is_stream(path) {
        return refuse("is no folder");
    }
    // People do give folders names such as `run.data` or `study.toml`.
    let may_be_folder =
        matches!(Format::of(path), None | Some(Format::OtherAtoms | Format::Other | Format::Toml));
    if (!may_be_folder || is_gzip(path)) && !ends_in_slash(path) {
        return refuse("has the name of a file");
    }
    Ok(())
}

/// Checks that nothing is at the `path` yet.
pub fn check_absent(path: &Path) -> Result<()> {
    if path.exists() {
        let cause = "exists already, and this command never overwrites a file";
        return Err(Error::bad_file(path, cause));
    }
    Ok(())
}

fn ends_in_slash(path: &Path) -> bool {
    path.as_os_str().as_encoded_bytes().ends_with(b"/")
}
