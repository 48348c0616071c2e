package main

import (
	"bufio"
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"io/fs"

	"github.com/lazysafe/lazysafe/internal/host/atomicfile"
	"github.com/lazysafe/lazysafe/internal/study/columns"
	"github.com/lazysafe/lazysafe/internal/study/trace"
)

// queryStates answers each row of the CSV at statesPath.
func queryStates(ctx context.Context, con *console, path, statesPath string, target *targetFlag, asJSON bool) error {
	if path == standardStream && statesPath == standardStream {
		return errors.New("the controller and the states cannot both come from standard input")
	}
	if atomicfile.FeedsOnStdout(statesPath) {
		return errors.New("standard output is the file of states, so each answer would be read as one more; send the answers to another file")
	}
	ctrl, err := con.loadController(path)
	if err != nil {
		return err
	}
	a, err := newAnswer(ctrl, target)
	if err != nil {
		return err
	}
	err = con.openStream(statesPath, func(name string, stream *bufio.Reader) error {
		rows, err := trace.States(name, flushingReader{con, stream}, ctrl.Problem())
		if err != nil {
			return err
		}
		return answerRows(ctx, con, rows, a, asJSON)
	})
	if _, noState := parseCoordinates(statesPath, "states", stateNames(ctrl.Problem())); noState == nil && errors.Is(err, fs.ErrNotExist) {
		err = fmt.Errorf("%w; for one state, write --state", err)
	}
	return err
}

// A flushingReader writes out the answers so far before each read, since the program at the other end
// may wait for them before it sends more states.
type flushingReader struct {
	con    *console
	source io.Reader
}

func (p flushingReader) Read(data []byte) (int, error) {
	_ = p.con.stdout.Flush() // the next write reports any error
	return p.source.Read(data)
}

func answerRows(ctx context.Context, con *console, rows *columns.Reader, a *answer, asJSON bool) error {
	if !asJSON {
		header := a.csvHeader()
		for i, name := range header {
			header[i] = plain(name)
		}
		_ = csv.NewWriter(con.stdout).WriteAll([][]string{header})
	}
	var text []byte
	var all, outside int64
	var first string
	for ctx.Err() == nil {
		x, err := rows.Next()
		switch {
		case err == io.EOF && outside > 0:
			return exitf(statusNo, "outside the controller's domain: %s of %s, first %s", countOf(outside), plural(all, "state"), first)
		case err == io.EOF:
			return nil
		case err != nil:
			return err
		}
		all++
		a.find(x)
		if a.outside() {
			outside++
			if outside == 1 {
				p := a.controller.Problem()
				first = fmt.Sprintf("%s on line %d%s", quantities(p, stateNames(p), x), rows.Line(), outOfRange(p, x))
			}
		}
		if asJSON {
			text = a.appendJSON(text[:0])
		} else {
			text = a.appendCSV(text[:0], x)
		}
		if _, err := con.stdout.Write(text); err != nil {
			return nil // the console reports it
		}
	}
	return context.Cause(ctx)
}
