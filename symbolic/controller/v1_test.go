package controller_test

import (
	"fmt"
	"os"
	"reflect"
	"strings"
	"testing"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/abstraction/problem"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// The files v1.* stand for the controllers that users keep. If this test fails,
// mend the code: never make the files again.
func TestVersion1OpensAndAnswersAsItDid(t *testing.T) {
	c, err := controller.Load("testdata/v1.lsc")
	if err != nil {
		t.Fatal(err)
	}
	const counts = "{4032 3392 3326 [{0.2 4032 196 130 565} {0.30000000000000004 1008 100 83 462} {0.45 240 184 179 1014}]}"
	if got := fmt.Sprint(c.Summary()); got != counts {
		t.Errorf("summary %s, want %s", got, counts)
	}

	answers, err := os.ReadFile("testdata/v1.answers")
	if err != nil {
		t.Fatal(err)
	}
	for _, line := range strings.Split(strings.TrimSpace(string(answers)), "\n") {
		state, want, _ := strings.Cut(strings.TrimSpace(line), ": ")
		x := make([]float64, 3)
		if _, err := fmt.Sscan(state, &x[0], &x[1], &x[2]); err != nil {
			t.Fatal(err)
		}
		if got := fmt.Sprint(ask(c, x)); got != want {
			t.Errorf("%v gives %s, want %s", x, got, want)
		}
	}

	stored, err := abstraction.New(*c.Problem())
	if err != nil {
		t.Fatal(err)
	}
	source, err := problem.Load("testdata/v1.toml", problem.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if got, want := stored.Problem(), source.System.Problem(); !reflect.DeepEqual(got, want) {
		t.Errorf("the problem is %+v, want %+v", got, want)
	}
}
