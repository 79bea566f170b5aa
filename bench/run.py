#!/usr/bin/env python3
"""Benchmarks distbisim, beside Storm if `stormpy` is installed, and prints Markdown tables.

  sources  the questions of questions.tsv, from their PRISM sources; Storm only builds the models
  local    each model against a copy that tosses coins later, and against a renumbered copy
  bug      a planted bug, in models of growing size
  pairs    each model against a renumbered copy; Storm loads and minimises both files
  ranks    each model's minimal matrix, against its classical quotient
  pomdps   the minimal matrix of each POMDP, with its actions unseen
  growth   generated models at two sizes, one ten times the other
  clocks   embedding and composing two CTMCs in both orders, proved equivalent
  prepare  only fill the cache

`local`, `pairs` and `ranks` take the DRN files (also .drn.xz) of the corpus that have at least --size
states, or else generate models. They observe only state labels, as Storm does. `pomdps` takes its
.pomdp files of at least 100 states.
"""

from __future__ import annotations

import argparse
import csv
import statistics
import tempfile
from dataclasses import dataclass
from pathlib import Path

import models
from inputs import Inputs, stem
from measure import Programs, Run, heading, row

ROOT = Path(__file__).resolve().parent.parent
LABELS = ("--observe", "labels")
UNDECIDED = 4
ANSWERS = (0, 1, UNDECIDED)
SECTIONS = ("sources", "local", "bug", "pairs", "ranks", "pomdps", "growth", "clocks", "prepare")


def summary(name: str, ratios: list[float]) -> None:
    if ratios:
        print(f"\n{name}: geometric mean {statistics.geometric_mean(ratios):.2f}, worst {max(ratios):.2f}.")


def megabytes(run: Run) -> int:
    return run.peak_bytes // 10**6


def certificate(run: Run) -> int:
    return int(run.report.get("certificate_bytes", 0))


