package code

import (
	"fmt"
	"strconv"
	"testing"

	"github.com/lazysafe/lazysafe/internal/testkit"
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

// lines returns a folder with the modules line and plain.
func lines(t *testing.T) folder {
	f := newFolder(t)
	f.write("line.py", text(Python(t.Context(), line())))
	f.write("plain.py", text(Python(t.Context(), testkit.Controller(unitLine(2)))))
	return f
}

func TestPythonsManners(t *testing.T) {
	t.Parallel()
	lines(t).run(nil, pythonWithNumPy(t), "-W", "error", "manners.py")
}

const typedUser = `import line

answer = line.control([0.5])
tau: float = answer[1] if answer else line.CLOCK
u, status = line.Filter().step((0.5,), [0.1])
mask: "list[bool]" = line.Filter().allowed(u)
wrong: str = u[0]  # type: ignore[assignment]
`

func TestPythonPassesItsLinters(t *testing.T) {
	slow(t)
	t.Parallel()
	f := lines(t)
	f.write("user.py", typedUser)
	f.write("bare.py", text(Python(t.Context(), filtered(unitLine(4), nil, 0))))
	files := []string{"line.py", "plain.py", "bare.py", "user.py"}
	for _, goal := range testkit.Goals {
		files = append(files, string(goal)+".py")
		f.write(string(goal)+".py", text(Python(t.Context(), testkit.GoalController(unitLine(8), goal, 1, segment(0, 0, 6)))))
	}
	for i, v := range orderedVectors() {
		files = append(files, fmt.Sprintf("ordered%d.py", i))
		f.write(files[len(files)-1], text(Python(t.Context(), v.c)))
	}
	f.run(nil, tool(t, "pyflakes3 pyflakes"), append(files, "serve.py", "manners.py", "timing.py", "episodes.py")...)
	f.run(nil, tool(t, "mypy"), append(files, "--strict", "--no-site-packages")...)
	f.run(nil, tool(t, "mypy"), append(files, "--strict", "--python-executable", pythonWithNumPy(t))...)
}
