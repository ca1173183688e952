//! Copying a member or an attribute from one HDF5 file to another, whatever it holds.

use hdf5::{Attribute, Group, LinkType, Location, Result, h5check};
use hdf5_sys::{h5a, h5d, h5p, h5t};
use std::ffi::CString;

/// Copies a member with all that lies below it. A link stays a link.
#[allow(unsafe_code)]
pub fn copy_member(old: &Group, name: &str, new: &Group) -> Result<()> {
    let mut is_object = false;
    old.iter_visit_default(|member, link| {
        is_object |= member == name && link.link_type == LinkType::Hard;
        Ok(())
    })?;
    let (name, default) = (c_string(name)?, h5p::H5P_DEFAULT);
    let (from, to, name) = (old.id(), new.id(), name.as_ptr());
    hdf5::sync::sync(|| {
        if is_object {
            // SAFETY: both groups are open, the name ends in a zero, and HDF5's lock is held.
            return h5check(unsafe {
                hdf5_sys::h5o::H5Ocopy(from, name, to, name, default, default)
            })
            .map(drop);
        }
        // SAFETY: the same.
        h5check(unsafe { hdf5_sys::h5l::H5Lcopy(from, name, to, name, default, default) }).map(drop)
    })
}

/// Copies an attribute with its own type and shape, whatever they are. The `hdf5` crate could copy
/// only the types that Rust names.
#[allow(unsafe_code)]
pub fn copy_attribute(note: &Attribute, name: &str, new: &Location) -> Result<()> {
    let (kind, space, name) = (note.dtype()?, note.space()?, c_string(name)?);
    let (kind_id, space_id, default) = (kind.id(), space.id(), h5p::H5P_DEFAULT);
    // The buffer is made of 8-byte words, so that any pointers among the values are aligned.
    let mut values = vec![0u64; 1 + (space.size() * kind.size()).div_ceil(8)];
    let buffer = values.as_mut_ptr().cast();
    // SAFETY: all handles are open and HDF5's lock is held. The buffer has room for every value
    // in this type, and what a good read has allocated behind it is freed once.
    hdf5::sync::sync(|| unsafe {
        if h5check(h5t::H5Tdetect_class(kind_id, h5t::H5T_class_t::H5T_REFERENCE))? > 0 {
            return Err("it refers to a place in the old file".into());
        }
        h5check(h5a::H5Aread(note.id(), kind_id, buffer))?;
        let copy = h5a::H5Acreate2(new.id(), name.as_ptr(), kind_id, space_id, default, default);
        let written = h5check(copy).and_then(|copy| {
            h5check(h5a::H5Awrite(copy, kind_id, buffer)).and(h5check(h5a::H5Aclose(copy)))
        });
        #[allow(deprecated)] // HDF5 1.10 has no other.
        h5d::H5Dvlen_reclaim(kind_id, space_id, default, buffer);
        written.map(drop)
    })
}

fn c_string(name: &str) -> Result<CString> {
    CString::new(name).map_err(|cause| cause.to_string().into())
}
