"""Runs the guide's wrappers around the guide's cart."""

import inspect

import cart
import gymnasium as gym
import numpy as np
from shield import Masked, Shield, VectorShield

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
assert {"seed", "options"} <= set(inspect.signature(masked.reset).parameters)  # as check_env demands
for _ in range(3):
    assert episode(shield, outwards) == {cart.PASSED, cart.CORRECTED}
    assert episode(shield, lambda x: [-x[0] - 2 * x[1]]) == {cart.PASSED}
    assert episode(masked, lambda x: np.flatnonzero(masked.action_masks())[-1]) == {cart.PASSED}
    assert episode(masked, lambda x: 8) == {cart.PASSED, cart.CORRECTED}


# States in the domain where the table has no input, so that the filter starts a hold.
EDGE = np.array([x for x in random.uniform([-1, -2], [1, 2], (10000, 2)) if cart._choices(x)[1] and not cart._choices(x)[0]])
OUTSIDE = np.array([0.9, 1.9])


class ShortCart(Cart):
    """Has short episodes, which start at the edge of the domain, or some of them outside."""

    def __init__(self, share_outside: float = 0) -> None:
        self.share_outside = share_outside

    def reset(self, *, seed: object = None, options: object = None) -> tuple:
        self.x = OUTSIDE if random.random() < self.share_outside else random.choice(EDGE)
        self.left = random.integers(1, 12)
        return self.x, {}

    def step(self, action: np.ndarray) -> tuple:
        _, reward, crashed, _, info = super().step(action)
        self.left -= 1
        return self.x, reward, crashed, self.left == 0, info


def run_many(env: VectorShield, mode: gym.vector.AutoresetMode) -> "tuple[int, set[int]]":
    """Checks each status against that of a new filter for each episode. Returns the crashes, and the statuses."""
    x, _ = env.reset()
    own, restarting = [cart.Filter() for _ in x], np.zeros(len(x), bool)
    crashes, seen = 0, set()
    for _ in range(150):
        actions = np.copysign(2, x[:, 1:])
        expected = [guard.step(state, action) for guard, state, action in zip(own, x, actions)]
        x, _, terminated, truncated, info = env.step(actions)
        assert list(info["_filter"]) == list(~restarting)
        assert all(restarting | (info["filter"] == [status for _, status in expected]))
        crashes, seen = crashes + terminated.sum(), seen | set(info["filter"][~restarting])
        done = terminated | truncated
        own = [cart.Filter() if new else guard for guard, new in zip(own, done | restarting)]
        restarting = done & (mode == mode.NEXT_STEP)
        if mode == mode.DISABLED and done.any():
            x, _ = env.reset(options={"reset_mask": done})
    return crashes, seen


for mode in gym.vector.AutoresetMode:
    mixed = VectorShield(gym.vector.SyncVectorEnv([lambda: ShortCart(0.3)] * 16, autoreset_mode=mode))
    assert cart.NO_GUARANTEE in run_many(mixed, mode)[1]
    # Episodes that start in the domain need no reset of the filter.
    careless = VectorShield(gym.vector.SyncVectorEnv([ShortCart] * 16, autoreset_mode=mode))
    careless.filter.reset = lambda rows: None
    crashes, seen = run_many(careless, mode)
    assert crashes == 0 and cart.NO_GUARANTEE not in seen
