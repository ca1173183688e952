#!/usr/bin/env bash
# Installs the committed program from a git URL, from its packages and with HDF5 compiled in, and the
# Python package from a wheel and from a git URL. Each must then do its job outside the checkout.
set -euo pipefail

checkout=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export CARGO_TARGET_DIR=$checkout/target
commit=$(git -C "$checkout" rev-parse HEAD)
unset FMCRG_COMMIT

(cd "$checkout" && cargo package --workspace --locked --no-verify --target-dir "$scratch")
cd "$scratch"
for package in package/*.crate; do tar -xf "$package"; done
mv fmcrg-[0-9]* program
test -f program/docs/reports/validation-exponents.json
sed 's/^target = .*/target = { eta = 0.05 }/' program/inputs/quickstart.toml >study.toml

# Each crate of the workspace is a package of its own. The program's package would fetch the others
# from a registry, and here takes the unpacked ones.
echo '[patch.crates-io]' >>program/Cargo.toml
for crate in fmcrg-*; do echo "${crate%-*}.path = \"../$crate\"" >>program/Cargo.toml; done
cargo update --quiet --workspace --manifest-path program/Cargo.toml

cargo install --locked --root from-git --git "file://$checkout"
cargo install --locked --root from-package --path program

# Debian 12's CMake is too old for HDF5.
python3 -m venv python
python/bin/pip install --quiet 'cmake>=3.26'
CMAKE=$scratch/python/bin/cmake env -u HDF5_DIR \
    cargo install --locked --root static --path program --features static-hdf5
[[ $(ldd static/bin/fmcrg) != *libhdf5* ]]

for source in from-git from-package static; do
    "$source/bin/fmcrg" --version | grep "$commit"
    "$source/bin/fmcrg" run study.toml -o "$source/run" | grep -A2 '^Fixed points' | grep -E 'paper +[0-9]'
done

git clone --quiet "$checkout" clone
python/bin/pip wheel --quiet --no-deps --wheel-dir wheels clone/analysis
for source in wheels/*.whl "git+file://$checkout#subdirectory=analysis"; do
    python/bin/pip install --quiet "$source"
    python/bin/fmcrg-plot from-git/run/results.h5 -o figures
    python/bin/pip uninstall --quiet --yes fmcrg
done
echo "install: 5 passed, 0 failed"
