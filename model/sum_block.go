package model

import (
	"math"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/core"
)

// GradientBlock implements [core.BlockObjective].
func (s *Sum) GradientBlock(dst, x []float64, first int) error {
	return s.terms.sumGradientBlock(dst, x, first)
}

// BlockWork implements [core.Metered]. It is infinite if a term does not know its cost.
func (s *Sum) BlockWork(size int) (work float64) {
	for _, term := range s.terms.list {
		metered, ok := term.(core.Metered)
		if !ok {
			return math.Inf(1)
		}
		work += metered.BlockWork(size) + float64(size)
	}
	return work
}

// Track implements [core.Tracked]: the aggregates are those of the terms.
func (s *Sum) Track(store core.Storage, shared core.Tracker) core.Tracker {
	t := &sumTracker{terms: s.terms.list, gradient: store.Floats(len(s.terms.gradient))}
	for i, term := range s.terms.list {
		blockwise := s.terms.blockwise[i]
		if tracked, ok := term.(core.Tracked); ok {
			tracker := tracked.Track(store, shared)
			if blockwise, _ = tracker.(core.BlockObjective); tracker != shared {
				t.own = append(t.own, tracker)
			}
		}
		t.blockwise = append(t.blockwise, blockwise)
	}
	return t
}

type sumTracker struct {
	terms     []core.Objective
	blockwise []core.BlockObjective // nil for a term that is evaluated whole
	own       []core.Tracker        // all but the mapping's, which the solver moves
	gradient  []float64             // of one term
}

func (t *sumTracker) Refresh(x []float64) {
	for _, tracker := range t.own {
		tracker.Refresh(x)
	}
}

func (t *sumTracker) Move(x, before []float64, first int) {
	for _, tracker := range t.own {
		tracker.Move(x, before, first)
	}
}

func (t *sumTracker) GradientBlock(dst, x []float64, first int) (err error) {
	clear(dst)
	for i, blockwise := range t.blockwise {
		block := t.gradient[:len(dst)]
		if blockwise != nil {
			err = blockwise.GradientBlock(block, x, first)
		} else {
			clear(t.gradient)
			block, err = t.gradient[first:first+len(dst)], t.terms[i].Gradient(t.gradient, x)
		}
		if err != nil {
			return err
		}
		asm.AddScaled(dst, 1, block)
	}
	return nil
}
