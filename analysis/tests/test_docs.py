"""The README and the docs, run as a reader would run them, but at a small size."""

import os
import re
import subprocess
import sys
from math import hypot
from pathlib import Path

import pytest
from conftest import CHECKOUT, PROGRAM
from small_inputs import shrunk

import fmcrg

PAGES = [*sorted(CHECKOUT.glob("*.md")), *sorted(CHECKOUT.glob("docs/*.md"))]
PAGES.append(CHECKOUT / "tests/data/README.md")
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.DOTALL | re.MULTILINE)

# What stands in for a cluster, and for the steps that this very test follows from. `tests/slurm.sh`
# has the real SLURM, and `tests/install.sh` really installs.
STAND_INS = f"""
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_orte_tmpdir_base=$PWD
export FMCRG_LAUNCHER=$(scripts/mpirun.sh 2)
make() {{ command make -o build -o test -o .venv/plotting "$@"; }}
mpirun() {{ command $(scripts/mpirun.sh "$2") "${{@:3}}"; }}
sbatch() {{ while [[ $1 == --* ]]; do shift; done; bash "$@"; }}
module() {{ :; }}
pip() {{ HOME='{Path.home()}' command pip "$@" --dry-run --no-deps --quiet; }}
shrink() {{ python analysis/tests/small_inputs.py "$1" $SHRINK_OPTION; }}
fmcrg() {{ command fmcrg "$@" && if [[ $1 == init ]]; then shrink "${{@: -1}}"; fi; }}
"""


def make_checkout(folder):
    for name in ("Makefile", "scripts", "slurm", "docs", "analysis", "target", ".venv"):
        (folder / name).symlink_to(CHECKOUT / name)
    (folder / "inputs").mkdir()
    quickstart = shrunk((CHECKOUT / "inputs/quickstart.toml").read_text())
    (folder / "inputs/quickstart.toml").write_text(quickstart)
    (folder / "inputs/graphene.lammps").symlink_to(CHECKOUT / "inputs/graphene.lammps")
    (folder / "modules.sh").touch()


def execute(folder, *command):
    path = os.pathsep.join(
        [str(PROGRAM.parent), str(Path(sys.executable).parent), os.environ["PATH"]]
    )
    variables = os.environ | {"PATH": path, "MPLBACKEND": "agg"}
    for name in ("MAKEFLAGS", "INPUT", "OUTPUT"):
        variables.pop(name, None)
    done = subprocess.run(command, cwd=folder, env=variables, capture_output=True, text=True)
    assert done.returncode == 0, f"{command[-1]}\n{done.stderr}"
    return done.stdout


def follow(page, folder, needs_results=False):
    """Runs the blocks of a page, and returns what they print. Its Python is one session."""
    make_checkout(folder)
    blocks, printed = BLOCK.findall((CHECKOUT / page).read_text()), ""
    assert {language for language, _ in blocks} <= {"toml", "sh", "python", "text", ""}
    inputs = [text for language, text in blocks if language == "toml"]
    for text in inputs:
        named = re.match(r"# (\S+\.toml)\n", text)
        (folder / (named[1] if named else "study.toml")).write_text(shrunk(text, needs_results))
    stand_ins = f"SHRINK_OPTION={'--for-results' if needs_results else ''}{STAND_INS}"
    for text in (text for language, text in blocks if language == "sh"):
        text = text.replace("~/", "$PWD/")
        printed += execute(folder, "bash", "-ec", stand_ins + text)
    if script := "\n".join(text for language, text in blocks if language == "python"):
        printed += execute(folder, sys.executable, "-W", "error::UserWarning", "-c", script)
    return printed


def inputs_of(page):
    return [text for language, text in BLOCK.findall(page.read_text()) if language == "toml"]


@pytest.fixture(scope="session")
def quickstart(simulate_once, derivatives_run):
    """It starts from the coupled chains of another run, which are most of its work."""
    study = shrunk((CHECKOUT / "inputs/quickstart.toml").read_text())
    return simulate_once("quickstart", study, starts_from=derivatives_run)


@pytest.fixture
def after_make_run(quickstart, tmp_path):
    (tmp_path / "runs").mkdir()
    (tmp_path / "runs/quickstart").symlink_to(quickstart)
    return tmp_path


@pytest.mark.slow
def test_the_readme_runs(tmp_path):
    printed = follow("README.md", tmp_path, needs_results=True)
    assert "The figures are in runs/quickstart/figures" in printed
    for made in (
        "runs/quickstart/figures/exponents.png",
        "figures/green.pdf",
        "tables/exponents.csv",
    ):
        assert (tmp_path / made).exists()
    assert not list(tmp_path.glob("runs/quickstart/figures/scaling*"))


@pytest.mark.slow
def test_the_tutorial_runs_and_gives_what_it_shows(tmp_path):
    printed = follow("docs/tutorial.md", tmp_path, needs_results=True)
    page = CHECKOUT / "docs/tutorial.md"
    figures = {file.stem for file in tmp_path.glob("figures/*")}
    assert {"sheet_1", "height_map", "stress_strain_1", "thermal_expansion_1"} <= figures
    assert "η/(2 − η)" in printed.replace("\n  ", " ")

    (sheet,) = fmcrg.load(tmp_path / "runs/graphene").sheets
    shown = re.search(r"50 +300 +0 +([\d.]+)\(\d+\) +([\d.]+)", page.read_text())
    # Five errors, since so short a run knows its own to 20 %.
    assert abs(float(shown[1]) - sheet.rms_height_nm) < 5 * sheet.rms_height_nm_error
    # The page rounds the hidden area to two digits.
    assert abs(float(shown[2]) - 100 * sheet.hidden_area) < 0.005 + 500 * hypot(
        sheet.hidden_area_statistical_error, sheet.folding_error * sheet.hidden_area
    )


