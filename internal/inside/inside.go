// Package inside gives lazysafe's own packages access to unexported parts of public types, since
// every exported name is a promise to users.
//
// Such a type embeds a [Holder] under an unexported name. Users cannot name the type of the holder's
// value either, and only [Of] returns the value. The type's own package has to name the holder once,
// or the linter reports the value as unused.
package inside

// A Holder has the unexported part of the type that embeds it.
type Holder[T any] struct{ inside T }

func (d *Holder[T]) open() *T { return &d.inside }

// Of returns the unexported part of a value.
func Of[T any](value interface{ open() *T }) *T { return value.open() }
