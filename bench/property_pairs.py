"""Random pairs of small models that are alike in various ways, with random properties and flags."""

from __future__ import annotations

import copy
import itertools
import random
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction

HALF = Fraction(1, 2)
Row = dict[int, Fraction]


@dataclass
class Choice:
    action: str
    reward: Fraction
    row: Row


@dataclass
class State:
    a: bool
    b: bool
    reward: Fraction
    choices: list[Choice]


@dataclass
class Model:
    kind: str
    states: list[State]
    initial: list[int] = field(default_factory=lambda: [0])

    def rows(self) -> list[Row]:
        return [choice.row for state in self.states for choice in state.choices]

    def add(self, state: State) -> int:
        self.states.append(state)
        return len(self.states) - 1

    def text(self) -> str:
        """The model in the PRISM language. Each choice has a command, and so an action, of its own."""

        def among(numbers: list[int]) -> str:
            return "|".join(f"s={number}" for number in numbers) or "false"

        commands, rewards = [], ["s<0 : 1;"]
        for number, state in enumerate(self.states):
            rewards += [f"s={number} : {state.reward};"] if state.reward else []
            for choice in state.choices:
                updates = " + ".join(f"{weight}:(s'={target})" for target, weight in sorted(choice.row.items()))
                commands.append(f"[{choice.action}] s={number} -> {updates};")
            paid = {choice.action: choice.reward for choice in state.choices if choice.reward}
            rewards += [f"[{action}] s={number} : {reward};" for action, reward in paid.items()]
        numbered = list(enumerate(self.states))
        lines = [self.kind, f"module m s : [0..{len(self.states)}];", *commands, "[x] false -> true;", "endmodule"]
        lines += [f"init {among(self.initial)} endinit", 'rewards "r" ' + " ".join(rewards) + " endrewards"]
        lines += [f'label "a" = {among([n for n, state in numbered if state.a])};']
        lines += [f'label "b" = {among([n for n, state in numbered if state.b])};']
        return "\n".join(lines) + "\n"


def mixture(*parts: tuple[Fraction, Row]) -> Row:
    row: Row = {}
    for share, part in parts:
        for target, weight in part.items():
            row[target] = row.get(target, Fraction(0)) + share * weight
    return row


def random_model(rng: random.Random) -> Model:
    kind, size = rng.choice(["dtmc", "mdp", "mdp", "ctmc"]), rng.randint(4, 5)

    def choice(action: str) -> Choice:
        weights = {target: rng.randint(1, 3) for target in rng.sample(range(size), rng.choice([1, 2, 2, 3]))}
        mass = Fraction(rng.randint(1, 2) if kind == "ctmc" else 1, sum(weights.values()))
        row = {target: weight * mass for target, weight in weights.items()}
        return Choice(action, Fraction(rng.choice([0, 0, 1])), row)

    def state(number: int) -> State:
        actions = rng.sample(["", "x", "y"], rng.randint(1, 2) if kind == "mdp" else 1)
        choices = [choice(action) for action in actions]
        # The last two states are final, and only one has `b`, so that few probabilities are 0 or 1.
        if number >= size - 2:
            choices = [Choice("", Fraction(0), {number: Fraction(1)})] if rng.random() < 0.7 else []
        b = number == size - 1 or (0 < number < size - 2 and rng.random() < 0.3)
        reward = rng.randint(0, 2) if number < size - 2 or rng.random() < 0.3 else 0
        return State(number == 0 or rng.random() < 0.5, b, Fraction(reward), choices)

    return Model(kind, [state(number) for number in range(size)])


def divert(rng: random.Random, model: Model, new: Row) -> tuple[int, Fraction]:
    """Sends half the weight of one choice of the first state to `new`."""
    position = rng.randrange(len(model.states[0].choices))
    choice = model.states[0].choices[position]
    mass = sum(choice.row.values(), Fraction(0))
    choice.row = mixture((HALF, choice.row), (HALF * mass, new))
    return position, mass


