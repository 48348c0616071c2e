package suggest

import "testing"

func TestNearest(t *testing.T) {
	known := []string{"x", "vx", "eta", "rate", "range", "disturbance", "measurement_error", "höhe"}
	for word, want := range map[string]string{
		"disturbence": "disturbance", "distrubance": "disturbance", "dist": "disturbance",
		"Rate": "rate", "rnage": "range", "rates": "rate", "xv": "vx", "X": "x", "hohe": "höhe",
		"measurement-error": "measurement_error", "measurement": "measurement_error",
		"y": "", "": "", "colour": "", "tau": "",
	} {
		if got, ok := Nearest(word, known); got != want || ok != (want != "") {
			t.Errorf("Nearest(%q) = %q, %v; want %q", word, got, ok, want)
		}
	}
}
