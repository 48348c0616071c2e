package tune

import (
	"context"
	"slices"
)

// Most problems ask for safety at the samples only. A search that is free to choose tau would then win states from
// which the plant leaves the safe set and is back by the next sample. No user wants such excursions, so this file
// measures how often they happen.

// An excursionRate is the share of the holds of some length that leave the safe set on their way, among those that
// start and end in it.
type excursionRate struct{ time, share float64 }

// findExcursions samples ever shorter holds, from the longest down to one without excursions.
func (m *profile) findExcursions(ctx context.Context) {
	const mostHalvings = 10
	if p := m.problem; p.BetweenSamples || p.Filter != nil || p.Discrete() {
		return
	}
	// Hardly any very long hold ends in the safe set, so the first few tell nothing.
	for time := m.longest; len(m.excursions) < mostHalvings && ctx.Err() == nil; time /= 2 {
		if m.excursions = slices.Insert(m.excursions, 0, m.sampleExcursions(time)); m.excursions[0].share == 0 && len(m.excursions) > 2 {
			break
		}
	}
}

func (m *profile) sampleExcursions(time float64) excursionRate {
	const paths, mostSubsteps = 2048, 1 << 16
	var kept, excursions float64
	for k, until := 0, m.substeps+mostSubsteps; k < paths && m.substeps < until; k++ {
		x, u := m.sample(k)
		ok, left := m.system.IsSafe(x), false
		for part := 0; part < pathParts && ok; part++ {
			ok = m.advance(x, u, time/pathParts)
			left = left || !m.system.IsSafe(x)
		}
		if ok && m.system.IsSafe(x) {
			kept++
			if left {
				excursions++
			}
		}
	}
	return excursionRate{time, excursions / max(kept, 1)}
}

// excursionShare returns about the greatest rate of excursions among the holds of up to some time.
func (m *profile) excursionShare(time float64) float64 {
	var last excursionRate
	for _, next := range m.excursions {
		next.share = max(next.share, last.share)
		if time < next.time {
			part := (time*time - last.time*last.time) / (next.time*next.time - last.time*last.time)
			return last.share + part*(next.share-last.share)
		}
		last = next
	}
	return last.share
}
