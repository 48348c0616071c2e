//go:build !purego

package vector

import "testing"

func TestPortableCodeAgreesWithPlainGo(t *testing.T) {
	defer func(was, wasSincos bool) { wide, wideSincos = was, wasSincos }(wide, wideSincos)
	wide, wideSincos = false, false
	agreesWithPlainGo(t)
}
