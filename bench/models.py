"""Generated models of any size, and renumbered copies of DRN files. Run as a program, it makes one
file, so that the memory this takes is not counted against a process started afterwards."""

from __future__ import annotations

import math
import random
import sys
from collections.abc import Callable, Iterator
from pathlib import Path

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


def renumber(text: str) -> str:
    """The same DRN model with its states, and the choices of each, in a seeded random order."""
    header, _, body = text.partition("@model\n")
    states: list[tuple[str, list[tuple[str, list[tuple[int, str]]]]]] = []
    for line in body.splitlines():
        word, _, rest = line.strip().partition(" ")
        if word == "state":
            states.append((rest.partition(" ")[2], []))
        elif word == "action":
            states[-1][1].append((line, []))
        elif word.isdigit():
            if not states[-1][1]:
                states[-1][1].append(("\taction 0", []))
            states[-1][1][-1][1].append((int(word), rest))
    dice = random.Random(0)
    new_number = list(range(len(states)))
    dice.shuffle(new_number)
    lines = [f"{header}@model"]
    for new, old in sorted((new, old) for old, new in enumerate(new_number)):
        marks, choices = states[old]
        lines.append(f"state {new} {marks}".rstrip())
        for action, row in dice.sample(choices, len(choices)):
            lines.append(action)
            lines.extend(f"\t\t{target} {rest}" for target, rest in sorted((new_number[t], r) for t, r in row))
    return "\n".join(lines) + "\n"


def random_ctmc(states: int, transitions: int, seed: int) -> str:
    """A `.ctmc` file: a ring, so that every state is reached, and random transitions besides."""
    dice = random.Random(seed)
    pairs = {(state, (state + 1) % states) for state in range(states)}
    while len(pairs) < transitions:
        pairs.add((dice.randrange(states), dice.randrange(states)))
    edges = (f"s{a} -{dice.choice('abc')}-> s{b} rate {dice.randint(1, 9)}/{dice.randint(1, 4)}" for a, b in sorted(pairs))
    return "init s0\n" + "\n".join(edges) + "\n"


if __name__ == "__main__":
    what, argument, output = sys.argv[1:]
    Path(output).write_text(renumber(Path(argument).read_text()) if what == "renumber" else generate(what, int(argument)))
