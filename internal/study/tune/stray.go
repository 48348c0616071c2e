package tune

import (
	"context"
	"slices"
)

// Most problems ask for safety at the samples only. A search that is free to choose tau
// would then win states from which the plant runs out of the safe set and is back before
// anyone looks. No user wants those, so this file measures how often that happens.

// A stray is the share of the holds of some time that leave the safe set on their way, among
// those that start and end in it.
type stray struct{ time, share float64 }

// findStrays samples the times from the longest down, to one at which no hold strays.
func (m *model) findStrays(ctx context.Context) {
	const mostHalvings = 10
	if p := m.problem; p.BetweenSamples || p.Filter != nil || p.Discrete() {
		return
	}
	// Hardly any very long hold ends in the safe set, so the first few tell nothing.
	for time := m.longest; len(m.strays) < mostHalvings && ctx.Err() == nil; time /= 2 {
		if m.strays = slices.Insert(m.strays, 0, m.sampleStrays(time)); m.strays[0].share == 0 && len(m.strays) > 2 {
			break
		}
	}
}

func (m *model) sampleStrays(time float64) stray {
	const paths, mostSubsteps = 2048, 1 << 16
	var kept, strayed float64
	for k, until := 0, m.substeps+mostSubsteps; k < paths && m.substeps < until; k++ {
		x, u := m.sample(k)
		ok, left := m.system.IsSafe(x), false
		for part := 0; part < pathParts && ok; part++ {
			ok = m.advance(x, u, time/pathParts)
			left = left || !m.system.IsSafe(x)
		}
		if ok && m.system.IsSafe(x) {
			if kept++; left {
				strayed++
			}
		}
	}
	return stray{time, strayed / max(kept, 1)}
}

// straying returns about the greatest share of a stray of up to some time.
func (m *model) straying(time float64) float64 {
	var last stray
	for _, next := range m.strays {
		next.share = max(next.share, last.share)
		if time < next.time {
			part := (time*time - last.time*last.time) / (next.time*next.time - last.time*last.time)
			return last.share + part*(next.share-last.share)
		}
		last = next
	}
	return last.share
}
