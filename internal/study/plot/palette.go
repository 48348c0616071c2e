package plot

import "image/color"

// An ink names a colour of a panel. Where several meet in a pixel, the highest
// shows.
type ink uint8

const (
	paper      ink = iota // outside the range
	blank                 // in no set
	shadow                // winning only in another slice
	unsafeCell            // in a cell that is not safe
	unsafe                // at a state that is not safe
	firstKey              // the panel's own keys follow
	targetEdge ink = 254
	wall       ink = 255 // in an obstacle that is too thin to show otherwise
)

// A key is one line of a legend.
type key struct {
	label  string
	colour color.RGBA
}

func rgb(hex uint32) color.RGBA {
	return color.RGBA{uint8(hex >> 16), uint8(hex >> 8), uint8(hex), 255}
}

var (
	white     = rgb(0xFFFFFF)
	lightGrey = rgb(0xEEEEEE)
	darkGrey  = rgb(0x555555)
	black     = rgb(0x111111)
)

// distinct are colours that readers with any of the three dichromacies can tell
// apart. The first seven are the palette of Okabe and Ito; each further one was
// picked to be far from all before it under a simulation of those deficiencies.
var distinct = [...]uint32{
	0xD55E00, 0x0072B2, 0xF0E442, 0x56B4E9, 0xE69F00, 0x009E73, 0xCC79A7,
	0x663311, 0x99BB66, 0x333399, 0x99EEAA, 0xAA5544, 0x8899FF,
}

// layerColour goes from dark blue for the finest layer to light green for the coarsest, so that
// the thin rim of fine cells stands out and no safe area looks like a warning.
func layerColour(layer, layers int) color.RGBA {
	return blend([]uint32{0x1A237E, 0x1F6FC0, 0x25A9AE, 0x92DC8E}, 1-float64(layers-layer)/float64(max(layers-1, 1)))
}

// setColour starts with a calm colour, for the set that tends to be the largest.
func setColour(i int) color.RGBA {
	if order := [...]int{3, 2, 1, 0}; i < len(order) {
		i = order[i]
	}
	return rgb(distinct[i%len(distinct)])
}

// subsetColour leaves the colour of alarm for last, since every subset of inputs is safe.
func subsetColour(subset int) color.RGBA {
	return rgb(distinct[[...]int{1, 4, 5, 3, 6, 2, 0}[subset-1]])
}

// ramp returns colour i of n that grow evenly lighter, along Viridis.
func ramp(i, n int) color.RGBA {
	share := 0.5
	if n > 1 {
		share = float64(i) / float64(n-1)
	}
	return blend([]uint32{0x482878, 0x31688E, 0x1F9E89, 0x6ECE58, 0xFDE725}, share)
}

// blend returns the colour at some share of the way along evenly spaced stops.
func blend(stops []uint32, share float64) color.RGBA {
	at := float64(len(stops)-1) * share
	below := min(int(at), len(stops)-2)
	a, b := rgb(stops[below]), rgb(stops[below+1])
	mix := func(a, b uint8) uint8 { return uint8(float64(a) + (at-float64(below))*(float64(b)-float64(a)) + 0.5) }
	return color.RGBA{mix(a.R, b.R), mix(a.G, b.G), mix(a.B, b.B), 255}
}

// inks returns the colour of every ink of a panel.
func inks(keys []key) (colours [256]color.RGBA) {
	colours[paper], colours[blank], colours[unsafeCell] = white, lightGrey, darkGrey
	colours[unsafe], colours[wall], colours[shadow], colours[targetEdge] = black, black, shadowColour, targetColour
	for i, k := range keys {
		colours[int(firstKey)+i] = k.colour
	}
	return colours
}
