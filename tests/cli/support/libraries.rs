//! The C libraries that play a faulty disk and a GPU's driver. Each is compiled when it is first used.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

/// A C file of this folder, compiled as the `library` of that name and linked with another.
fn compiled(source: &str, library: &str, linked: &str) -> PathBuf {
    let library = Path::new(env!("CARGO_TARGET_TMPDIR")).join(library);
    fs::create_dir_all(library.parent().unwrap()).unwrap();
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cli/support").join(source);
    let mut compiler = Command::new("cc");
    compiler.args(["-shared", "-fPIC"]).arg(source).args([linked, "-o"]).arg(&library);
    assert!(compiler.status().unwrap().success());
    library
}

pub static FAULTY_IO: LazyLock<PathBuf> =
    LazyLock::new(|| compiled("faulty_io.c", "faulty_io.so", "-ldl"));

/// The folders in which `fake_cuda.c` is NVIDIA's driver, and in which it is NVRTC.
pub static FAKE_CUDA: LazyLock<[PathBuf; 2]> = LazyLock::new(|| {
    ["driver/libcuda.so", "nvrtc/libnvrtc.so"]
        .map(|library| compiled("fake_cuda.c", library, "-lOpenCL").parent().unwrap().into())
});
