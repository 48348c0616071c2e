//go:build !unix

package atomicfile

// asDescriptor is false, since no path names a descriptor here.
func (*target) asDescriptor() (bool, error) { return false, nil }
