package core

import (
	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/internal/arena"
)

// saddleTracker keeps Ax and λ current. A block of x then costs
// its columns of A, and a block of μ its own size.
type saddleTracker struct {
	saddle           *saddle
	primal           blockModels
	columns          *blocks.Matrix // Aᵀ
	prices, activity []float64
}

func (s *saddle) blockModels(lifted Problem, store *arena.Arena) (blockModels, error) {
	primal, err := newBlockModels(s.primal, store)
	t := &saddleTracker{saddle: s, primal: primal, columns: s.a.Transposed()}
	store.Vectors(len(s.lower), &t.prices, &t.activity)
	m := withoutModels(lifted.Blocks, store)
	m.mapping, m.objective, m.trackers = t, t, []Tracker{t}
	return m, err
}

func (t *saddleTracker) Refresh(w []float64) {
	s := t.saddle
	x := w[:s.n:s.n]
	t.primal.refresh(x)
	_ = t.columns.SetValues(s.a.Values()) // they are those of a matrix with this pattern
	s.a.MultiplyRows(t.activity, x, nil, 0)
	s.setPrices(t.prices, w, 0)
}

func (t *saddleTracker) Move(w, before []float64, first int) {
	s := t.saddle
	if first >= s.n {
		row := (first - s.n) / 2
		s.setPrices(t.prices[row:][:len(before)/2], w, row)
		return
	}
	for _, tracker := range t.primal.trackers {
		tracker.Move(w[:s.n:s.n], before, first)
	}
	for k, old := range before {
		rows, values := t.columns.Row(first + k)
		switch change := w[first+k] - old; {
		case change == 0:
		case t.columns.IsDense():
			asm.AddScaled(t.activity, change, values)
		default:
			for e, row := range rows {
				t.activity[row] += change * values[e]
			}
		}
	}
}

func (t *saddleTracker) EvaluateBlock(dst, w []float64, first int) error {
	s := t.saddle
	if first >= s.n {
		s.setSlacks(dst, t.activity, (first-s.n)/2)
		return nil
	}
	err := t.primal.mapping.EvaluateBlock(dst, w[:s.n:s.n], first)
	t.columns.MultiplyRows(dst, t.prices, dst, first)
	return err
}

func (t *saddleTracker) GradientBlock(dst, w []float64, first int) error {
	n := t.saddle.n
	if first >= n {
		clear(dst)
		return nil
	}
	return t.primal.objective.GradientBlock(dst, w[:n:n], first)
}
