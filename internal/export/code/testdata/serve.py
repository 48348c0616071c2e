"""Answers the questions on standard input for the modules c0, c1 and so on.

With an argument, it gives each run of that many ticks a row of one array.
"""

import importlib
import itertools
import random
import sys
from array import array
from types import ModuleType

UNTOUCHED = -7.0
noise = random.Random(1)


def one_by_one(c: ModuleType, questions: "list[list[float]]") -> "list[float]":
    n, m, answers = len(c.STATE_NAMES), len(c.INPUT_NAMES), []
    guard = c.Filter() if c.CLOCK else None
    for reset, *rest in questions:
        x, wanted = rest[:n], tuple(rest[n:])
        layer, tau, u = c.control(x) or (0, UNTOUCHED, [UNTOUCHED] * m)
        answers += [layer, tau, *u]
        if c.TARGETS:
            steps = c.steps_to_go(x)
            answers.append(-1 if steps is None else steps)
        if c.GOAL == "patrol":
            if reset:
                patrol = c.Patrol()
            layer, tau, u = patrol.step(x) or (0, UNTOUCHED, [UNTOUCHED] * m)
            answers += [patrol.target, layer, tau, *u]
        if guard:
            if reset:
                guard.reset()
            if layer:
                guard._held, guard._ticks = noise.randrange(len(c.INPUTS or c.INPUT_NAMES)), noise.randrange(9)
            mask = guard.allowed(x) if c.INPUTS else []
            u, status = guard.step(x, wanted)
            assert type(u) is list and type(status) is int and {type(b) for b in mask} <= {bool}
            answers += [status, *u, *mask]
    assert "numpy" not in sys.modules
    return answers


def in_rows(c: ModuleType, questions: "list[list[float]]") -> "list[float]":
    import numpy as np

    n, run, answers = len(c.STATE_NAMES), int(sys.argv[1]), []
    guard = c.Filter() if c.CLOCK else None
    ticks = np.array(questions).reshape(len(questions) // run, run, -1).swapaxes(0, 1)
    ticks.flags.writeable = False
    targets = np.ones(ticks.shape[1], int)
    for tick in ticks:
        x, wanted = tick[:, 1 : 1 + n], tick[:, 1 + n :]
        columns = [np.nan_to_num(column, nan=UNTOUCHED) for column in c.control(x)]
        if c.TARGETS:
            columns.append(c.steps_to_go(x))
        if c.GOAL == "patrol":
            targets = np.where(tick[:, 0] > 0, 1, targets)
            for _ in range(c.TARGETS):
                steps = np.choose(targets - 1, [c.steps_to_go(x, k + 1) for k in range(c.TARGETS)])
                targets = np.where(steps == 0, targets % c.TARGETS + 1, targets)
            actions = np.stack([np.column_stack(c.control(x, k + 1)) for k in range(c.TARGETS)])
            columns += [targets, np.nan_to_num(actions[targets - 1, np.arange(len(x))], nan=UNTOUCHED)]
        if guard:
            guard.reset(tick[:, 0] > 0)
            held, left = guard._row_holds = guard._holds_of(len(x))
            for row in np.flatnonzero(columns[0]):
                held[row], left[row] = noise.randrange(len(c.INPUTS or c.INPUT_NAMES)), noise.randrange(9)
            mask = guard.allowed(x) if c.INPUTS else np.zeros((len(x), 0))
            u, status = guard.step(x, wanted)
            columns += [status, u, mask]
        answers.append(np.column_stack(columns))
    return list(np.stack(answers, axis=1).ravel())


def main() -> None:
    numbers = iter(array("d", sys.stdin.buffer.read()))
    for i, count in enumerate(numbers):
        c = importlib.import_module(f"c{i}")
        width = 1 + len(c.STATE_NAMES) + len(c.INPUT_NAMES)
        questions = [list(itertools.islice(numbers, width)) for _ in range(int(count))]
        sys.stdout.buffer.write(array("d", (in_rows if sys.argv[1:] else one_by_one)(c, questions)))


main()
