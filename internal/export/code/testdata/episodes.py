"""Runs the guide's wrappers around the guide's cart."""

import cart
import gymnasium as gym
import numpy as np
from shield import Masked, Shield

random = np.random.default_rng(1)


class Cart(gym.Env):
    """Is always disturbed towards the nearer wall, and ends when it touches one."""

    def reset(self, *, seed: object = None, options: object = None) -> tuple:
        self.x = random.uniform(-0.5, 0.5, 2)
        return self.x.astype(np.float32), {}

    def step(self, action: np.ndarray) -> tuple:
        (position, speed), dt = self.x, cart.CLOCK
        push = action[0] + np.copysign(0.1, position)
        self.x = np.array([position + speed * dt + push * dt**2 / 2, speed + push * dt])
        return self.x.astype(np.float32), 0.0, bool(abs(self.x[0]) > 1), False, {}


def episode(env: gym.Env, policy: object) -> "set[object]":
    """Returns the filter's statuses, and "crash" if there was one."""
    x, _ = env.reset(seed=None)
    seen = set()
    for _ in range(400):
        x, _, crashed, _, info = env.step(policy(x))
        seen.add("crash" if crashed else info.get("filter"))
    return seen


def outwards(x: np.ndarray) -> np.ndarray:
    return np.copysign(random.uniform(0, 2), x[:1]).astype(np.float32)


shield, masked = Shield(Cart()), Masked(Cart())
assert "crash" in episode(Cart(), outwards)
assert masked.action_space.n == 9
for _ in range(3):
    assert episode(shield, outwards) == {cart.PASSED, cart.CORRECTED}
    assert episode(shield, lambda x: [-x[0] - 2 * x[1]]) == {cart.PASSED}
    assert episode(masked, lambda x: np.flatnonzero(masked.action_masks())[-1]) == {cart.PASSED}
    assert episode(masked, lambda x: 8) == {cart.PASSED, cart.CORRECTED}