@dataclass(frozen=True)
class Bench:
    programs: Programs
    inputs: Inputs
    scratch: Path
    tasks: Path
    size: int
    timeout: float

    def prove(self, *words: str | Path) -> Run:
        """Reads, searches, checks, and writes the certificate."""
        return self.programs.prover(*words, "--timeout", str(self.timeout), "-c", self.scratch / "proof.cert", statuses=ANSWERS)

    def sources(self) -> None:
        heading("Question", "Answer", "States", "`compare`, s", "Peak MB", "Certificate, kB", "÷ Storm's building")
        ratios: list[float] = []
        built: dict[tuple[Path, str], Run | None] = {}
        _, *questions = csv.reader((ROOT / "bench" / "questions.tsv").read_text().splitlines(), delimiter="\t")
        for question, left, left_constants, right, right_constants, flags in questions:
            if not self.inputs.wanted(f"{left} {right}"):
                continue
            sides = [(self.tasks / f"{left}.prism", left_constants), (self.tasks / f"{right}.prism", right_constants)]
            constants = ("--const-left", left_constants, "--const-right", right_constants)
            ours = self.prove("compare", sides[0][0], sides[1][0], *constants, *flags.split())
            built.update({side: self.programs.storm("build", *side) for side in sides if side not in built})
            storm = [run for side in sides if (run := built[side])]
            ratios += [ours.seconds / sum(run.phase("build") for run in storm)] if storm else []
            states, ratio = (sum(run.report["states"] for run in storm), ratios[-1]) if storm else ("-", "-")
            row(question, ours.report["verdict"], states, ours.seconds, megabytes(ours), certificate(ours) // 1000, ratio)
        summary("Against Storm's building", ratios)

    def local(self) -> None:
        heading("Model", "Later coins, s", "÷ renumbered", "Certificate, kB", "÷ renumbered")
        times: list[float] = []
        sizes: list[float] = []
        classical: list[str] = []
        for model in self.inputs.large(self.size):
            later = self.prove("compare", model, self.inputs.copy("postpone", model), *LABELS)
            if later.report.get("classically_equivalent"):
                classical.append(stem(model))
            elif later.report["verdict"] != "equivalent":
                row(stem(model), later.report["verdict"], "", "", "")
            else:
                same = self.prove("compare", model, self.inputs.copy("renumber", model), *LABELS)
                times.append(later.seconds / same.seconds)
                sizes.append(certificate(later) / certificate(same))
                row(stem(model), later.seconds, times[-1], certificate(later) // 1000, sizes[-1])
        summary("Time", times)
        summary("Certificate", sizes)
        if classical:
            print(f"\nLeft out, since classical lumping still identifies the two: {', '.join(classical)}.")

    def bug(self) -> None:
        heading("K", "States", "`compare`, s", "µs a state", "Peak MB", "Certificate, kB")
        for size in (50, 100, 200, 500):
            found = self.prove("compare", self.tasks / "line_split.prism", self.tasks / "line_bug.prism", "--const", f"K={size}")
            states = 8 * (size + 1) ** 2
            cells = (found.seconds, found.seconds / states * 1e6, megabytes(found), certificate(found) // 1000)
            row(size, states, *(cells if found.report["verdict"] == "not equivalent" else (found.report["verdict"], "", "", "")))

    def pairs(self) -> None:
        heading("Model", "States", "`compare`, s", "÷ Storm", "Lumping ÷ Storm's", "Storm's reading ÷ ours", "Check ÷ search", "Bytes a transition")
        totals: list[float] = []
        lumpings: list[float] = []
        for model in self.inputs.large(self.size):
            pair = (model, self.inputs.copy("renumber", model))
            ours, info = self.prove("compare", *pair, *LABELS), self.programs.prover("info", model)
            against: list[object] = ["-"] * 3
            if storm := [run for file in pair if (run := self.programs.storm("minimise", file, self.programs.repeat))]:
                totals.append(ours.seconds / sum(run.phase("load", "minimise") for run in storm))
                lumpings.append(ours.phase("lump") / sum(run.phase("minimise") for run in storm))
                against = [totals[-1], lumpings[-1], f"{storm[0].phase('load') / info.seconds:.1f}"]
            memory = ours.peak_bytes // (2 * info.report["transitions"])
            row(stem(model), info.report["states"], ours.seconds, *against, ours.phase("check") / ours.search(), memory)
        summary("Against Storm", totals)
        summary("Lumping against Storm's", lumpings)

    def matrices(self, files: list[Path]) -> None:
        heading("Model", "States", "Classical blocks", "Rank", "`matrix --no-minimality`, s", "`matrix`, s", "Of that, check", "Certificate, kB")
        for model in files:
            stable, minimal = (self.prove("matrix", model, *LABELS, *flags) for flags in (["--no-minimality"], []))
            known = {**stable.report, **minimal.report}
            times = [run.seconds if "rank" in run.report else f"over {self.timeout:g}" for run in (stable, minimal)]
            proved = (minimal.phase("check"), certificate(minimal) // 1000) if "rank" in minimal.report else ("", "")
            row(stem(model), *(known.get(key, "") for key in ("states", "classical_blocks", "rank")), *times, *proved)

    def ranks(self) -> None:
        self.matrices(self.inputs.large(self.size))

    def pomdps(self) -> None:
        self.matrices(self.inputs.find(".pomdp", 100))

    def tenfold(self) -> dict[str, list[list[str | Path]]]:
        """Each task's two commands."""
        tasks: dict[str, list[list[str | Path]]] = {}
        proof, sizes = ("-c", self.scratch / "proof.cert"), (self.size, 10 * self.size)
        for family in filter(self.inputs.wanted, models.FAMILIES):
            files = [self.inputs.generated(family, size) for size in sizes]
            tasks[f"`compare` {family}"] = [["compare", file, self.inputs.copy("renumber", file), *LABELS, *proof] for file in files]
        for shape in filter(self.inputs.wanted, models.SHAPES):
            pairs = [[self.inputs.generated(name, size // 10) for name in (shape, f"{shape}-changed")] for size in sizes]
            tasks[f"`compare` {shape}"] = [["compare", *pair, *proof] for pair in pairs]
            tasks[f"`reduce` {shape}"] = [["reduce", pair[0], "-o", self.scratch / "reduced.pa"] for pair in pairs]
        if self.inputs.wanted("walkers"):
            files = [self.inputs.generated("walkers", size) for size in sizes]
            for suffix in (".drn", ".pa", ".tra"):
                for file in (file for file in files if not file.with_suffix(suffix).exists()):
                    Programs(self.programs.folder, 1).prover("convert", file, "-o", file.with_suffix(suffix))
                tasks[f"read `{suffix}`"] = [["info", file.with_suffix(suffix)] for file in files]
        return tasks

    def growth(self) -> None:
        tasks = self.tenfold()
        heading("Task", "Small, s", "Tenfold, s", "Time ratio", "Memory ratio")
        for task, commands in tasks.items():
            small, large = (self.programs.prover(*command, statuses=(0, 1)) for command in commands)
            ratios = (large.seconds / small.seconds, large.peak_bytes / small.peak_bytes)
            row(task, small.seconds, large.seconds, *(f"{ratio:.1f}" for ratio in ratios))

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

    def prepare(self) -> None:
        self.tenfold()
        for model in self.inputs.large(self.size):
            for how in ("renumber", "postpone"):
                self.inputs.copy(how, model)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("section", choices=SECTIONS)
    parser.add_argument("corpus", type=Path, nargs="*", metavar="FOLDER_OR_FILE")
    parser.add_argument("--bin", type=Path, default=ROOT / "target" / "release", help="the folder of the two programs")
    parser.add_argument("--cache", type=Path, default=ROOT / "target" / "bench", help="keeps generated files, by name, between runs")
    parser.add_argument("--tasks", type=Path, default=ROOT / "tests" / "cases" / "tasks", help="the folder of the questions' sources")
    parser.add_argument("--only", default="", metavar="A,B", help="only models whose name contains one of these")
    parser.add_argument("--size", type=int, default=100_000, help="states of a large model")
    parser.add_argument("--repeat", type=int, default=2, help="runs of which the quickest counts")
    parser.add_argument("--timeout", type=float, default=60, help="seconds for one search")
    options = parser.parse_intermixed_args()
    if not (options.bin / "distbisim").exists():
        parser.error(f"{options.bin} has no distbisim; run `cargo build --release` first")
    if missing := [path for path in options.corpus if not path.exists()]:
        parser.error(f"{missing[0]} does not exist")
    if options.section == "pomdps" and not options.corpus:
        parser.error("pomdps needs a folder of .pomdp files")
    options.cache.mkdir(parents=True, exist_ok=True)
    inputs = Inputs(options.cache, options.corpus, options.only.split(","))
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(Programs(options.bin, options.repeat), inputs, Path(scratch), options.tasks, options.size, options.timeout)
        getattr(bench, options.section)()


if __name__ == "__main__":
    main()
