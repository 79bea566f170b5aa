"""The files that the benchmarks read. Each is made once, and kept in a cache folder."""

from __future__ import annotations

import lzma
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import models


def stem(path: Path) -> str:
    return Path(path.name.removesuffix(".xz")).stem


def declared_states(path: Path) -> int:
    """What the header of a DRN or `.pomdp` file says."""
    with (lzma.open if path.suffix == ".xz" else open)(path, "rt") as lines:
        for line in lines:
            if line.startswith("@nr_states"):
                return int(next(lines))
            if line.startswith("states"):
                words = line.partition(":")[2].partition("#")[0].split()
                return int(words[0]) if len(words) == 1 and words[0].isdigit() else len(words)
    return 0


@dataclass(frozen=True)
class Inputs:
    cache: Path
    # Files, and folders that are searched for them.
    corpus: list[Path]
    # A model's name has to contain one of these.
    only: list[str]

    def wanted(self, name: str) -> bool:
        return any(text in name for text in self.only)

    def made(self, what: str, argument: object, name: str) -> Path:
        path = self.cache / name
        if not path.exists():
            draft = path.with_suffix(".part")
            subprocess.run([sys.executable, models.__file__, what, str(argument), draft], check=True)
            draft.rename(path)
        return path

    def generated(self, family: str, size: int) -> Path:
        return self.made(family, size, f"{family}-{size}.{'drn' if family in models.FAMILIES else 'pa'}")

    def copy(self, how: str, model: Path) -> Path:
        return self.made(how, model, f"{stem(model)}.{how}.drn")

    def find(self, suffix: str, states: int) -> list[Path]:
        """The files that are named, and those in the folders that have at least this many states."""
        found: dict[str, Path] = {}
        for given in self.corpus:
            for path in sorted(given.rglob("*")) if given.is_dir() else [given]:
                fits = path.name.lower().removesuffix(".xz").endswith(suffix) and self.wanted(stem(path))
                if fits and (path == given or declared_states(path) >= states):
                    found.setdefault(stem(path), path)
        return [found[name] for name in sorted(found)]

    def large(self, states: int) -> list[Path]:
        """Unpacked DRN files; generated ones if there is no corpus."""
        if not self.corpus:
            return [self.generated(family, states) for family in models.FAMILIES if self.wanted(family)]
        return [self.made("plain", path, f"{stem(path)}.drn") if path.suffix == ".xz" else path for path in self.find(".drn", states)]
