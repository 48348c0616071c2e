package limits

// Workers bounds the goroutines that a command line can ask for.
const Workers = 4096

// Limits on a controller file.
const (
	ControllerBytes = 1 << 30
	// ControllerNodes bounds the nodes of one diagram.
	ControllerNodes = 1 << 27
	// ControllerParts bounds the parts that one part of the file holds.
	ControllerParts = 1 << 20
)
