"""Checks how the modules take their arguments.

In line, 0.1 to 0.7 passes on [0, 0.3), and 0.7 is held for two ticks on [0.3, 0.6).
The module plain has no filter.
"""

import copy
import unittest

import line
import numpy as np
import plain


class Manners(unittest.TestCase):
    def test_constants(self) -> None:
        self.assertEqual((line.STATE_NAMES, line.INPUT_NAMES, line.INPUT_UNITS), (("x",), ("u",), ("V",)))
        self.assertEqual((line.CLOCK, line.TAUS, line.INPUTS), (0.5, (1.0,), ((0.1,), (0.7,))))

    def test_any_kind_of_number_gives_python_floats(self) -> None:
        half = np.float32(0.5)
        for x, wanted in [(0, 0.5), ([half / 2], (half,)), (np.float16(0.25), np.array([half])), (range(1), np.array(0.5))]:
            u, status = line.Filter().step(x, wanted)
            self.assertEqual((u, type(u[0]), status), ([0.5], float, line.PASSED))

    def test_a_float32_counts_as_exactly_itself(self) -> None:
        # These are a little more than 0.6 and less than 0.7. Arithmetic in float32 would not tell.
        self.assertIsNone(line.control(np.float32([0.6])))
        self.assertEqual(line.control(np.float32([[0.6]]))[0], 0)
        self.assertEqual(line.Filter().step([0.5], np.float32([0.7])), ([0.7], line.CORRECTED))

    def test_the_wanted_input_is_not_changed(self) -> None:
        wanted = [9.0]
        self.assertEqual((line.Filter().step([0.1], wanted), wanted), (([0.7], line.CORRECTED), [9.0]))

    def test_rows(self) -> None:
        guard, outside = line.Filter(), np.full((3, 1), 2.0)
        u, status = guard.step(np.array([[0.1], [0.5], [0.5]]), np.array([0.2, 0.3, 0.7]))
        self.assertEqual((u.tolist(), status.tolist()), ([[0.2], [0.7], [0.7]], [1, 2, 1]))
        twin = copy.copy(guard)
        guard.reset([])
        guard.reset([2])
        self.assertEqual(guard.step(outside, [0.7])[1].tolist(), [0, 1, 0])
        self.assertEqual(twin.step(outside, 0.7)[1].tolist(), [0, 1, 1])
        with self.assertRaisesRegex(ValueError, "x has 2 rows, but this filter keeps the holds of 3"):
            guard.step(outside[:2], 0.7)
        guard.reset()
        self.assertEqual(guard.step(outside[:0], 0.7)[0].shape, (0, 1))

    def holding(self, count: int) -> line.Filter:
        """Returns a filter with a hold in each of some rows."""
        guard = line.Filter()
        guard.step(np.full((count, 1), 0.5), 0.7)
        return guard

    def holds(self, guard: line.Filter, count: int) -> "list[int]":
        return list(guard.allowed(np.full((count, 1), 2.0)).sum(axis=1))

    def test_reset_takes_indices_or_bools(self) -> None:
        for rows, left in [
            ([False, False, False, True], [1, 1, 1, 0]),
            (np.arange(4) == 0, [0, 1, 1, 1]),
            (1, [1, 0, 1, 1]),
            ((0, 1), [0, 0, 1, 1]),
            ([-1, 1, 1], [1, 0, 1, 0]),
            (range(4), [0, 0, 0, 0]),
            (0, [0]),
            ([1], [1, 0]),
        ]:
            guard = self.holding(len(left))
            guard.reset(rows)
            self.assertEqual(self.holds(guard, len(left)), left)

    def test_reset_refuses_a_mask_of_numbers_and_ends_no_hold(self) -> None:
        for rows in [[0, 0, 0, 1], [0, 0], [1, 0], [1], np.ones(3, np.uint8), np.zeros((3, 1), int), [0.0, 0.0, 1.0]]:
            guard = self.holding(len(rows))
            with self.assertRaisesRegex(ValueError, "give a mask of bools"):
                guard.reset(rows)
            self.assertEqual(self.holds(guard, len(rows)), [1] * len(rows))

    def test_reset_warns_of_indices_that_could_be_a_mask(self) -> None:
        for rows in [[0], [0, 1]]:
            guard = self.holding(len(rows))
            with self.assertWarnsRegex(UserWarning, "numbers are indices"):
                guard.reset(rows)
            self.assertEqual(self.holds(guard, len(rows)), [0] * len(rows))

    def test_reset_takes_whether_a_single_run_is_done(self) -> None:
        for done, status in [(True, line.NO_GUARANTEE), (np.True_, line.NO_GUARANTEE), (False, line.PASSED)]:
            guard = line.Filter()
            guard.step([0.5], 0.7)
            guard.reset(done)
            self.assertEqual(guard.step([2], 0.7)[1], status)

    def test_mistakes(self) -> None:
        step = line.Filter().step
        for kind, words, x, wanted in [
            (ValueError, r"x needs 1 number, for \['x'\], but has 2", [1, 2], [0]),
            (ValueError, "wanted needs 1 number.* but has 0", [1], []),
            (ValueError, r"each row of x needs .* shape \(1, 2\)", np.zeros((1, 2)), [0]),
            (ValueError, "x has 2 rows, but wanted has 3", np.zeros((2, 1)), np.zeros((3, 1))),
            (TypeError, "x needs .* but is '1'", "1", [0]),
            (TypeError, "or a NumPy array of such rows", [[0], [1]], [0]),
            (TypeError, "wanted needs .* but is None", [0], None),
        ]:
            with self.assertRaisesRegex(kind, words):
                step(x, wanted)

    def test_no_filter(self) -> None:
        with self.assertRaisesRegex(RuntimeError, r"add \[filter\] with its clock"):
            plain.Filter()


unittest.main()
