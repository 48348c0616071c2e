"""Stands in for as much of Gymnasium as the guide uses."""

from types import SimpleNamespace


class Env:
    pass


class Wrapper(Env):
    def __init__(self, env: Env) -> None:
        self.env = env


spaces = SimpleNamespace(Discrete=lambda n: SimpleNamespace(n=n))
