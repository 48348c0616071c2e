package post

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/lazysafe/lazysafe/internal/grid"
	"github.com/lazysafe/lazysafe/internal/numeric/interval"
)

func TestAStandInPassesEveryWallThatThePathDoes(t *testing.T) {
	// Eighths of a cell put walls on faces, and ends of paths on walls.
	eighths := rapid.Map(rapid.IntRange(-16, 96), func(i int) float64 { return float64(i) / 8 })
	rapid.Check(t, func(t *rapid.T) {
		axis := Quantizer{
			Axis: grid.Axis{Eta: 1, Cells: 10}, Range: interval.Interval{Hi: 10}, Finest: 10,
			MeasurementError: rapid.SampledFrom([]float64{0, 0.3, 1.5}).Draw(t, "error"),
		}
		w := Walls{Rising: rapid.SliceOfN(eighths, 0, 4).Draw(t, "rising"), Falling: rapid.SliceOfN(eighths, 0, 4).Draw(t, "falling")}
		slices.Sort(w.Rising)
		slices.Sort(w.Falling)
		for lo := -1.0; lo <= 11; lo += 1.0 / 8 {
			for hi := lo; hi <= lo+3; hi += 1.0 / 8 {
				got := w.standIn(&axis, interval.Interval{Lo: lo, Hi: hi})
				for _, wall := range append(w.Rising, 0, 10) {
					if hi >= wall && got.Hi < wall || hi > wall && got.Hi <= wall {
						t.Fatalf("[%v, %v] rises to %v, and %v does not", lo, hi, wall, got)
					}
				}
				for _, wall := range append(w.Falling, 0, 10) {
					if lo <= wall && got.Lo > wall || lo < wall && got.Lo >= wall {
						t.Fatalf("[%v, %v] falls to %v, and %v does not", lo, hi, wall, got)
					}
				}
			}
		}
	})
}