@pytest.mark.slow
def test_the_worked_fit_gives_the_programs_result_and_error(after_make_run):
    printed = follow("docs/python.md", after_make_run).splitlines()
    (mine, my_error), (value, error) = (map(float, line.split()) for line in printed[-3:-1])
    # 4,000 resamples fix an error to 1.1 %.
    assert (mine, my_error) == (pytest.approx(value), pytest.approx(error, rel=0.05))
    assert (after_make_run / "paper/exponents.svg").exists()


@pytest.mark.slow
def test_the_tutorial_on_drums_runs_and_gives_what_it_shows(tmp_path):
    follow("docs/drums.md", tmp_path, needs_results=True)
    figures = {file.stem for file in tmp_path.glob("figures/*")}
    assert figures == {"stress_temperature_1", "poisson_ratio_1"}
    coldest = fmcrg.load(tmp_path / "runs/cooled").sheets[0]
    shown = re.search(r"1 +3000 +([\d.]+)\([\d.]+\)\n", (CHECKOUT / "docs/drums.md").read_text())
    # The page rounds it to 0.1 MHz.
    tolerance = 0.05 + 5 * coldest.drum_frequency_mhz_statistical_error
    assert abs(float(shown[1]) - coldest.drum_frequency_mhz) < tolerance


@pytest.mark.slow
def test_the_tutorial_on_trajectories_runs_and_gives_what_it_shows(tmp_path):
    printed = follow("docs/trajectories.md", tmp_path, needs_results=True)
    pattern, page = r"bare κ: (\S+) ± (\S+)", (CHECKOUT / "docs/trajectories.md").read_text()
    (value, error), (shown, its_error) = (
        map(float, re.search(pattern, text).groups()) for text in (printed, page)
    )
    # Another machine has another trajectory.
    assert abs(value - shown) < 3 * hypot(error, its_error)
    assert fmcrg.load(tmp_path / "runs/fixed").sheets[0].clamped


FOLLOWED = {"README.md", "tutorial.md", "python.md", "drums.md", "trajectories.md"}
OTHERS = [page for page in PAGES if page.name not in FOLLOWED and BLOCK.search(page.read_text())]
SLOW = {"gpu.md", "hexatic.md"}


@pytest.mark.parametrize(
    "page",
    [pytest.param(page, marks=pytest.mark.slow) if page.name in SLOW else page for page in OTHERS],
    ids=lambda page: page.name,
)
def test_every_other_page_runs(page, after_make_run):
    printed = follow(page, after_make_run)
    assert printed or page.name == "input.md"


INPUTS = {path.name: path.read_text() for path in sorted(CHECKOUT.glob("inputs/*.toml"))}
EXAMPLES = sorted(CHECKOUT.glob("crates/*/src/input/*.toml"))
assert EXAMPLES, "those of `fmcrg init` have moved"
INPUTS |= {f"init-{path.name}": path.read_text() for path in EXAMPLES}
IN_PAGES = {f"{page.name}-{i}": text for page in PAGES for i, text in enumerate(inputs_of(page))}


@pytest.mark.parametrize("name", INPUTS | IN_PAGES)
def test_every_input_is_valid_as_it_stands(name, tmp_path):
    path = tmp_path / "study.toml"
    path.write_text((INPUTS | IN_PAGES)[name])
    # A run reads all of its input before it looks at the clock.
    stopped = subprocess.run([PROGRAM, "run", path, "-o", tmp_path / "whole", "--walltime", "1ms"])
    assert stopped.returncode == 75


@pytest.mark.slow
@pytest.mark.parametrize("name", INPUTS | IN_PAGES)
def test_every_input_runs_when_small(name, program, tmp_path):
    path = tmp_path / "study.toml"
    path.write_text(shrunk((INPUTS | IN_PAGES)[name], needs_results=False))
    program("run", path, "-o", tmp_path / "small")
    assert fmcrg.load(tmp_path / "small").tasks


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_commands_in_running_text_exist(page, program):
    """They have placeholders, or take hours, so their verbs, flags and names are looked up."""
    makefile, benchmarks = (
        (CHECKOUT / file).read_text() for file in ("Makefile", "benches/run.py")
    )
    for span in re.findall(r"`([^`]+)`", BLOCK.sub("", page.read_text())):
        match span.split():
            case ["fmcrg", verb, *words]:
                usage = program(verb, "--help")
                assert all(flag in usage for flag in re.findall(r"(?<!\w)--?[a-z-]+", span)), words
            case ["make", target, *_] if "=" not in target:
                assert f"\n{target}:" in makefile, span
        for names in re.findall(r'ONLY="?([a-z\s-]+)', span):
            assert all(
                f'"{bench}":' in benchmarks or bench == "names" for bench in names.split()
            ), span
        if re.fullmatch(r"(inputs|src|tests|slurm|analysis|scripts)/[\w./-]+", span):
            assert (CHECKOUT / span).exists(), span


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in {re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings}


def test_the_manual_lists_the_code_of_every_warning_and_no_other():
    paths = (
        path
        for folder in ("src", "crates")
        for path in (CHECKOUT / folder).rglob("*.rs")
        if "tests" not in path.stem + path.parent.name
    )
    sources = (path.read_text().split("\nmod tests {")[0] for path in paths)
    source = "".join(text for text in sources if re.search("Warning|warning!|Trouble", text))
    # A code is the only text of its form there, but for the values of attributes.
    codes = set(re.findall(r'(?<!= )"([a-z]+(?:-[a-z]+)+)"', source))
    page = (CHECKOUT / "docs/warnings.md").read_text()
    assert sorted(re.findall(r"^\| `([a-z-]+)` \|", page, re.MULTILINE)) == sorted(codes)
