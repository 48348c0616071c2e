package plot

import (
	"math"
	"strconv"

	gonum "gonum.org/v1/plot"
)

// ticks marks about five round numbers, where gonum's default may mark two.
func ticks(lo, hi float64) []gonum.Tick {
	const most = 6
	// The step is 1, 2 or 5 times a power of ten, and is cut in parts by small marks.
	exponent := int(math.Floor(math.Log10((hi - lo) / most)))
	step, parts := math.Pow10(exponent), 2.0
	switch needed := (hi - lo) / most / step; {
	case needed > 5:
		step, exponent = 10*step, exponent+1
	case needed > 2:
		step, parts = 5*step, 5
	case needed > 1:
		step *= 2
	}
	const tolerance = 1e-6
	first, last := math.Ceil(lo/step*parts-tolerance), math.Floor(hi/step*parts+tolerance)
	var marks []gonum.Tick
	for i := range int(last-first) + 1 {
		n := first + float64(i)
		value := n * step / parts
		mark := gonum.Tick{Value: min(max(value, lo), hi)}
		if math.Mod(n, parts) == 0 {
			mark.Label = tickLabel(value, exponent, max(-lo, hi))
		}
		marks = append(marks, mark)
	}
	return marks
}

// tickLabel writes a multiple of 10^exponent, on an axis that reaches size.
func tickLabel(value float64, exponent int, size float64) string {
	switch {
	case value == 0:
		return "0"
	case 1e-4 <= size && size < 1e7:
		return strconv.FormatFloat(value, 'f', max(-exponent, 0), 64)
	}
	return strconv.FormatFloat(value, 'g', max(int(math.Floor(math.Log10(size)))-exponent+1, 1), 64)
}
