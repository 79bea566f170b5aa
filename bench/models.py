"""Generated models of any size, and copies of DRN files. Run as a program, it makes one
file, so that the memory this takes is not counted against a process started afterwards."""

from __future__ import annotations

import gc
import lzma
import math
import random
import sys
from collections.abc import Callable, Iterator
from pathlib import Path

from copies import COPIES

# A state's labels, and its choices as lists of a target and a weight.
State = tuple[str, list[list[tuple[int, str]]]]


def walkers(size: int) -> Iterator[State]:
    """An MDP: a scheduler moves one of two like random walkers. Symmetry halves it."""
    side = math.isqrt(size)
    for x in range(side):
        for y in range(side):
            steps = [
                [(max(x - 1, 0) * side + y, "1/3"), (min(x + 1, side - 1) * side + y, "2/3")],
                [(x * side + max(y - 1, 0), "1/3"), (x * side + min(y + 1, side - 1), "2/3")],
            ]
            yield ("home" if x == y == 0 else ""), steps


def queues(size: int) -> Iterator[State]:
    """A CTMC: two queues in a row. It does not shrink at all."""
    side = math.isqrt(size)
    for first in range(side):
        for second in range(side):
            events = [(first + 1, second, "3"), (first - 1, second + 1, "5/2"), (first, second - 1, "4")]
            row = [(a * side + b, rate) for a, b, rate in events if 0 <= a < side and 0 <= b < side]
            yield ("full" if first == second == side - 1 else ""), [sorted(row)]


def votes(size: int) -> Iterator[State]:
    """A chain: votes are cast unseen, and then the majority shows. Its rank is far below its blocks."""
    rounds = math.isqrt(2 * size)
    for cast in range(rounds):
        for ayes in range(cast + 1):
            below = (cast + 1) * (cast + 2) // 2 + ayes
            if cast + 1 < rounds:
                yield "", [[(below, "1/2"), (below + 1, "1/2")]]
            else:
                yield ("carried" if 2 * ayes > cast else ""), [[(below - cast - 1, "1")]]


FAMILIES: dict[str, tuple[str, Callable[[int], Iterator[State]]]] = {
    "walkers": ("MDP", walkers),
    "queues": ("CTMC", queues),
    "votes": ("DTMC", votes),
}


def generate(family: str, size: int) -> str:
    """A DRN file with about `size` states."""
    kind, states = FAMILIES[family]
    lines: list[str] = []
    count = choices = 0
    for count, (label, rows) in enumerate(states(size), start=1):
        exit_rate = f" !{sum(number(rate) for _, rate in rows[0])}" if kind == "CTMC" else ""
        lines.append(f"state {count - 1}{exit_rate}{' init' if count == 1 else ''} {label}".rstrip())
        for position, row in enumerate(rows):
            lines.append(f"\taction {position}")
            lines.extend(f"\t\t{target} : {weight}" for target, weight in row)
        choices += len(rows)
    header = f"@type: {kind}\n@value_type: rational\n@parameters\n\n@reward_models\n\n"
    return f"{header}@nr_states\n{count}\n@nr_choices\n{choices}\n@model\n" + "\n".join(lines) + "\n"


def number(text: str) -> float:
    above, _, below = text.partition("/")
    return int(above) / int(below or 1)


def wide(size: int, changed: bool) -> Iterator[str]:
    """Two states and many actions. The change is a second choice for one action."""
    yield "label end: done"
    yield from (f"s0 -try{action}-> 1/3 s0 + 2/3 done" for action in range(size))
    yield from [f"s0 -try{size // 2}-> done"] * changed


def ladder(size: int, changed: bool) -> Iterator[str]:
    """A line of states that each may wait. The change is one rung more."""
    rungs = size + changed
    yield f"label top: s{rungs}"
    yield from (f"s{rung} -climb-> 1/3 s{rung} + 2/3 s{rung + 1}" for rung in range(rungs))


def ring(size: int, changed: bool) -> Iterator[str]:
    """A cycle with a label for each state. The change moves the last label."""
    for place in range(size):
        yield f"s{place} -turn-> s{(place + 1) % size}"
        yield f"label at{place}: s{min(place, size - 1 - changed)}"


def depot(size: int, changed: bool) -> Iterator[str]:
    """A cycle of steps that may fail, with a choice at its start. The change is in an early step."""
    yield from ("s0 -leave-> idle", "s0 -leave-> s0")
    for place in range(size):
        fine, failed = ("2/3", "1/3") if changed and place == size // 100 else ("3/4", "1/4")
        yield f"s{place} -go-> {fine} s{(place + 1) % size} + {failed} f{place}"
        yield f"f{place} -fix-> s{(place + 1) % size}"


# Shapes that make a careless search quadratic, as the lines of a `.pa` file.
SHAPES: dict[str, Callable[[int, bool], Iterator[str]]] = {"wide": wide, "ladder": ladder, "ring": ring}
# All that come with a changed copy. `depot` is for tactics.py.
PAIRS = {**SHAPES, "depot": depot}


def random_ctmc(states: int, transitions: int, seed: int) -> str:
    """A `.ctmc` file: a ring, so that every state is reached, and random transitions besides."""
    dice = random.Random(seed)
    pairs = {(state, (state + 1) % states) for state in range(states)}
    while len(pairs) < transitions:
        pairs.add((dice.randrange(states), dice.randrange(states)))
    edges = (f"s{a} -{dice.choice('abc')}-> s{b} rate {dice.randint(1, 9)}/{dice.randint(1, 4)}" for a, b in sorted(pairs))
    return "init s0\n" + "\n".join(edges) + "\n"


def make(what: str, argument: str) -> str:
    """A copy of the file `argument`, or a model of that size."""
    shape, _, changed = what.partition("-")
    if shape in PAIRS:
        return "\n".join(["init s0", *PAIRS[shape](int(argument), bool(changed)), ""])
    if what in FAMILIES:
        return generate(what, int(argument))
    with (lzma.open if argument.endswith(".xz") else open)(argument, "rt") as file:
        return COPIES[what](file.read())


if __name__ == "__main__":
    gc.disable()
    Path(sys.argv[3]).write_text(make(sys.argv[1], sys.argv[2]))
