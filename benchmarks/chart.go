package main

import (
	"errors"
	"image/color"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
)

// colours are of Okabe and Ito's palette, which colour-blind readers can tell apart.
var colours = map[string]color.RGBA{
	"lazy": {0, 114, 178, 255}, "eager": {0, 158, 115, 255}, "ml-safe": {213, 94, 0, 255}, "SCOTS": {0, 0, 0, 255},
	"dcdc": {0, 114, 178, 255}, "pendulum": {0, 158, 115, 255}, "rooms": {213, 94, 0, 255}, ringSeries: {213, 94, 0, 255},
}

// A chart has lines on a logarithmic scale.
type chart struct {
	title, x, y string
	logX        bool
	ours, paper map[string]plotter.XYs
}

func (r report) drawCharts(folder string) error {
	var err error
	for _, s := range r.Sets {
		if charts := s.charts(); charts != nil {
			err = errors.Join(err, drawGrid(charts, filepath.Join(folder, s.Name+".png")))
		}
	}
	return err
}

// charts returns rows of charts, or nil if the set has none.
func (s section) charts() (rows [][]chart) {
	seconds, megabytes := func(r result) float64 { return r.Seconds }, func(r result) float64 { return r.Megabytes }
	switch s.Name {
	case "paper":
		c := chart{title: "DC-DC converter: lazysafe, and the paper's figures from another machine", x: "layers", y: "seconds"}
		c.ours, c.paper = s.lines(false, seconds), map[string]plotter.XYs{}
		for name, times := range paperSeconds {
			for i, t := range times {
				c.paper[name] = append(c.paper[name], plotter.XY{X: float64(i + 1), Y: t})
			}
		}
		rows = append(rows, []chart{c})
	case "scaling":
		for _, rings := range []bool{false, true} {
			time := chart{x: "cells per axis", y: "seconds", logX: !rings, ours: s.lines(rings, seconds)}
			if rings {
				time.x = "rooms, with 32 cells each"
			}
			memory := chart{x: time.x, y: "peak memory (MB)", logX: !rings, ours: s.lines(rings, megabytes)}
			if len(time.ours) > 0 {
				rows = append(rows, []chart{time, memory})
			}
		}
	}
	return rows
}

func (s section) lines(rings bool, value func(result) float64) map[string]plotter.XYs {
	lines := map[string]plotter.XYs{}
	for _, r := range s.Results {
		if (r.of.series == ringSeries) == rings && value(r) > 0 {
			lines[r.of.series] = append(lines[r.of.series], plotter.XY{X: r.of.x, Y: value(r)})
		}
	}
	return lines
}

func (c chart) plot() (*plot.Plot, error) {
	p := plot.New()
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = c.title, c.x, c.y
	p.Legend.Top, p.Legend.Left = true, c.paper == nil
	p.Legend.Padding, p.Legend.YOffs = 2, -8
	var ticks plot.ConstantTicks
	for source, lines := range []map[string]plotter.XYs{c.ours, c.paper} {
		for i, name := range slices.Sorted(maps.Keys(lines)) {
			line, points, err := plotter.NewLinePoints(lines[name])
			if err != nil {
				return nil, err
			}
			line.Color, points.Color = colours[name], colours[name]
			points.Shape = []draw.GlyphDrawer{draw.CircleGlyph{}, draw.BoxGlyph{}, draw.PyramidGlyph{}}[i%3]
			for _, point := range lines[name] {
				if tick := (plot.Tick{Value: point.X, Label: figure(point.X)}); !slices.Contains(ticks, tick) {
					ticks = append(ticks, tick)
				}
			}
			if source == 1 {
				line.Dashes, points.Shape, name = []vg.Length{4, 3}, draw.RingGlyph{}, name+" (paper)"
			}
			p.Add(line, points)
			p.Legend.Add(name, line, points)
		}
	}
	p.X.Tick.Marker = ticks
	if c.logX {
		logarithmic(&p.X)
	}
	p.Y.Max *= 3 // room for the legend
	logarithmic(&p.Y)
	return p, nil
}

// logarithmic gives an axis whole decades, in plain numbers.
func logarithmic(axis *plot.Axis) {
	if !(0 < axis.Min && axis.Min <= axis.Max) {
		axis.Min, axis.Max = 1, 10
	}
	first, last := math.Floor(math.Log10(axis.Min)), math.Floor(math.Log10(axis.Max))+1
	var ticks plot.ConstantTicks
	for decade := first; decade <= last; decade++ {
		ticks = append(ticks, plot.Tick{Value: math.Pow(10, decade), Label: figure(math.Pow(10, decade))})
	}
	axis.Min, axis.Max, axis.Scale, axis.Tick.Marker = math.Pow(10, first), math.Pow(10, last), plot.LogScale{}, ticks
}

func drawGrid(charts [][]chart, path string) error {
	plots := make([][]*plot.Plot, len(charts))
	for i, row := range charts {
		for _, c := range row {
			p, err := c.plot()
			if err != nil {
				return err
			}
			plots[i] = append(plots[i], p)
		}
	}
	const pad = 4 * vg.Millimeter
	image := vgimg.New(20*vg.Centimeter, vg.Length(6+5*len(charts))*vg.Centimeter)
	tiles := draw.Tiles{Rows: len(plots), Cols: len(plots[0]), PadX: pad, PadY: pad, PadTop: pad, PadRight: pad, PadLeft: pad, PadBottom: pad}
	for i, row := range plot.Align(plots, tiles, draw.New(image)) {
		for j, canvas := range row {
			plots[i][j].Draw(canvas)
		}
	}
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	_, err = vgimg.PngCanvas{Canvas: image}.WriteTo(file)
	return errors.Join(err, file.Close())
}
