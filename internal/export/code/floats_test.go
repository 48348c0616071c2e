package code

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/testkit"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

func floatsOf(p *abstraction.Problem) floats { return newFloats(describe(testkit.Controller(p))) }

func TestTheNamedMeasurementErrorIsEnoughAndLessIsNot(t *testing.T) {
	for _, r := range []abstraction.Interval{{Lo: 0, Hi: 1}, {Lo: 101300.3, Hi: 101301.3}, {Lo: -3e9, Hi: 7}, {Lo: 1e-12, Hi: 3e-12}} {
		p := unitLine(200)
		p.States[0].Range = r
		f := floatsOf(p)
		found := regexp.MustCompile(`measurement_error of (\S+) on x, on top of the sensor's`).FindStringSubmatch(strings.Join(f.Notes, "\n"))
		if f.Cells || f.States || found == nil {
			t.Fatalf("%v without a measurement error: %+v", r, f)
		}
		needed, err := strconv.ParseFloat(found[1], 64)
		check(t, err)
		for share, want := range map[float64]bool{1: true, 1e6: true, 0.85: false} {
			p.States[0].MeasurementError = share * needed
			if f := floatsOf(p); !f.Cells || f.States != want {
				t.Errorf("%v with %v times %v: %+v", r, share, needed, f)
			}
		}
	}
}

func TestNotesOnFloats(t *testing.T) {
	for _, c := range []struct {
		input     axis
		cells     bool
		guarantee controller.Guarantee
		note      string
	}{
		{ranged(-1, 1, 9), true, controller.Proved, "leaves the sensor 0.00999975 on x"},
		{listed(0, 0.1), true, controller.Assumed, "give u0 = 0.100000001 for the listed 0.1, and assume"},
		{ranged(0, 0.3, 2), true, controller.Assumed, "give u0 = 0.299999982 for the listed 0.3"},
		{listed(1, 1+1e-9), false, controller.Proved, "cannot tell the values of u0 apart"},
		{ranged(1e8, 1e8+4, 5), false, controller.Proved, "cannot tell the values of u0 apart"},
		{listed(0, 1e39), false, controller.Proved, "use another unit"},
	} {
		p := unitLine(4)
		p.States[0].MeasurementError = 0.01
		f := newFloats(describe(testkit.WithGuarantee(filtered(p, []axis{c.input}, 0), controller.Proved)))
		if f.Cells != c.cells || f.States != c.cells || f.Guarantee != c.guarantee || !strings.Contains(strings.Join(f.Notes, "\n"), c.note) {
			t.Errorf("%v: %+v", c.input, f)
		}
	}
}

// floatVectors returns those whose C has the filter for a state in floats.
func floatVectors() []vector {
	return slices.DeleteFunc(slices.Concat(vectors(), orderedVectors()[:2]), func(v vector) bool {
		return v.c.Problem().Filter == nil || !newFloats(describe(v.c)).States
	})
}

func TestCInFloatsIsSound(t *testing.T) {
	t.Parallel()
	tool(t, "gcc")
	f, all := newFolder(t), floatVectors()
	f.program(all, "serve_floats.c")
	f.compile("gcc", strict+" -DC0_NO_DOUBLE -DC1_NO_DOUBLE -fsingle-precision-constant program.c -o program.exe")
	checkFloats(t, all, f.run(questions(all), "./program.exe"))
}

// checkFloats holds the answers of serve_floats.c to what the proof covers: a cell near
// the state, and an input that Go's filter passes there.
func checkFloats(t *testing.T, all []vector, r reply) {
	t.Helper()
	worst := 0.0
	for i, v := range all {
		described := describe(v.c)
		narrow, m := newFloats(described), len(described.Inputs)
		filter, err := v.c.NewFilter()
		check(t, err)
		for k, q := range v.ticks {
			cell, size := r.next(t, len(q.x)), 3+2*m+described.Listed
			got, byCell := r.next(t, size), r.next(t, size)
			fail := func(fault string) {
				t.Fatalf("controller %d, tick %d, %+v: %s: cell %v, answer %v", i, k, q, fault, cell, got)
			}
			centre := make([]float64, len(cell))
			for a, s := range described.States {
				var off float64
				centre[a], off = misplaced(s, q.x[a], cell[a])
				if worst = max(worst, off/s.floatError(s.MeasurementError)); worst > 1 {
					fail("the cell is too far from the state")
				}
			}
			if q.reset {
				filter.Reset()
			}
			lookup := lookUp(v.c, centre)
			status, applied := controller.Status(got[2+m]), got[3+m:3+2*m]
			switch {
			case !identical(got, byCell):
				fail("the cell has another answer")
			case !slices.EqualFunc(got[:2+m], lookup, func(a, b float64) bool { return math.Abs(a-b) <= 0x1p-23*math.Abs(b) }):
				fail("the lookup is wrong")
			case !identical(got[3+2*m:], maskOf(v.c, filter, centre)):
				fail("the mask is wrong")
			case status != controller.NoGuarantee && (status == controller.Passed) != slices.EqualFunc(applied, q.wanted, func(a, w float64) bool { return a == nearestFloat(w) }):
				fail("the status is wrong")
			}

			wanted := make([]float64, m)
			for a := range wanted {
				wanted[a] = nearestFloat(q.wanted[a])
			}
			best, inGo := slices.Clone(wanted), *filter
			if (inGo.Step(centre, best) == controller.NoGuarantee) != (status == controller.NoGuarantee) {
				fail("Go differs on the guarantee")
			}
			if distance(described.Inputs, applied, wanted) > distance(described.Inputs, best, wanted)+1e-5 {
				fail("Go has a nearer input")
			}
			if status != controller.NoGuarantee && !passes(filter, centre, applied, described.Inputs, narrow.Inputs) {
				fail("Go does not pass the input")
			}
		}
	}
	if worst < 0.1 || len(r) > 0 {
		t.Errorf("the worst error is only %v of its bound, and %d bytes are left over", worst, len(r))
	}
}

