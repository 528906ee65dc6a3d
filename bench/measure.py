"""Measures Bindweed. bench/run builds it first and then calls this."""

import argparse
import json
import os
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean

from workload import Driver, Figures, Workload, best, load_all, parse

OURS = "Bindweed"
PEERS = {
    "lavapipe": "usr/share/vulkan/icd.d/lvp_icd*.json",
    "SwiftShader": "usr/lib/chromium/vk_swiftshader_icd.json",
}

# Each workload's figures, by driver.
Results = dict[str, dict[str, Figures]]


@dataclass(frozen=True)
class Bench:
    ours: Driver
    workloads: list[Workload]
    rounds: int

    def run(self, workload: Workload, **environment: str) -> Figures:
        figures = best([self.ours.run(workload, **environment) for _ in range(self.rounds)])
        return figures or sys.exit(f"{workload.name} failed")

    def with_shaders(self) -> list[Workload]:
        return [workload for workload in self.workloads if workload.group != "memory"]


def print_row(name: str, *cells: str) -> None:
    print(f"{name:24}" + "".join(f"{cell:>18}" for cell in cells), flush=True)


def race(drivers: dict[str, Driver], workload: Workload, rounds: int) -> dict[str, Figures]:
    """The drivers take turns. The first one's output is the reference."""
    runs: dict[str, list[Figures | None]] = {name: [] for name in drivers}
    with tempfile.TemporaryDirectory() as folder:
        reference = Path(folder, "reference")
        for name, driver in list(drivers.items()) * rounds:
            role = "expect" if reference.exists() else "save"
            runs[name].append(driver.run(workload.changed(**{role: reference})))
    return {name: figures for name in drivers if (figures := best(runs[name]))}


def speedup(by_driver: dict[str, Figures]) -> float:
    peer_ms = min(figures["run_ms"] for name, figures in by_driver.items() if name != OURS)
    return peer_ms / by_driver[OURS]["run_ms"]


def measure_speed(bench: Bench) -> Results:
    """Run time beside the peers, where the output matches lavapipe's."""
    drivers = {name: Driver(bench.ours.runner, path)
               for name, pattern in PEERS.items() for path in sorted(Path("/").glob(pattern))[:1]}
    if not drivers:
        sys.exit("neither lavapipe nor SwiftShader is installed")
    drivers[OURS] = bench.ours

    print_row("run ms (compile ms)", *drivers, "speed-up")
    results: Results = {}
    ratios: dict[str, list[float]] = {}
    for workload in bench.workloads:
        got = race(drivers, workload, bench.rounds)
        if OURS not in got or len(got) < 2:
            sys.exit(f"{workload.name} failed")
        results[workload.name] = got
        ratios.setdefault(f"{workload.family} {workload.group}", []).append(speedup(got))
        cells = [f"{got[name]['run_ms']:.2f} ({got[name]['compile_ms']:.0f})"
                 if name in got else "failed" for name in drivers]
        print_row(workload.name, *cells, f"{speedup(got):.2f}x")

    print("\nGeometric means")
    complete = [results[w.name] for w in bench.with_shaders()
                if len(results[w.name]) == len(drivers)]
    for key in ("open_ms", "compile_ms", "peak_MiB") if complete else ():
        print_row(key, *(f"{geometric_mean(got[name][key] for got in complete):.1f}"
                         for name in drivers))
    for group, values in ratios.items():
        print_row(group, *[""] * len(drivers), f"{geometric_mean(values):.2f}x")
    return results


def print_ratios(results: Results, key: str) -> None:
    """Tabulates a figure under each workload's two conditions, and the first over the second."""
    ratios: list[float] = []
    for name, conditions in results.items():
        if not ratios:
            print_row(key, *conditions, "ratio")
        first, second = (figures[key] for figures in conditions.values())
        ratios.append(first / second)
        print_row(name, f"{first:.2f}", f"{second:.2f}", f"{ratios[-1]:.2f}")
    if ratios:
        print_row("geometric mean", "", "", f"{geometric_mean(ratios):.2f}")


