"""Adds up the Check summaries in a Meson test log."""

import json
import re
import sys

SUMMARY = re.compile(r"Checks: (\d+), Failures: (\d+), Errors: (\d+)")


def count(output: str, succeeded: bool) -> tuple[int, int]:
    """Returns the passes and failures of one program. One without a summary is a single test."""
    summary = SUMMARY.search(output)
    if not summary:
        return int(succeeded), int(not succeeded)
    checks, failures, errors = map(int, summary.groups())
    return checks - failures - errors, max(failures + errors, int(not succeeded))


def main() -> None:
    with open(sys.argv[1], encoding="utf-8") as log:
        programs = [json.loads(line) for line in log]
    counts = [count(program.get("stdout", ""), program["result"] == "OK") for program in programs]
    print(f"{sum(c[0] for c in counts)} passed, {sum(c[1] for c in counts)} failed")


if __name__ == "__main__":
    main()
