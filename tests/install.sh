#!/usr/bin/env bash
# Installs the committed program from a git URL and from its package, and the Python package from a
# wheel and from a git URL. Each must then do its job outside the checkout.
set -euo pipefail

checkout=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export CARGO_TARGET_DIR=$checkout/target
commit=$(git -C "$checkout" rev-parse HEAD)
unset FMCRG_COMMIT

(cd "$checkout" && cargo package --locked --no-verify --target-dir "$scratch")
cd "$scratch"
tar -xf package/fmcrg-*.crate
test -f fmcrg-*/docs/reports/validation-exponents.json
sed 's/^target = .*/target = { eta = 0.05 }/' fmcrg-*/inputs/quickstart.toml >study.toml
cargo install --locked --root from-git --git "file://$checkout"
cargo install --locked --root from-package --path fmcrg-*/
for source in from-git from-package; do
    "$source/bin/fmcrg" --version | grep "$commit"
    "$source/bin/fmcrg" run study.toml -o "$source/run" | grep -A2 '^Fixed points' | grep -E 'paper +[0-9]'
done

python3 -m venv python
git clone --quiet "$checkout" clone
python/bin/pip wheel --quiet --no-deps --wheel-dir wheels clone/analysis
for source in wheels/*.whl "git+file://$checkout#subdirectory=analysis"; do
    python/bin/pip install --quiet "$source"
    python/bin/fmcrg-plot from-git/run/results.h5 -o figures
    python/bin/pip uninstall --quiet --yes fmcrg
done
echo "install: 4 passed, 0 failed"
