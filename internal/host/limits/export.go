package limits

// Limits on the tables of exported code.
const (
	// ExportNodes bounds the nodes that it takes to build one diagram.
	ExportNodes = 1 << 26
	// ExportSetBytes bounds the filter's sets of inputs, at one bit for each input.
	ExportSetBytes = 256 << 20
)

// ExportRows bounds the pairs of a cell and an input in a CSV.
const ExportRows = 1 << 32

// RelationNodes bounds the nodes that it takes to join one more factor to a relation that is written out.
const RelationNodes = 1 << 22
