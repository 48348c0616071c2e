package code

import (
	"fmt"
	"strconv"
	"testing"
)

// pythons has Debian's too, which is the one that finds its packages.
const pythons = "/usr/bin/python3 python3 python"

func python(t testing.TB) string {
	return tool(t, pythons, "-c", "import sys; assert sys.version_info >= (3, 8)")
}

func pythonWithNumPy(t testing.TB) string {
	return tool(t, pythons, "-c", "import importlib.util as u; assert u.find_spec('numpy')")
}

func agreeInPython(t *testing.T, all []vector, python string, args ...string) {
	t.Helper()
	f := newFolder(t)
	for i, v := range all {
		f.write(fmt.Sprintf("c%d.py", i), text(Python(t.Context(), v.c)))
	}
	agree(t, all, f.run(questions(all), python, append([]string{"-W", "error", "serve.py"}, args...)...))
}

func TestPythonAgreesWithGo(t *testing.T) {
	t.Parallel()
	agreeInPython(t, vectors(), python(t))
}

func TestNumPyAgreesWithGo(t *testing.T) {
	t.Parallel()
	agreeInPython(t, vectors(), pythonWithNumPy(t), strconv.Itoa(runLength))
}
