#!/usr/bin/env python3
"""Switches each tactic of the search off in turn, and prints what it earns as a Markdown table.

    DISTBISIM_ABLATION=1 cargo build --profile quick
    python3 bench/tactics.py FOLDER...

The questions are those of tactics.tsv. Their files are looked for in the folders, also packed as
.xz, and in tests/cases; a question whose file is missing is left out. `HOW:FILE` is a changed copy,
and `SHAPE:SIZE` a generated model (models.py). Each question runs once with all tactics, which
shows those that it reaches, and then once without each of these. Only processor time counts.
"""

from __future__ import annotations

import argparse
import csv
import hashlib
import json
import math
import os
import resource
import shlex
import subprocess
import sys
import tempfile
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

from inputs import Inputs, stem
from measure import heading, row

ROOT = Path(__file__).resolve().parent.parent
# Added to both times of a ratio, so that the noise of a very short run does not pass for a gain.
NOISE_SECONDS = 0.05
# The limit for a run with all tactics.
LONGEST_SECONDS = 600


@dataclass(frozen=True)
class Outcome:
    seconds: float
    # False if the run met its limit, or ended as undecided.
    answered: bool
    certificate_bytes: int
    digest: str
    # The tactics whose turn came, and the one that gave the proof.
    reached: list[str]
    tactic: str


@dataclass(frozen=True)
class Effect:
    """One question with a tactic, and without it."""

    question: str
    usual: Outcome
    without: Outcome

    def time_ratio(self) -> float:
        return (self.without.seconds + NOISE_SECONDS) / (self.usual.seconds + NOISE_SECONDS)

    def size_ratio(self) -> float:
        return self.without.certificate_bytes / self.usual.certificate_bytes


def prove(program: Path, words: list[str], without: str, limit: int) -> Outcome:
    """One run, which is stopped after `limit` seconds of processor time."""

    def set_limits() -> None:
        resource.setrlimit(resource.RLIMIT_CPU, (limit, limit))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))

    with tempfile.TemporaryDirectory() as scratch:
        proof = Path(scratch) / "proof.cert"
        before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
        done = subprocess.run(
            [program, *words, "--json", "-c", proof],
            env={**os.environ, "DISTBISIM_WITHOUT": without},
            preexec_fn=set_limits,
            capture_output=True,
            text=True,
            check=False,
        )
        seconds = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before
        certificate = proof.read_bytes() if proof.exists() else b""
    answered = done.returncode in (0, 1)
    if not answered and not without:
        sys.exit(f"{shlex.join(words)} ended with {done.returncode}:\n{done.stderr}")
    reached = [line.removeprefix("tactic: ") for line in done.stderr.splitlines() if line.startswith("tactic: ")]
    tactic = json.loads(done.stdout)["tactic"] if answered else ""
    return Outcome(seconds, answered, len(certificate), hashlib.sha256(certificate).hexdigest(), reached, tactic)


def quickest(program: Path, words: list[str], without: str, limit: int, repeat: int) -> Outcome:
    return min((prove(program, words, without, limit) for _ in range(repeat)), key=lambda outcome: outcome.seconds)


def locate(name: str, inputs: Inputs) -> Path | None:
    how, _, argument = name.rpartition(":")
    if argument.isdigit():
        return inputs.generated(how, int(argument))
    found = (path for folder in inputs.corpus for ending in ("", ".xz") for path in sorted(folder.rglob(argument + ending)))
    path = next(found, None)
    if path and path.suffix == ".xz":
        path = inputs.made("plain", path, f"{stem(path)}.drn")
    return inputs.copy(how, path) if path and how else path


def print_table(effects: dict[str, list[Effect]]) -> None:
    heading("Without", "Questions", "Other bytes", "Greatest time ratio", "On", "Least time ratio", "Greatest size ratio")
    for tactic, own in effects.items():
        slowest = max(own, key=Effect.time_ratio)
        answered = [effect for effect in own if effect.without.answered]
        changed = sum(effect.without.digest != effect.usual.digest for effect in answered)
        greatest = f"{'' if slowest.without.answered else 'over '}{slowest.time_ratio():.1f}"
        size = f"{max(map(Effect.size_ratio, answered)):.1f}" if answered else ""
        row(tactic, len(own), changed, greatest, slowest.question, f"{min(map(Effect.time_ratio, own)):.1f}", size)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("corpus", type=Path, nargs="*", metavar="FOLDER")
    parser.add_argument("--bin", type=Path, default=ROOT / "target" / "quick", help="the folder of distbisim")
    parser.add_argument("--cache", type=Path, default=ROOT / "target" / "bench", help="keeps generated files between runs")
    parser.add_argument("--questions", type=Path, default=ROOT / "bench" / "tactics.tsv", help="the table of questions")
    parser.add_argument("--only", default="", metavar="A,B", help="only questions whose name contains one of these")
    parser.add_argument("--without", metavar="A,B", help="switch only these tactics off")
    parser.add_argument("--limit", type=float, default=5, help="stop a run at this many times its usual time")
    parser.add_argument("--repeat", type=int, default=1, help="runs of which the quickest counts")
    options = parser.parse_intermixed_args()
    program = options.bin / "distbisim"
    if not program.exists():
        parser.error(f"{options.bin} has no distbisim; run `DISTBISIM_ABLATION=1 cargo build --profile quick` first")
    options.cache.mkdir(parents=True, exist_ok=True)
    inputs = Inputs(options.cache, [*options.corpus, ROOT / "tests" / "cases"], options.only.split(","))

    effects: dict[str, list[Effect]] = defaultdict(list)
    _, *questions = csv.reader(options.questions.read_text().splitlines(), delimiter="\t", quoting=csv.QUOTE_NONE)
    for question, command, names, flags in (line for line in questions if inputs.wanted(line[0])):
        files = [locate(name, inputs) for name in names.split()]
        if None in files:
            print(f"{question}: left out, since a file is missing", file=sys.stderr)
            continue
        words = [command, *map(str, files), *shlex.split(flags)]
        usual = quickest(program, words, "", LONGEST_SECONDS, options.repeat)
        if not usual.reached:
            sys.exit(f"{program} was built without DISTBISIM_ABLATION=1")
        print(f"{question}: {usual.seconds:.2f} s, {usual.certificate_bytes} bytes, by {usual.tactic}", file=sys.stderr)
        for tactic in usual.reached:
            if options.without and tactic not in options.without.split(","):
                continue
            limit = math.ceil(options.limit * (usual.seconds + NOISE_SECONDS))
            effect = Effect(question, usual, quickest(program, words, tactic, limit, options.repeat))
            effects[tactic].append(effect)
            result = f"size × {effect.size_ratio():.2f}, by {effect.without.tactic}" if effect.without.answered else "no answer"
            print(f"  without {tactic}: time × {effect.time_ratio():.2f}, {result}", file=sys.stderr)
    print_table(effects)


if __name__ == "__main__":
    main()
