"""Writes docs/reports/NAME.json from a run of inputs/NAME.toml: the analysis, with its input."""

import argparse
import json
import subprocess
from pathlib import Path
from typing import Any

CHECKOUT = Path(__file__).resolve().parents[1]
PROGRAM = CHECKOUT / "target/release/fmcrg"
# They would make up most of the file, and no page quotes them.
LONG_TABLES = ["tracers", "green", "screening", "flow"]
LONG_TABLES += [table + axis for table in ("waves", "correlation") for axis in ("", "_x", "_y")]


def shortened(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: shortened(item) for key, item in value.items() if key not in LONG_TABLES}
    return [shortened(item) for item in value] if isinstance(value, list) else value


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("input", type=Path, help="a file of inputs/")
    parser.add_argument("paths", nargs="+", help="what `fmcrg analyze` is to read")
    arguments = parser.parse_args()
    report = json.loads(subprocess.check_output([PROGRAM, "analyze", *arguments.paths, "--json"]))
    if unnamed := [commit for commit in report["commits"] if len(commit) != 40]:
        parser.error(f"the data must come from a build of a commit, not from `{unnamed[0]}`")
    source = arguments.input.resolve().relative_to(CHECKOUT).as_posix()
    text = json.dumps(
        {"input": source} | shortened(report), ensure_ascii=False, separators=(",", ":")
    )
    (CHECKOUT / f"docs/reports/{arguments.input.stem}.json").write_text(text + "\n")


if __name__ == "__main__":
    main()
