"""Copies of a DRN model whose relation to it is known."""

from __future__ import annotations

import random
import re
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cache

# Targets with their weights, as the file writes them.
Row = dict[int, str]
fraction = cache(Fraction)


@dataclass
class State:
    # All that follows the state's number: its exit rate, rewards and labels.
    marks: str
    # Each choice's own line, and its row.
    choices: list[tuple[str, Row]]


def parse(text: str) -> tuple[str, list[State]]:
    header, _, body = text.partition("@model\n")
    states: list[State] = []
    for line in body.splitlines():
        word, _, rest = line.strip().partition(" ")
        if word == "state":
            states.append(State(rest.partition(" ")[2], []))
        elif word == "action":
            states[-1].choices.append((line, {}))
        elif word.isdigit():
            if not states[-1].choices:
                states[-1].choices.append(("\taction 0", {}))
            states[-1].choices[-1][1][int(word)] = rest.lstrip(": ")
    return header, states


def shuffled(header: str, states: list[State]) -> str:
    """The file with the states, and the choices of each, in a seeded random order."""
    counts = {"states": len(states), "choices": sum(len(state.choices) for state in states)}
    header = re.sub(r"(@nr_(states|choices)\s+)\d+", lambda found: f"{found[1]}{counts[found[2]]}", header)
    dice = random.Random(0)
    new_number = list(range(len(states)))
    dice.shuffle(new_number)
    texts = [""] * len(states)
    for new, state in zip(new_number, states):
        lines = [f"state {new} {state.marks}".rstrip()]
        for action, row in dice.sample(state.choices, len(state.choices)) if len(state.choices) > 1 else state.choices:
            lines.append(action)
            lines.extend(f"\t\t{target} : {weight}" for target, weight in sorted((new_number[t], w) for t, w in row.items()))
        texts[new] = "\n".join(lines)
    return f"{header}@model\n" + "\n".join(texts) + "\n"


def renumber(text: str) -> str:
    """The same model under other numbers: classical lumping identifies the two."""
    return shuffled(*parse(text))


def postpone(text: str) -> str:
    """An equivalent model that tosses its coins one step later, renumbered too. Where a row has two
    targets that look alike and have no choice, one new state stands for both, and tosses for them."""
    header, states = parse(text)
    kinds = [(" ".join(w for w in s.marks.split() if w != "init"), s.choices[0][0]) if len(s.choices) == 1 else None for s in states]
    rows = [state.choices[0][1] if kind else {} for state, kind in zip(states, kinds)]
    for state in states[: len(kinds)]:
        for position, (action, row) in enumerate(state.choices):
            waiting: dict[tuple[str, str], int | None] = {}
            changed = dict(row)
            for second in row:
                if not (kind := kinds[second]) or (first := waiting.setdefault(kind, second)) in (None, second):
                    continue
                waiting[kind] = None
                shares = {target: fraction(changed.pop(target)) for target in (first, second)}
                total = sum(shares.values())
                mixed: dict[int, Fraction] = {}
                for target, share in shares.items():
                    for after, weight in rows[target].items():
                        mixed[after] = mixed.get(after, 0) + share / total * fraction(weight)
                changed[len(states)] = str(total)
                states.append(State(kind[0], [(kind[1], {after: str(weight) for after, weight in mixed.items()})]))
            state.choices[position] = (action, changed)
    return shuffled(header, states)


def fault(text: str) -> str:
    """As a rule not equivalent: one row, late in the file, gives half of a weight to another target."""
    header, states = parse(text)
    rows = [row for state in states for _, row in state.choices if len(row) > 1]
    row = rows[len(rows) * 3 // 4]
    first, second, *_ = row
    half = fraction(row[first]) / 2
    row[first], row[second] = str(half), str(fraction(row[second]) + half)
    return shuffled(header, states)


def hidden_choice(header: str, targets: Row) -> tuple[str, Row]:
    rewards = len(header.partition("@reward_models\n")[2].partition("\n")[0].split())
    return "\taction __NOLABEL__" + (f" [{', '.join('0' * rewards)}]" if rewards else ""), targets


def not_initial(state: State) -> str:
    return " ".join(word for word in state.marks.split() if word != "init")


def redirected(state: State, to: Callable[[int], int]) -> list[tuple[str, Row]]:
    return [(action, {to(target): weight for target, weight in targets.items()}) for action, targets in state.choices]


def stutter(header: str, states: list[State]) -> tuple[str, list[State]]:
    """A third of the states, drawn at random, are entered through a loop of hidden retries."""
    count = len(states)
    gates = {slow: count + at for at, slow in enumerate(random.Random(0).sample(range(count), count // 3))}
    old = [State(state.marks, redirected(state, lambda target: gates.get(target, target))) for state in states]
    new = [State(not_initial(states[slow]), [hidden_choice(header, {gate: "1/3", slow: "2/3"})]) for slow, gate in gates.items()]
    return header, old + new


def interleave(header: str, states: list[State]) -> tuple[str, list[State]]:
    """A hidden process runs beside the model, and each of its steps ends it with probability 1/2."""
    count = len(states)
    running = [State(s.marks, [*s.choices, hidden_choice(header, {at: "1/2", at + count: "1/2"})]) for at, s in enumerate(states)]
    over = [State(not_initial(state), redirected(state, lambda target: target + count)) for state in states]
    return header.replace("DTMC", "MDP"), running + over


# The copies by name, each from the text of one file to that of another.
COPIES: dict[str, Callable[[str], str]] = {
    "plain": str,
    "renumber": renumber,
    "postpone": postpone,
    "fault": fault,
    "stutter": lambda text: shuffled(*stutter(*parse(text))),
    "interleave": lambda text: shuffled(*interleave(*parse(text))),
}
