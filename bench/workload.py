"""Workload files, and running one in a process of its own."""

import json
import os
import subprocess
import sys
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

FOLDER = Path(__file__).resolve().parent / "workloads"
GROUPS = {"compute": "compute", "draw": "draw", "copy": "memory", "churn": "memory"}
TIMEOUT_S = 180

Figures = dict[str, float]


@dataclass(frozen=True)
class Workload:
    name: str
    family: str  # the folder that it is in
    options: dict[str, str]
    source: str

    @property
    def group(self) -> str:
        return GROUPS[self.options["kind"]]

    def changed(self, **options: object) -> "Workload":
        return replace(self, options=self.options | {k: str(v) for k, v in options.items()})


def parse(name: str, family: str, text: str) -> Workload:
    header, _, body = text.partition("\n")
    options = dict(pair.split("=") for pair in header.split()[1:])
    common = (FOLDER / "common.glsl").read_text(encoding="utf-8")
    return Workload(name, family, options, body.replace('#include "common.glsl"', common))


def load_all() -> list[Workload]:
    return [parse(path.stem, path.parent.name, path.read_text(encoding="utf-8"))
            for path in sorted(FOLDER.glob("*/*.glsl"))]


@dataclass(frozen=True)
class Driver:
    runner: Path
    manifest: Path

    def run(self, workload: Workload, **environment: str) -> Figures | None:
        """Caches are empty unless XDG_CACHE_HOME is given. Reports a failure and returns None."""
        with tempfile.TemporaryDirectory() as folder:
            source = Path(folder, "source.glsl")
            source.write_text(workload.source, encoding="utf-8")
            arguments = [f"{k}={v}" for k, v in workload.changed(source=source).options.items()]
            variables = os.environ | {
                "VK_DRIVER_FILES": str(self.manifest),
                "VK_LOADER_LAYERS_DISABLE": "~implicit~",
                "XDG_CACHE_HOME": folder,
                "XDG_RUNTIME_DIR": folder,
            } | environment
            try:
                done = subprocess.run([str(self.runner), *arguments], env=variables, text=True,
                                      stdout=subprocess.PIPE, timeout=TIMEOUT_S, check=True)
            except subprocess.SubprocessError as error:
                print(f"{workload.name} on {self.manifest.name}: {error}", file=sys.stderr)
                return None

        figures: Figures = json.loads(done.stdout.splitlines()[-1])
        if figures["wrong"] > float(workload.options.get("allow", 0)):
            print(f"{workload.name} on {self.manifest.name}: {figures['wrong']:.2%} of the output "
                  "is wrong", file=sys.stderr)
            return None
        return figures


def best(rounds: list[Figures | None]) -> Figures | None:
    """Each figure's lowest value, or None if any round failed."""
    good = [figures for figures in rounds if figures]
    if len(good) < len(rounds):
        return None
    return {key: min(figures[key] for figures in good) for key in good[0]}