def twins(rng: random.Random, left: Model, right: Model) -> tuple[list[int], int]:
    """Gives both models two states that look alike, and the right one their mixture as a state."""
    base = left.states[rng.randrange(len(left.states))]
    pair = [State(base.a, base.b, Fraction(rng.randint(0, 2)), []) for _ in range(2)]
    size = min(len(left.states), len(right.states))
    for state in pair:
        for action in ["x", "y"][: rng.randint(1, 2) if left.kind == "mdp" else 1]:
            state.choices.append(Choice(action, Fraction(0), {rng.randrange(size): Fraction(1)}))
    numbers = [left.add(copy.deepcopy(state)) for state in pair]
    right.states += copy.deepcopy(pair)
    both = itertools.product(pair[0].choices, pair[1].choices)
    choices = [Choice(p.action, Fraction(0), mixture((HALF, p.row), (HALF, q.row))) for p, q in both]
    mixed = State(base.a, base.b, (pair[0].reward + pair[1].reward) / 2, choices)
    left.add(copy.deepcopy(mixed))
    return numbers, right.add(mixed)


def toss_later(rng: random.Random, left: Model, right: Model) -> None:
    numbers, mixed = twins(rng, left, right)
    seed = rng.random()
    divert(random.Random(seed), left, dict.fromkeys(numbers, HALF))
    divert(random.Random(seed), right, {mixed: Fraction(1)})


def start_halfway(rng: random.Random, left: Model, right: Model) -> None:
    numbers, mixed = twins(rng, left, right)
    left.initial, right.initial = list(numbers), [*numbers, mixed]


def copy_state(rng: random.Random, left: Model, right: Model) -> None:
    original = rng.randrange(len(right.states))
    left.add(copy.deepcopy(left.states[original]))
    duplicate = right.add(copy.deepcopy(right.states[original]))
    for row in right.rows():
        if original in row and rng.random() < 0.7:
            row[original] = row[duplicate] = row[original] / 2


def stutter(rng: random.Random, left: Model, right: Model) -> None:
    number = rng.randrange(len(right.states))
    state = right.states[number]
    if right.kind == "ctmc":
        state.choices.append(Choice("", Fraction(0), {number: Fraction(1)}))
        return
    left.add(copy.deepcopy(left.states[number]))
    later = right.add(copy.deepcopy(state))
    state.choices = [Choice("", Fraction(0), {later: Fraction(1)})]


def pay_on_steps(rng: random.Random, _: Model, right: Model) -> None:
    state = rng.choice(right.states)
    for choice in state.choices:
        choice.reward += state.reward
    state.reward = Fraction(0)


def swap_actions(rng: random.Random, _: Model, right: Model) -> None:
    for choice in rng.choice(right.states).choices:
        choice.action = {"x": "y", "y": "x", "": ""}[choice.action]


def toggle_final_loop(_: random.Random, __: Model, right: Model) -> None:
    for number, state in list(enumerate(right.states))[1:]:
        if not state.choices:
            state.choices = [Choice("", Fraction(1), {number: Fraction(1)})]
        elif all(list(choice.row) == [number] for choice in state.choices):
            state.choices = []


def damage(rng: random.Random, _: Model, right: Model) -> None:
    state = rng.choice(right.states[:3])
    match rng.randrange(6):
        case 0:
            state.reward += 1
        case 1:
            state.a = not state.a
        case 2 if right.kind == "mdp":
            state.choices.append(Choice("z", Fraction(0), {rng.randrange(len(right.states)): Fraction(1)}))
        case _:
            for choice in state.choices[:1]:
                mass = sum(choice.row.values(), Fraction(0))
                choice.row = mixture((HALF, choice.row), (HALF * mass, {rng.randrange(len(right.states)): Fraction(1)}))


