"""The manual's headline numbers, against the committed reports and the inputs that they name."""

import json
import re
from statistics import median

import pytest
import tomlkit
from conftest import CHECKOUT

REPORTS = {
    path.stem.removeprefix("validation-"): json.loads(path.read_text())
    for path in sorted(CHECKOUT.glob("docs/reports/*.json"))
}
HEADLINE_REPORTS = ["exponents", "matching", "graphene", "example", "disorder", "defects"]
TRAJECTORIES_PER_SWEEP = 16


def page(name):
    return (CHECKOUT / name).read_text()


def input_of(name):
    return tomlkit.parse(page(REPORTS[name]["input"])).unwrap()


def bracketed(value, error, digits=4):
    return f"{value:.{digits}f}({round(error * 10**digits)})"


@pytest.mark.parametrize("name", REPORTS)
def test_a_report_names_its_input_and_its_commits_and_the_manual_lists_it(name):
    report = REPORTS[name]
    assert (CHECKOUT / report["input"].split()[0]).exists()
    assert page("docs/validation.md").count(f"(reports/validation-{name}.json)") == 1
    assert report["commits"]
    if name in HEADLINE_REPORTS:
        assert all(re.fullmatch("[0-9a-f]{40}", commit) for commit in report["commits"])


def test_the_long_run_holds_its_input_once_for_each_seed_or_the_manual_says_what_it_lacks():
    report, asked = REPORTS["exponents"], {}
    for table in input_of("exponents")["membrane"]:
        moduli = table["young_modulus"]
        for modulus in moduli if isinstance(moduli, list) else [moduli]:
            asked[table["cutoff"], modulus] = TRAJECTORIES_PER_SWEEP * table["sweeps"]
    rows = report["exponents"][0]["derivative_averages"]
    tasks = [row["trajectories"] / asked[row["cutoff"], row["young_modulus"]] for row in rows]
    seeds = range(1, len(report["seeds"]) + 1)
    assert report["seeds"] == list(seeds) and all(count in seeds for count in tasks)
    total = len(asked) * len(seeds)
    assert f"lacks {total - sum(tasks):.0f} of its {total} tasks" in page("docs/validation.md")


def test_the_exponents_are_those_of_the_reports_and_stand_once():
    (fit,), (matching,) = REPORTS["exponents"]["exponents"], REPORTS["matching"]["shell_matching"]
    eta, error = fit["eta"]["value"], fit["eta"]["error"]
    hours = sum(row["cpu_seconds"] for row in fit["derivative_averages"]) / 3600
    assert f"η = {eta:.4f} ± {error:.4f}" in page("README.md")
    assert f"{hours:.1f} CPU hours" in page("README.md")
    manual = "".join(path.read_text() for path in CHECKOUT.glob("docs/*.md"))
    for shown in (
        bracketed(eta, error),
        bracketed(2 - 2 * eta, 2 * error),
        bracketed(1 - eta / 2, error / 2),
        bracketed(matching["eta"]["value"], matching["eta"]["error"]),
    ):
        assert manual.count(shown) == 1, shown


def test_the_sheet_is_that_of_its_report():
    (sheet,) = REPORTS["graphene"]["sheets"]
    height, modulus = sheet["rms_height_nm"], sheet["effective_young_modulus_n_per_m"]
    assert f"{height['value']:.3f} nm" in page("README.md")
    assert f"{bracketed(modulus['value'], modulus['error'], digits=0)} N/m" in page("README.md")
    assert bracketed(height["value"], height["error"], digits=5) in page("docs/tutorial.md")
    for name in ("README.md", "docs/tutorial.md"):
        (shown,) = re.findall(r"```toml\n(# graphene\.toml\n.*?)```", page(name), re.DOTALL)
        assert tomlkit.parse(shown).unwrap() == input_of("graphene")


def test_the_findings_on_disorder_are_those_of_their_reports():
    manual, report = page("docs/validation.md"), REPORTS["disorder"]
    assert not report["warnings"] and f"all {len(report['membranes'])} membranes" in manual
    for series in report["disorder_scaling"]:
        for step in series["steps"]:
            exponents = (step[name] for name in ("eta", "thermal_eta", "disorder_exponent"))
            assert " | ".join(bracketed(**each, digits=3) for each in exponents) in manual
    for sheet in REPORTS["defects"]["sheets"]:
        assert f"| {sheet['effective_young_modulus_n_per_m']['value']:.1f}(" in manual


def test_the_speeds_are_those_of_the_benchmarks_output():
    output, readme = page("docs/reports/benchmarks.txt"), page("README.md")
    assert re.match(r"fmcrg \S+ \([0-9a-f]{40}\)", output)
    move = re.search(r"brane \S+ µs: (\S+) times", output)[1]
    assert f"{float(move):.0f} times as fast" in readme
    merit = re.search(r"kappa_ratio, metropolis: .* (\d+) times", output)[1]
    assert f"{round(int(merit), -2):,} times less variance" in readme
    minutes = [int(seconds) / 60 for seconds in re.findall(r"seed \d+: (\d+) s", output)]
    times = f"{min(minutes):.0f} to {max(minutes):.0f} minutes, typically {median(minutes):.0f}"
    assert times in readme


def test_every_figure_of_the_manual_is_drawn_by_its_script_and_shown():
    drawn = set(re.findall(r'save\(\s*"(\w+)"', page("scripts/figures.py")))
    manual = "".join(path.read_text() for path in CHECKOUT.glob("docs/*.md"))
    assert drawn == {path.stem for path in CHECKOUT.glob("docs/figures/*")}
    assert drawn == set(re.findall(r"\(figures/(\w+)\.png\)", manual))


def test_the_test_data_say_how_each_was_made():
    folder = CHECKOUT / "tests/data"
    paths = [*folder.glob("*.json"), *(path.parent for path in folder.rglob("study.toml"))]
    assert paths and all(
        f"`{path.relative_to(folder)}`" in page("tests/data/README.md") for path in paths
    )
