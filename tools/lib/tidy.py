"""Runs clang-tidy on C files, once each and on every core: tidy.py BUILD_DIRECTORY FILE..."""

import json
import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

# For the files that no target of this build compiles, such as the fuzz targets.
FALLBACK_FLAGS = "-std=gnu11 -D_GNU_SOURCE -I../src -I.. -Isrc"


def commands_for(build: Path, files: list[Path]) -> list[dict[str, str]]:
    """One compile command per file, although vector code is compiled once per instruction set."""
    database = json.loads((build / "compile_commands.json").read_text(encoding="utf-8"))
    known = {(build / entry["file"]).resolve(): entry for entry in reversed(database)}
    return [
        known.get(file)
        or {"directory": str(build), "file": str(file), "command": f"cc {FALLBACK_FLAGS} {file}"}
        for file in files
    ]


def is_tidy(database: str, file: Path) -> bool:
    command = ["clang-tidy-19", "--quiet", "-p", database,
               "--extra-arg=-Wno-unknown-warning-option", str(file)]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    if result.returncode:
        print(result.stdout or result.stderr, end="", flush=True)
    return result.returncode == 0


def main() -> int:
    build = Path(sys.argv[1]).resolve()
    files = [Path(name).resolve() for name in sys.argv[2:]]
    with tempfile.TemporaryDirectory() as database:
        commands = json.dumps(commands_for(build, files))
        Path(database, "compile_commands.json").write_text(commands, encoding="utf-8")
        with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
            results = list(pool.map(lambda file: is_tidy(database, file), files))
    return int(not all(results))


if __name__ == "__main__":
    sys.exit(main())
