package certify

import (
	"github.com/lazysafe/lazysafe/bdd"
	"github.com/lazysafe/lazysafe/internal/numeric/intern"
)

// nodes holds the branches of reduced diagrams that are built from the bottom up. That
// needs no operation of a manager, so each worker can have its own.
type nodes struct{ *intern.Table }

func newNodes() *nodes { return &nodes{intern.New(3)} }

func (n *nodes) branch(v bdd.Var, low, high bdd.Ref) bdd.Ref {
	if low == high {
		return low
	}
	id, _ := n.Add([]int32{int32(v), int32(low), int32(high)})
	return bdd.Full + 1 + bdd.Ref(id)
}

func (n *nodes) at(ref bdd.Ref) bdd.Branch {
	words := n.At(int32(ref - bdd.Full - 1))
	return bdd.Branch{Var: bdd.Var(words[0]), Low: bdd.Ref(words[1]), High: bdd.Ref(words[2])}
}

// A copier brings the nodes of one source over, each once.
type copier struct {
	to     *nodes
	at     func(bdd.Ref) bdd.Branch
	copies []bdd.Ref // Empty where there is none yet
}

func (c *copier) copy(ref bdd.Ref) bdd.Ref {
	if ref <= bdd.Full {
		return ref
	}
	if missing := int(ref) + 1 - len(c.copies); missing > 0 {
		c.copies = append(c.copies, make([]bdd.Ref, missing)...)
	}
	if c.copies[ref] == bdd.Empty {
		b := c.at(ref)
		made := c.to.branch(b.Var, c.copy(b.Low), c.copy(b.High))
		c.copies[ref] = made
	}
	return c.copies[ref]
}

// join returns the diagram that is part number i where vars spell i. It is the same
// however the parts were shared out.
func join(vars []bdd.Var, parts []part) (bdd.Diagram, error) {
	all, copiers := newNodes(), map[*nodes]*copier{}
	var tree func(vars []bdd.Var, parts []part) bdd.Ref
	tree = func(vars []bdd.Var, parts []part) bdd.Ref {
		switch {
		case len(parts) == 0:
			return bdd.Empty
		case len(vars) > 0:
			half := min(1<<(len(vars)-1), len(parts))
			return all.branch(vars[0], tree(vars[1:], parts[:half]), tree(vars[1:], parts[half:]))
		case copiers[parts[0].nodes] == nil:
			copiers[parts[0].nodes] = &copier{to: all, at: parts[0].nodes.at}
		}
		return copiers[parts[0].nodes].copy(parts[0].root)
	}
	root := tree(vars, parts)
	branches := make([]bdd.Branch, all.Len())
	for i := range branches {
		branches[i] = all.at(bdd.Full + 1 + bdd.Ref(i))
	}
	return bdd.NewDiagram(branches, root)
}
