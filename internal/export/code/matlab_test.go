package code

import (
	"fmt"
	"testing"
)

// octave runs a script of the folder.
func (f folder) octave(input []byte, script string) []byte {
	f.t.Helper()
	return f.run(input, tool(f.t, "octave-cli"), "--norc", "--no-history", "--quiet", script)
}

func agreeInOctave(t *testing.T, all []vector) {
	t.Helper()
	tool(t, "octave-cli")
	f := newFolder(t)
	for i, v := range all {
		name := fmt.Sprintf("c%d.m", i)
		f.write(name, text(MATLAB(t.Context(), v.c, name)))
	}
	agree(t, all, f.octave(questions(all), "serve.m"))
}

func TestOctaveAgreesWithGo(t *testing.T) {
	t.Parallel()
	agreeInOctave(t, shortened(vectors(), min(fewRuns**scale, 50)))
}
