// Package order chooses and describes the order of a problem's BDD variables.
package order

// A Slot says what one variable is a bit of: the index of a finest cell along a state's axis, or
// the index of a value along an input's axis.
type Slot struct {
	Input bool
	Axis  int
}

// An Order has a slot for each variable, from the first. The slots of one axis are its bits from
// the most significant down. A nil Order stands for the standard order of package encoding.
type Order []Slot
