package plot

import (
	"image/color"
	"math"
	"testing"
)

// visions act on linear RGB. The dichromacies are the matrices of Machado,
// Oliveira and Fernandes at full severity.
var visions = map[string][3][3]float64{
	"full":   {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}},
	"protan": {{0.152286, 1.052583, -0.204868}, {0.114503, 0.786281, 0.099216}, {-0.003882, -0.048116, 1.051998}},
	"deutan": {{0.367322, 0.860646, -0.227968}, {0.280085, 0.672501, 0.047413}, {-0.011820, 0.042940, 0.968881}},
	"tritan": {{1.255528, -0.076749, -0.178779}, {-0.078411, 0.930809, 0.147602}, {0.004733, 0.691367, 0.303900}},
}

func times(m [3][3]float64, v [3]float64) (out [3]float64) {
	for i, row := range m {
		out[i] = min(max(row[0]*v[0]+row[1]*v[1]+row[2]*v[2], 0), 1)
	}
	return out
}

// lab returns the CIELAB coordinates of a colour as a reader sees it.
func lab(c color.RGBA, vision [3][3]float64) [3]float64 {
	var linear [3]float64
	for i, channel := range []uint8{c.R, c.G, c.B} {
		if v := float64(channel) / 255; v > 0.04045 {
			linear[i] = math.Pow((v+0.055)/1.055, 2.4)
		} else {
			linear[i] = v / 12.92
		}
	}
	toXYZ := [3][3]float64{{0.4339, 0.3762, 0.1899}, {0.2126, 0.7152, 0.0722}, {0.0177, 0.1095, 0.8728}} // white is 1, 1, 1
	f := times(toXYZ, times(vision, linear))
	for i, v := range f {
		f[i] = math.Cbrt(v)
		if v < 0.008856 {
			f[i] = 7.787*v + 16.0/116
		}
	}
	return [3]float64{116*f[1] - 16, 500 * (f[0] - f[1]), 200 * (f[1] - f[2])}
}

func distance(a, b color.RGBA, vision [3][3]float64) float64 {
	p, q := lab(a, vision), lab(b, vision)
	return math.Hypot(p[0]-q[0], math.Hypot(p[1]-q[1], p[2]-q[2]))
}

// A distance of about 2 is just noticeable.
func TestColourBlindReadersTellSetsApart(t *testing.T) {
	colours := []color.RGBA{lightGrey, darkGrey, black}
	for i := range distinct {
		colours = append(colours, setColour(i))
	}
	for name, vision := range visions {
		for i, a := range colours {
			for _, b := range colours[:i] {
				if d := distance(a, b, vision); d < 15 {
					t.Errorf("%s: %v and %v are %.1f apart", name, a, b, d)
				}
			}
		}
	}
}

func TestColourBlindReadersSeeLayersInOrderAndApartFromTheGround(t *testing.T) {
	for name, vision := range visions {
		for layers := 1; layers <= 13; layers++ {
			for layer := 1; layer <= layers; layer++ {
				colour := layerColour(layer, layers)
				if layer > 1 && lab(colour, vision)[0] < lab(layerColour(layer-1, layers), vision)[0]+2.5 {
					t.Errorf("%s: layer %d of %d is not lighter than the one before", name, layer, layers)
				}
				for _, background := range []color.RGBA{lightGrey, darkGrey, black, shadowColour} {
					if d := distance(colour, background, vision); d < 10 {
						t.Errorf("%s: layer %d of %d is %.1f from %v", name, layer, layers, d, background)
					}
				}
			}
		}
	}
}

func TestOneLayerIsNoColourOfAlarm(t *testing.T) {
	if c := layerColour(1, 1); c.R+40 >= c.G {
		t.Errorf("%v is reddish", c)
	}
}
