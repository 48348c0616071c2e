package certify

import (
	"context"

	"github.com/lazysafe/lazysafe/internal/model"
	"github.com/lazysafe/lazysafe/internal/parallel"
	"github.com/lazysafe/lazysafe/symbolic/controller"
)

// A Result is what [Check] found. The zero value is a proof.
type Result struct {
	// Unproved counts the pairs without a proof, and First is the first of them.
	Unproved int64
	First    Pair
	// Miss, if not nil, is a trajectory that shows the solver's box for one of them
	// to be wrong. The count is then incomplete.
	Miss *Miss
	// Rest, if not nil, is the controller's layers without a few pairs that miss their boxes by no
	// more than [Tolerance], such as the pair of Miss. It has the same cells, and is proved.
	Rest []controller.Layer
}

const (
	// The pairs are shared out in about checkJobs jobs, or in jobs of up to smallJob pairs.
	checkJobs = 32
	smallJob  = 4096
	// Of the pairs that their usual box does not prove, up to mostDoubtful in each job get a closer
	// look, roundSize at a time. The proof is given up after mostUnproved failures, and the search
	// for a miss after mostFalsified.
	mostDoubtful  = 1 << 14
	roundSize     = 32
	mostUnproved  = 16
	mostFalsified = 4096
)

// Check tries to prove a controller that was made with a given growth matrix, in the state of its
// automaton that it is in. The solver took that matrix and its own integration on trust; here each
// pair gets a proved box. The system's rates must be expressions.
//
// The result does not depend on the number of workers.
func Check(ctx context.Context, system *model.Model, c *controller.Controller, workers int) (Result, error) {
	k := &checker{ctx: ctx, system: system, ranking: NewRanking(system, c), workers: make([]*checkWorker, workers)}
	doubtful, unlisted, err := k.findDoubtful(PairSets(c))
	if err != nil {
		return Result{}, err
	}
	result := Result{Unproved: unlisted}
	var slight []*Miss
	for failed := 0; len(doubtful) > 0 && result.Miss == nil && failed < mostFalsified; {
		findings := make([]finding, min(roundSize, len(doubtful)))
		err := k.share(len(findings), func(w *checkWorker, i int) { findings[i] = w.examine(doubtful[i], failed < mostUnproved) })
		if err != nil {
			return Result{}, err
		}
		for i, f := range findings {
			switch {
			case f.proved || result.Miss != nil:
			case f.miss != nil && f.miss.slight && len(slight) < mostSpare:
				slight = append(slight, f.miss)
			default:
				if failed == 0 {
					result.First = doubtful[i]
				}
				failed++
				result.Unproved++
				result.Miss = f.miss
			}
		}
		doubtful = doubtful[len(findings):]
	}
	result.Unproved += int64(len(doubtful))
	if result.Miss == nil && slight != nil {
		result.Miss = slight[0]
		if result.Unproved == 0 {
			result.Rest = without(c, slight)
		}
		result.Unproved += int64(len(slight))
	}
	return result, nil
}

// A checker shares out the work of [Check].
type checker struct {
	ctx     context.Context
	system  *model.Model
	ranking *Ranking
	workers []*checkWorker // made on demand
}

type checkWorker struct {
	system    *model.Model
	prover    *Prover
	falsifier *falsifier // made on demand
}

func (k *checker) share(n int, do func(w *checkWorker, i int)) error {
	return parallel.For(k.ctx, "while proving the controller", len(k.workers), n, func(worker, i int) {
		if k.workers[worker] == nil {
			k.workers[worker] = &checkWorker{system: k.system, prover: NewProver(k.system, k.ranking)}
		}
		do(k.workers[worker], i)
	})
}

// findDoubtful returns the pairs that their usual box does not prove, and counts those that are
// too many to list. The solver has already proved the paths.
func (k *checker) findDoubtful(sets []*PairSet) (doubtful []Pair, unlisted int64, err error) {
	type job struct {
		block    *Block
		doubtful []Pair
		unlisted int64
	}
	var jobs []job
	for _, set := range sets {
		for b := range set.Blocks(max(set.Size()/checkJobs, smallJob)) {
			jobs = append(jobs, job{block: b.Clone()})
		}
	}
	err = k.share(len(jobs), func(w *checkWorker, i int) {
		j := &jobs[i]
		w.prover.Prove(k.ctx, j.block, Claims{End: true}, func(p Pair) bool {
			if len(j.doubtful) < mostDoubtful {
				j.doubtful = append(j.doubtful, p)
			} else {
				j.unlisted++
			}
			return true
		})
	})
	for _, j := range jobs {
		doubtful = append(doubtful, j.doubtful...)
		unlisted += j.unlisted
	}
	return doubtful, unlisted, err
}

// A finding is the result of a closer look at one pair.
type finding struct {
	proved bool
	miss   *Miss
}

// examine tries to show a pair's box wrong, which is cheap. Failing that, and if
// bisect is set, it tries to prove the pair with much more work.
func (w *checkWorker) examine(p Pair, bisect bool) finding {
	if w.falsifier == nil {
		w.falsifier = newFalsifier(w.system, w.prover.Target.Set)
	}
	w.prover.Target.Select(p)
	if miss := w.falsifier.worst(p, nil); miss != nil || !bisect {
		return finding{miss: miss}
	}
	unproved := w.prover.Ends[p.Layer-1].Bisect(p.Cell, p.Input)
	if unproved == nil {
		return finding{proved: true}
	}
	suspect := make([]float64, len(unproved))
	for i, x := range unproved {
		suspect[i] = x.Mid()
	}
	return finding{miss: w.falsifier.worst(p, suspect)}
}
