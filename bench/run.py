#!/usr/bin/env python3
"""Benchmarks distbisim, beside Storm if `stormpy` is installed, and prints Markdown tables.

  pairs    compare each model with a renumbered copy; Storm loads and minimises both files
  ranks    each model's minimal matrix, against its classical quotient
  growth   generated models at two sizes, one ten times the other: comparing, and each reader
  clocks   embedding and composing two CTMCs in both orders, proved equivalent

`pairs` and `ranks` take DRN files (also .drn.xz) or folders of them, and otherwise generate models.
Only state labels are observed, as in Storm.
"""

from __future__ import annotations

import argparse
import lzma
import shutil
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import models
from measure import SEARCH, Programs

LABELS = ("--observe", "labels")
UNDECIDED = 4


def row(*cells: object) -> None:
    print("| " + " | ".join(f"{cell:,}" if isinstance(cell, int) else str(cell) for cell in cells) + " |", flush=True)


def heading(*cells: str) -> None:
    row(*cells)
    print("|---" + "|--:" * (len(cells) - 1) + "|")


@dataclass(frozen=True)
class Bench:
    programs: Programs
    scratch: Path
    paths: list[Path]
    size: int
    timeout: float

    def make(self, what: str, argument: object, name: str) -> Path:
        path = self.scratch / name
        subprocess.run([sys.executable, models.__file__, what, str(argument), path], check=True)
        return path

    def inputs(self) -> Iterator[tuple[str, Path]]:
        if not self.paths:
            yield from ((family, self.make(family, self.size, "model.drn")) for family in models.FAMILIES)
        for given in self.paths:
            for path in sorted([*given.glob("*.drn"), *given.glob("*.drn.xz")]) if given.is_dir() else [given]:
                plain = self.scratch / "model.drn" if path.suffix == ".xz" else path
                if plain != path:
                    with lzma.open(path) as packed, plain.open("wb") as unpacked:
                        shutil.copyfileobj(packed, unpacked)
                yield path.name.removesuffix(".xz").removesuffix(".drn"), plain

    def pairs(self) -> None:
        heading("Model", "States", "`compare`, s", "÷ Storm", "Lumping ÷ Storm's", "Storm's reading ÷ ours", "Check ÷ search", "Bytes a transition")
        totals: list[float] = []
        checks: list[float] = []
        for name, model in self.inputs():
            copy = self.make("renumber", model, "copy.drn")
            ours = self.programs.prover("compare", model, copy, *LABELS, "-c", self.scratch / "proof.cert")
            info = self.programs.prover("info", model)
            checks.append(ours.phase("check") / ours.phase(*SEARCH))
            against = ["-"] * 3
            if (left := self.programs.storm(model)) and (right := self.programs.storm(copy)):
                totals.append(ours.seconds / (left.phase("load", "minimise") + right.phase("load", "minimise")))
                lumping = ours.phase("lump") / (left.phase("minimise") + right.phase("minimise"))
                against = [f"{totals[-1]:.2f}", f"{lumping:.2f}", f"{left.phase('load') / info.seconds:.1f}"]
            memory = ours.peak_bytes // (2 * info.report["transitions"])
            row(name, info.report["states"], f"{ours.seconds:.2f}", *against, f"{checks[-1]:.2f}", memory)
        if totals:
            print(f"\nAgainst Storm: geometric mean {statistics.geometric_mean(totals):.2f}, worst {max(totals):.2f}.")
        print(f"\nCheck ÷ search: median {statistics.median(checks):.2f}.")

    def ranks(self) -> None:
        heading("Model", "States", "Classical blocks", "Rank", "`matrix`, s", "Of that, check", "Certificate, kB")
        for name, model in self.inputs():
            limit = ("--timeout", str(self.timeout), "-c", self.scratch / "proof.cert")
            done = self.programs.prover("matrix", model, *LABELS, *limit, statuses=(0, UNDECIDED))
            if "rank" in done.report:
                sizes = [done.report[key] for key in ("states", "classical_blocks", "rank")]
                row(name, *sizes, f"{done.seconds:.1f}", f"{done.phase('check'):.1f}", done.report["certificate_bytes"] // 1000)
            else:
                row(name, "", "", "undecided", f"over {self.timeout:g}", "", "")

    def growth(self) -> None:
        heading("Task", "Small, s", "Tenfold, s", "Time ratio", "Memory ratio")

        def measure(task: str, *commands: list[str | Path]) -> None:
            small, large = (self.programs.prover(*command) for command in commands)
            ratios = (large.seconds / small.seconds, large.peak_bytes / small.peak_bytes)
            row(task, f"{small.seconds:.2f}", f"{large.seconds:.2f}", *(f"{ratio:.1f}" for ratio in ratios))

        for family in models.FAMILIES:
            files = [self.make(family, size, f"{family}{size}.drn") for size in (self.size, 10 * self.size)]
            pairs = [(file, self.make("renumber", file, f"copy-{file.name}")) for file in files]
            measure(f"`compare` {family}", *(["compare", *pair, *LABELS, "-c", self.scratch / "proof.cert"] for pair in pairs))
        originals = [self.scratch / f"walkers{size}.drn" for size in (self.size, 10 * self.size)]
        measure("read `.drn`", *(["info", file] for file in originals))
        for suffix in (".pa", ".tra"):
            for file in originals:
                Programs(self.programs.folder, 1).prover("convert", file, "-o", file.with_suffix(suffix))
            measure(f"read `{suffix}`", *(["info", file.with_suffix(suffix)] for file in originals))

    def clocks(self) -> None:
        a, b, both = (self.scratch / f"{name}.ctmc" for name in ("a", "b", "both"))
        for seed, path in enumerate((a, b)):
            path.write_text(models.random_ctmc(100, 300, seed))
        prover, late, early = self.programs.prover, self.scratch / "late.sa", self.scratch / "early.sa"
        building = [
            prover("compose", a, b, "-o", both),
            prover("convert", both, "-o", late),
            *(prover("convert", path, "-o", path.with_suffix(".sa")) for path in (a, b)),
            prover("compose", a.with_suffix(".sa"), b.with_suffix(".sa"), "-o", early),
        ]
        proof = self.scratch / "proof.cert"
        steps = {
            "`compose` and `convert`": building,
            "`compare`": [prover("compare", late, early, "-c", proof)],
            "`distbisim-check`": [self.programs.checker(proof, late, early)],
        }
        heading("Step", "Seconds", "Peak MB")
        for step, runs in steps.items():
            row(step, f"{sum(run.seconds for run in runs):.2f}", max(run.peak_bytes for run in runs) // 10**6)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("benchmark", choices=["pairs", "ranks", "growth", "clocks"])
    parser.add_argument("paths", type=Path, nargs="*", metavar="DRN_OR_FOLDER")
    parser.add_argument("--bin", type=Path, default=Path(__file__).parent.parent / "target" / "release", help="the folder of the two programs")
    parser.add_argument("--size", type=int, default=100_000, help="states of a generated model")
    parser.add_argument("--repeat", type=int, default=3, help="runs of which the quickest counts")
    parser.add_argument("--timeout", type=float, default=60, help="seconds for one matrix")
    options = parser.parse_intermixed_args()
    if not (options.bin / "distbisim").exists():
        parser.error(f"{options.bin} has no distbisim; run `cargo build --release` first")
    if missing := [path for path in options.paths if not path.exists()]:
        parser.error(f"{missing[0]} does not exist")
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(Programs(options.bin, options.repeat), Path(scratch), options.paths, options.size, options.timeout)
        {"pairs": bench.pairs, "ranks": bench.ranks, "growth": bench.growth, "clocks": bench.clocks}[options.benchmark]()


if __name__ == "__main__":
    main()
