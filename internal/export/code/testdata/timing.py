"""Prints the CPU time that the module c takes, as lines of a unit and a number."""

import importlib
import importlib.util
import random
import time
from typing import Callable


def report(unit: str, count: float, work: Callable[[], object]) -> None:
    times = []
    for _ in range(3):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    print(unit, min(times) / count)


began = time.process_time()
c = importlib.import_module("c")
print("ms/import", (time.process_time() - began) * 1e3)

random.seed(1)
guard = c.Filter()
states = ([random.uniform(*ends) for ends in c.STATE_RANGES] for _ in range(5000))
ticks = [(x, [random.uniform(*ends) for ends in c.INPUT_RANGES]) for x in states if c.control(x)]
ticks += [(x, random.choice(c.INPUTS)) for x, _ in ticks]
report("µs/control", len(ticks) / 1e6, lambda: [c.control(x) for x, _ in ticks])
report("µs/allowed", len(ticks) / 1e6, lambda: [any(guard.allowed(x)) for x, _ in ticks])
for name, status in ("passed", c.PASSED), ("corrected", c.CORRECTED):
    if some := [tick for tick in ticks if c.Filter().step(*tick)[1] == status]:
        report(f"µs/{name}", len(some) / 1e6, lambda: [guard.step(*tick) for tick in some])

if importlib.util.find_spec("numpy"):
    import numpy as np

    xs, wanted = (np.array(column) for column in zip(*ticks))
    report("µs/row", len(ticks) / 1e6, lambda: c.Filter().step(xs, wanted))
