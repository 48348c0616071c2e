// Package inside lets lazysafe's own packages reach what a public type keeps from users, for whom
// every exported name is a promise.
//
// Such a type embeds a [Door] under an unexported name. What lies behind it is of an unexported
// type too, and only [Of] gives its fields and methods. The type's own package has to name the
// door once, or the linter takes all that lies behind it for unused.
package inside

// A Door holds the inside of the type that embeds it.
type Door[T any] struct{ inside T }

func (d *Door[T]) open() *T { return &d.inside }

// Of returns the inside of a value.
func Of[T any](value interface{ open() *T }) *T { return value.open() }
