"""Builds nine large state spaces from their sources, with distbisim exactly and with Storm in
doubles, and prints a table of times and memory. docs/benchmarks.md says where the files are from."""

from __future__ import annotations

import argparse
import importlib.util
import json
import statistics
import sys
import time
from pathlib import Path

from measure import Programs, run

# A file, and the values of its open constants.
INSTANCES: tuple[tuple[str, str], ...] = (
    ("crowds.pm", "TotalRuns=6,CrowdSize=10"),
    ("nand.pm", "N=40,K=1"),
    ("fms.sm", "n=6"),
    ("kanban.sm", "t=4"),
    ("tandem.sm", "c=511"),
    ("zeroconf.nm", "reset=false,N=1000,K=8"),
    ("firewire_deadline.nm", "deadline=800,delay=36,fast=0.5"),
    ("j_cluster.jani", "N=128,T=2000,t=20"),
    ("j_racetrack.jani", ""),
)


def build_with_storm(path: Path, constants: str) -> None:
    """Prints the size and the time as JSON. Python's start-up is not counted."""
    import stormpy  # Only here: a child process inherits the peak memory of its parent.

    before = time.perf_counter()
    if path.suffix == ".jani":
        source, _ = stormpy.parse_jani_model(str(path))
    else:
        source = stormpy.parse_prism_program(str(path), prism_compatibility=True)
    source, _ = stormpy.instantiate_constants(source, constants)
    # The default has all labels and rewards. `build_full` adds valuations and origins, and is slower.
    model = stormpy.build_model[float](source)
    seconds = {"build": time.perf_counter() - before}
    print(json.dumps({"states": model.nr_states, "transitions": model.nr_transitions, "seconds": seconds}))


def table(programs: Programs, folder: Path) -> None:
    print("| Source | Constants | States | Transitions | `info`, s | Storm, s | ÷ Storm | Bytes a transition |")
    print("|---|---|--:|--:|--:|--:|--:|--:|")
    ratios: list[float] = []
    for name, constants in INSTANCES:
        ours = programs.prover("info", folder / name, *(["--const", constants] if constants else []))
        runs = [run(sys.executable, __file__, folder / name, "--storm", constants) for _ in range(programs.repeat)]
        states, transitions = runs[0].report["states"], runs[0].report["transitions"]
        if ours.report["states"] != states:
            sys.exit(f"{name}: distbisim has {ours.report['states']} states, and Storm {states}")
        storm = min(done.phase("build") for done in runs)
        ratios.append(ours.seconds / storm)
        sizes = f"{name} | {constants} | {states:,} | {transitions:,}"
        times = f"{ours.seconds:.2f} | {storm:.2f} | {ratios[-1]:.2f}"
        print(f"| {sizes} | {times} | {ours.peak_bytes // transitions} |", flush=True)
    print(f"\nTime ÷ Storm: geometric mean {statistics.geometric_mean(ratios):.3f}, worst {max(ratios):.2f}.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="the folder of the nine sources")
    parser.add_argument("--bin", type=Path, default=Path(__file__).parent.parent / "target" / "release", help="the folder of distbisim")
    parser.add_argument("--repeat", type=int, default=3, help="runs of which the quickest counts")
    parser.add_argument("--storm", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.storm is not None:
        return build_with_storm(options.folder, options.storm)
    if importlib.util.find_spec("stormpy") is None:
        parser.error("stormpy is missing; run `pip install stormpy` first")
    if not (options.bin / "distbisim").exists():
        parser.error(f"{options.bin} has no distbisim; run `cargo build --release` first")
    if missing := [name for name, _ in INSTANCES if not (options.folder / name).exists()]:
        parser.error(f"{options.folder} has no {missing[0]}")
    table(Programs(options.bin, options.repeat), options.folder)


if __name__ == "__main__":
    main()
