package problems

import (
	"bytes"
	"text/template"
)

// A member is a problem whose file is written from the template of its family.
type member struct {
	template string
	Title    string
	// Size counts the directions of a drone, or the rooms or links of a row.
	Size int
	// Lands gives a drone a target. Ring joins the ends of a row, and Continuous gives it rates.
	Lands, Ring, Continuous bool
}

var members = map[string]member{
	"drone-2d":       {template: "drone.tmpl", Title: "A drone among buildings, in the plane", Size: 2},
	"drone-3d":       {template: "drone.tmpl", Title: "A drone among buildings", Size: 3},
	"drone-landing":  {template: "drone.tmpl", Title: "A drone that lands among buildings", Size: 3, Lands: true},
	"motorway-6":     {template: "motorway.tmpl", Title: "A motorway of 6 links with metered ramps", Size: 6},
	"motorway-12":    {template: "motorway.tmpl", Title: "A motorway of 12 links with metered ramps", Size: 12},
	"corridor-16":    {template: "corridor.tmpl", Title: "16 rooms in a row, every other one heated", Size: 16},
	"corridor-40":    {template: "corridor.tmpl", Title: "40 rooms in a row, every other one heated", Size: 40},
	"corridor-rates": {template: "corridor.tmpl", Title: "16 rooms in a row, in continuous time", Size: 16, Continuous: true},
	"ring-12":        {template: "corridor.tmpl", Title: "12 rooms in a ring", Size: 12, Ring: true},
}

// A part is a room or a link, numbered from 1. Before and After are its neighbours, or 0 at an end of the row.
type part struct {
	Number, Before, After int
	Odd                   bool
}

// Parts is for the templates.
func (m member) Parts() []part {
	parts := make([]part, m.Size)
	for i := range parts {
		parts[i] = part{Number: i + 1, Before: i, After: (i + 2) % (m.Size + 1), Odd: i%2 == 0}
	}
	if m.Ring {
		parts[0].Before, parts[m.Size-1].After = m.Size, 1
	}
	return parts
}

// source returns the problem file. The templates are built in, so an error in one is a fault of this package.
func (m member) source() []byte {
	functions := template.FuncMap{"list": func(names ...string) []string { return names }}
	var text bytes.Buffer
	if err := template.Must(template.New(m.template).Funcs(functions).ParseFS(files, m.template)).Execute(&text, m); err != nil {
		panic(err)
	}
	return text.Bytes()
}
