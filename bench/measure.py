"""Runs distbisim and Storm in processes of their own, and reports their time and peak memory."""

from __future__ import annotations

import importlib.util
import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

# The phases of `--stats` that are no part of the search for the proof.
AROUND = ("read", "translate", "encode", "check", "hints", "report", "write")


@dataclass(frozen=True)
class Run:
    """One finished process that printed a JSON object."""

    seconds: float
    peak_bytes: int
    report: dict[str, Any]

    def phase(self, *names: str) -> float:
        return float(sum(self.report["seconds"].get(name, 0.0) for name in names))

    def search(self) -> float:
        return self.phase(*(name for name in self.report["seconds"] if name not in AROUND))


def run(*words: str | Path, statuses: tuple[int, ...] = (0,)) -> Run:
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
        start = time.perf_counter()
        process = subprocess.Popen(words, stdout=output, stderr=errors)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode not in statuses:
            errors.seek(0)
            sys.exit(f"{' '.join(map(str, words))} exited with {process.returncode}:\n{errors.read().decode()}")
        output.seek(0)
        text = output.read().decode()
    unit = 1 if sys.platform == "darwin" else 1024
    # Storm may print warnings before the object.
    start_of_object = 0 if text.startswith("{") else text.rindex("\n{")
    return Run(seconds, usage.ru_maxrss * unit, json.loads(text[start_of_object:]))


@dataclass(frozen=True)
class Programs:
    """The programs under test. Each measurement is the quickest of `repeat` runs."""

    folder: Path
    repeat: int

    def quickest(self, *words: str | Path, statuses: tuple[int, ...] = (0,)) -> Run:
        return min((run(*words, statuses=statuses) for _ in range(self.repeat)), key=lambda done: done.seconds)

    def prover(self, *words: str | Path, statuses: tuple[int, ...] = (0,)) -> Run:
        return self.quickest(self.folder / "distbisim", *words, "--json", "--stats", statuses=statuses)

    def checker(self, *words: str | Path) -> Run:
        return self.quickest(self.folder / "distbisim-check", *words, "--json")

    def storm(self, task: str, model: Path, argument: object) -> Run | None:
        """One run of storm.py; None where stormpy is not installed."""
        if importlib.util.find_spec("stormpy") is None:
            return None
        return run(sys.executable, Path(__file__).with_name("storm.py"), task, model, str(argument))


def row(*cells: object) -> None:
    texts = (f"{cell:,}" if isinstance(cell, int) else f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in cells)
    print("| " + " | ".join(texts) + " |", flush=True)


def heading(*cells: str) -> None:
    row(*cells)
    print("|---" + "|--:" * (len(cells) - 1) + "|")
