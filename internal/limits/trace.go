package limits

// TraceBytes bounds a trace that is read.
const TraceBytes = 128 << 20
