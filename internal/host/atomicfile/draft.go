package atomicfile

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"sync"
)

// A draft is a target's next content, in the target's folder. Where the system
// allows, it has no name until it is complete, so that not even a kill leaves
// it behind.
type draft struct {
	target target
	file   *os.File
	name   string // empty while it has none
}

// drafting guards the names of drafts against [Abandon].
var drafting = struct {
	sync.Mutex
	named     map[*draft]bool
	abandoned bool
}{named: map[*draft]bool{}}

var errAbandoned = errors.New("the program is ending")

// openUnnamed is a variable so that tests can act as a system without unnamed files.
var openUnnamed = createUnnamed

// Abandon removes what writes in progress have made, and makes them and all
// later ones fail. A program calls it before it exits on a signal.
func Abandon() {
	drafting.Lock()
	defer drafting.Unlock()
	drafting.abandoned = true
	for d := range drafting.named {
		d.remove()
	}
}

func newDraft(t target) (*draft, error) {
	drafting.Lock()
	defer drafting.Unlock()
	if drafting.abandoned {
		return nil, t.fail(errAbandoned)
	}
	d := &draft{target: t}
	var err error
	if d.file, err = openUnnamed(t.dir); err != nil {
		err = d.assignName(func(name string) (err error) {
			d.file, err = os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
			return err
		})
	}
	if err != nil {
		return nil, t.fail(err)
	}
	if t.info != nil {
		_ = d.file.Chmod(t.info.Mode().Perm()) // some file systems have no permissions
	}
	return d, nil
}

// assignName gives d an unused name, for which create makes the file. The caller holds the lock.
func (d *draft) assignName(create func(name string) error) error {
	name := filepath.Join(d.target.dir, fmt.Sprintf(".lazysafe-%016x.tmp", rand.Uint64()))
	if err := create(name); err != nil {
		return err
	}
	d.name, drafting.named[d] = name, true
	return nil
}

// discard drops d, unless it has been published.
func (d *draft) discard() {
	drafting.Lock()
	defer drafting.Unlock()
	d.remove()
}

// remove is discard for a caller that holds the lock. Its errors would only
// hide the one that led here.
func (d *draft) remove() {
	_ = d.file.Close()
	if drafting.named[d] {
		_ = os.Remove(d.name)
		delete(drafting.named, d)
	}
}

// publish puts complete drafts in their targets' places. All that needs room on
// the disk comes before the first rename.
func publish(drafts []*draft) error {
	if err := rename(drafts); err != nil {
		return err
	}
	for _, d := range drafts {
		// This makes the rename outlast a power cut, where folders can be synced.
		if dir, err := os.Open(d.target.dir); err == nil {
			_ = dir.Sync()
			_ = dir.Close()
		}
	}
	return nil
}

func rename(drafts []*draft) error {
	drafting.Lock()
	defer drafting.Unlock()
	for _, d := range drafts {
		var err error
		if drafting.abandoned {
			err = errAbandoned
		} else if d.name == "" {
			err = d.assignName(func(name string) error { return link(d.file, name) })
		}
		if err == nil {
			err = d.file.Close()
		}
		if err != nil {
			return d.target.fail(err)
		}
	}
	for _, d := range drafts {
		if err := os.Rename(d.name, d.target.path()); err != nil {
			return d.target.fail(err)
		}
		delete(drafting.named, d)
	}
	return nil
}