// misplaced returns the centre of a cell, or NaN outside the grid, and how far x is from
// the states that the cell is right for.
func misplaced(s stateAxis, x, cell float64) (centre, off float64) {
	width := s.Hi - s.Lo
	if cell < 0 || cell >= float64(s.Cells) {
		off = min(x-s.Lo, s.Hi-x)
		if s.Periodic {
			off += width
		}
		if !(off > 0) {
			off = 0
		}
		return math.NaN(), off
	}
	centre = s.Lo + (cell+0.5)*s.Eta
	off = x - centre
	if s.Periodic {
		off = math.Remainder(off, width)
	}
	if math.IsNaN(off) {
		return centre, math.Inf(1)
	}
	return centre, math.Abs(off) - s.Eta/2
}

func distance(axes []inputAxis, u, wanted []float64) (sum float64) {
	for i, a := range axes {
		aim := min(max(wanted[i], a.Lo), a.Hi)
		if math.IsNaN(aim) {
			aim = a.Middle()
		}
		if a.Hi > a.Lo {
			gap := (u[i] - aim) / (a.Hi - a.Lo)
			sum += gap * gap
		}
	}
	return sum
}

// passes steps the filter with an input in floats. A float stands for a listed value
// on an axis without a range, and in a hold.
func passes(filter *controller.Filter, x, applied []float64, exact, narrow []inputAxis) bool {
	for _, hold := range []bool{false, true} {
		u, attempt := slices.Clone(applied), *filter
		for a, axis := range exact {
			if axis.Continuous && (u[a] < axis.Lo || u[a] > axis.Hi) {
				return false
			}
			if i := slices.Index(narrow[a].Values, u[a]); i >= 0 && (hold || !axis.Continuous) {
				u[a] = axis.Values[i]
			}
		}
		if attempt.Step(x, u) == controller.Passed {
			*filter = attempt
			return true
		}
	}
	return false
}

func TestFloatSpansLieWithinTheProvedOnes(t *testing.T) {
	exact := describe(filtered(unitLine(1), []axis{ranged(-0.7, 1.3, 301)}, 0)).Inputs[0]
	narrow, ok := exact.inFloats()
	for i := range exact.Values {
		lo, hi := narrow.Lows[i], narrow.Highs[i]
		next := float64(math.Nextafter32(float32(hi), 2))
		if !ok || lo != nearestFloat(lo) || hi != nearestFloat(hi) || lo < exact.Lows[i] || hi > exact.Highs[i] || next <= exact.Highs[i] {
			t.Fatalf("[%v, %v] became [%v, %v]", exact.Lows[i], exact.Highs[i], lo, hi)
		}
	}
}

const patrolInFloats = `#include "guard.c"
int main(void)
{
    int targets[3] = {1, 1, 1}, moves = 0;
    long cell;
    for (cell = -1; cell <= 40; cell++) {
        const double x = ((double)cell + 0.5) / 40;
        const float single = (float)x;
        double u[1], tau;
        float v[1], time;
        const int before = targets[0], layer = g_patrol(&targets[0], &x, u, &tau);
        if (g_patrol_float(&targets[1], &single, v, &time) != layer || g_patrol_cell(&targets[2], &cell, v, &time) != layer)
            return 1;
        if (targets[1] != targets[0] || targets[2] != targets[0] || g_steps_float(&single) != g_steps(&x) || g_steps_cell(&cell) != g_steps(&x))
            return 2;
        moves += targets[0] != before;
    }
    return moves ? 0 : 3;
}
`

func TestAPatrolIsTheSameWithoutDoubles(t *testing.T) {
	t.Parallel()
	p, f := unitLine(40), newFolder(t)
	p.States[0].MeasurementError = 0.001
	f.write("guard.c", text(C(t.Context(), testkit.GoalController(p, abstraction.Patrol, 2, segment(0, 2, 37)), "g")))
	f.write("user.c", patrolInFloats)
	f.compile("gcc", strict+" -DG_NO_DOUBLE -c guard.c")
	f.compile("gcc", strict+" user.c -o user.exe")
	f.run(nil, "./user.exe")
}
