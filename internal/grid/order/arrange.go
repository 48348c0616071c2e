package order

import (
	"maps"
	"slices"
)

// arrange returns the numbers below n, in a row for each part that the links connect. The members of
// each link lie close together in it. It takes the best row that a search of the links gives, and then
// moves single members while that helps.
func arrange(n int, links [][]int) (parts [][]int) {
	neighbours := make([][]int, n)
	for _, link := range links {
		for _, i := range link {
			neighbours[i] = append(neighbours[i], link...)
		}
	}
	for i := range neighbours {
		slices.Sort(neighbours[i])
		neighbours[i] = slices.Compact(neighbours[i])
	}
	for i := range neighbours {
		slices.SortStableFunc(neighbours[i], func(a, b int) int { return len(neighbours[a]) - len(neighbours[b]) })
	}

	for first := range n {
		if !slices.Contains(slices.Concat(parts...), first) {
			// Of two mirror images, this takes the one with the lower numbers last. A relaxed game is
			// cheapest at the end of the order, and users tend to number from where a flow starts.
			part := arrangePart(breadthFirst(neighbours, []int{first}), neighbours, links)
			slices.Reverse(part)
			parts = append(parts, part)
		}
	}
	return parts
}

// mostPasses bounds the passes over a row that look for a better place for each member.
const mostPasses = 4

// arrangePart is arrange for members that are connected to each other and to no other.
func arrangePart(members []int, neighbours, links [][]int) (best []int) {
	links = slices.DeleteFunc(slices.Clone(links), func(link []int) bool { return !slices.Contains(members, link[0]) })
	place, least := make([]int, len(neighbours)), 0
	consider := func(row []int) {
		for p, i := range row {
			place[i] = p
		}
		// The cost is the sum of the links' lengths. It is the number of links that cross each gap
		// in the row, which the width of a diagram there grows with, summed over the gaps.
		cost := 0
		for _, link := range links {
			first, last := len(row), 0
			for _, i := range link {
				first, last = min(first, place[i]), max(last, place[i])
			}
			cost += last - first
		}
		if best == nil || cost < least {
			best, least = slices.Clone(row), cost
		}
	}
	slices.Sort(members)
	for _, first := range members {
		consider(breadthFirst(neighbours, []int{first}))
		consider(alongLinks(links, first, len(members)))
	}
	for pass, before := 0, -1; pass < mostPasses && least != before; pass++ {
		before = least
		for _, member := range members {
			row := slices.Clone(best)
			at := slices.Index(row, member)
			row = slices.Insert(slices.Delete(row, at, at+1), 0, member)
			for p := range row {
				consider(row)
				if p+1 < len(row) {
					row[p], row[p+1] = row[p+1], row[p]
				}
			}
		}
	}
	return best
}

// alongLinks returns a row of connected members that goes on, from the first, to the one that shares
// the most links with the last so far. That cuts a ring open, where breadthFirst folds it.
func alongLinks(links [][]int, first, members int) []int {
	row := []int{first}
	for len(row) < members {
		shared := map[int]int{}
		for last := len(row) - 1; len(shared) == 0; last-- {
			for _, link := range links {
				if !slices.Contains(link, row[last]) {
					continue
				}
				for _, i := range link {
					if !slices.Contains(row, i) {
						shared[i]++
					}
				}
			}
		}
		row = append(row, slices.MaxFunc(slices.Sorted(maps.Keys(shared)), func(i, j int) int { return shared[i] - shared[j] }))
	}
	return row
}

// breadthFirst appends all that can be reached from a row to it, nearest first.
func breadthFirst(neighbours [][]int, row []int) []int {
	for next := 0; next < len(row); next++ {
		for _, i := range neighbours[row[next]] {
			if !slices.Contains(row, i) {
				row = append(row, i)
			}
		}
	}
	return row
}
