package controller

import (
	"errors"
	"fmt"
	"slices"
)

// A Guarantee says what a controller's safety rests on.
type Guarantee string

const (
	// Proved means that every true trajectory of the problem's model is shown to
	// keep to the specification, with integration error and rounding bounded.
	Proved Guarantee = "proved"
	// Assumed means that safety holds if some assumptions do.
	Assumed Guarantee = "assumed"
)

// unrecorded is the assumption of a solution that has no guarantee.
const unrecorded = "no proof was recorded: the integration error was estimated rather than bounded, " +
	"and a given growth matrix was only sampled; synthesising again gives a proof, or says what is assumed"

// Guarantee returns [Proved] or [Assumed]. A solution that records neither is
// assumed.
func (c *Controller) Guarantee() Guarantee {
	if c.solution.Guarantee == Proved {
		return Proved
	}
	return Assumed
}

// Assumptions returns what was not proved, in words. They may come from a file,
// so escape them as any other text of a user's.
func (c *Controller) Assumptions() []string {
	if c.solution.Guarantee == "" {
		return []string{unrecorded}
	}
	return slices.Clone(c.solution.Assumptions)
}

func checkGuarantee(g Guarantee, assumptions []string) error {
	switch {
	case g != "" && g != Proved && g != Assumed:
		return fmt.Errorf("unknown guarantee %.40q; use %s or %s", g, Proved, Assumed)
	case g == Proved && len(assumptions) > 0:
		return errors.New("a proved solution cannot have assumptions; call it assumed")
	case g == "" && len(assumptions) > 0:
		return errors.New("the solution has assumptions but no guarantee; call it assumed")
	}
	return nil
}
