package order

import (
	"cmp"
	"slices"
)

// An Axis is a state or an input of a [Graph].
type Axis struct {
	Name string
	Bits int
	// States and Inputs are those that a state's step depends on directly.
	States, Inputs []int
}

// A Graph says which axes of a problem belong together.
type Graph struct {
	States, Inputs []Axis
	// Conditions has, for each condition of a region, the states that it relates.
	Conditions [][]int
}

// mostInterleaved is the largest group of states whose bits are interleaved.
const mostInterleaved = 3

// mostPermuted is the number of independent parts up to which all their sequences are tried.
const mostPermuted = 4

// Orders returns orders in which the states that depend on each other lie close together, and each
// input comes just after the first state that it drives. They differ only in the sequence of the
// parts that are independent of each other. Ties go by names, so the orders do not depend on how the
// axes are numbered.
func (g *Graph) Orders() (orders []Order) {
	groups := g.groups()
	parts := arrange(len(groups), g.links(groups))
	rows := [][]int{slices.Concat(parts...)}
	if len(parts) <= mostPermuted {
		rows = sequences(parts)
	}
	for _, row := range rows {
		orders = append(orders, g.order(groups, row))
	}
	return orders
}

// sequences returns the rows that some parts make in each of their sequences.
func sequences(parts [][]int) (rows [][]int) {
	if len(parts) == 1 {
		return parts
	}
	for i, first := range parts {
		for _, rest := range sequences(slices.Delete(slices.Clone(parts), i, i+1)) {
			rows = append(rows, slices.Concat(first, rest))
		}
	}
	return rows
}

// order returns the order that has the groups in some row.
func (g *Graph) order(groups [][]int, row []int) Order {
	slots, placed := Order{}, make([]bool, len(g.Inputs))
	addInput := func(axis int) {
		if !placed[axis] {
			placed[axis] = true
			slots = append(slots, slices.Repeat(Order{{Input: true, Axis: axis}}, g.Inputs[axis].Bits)...)
		}
	}
	for _, i := range row {
		bits := 0
		for _, axis := range groups[i] {
			bits = max(bits, g.States[axis].Bits)
		}
		for bit := bits - 1; bit >= 0; bit-- {
			for _, axis := range groups[i] {
				if bit < g.States[axis].Bits {
					slots = append(slots, Slot{Axis: axis})
				}
			}
		}
		for _, axis := range groups[i] {
			for _, input := range g.States[axis].Inputs {
				addInput(input)
			}
		}
	}
	for _, axis := range byName(g.Inputs) { // those that drive nothing
		addInput(axis)
	}
	return slots
}

func byName(axes []Axis) []int {
	numbers := make([]int, len(axes))
	for i := range numbers {
		numbers[i] = i
	}
	slices.SortFunc(numbers, func(i, j int) int { return cmp.Compare(axes[i].Name, axes[j].Name) })
	return numbers
}

// groups returns the states whose bits are interleaved, in the order of their names. A few states
// that depend only on each other form a group, and any other state is one by itself.
func (g *Graph) groups() (groups [][]int) {
	neighbours := make([][]int, len(g.States))
	for i, state := range g.States {
		for _, j := range state.States {
			neighbours[i], neighbours[j] = append(neighbours[i], j), append(neighbours[j], i)
		}
	}
	taken := make([]bool, len(g.States))
	for _, axis := range byName(g.States) {
		if taken[axis] {
			continue
		}
		group := breadthFirst(neighbours, []int{axis})
		if len(group) > mostInterleaved {
			group = group[:1]
		}
		// A position comes before its velocity.
		slices.SortFunc(group, func(i, j int) int {
			a, b := &g.States[i], &g.States[j]
			return cmp.Or(len(b.States)-len(a.States), cmp.Compare(a.Name, b.Name))
		})
		for _, i := range group {
			taken[i] = true
		}
		groups = append(groups, group)
	}
	return groups
}

// links returns the sets of groups that should lie close together: those of one step, those that
// one input drives, and those of one condition.
func (g *Graph) links(groups [][]int) (links [][]int) {
	groupOf := make([]int, len(g.States))
	for i, group := range groups {
		for _, axis := range group {
			groupOf[axis] = i
		}
	}
	sets := append(make([][]int, len(g.Inputs)), g.Conditions...)
	for axis, state := range g.States {
		sets = append(sets, append([]int{axis}, state.States...))
		for _, input := range state.Inputs {
			sets[input] = append(sets[input], axis)
		}
	}
	for _, set := range sets {
		var link []int
		for _, axis := range set {
			link = append(link, groupOf[axis])
		}
		slices.Sort(link)
		if link = slices.Compact(link); len(link) > 1 {
			links = append(links, link)
		}
	}
	slices.SortFunc(links, slices.Compare)
	return slices.CompactFunc(links, slices.Equal)
}