def measure_cache(bench: Bench) -> Results:
    """Compile time without and with the disk cache, on so little work that only compiling shows."""
    results: Results = {}
    for workload in bench.with_shaders():
        tiny = workload.changed(x=1, y=1, calls=1, instances=1, grid=1, width=16, height=16, ms=0)
        with tempfile.TemporaryDirectory() as cache:
            bench.ours.run(tiny, XDG_CACHE_HOME=cache)
            results[workload.name] = {"cold": bench.run(tiny),
                                      "cached": bench.run(tiny, XDG_CACHE_HOME=cache)}
    print_ratios(results, "compile_ms")
    return results


def measure_threads(bench: Bench) -> Results:
    """Run time on one thread and on all."""
    counts = {"1 thread": "1", "all threads": str(len(os.sched_getaffinity(0)))}
    results = {workload.name: {label: bench.run(workload, BINDWEED_THREADS=count)
                               for label, count in counts.items()}
               for workload in bench.with_shaders()}
    print_ratios(results, "run_ms")
    return results


def long_shader(statements: int) -> Workload:
    lines = [f"x = x < b[i + {n}] ? x * 0.5 + a[i + {n}] : x - {n % 7 + 1} * 0.1;"
             for n in range(statements)]
    return parse("shader", "generated", "\n".join([
        "// kind=compute floats=65536 x=256",
        '#include "common.glsl"',
        "layout(local_size_x = 64) in;",
        "void main() { uint i = gl_GlobalInvocationID.x; float x = a[i];", *lines, "o[i] = x; }",
    ]))


def measure_size(bench: Bench) -> Results:
    """Time and memory at ten times the size."""
    named = {workload.name: workload for workload in load_all()}
    results: Results = {}
    for label, factor in ("10x", 10), ("1x", 1):
        sized = {
            "elements": named["saxpy"].changed(floats=2**22 * factor, x=2**14, y=factor),
            "triangles": named["dense_mesh"].changed(instances=32 * factor),
            "draws": named["many_draws"].changed(floats=2**17, calls=10000 * factor),
            "allocations": named["bind_small"].changed(calls=2000 * factor),
            "shader length": long_shader(200 * factor),
        }
        for name, workload in sized.items():
            results.setdefault(name, {})[label] = bench.run(workload)
    print_ratios(results, "run_ms")
    print_ratios(results, "peak_MiB")
    print_ratios({"shader length": results["shader length"]}, "compile_ms")
    return results


MEASURES = {"speed": measure_speed, "cache": measure_cache, "threads": measure_threads,
            "size": measure_size}


def main() -> None:
    parser = argparse.ArgumentParser(prog="bench/run", description="Measures Bindweed.")
    parser.add_argument("build", type=Path, help=argparse.SUPPRESS)
    parser.add_argument("only", nargs="*", metavar="NAME",
                        help="workloads, groups (compute, draw, memory) or folders of workloads")
    parser.add_argument("--measure", choices=MEASURES, default="speed",
                        help=" ".join(f"{k}: {v.__doc__}" for k, v in MEASURES.items()))
    parser.add_argument("--rounds", type=int, default=2, help="processes for each figure (2)")
    parser.add_argument("--json", type=Path, help="where to save the results, for bench/chart.py")
    arguments = parser.parse_intermixed_args()

    workloads = [w for w in load_all()
                 if not arguments.only or {w.name, w.group, w.family} & set(arguments.only)]
    if not workloads or arguments.rounds < 1:
        parser.error("nothing to measure")
    ours = Driver(arguments.build / "bench/runner", arguments.build / "bindweed_icd.json")
    results = MEASURES[arguments.measure](Bench(ours, workloads, arguments.rounds))
    if arguments.json:
        arguments.json.write_text(json.dumps(results, indent=1), encoding="utf-8")


if __name__ == "__main__":
    main()