CHANGES: list[Callable[[random.Random, Model, Model], None]] = [
    *[toss_later, stutter] * 3,
    *[damage] * 5,
    *[copy_state] * 2,
    start_halfway,
    pay_on_steps,
    swap_actions,
    toggle_final_loop,
]


def random_pair(rng: random.Random) -> tuple[Model, Model]:
    """Both models number their states alike, so a change that adds a state to one adds one to the other."""
    left = random_model(rng)
    right = copy.deepcopy(left)
    for change in rng.choices(CHANGES, k=rng.randint(1, 2)):
        change(rng, left, right)
    return left, right


def random_flags(rng: random.Random, kind: str) -> list[str]:
    flags: list[list[str]] = [[]] * 5
    flags += [["--weak"]] * 3 + [["--hide", "x"], ["--drop-final-loops"], ["--until", '"b"'], ["--block", "x"]]
    if kind != "ctmc":
        flags += [["--steps", str(rng.randint(1, 3))]] * 2 + [["--relation", "exact"], ["--relation", "stay"]]
        flags += [["--relation", "single"], ["--relation", "single", "--observe", "actions"]]
    return list(rng.choice(flags))


def random_property(rng: random.Random, kind: str) -> str:
    def atom() -> str:
        return rng.choice(
            ['"b"'] * 5 + ['!"a"', '!"b"', '"a"', '("a"&"b")', '("b"|!"a")'] * 2 + ['"deadlock"', '"init"']
        )

    def optimum() -> str:
        return rng.choice(["min", "max"]) if kind == "mdp" else ""

    def threshold() -> str:
        return rng.choice([">=1", ">=0.55", ">0", "<=0.45", "<1"])

    def simple_path() -> str:
        k = rng.randint(1 if kind == "ctmc" else 0, 3)
        forms = [f"F {atom()}", f"{atom()} U {atom()}", f"G {atom()}", f"X {atom()}", f"F<={k} {atom()}"]
        return rng.choice([*forms, *forms[:3], *forms[:2], f"{atom()} U<={k} {atom()}", f"F[{k},{k + 1}] {atom()}"])

    def path() -> str:
        ltl = [f"G F {atom()}", f"F G {atom()}", f"F ({atom()} & (X {atom()}))", f"(F {atom()}) & (G {atom()})"]
        return rng.choice([simple_path(), simple_path(), rng.choice(ltl)])

    def probability() -> str:
        return f"P{optimum()}=? [ {path()} ]"

    def reward() -> str:
        span = rng.choice([f"F {atom()}", f"F {atom()}", f"C<={rng.randint(1, 3)}", f"I={rng.randint(0, 3)}", "C", "S"])
        return f'R{{"r"}}{optimum()}=? [ {span} ]'

    def truth() -> str:
        return f"P{threshold()} [ {simple_path()} ]"

    forms: list[Callable[[], str]] = [
        *[probability] * 5,
        *[reward] * 4,
        truth,
        lambda: f"LRA{optimum()}=? [ {atom()} ]",
        lambda: f"{truth()} {rng.choice('&|')} {truth()}",
        lambda: f"P{optimum()}=? [ {rng.choice('XF')} {truth()} ]",
        lambda: f"P{optimum()}=? [ {rng.choice('XF')} {truth()} ]",
        lambda: f"filter({rng.choice(['min', 'max'])}, {probability()}, {rng.choice([atom(), 'true'])})",
        lambda: f"filter({rng.choice(['forall', 'exists', 'count'])}, {truth()}, {atom()})",
    ]
    return rng.choice(forms)()


def random_reachability(rng: random.Random, kind: str) -> str:
    """A property for which the prover prints both probabilities if they differ."""
    optimum = rng.choice(["min", "max"]) if kind == "mdp" else ""
    path = rng.choice(['F "b"', '"a" U "b"', 'G !"b"', 'F ("b"&!"a")', '!"b" U !"a"'])
    return f"P{optimum}=? [ {path} ]"
