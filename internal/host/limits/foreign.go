package limits

// Limits on the SCOTS, MASCOT and DDDMP files that are read.
const (
	ForeignFileBytes = 1 << 30
	// ForeignAxes counts states and inputs together.
	ForeignAxes = States + InputAxes
	// ForeignNodes bounds the nodes of one file.
	ForeignNodes = 1 << 24
	// ForeignVars bounds the variables that a DDDMP file lists.
	ForeignVars  = 2048
	ForeignRoots = 256
	// ForeignStages bounds the files of a MASCOT controller for reaching a target.
	ForeignStages = 1000
	// WorkNodes bounds the nodes that it may take to convert or compare diagrams.
	WorkNodes = 1 << 26
)
