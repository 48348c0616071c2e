"""Stands in for as much of Gymnasium as the guide uses."""

from enum import Enum
from types import SimpleNamespace

import numpy as np


class Env:
    pass


class Wrapper(Env):
    def __init__(self, env: Env) -> None:
        self.env = env


class RecordConstructorArgs:
    pass


AutoresetMode = Enum("AutoresetMode", "NEXT_STEP SAME_STEP DISABLED")


class SyncVectorEnv:
    """Resets an environment that is done in place of its next step, within the same step, or only when told."""

    def __init__(self, makers: list, autoreset_mode: AutoresetMode) -> None:
        self.envs, self.num_envs = [make() for make in makers], len(makers)
        self.metadata = {"autoreset_mode": autoreset_mode}
        self.states, self.done = [None] * len(makers), np.zeros(len(makers), bool)

    def restart(self, row: int) -> None:
        self.states[row], self.done[row] = self.envs[row].reset()[0], False

    def reset(self, *, seed: object = None, options: "dict | None" = None) -> tuple:
        # Gymnasium takes the mask out of the options too.
        for row in np.flatnonzero((options or {}).pop("reset_mask", [True] * self.num_envs)):
            self.restart(row)
        return np.array(self.states), {}

    def step(self, actions: np.ndarray) -> tuple:
        mode = self.metadata["autoreset_mode"]
        terminated, truncated = np.zeros((2, self.num_envs), bool)
        for row, env in enumerate(self.envs):
            if self.done[row]:
                assert mode == AutoresetMode.NEXT_STEP, "this environment needs a reset"
                self.restart(row)
                continue
            self.states[row], _, terminated[row], truncated[row], _ = env.step(actions[row])
            self.done[row] = terminated[row] or truncated[row]
            if self.done[row] and mode == AutoresetMode.SAME_STEP:
                self.restart(row)
        return np.array(self.states), np.zeros(self.num_envs), terminated, truncated, {}


class VectorWrapper:
    def __init__(self, env: SyncVectorEnv) -> None:
        self.env, self.num_envs = env, env.num_envs


spaces = SimpleNamespace(Discrete=lambda n: SimpleNamespace(n=n))
utils = SimpleNamespace(RecordConstructorArgs=RecordConstructorArgs)
vector = SimpleNamespace(AutoresetMode=AutoresetMode, SyncVectorEnv=SyncVectorEnv, VectorWrapper=VectorWrapper)
