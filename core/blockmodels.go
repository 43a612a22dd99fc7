package core

import (
	"errors"

	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/proj"
)

// refreshSweeps is how often a block moves, on average, between two refreshes of the
// trackers. Their rounding grows like its square root, and a refresh costs about one sweep.
const refreshSweeps = 256

// blockModels evaluates F and ∇f a block at a time, in the cheapest way that each offers.
type blockModels struct {
	mapping   BlockMapping
	objective BlockObjective

	trackers                   []Tracker
	before                     []float64 // the block that is moving, as it was
	refreshEvery, untilRefresh int64     // in moves
}

// withoutModels returns the part of blockModels that depends on the blocks alone.
func withoutModels(sets []proj.Set, store *arena.Arena) blockModels {
	return blockModels{before: store.Floats(largestBlock(sets)), refreshEvery: refreshSweeps * int64(len(sets))}
}

func newBlockModels(problem Problem, store *arena.Arena) (blockModels, error) {
	if saddle, ok := problem.Mapping.(*saddle); ok {
		return saddle.blockModels(problem, store)
	}
	m := withoutModels(problem.Blocks, store)
	var mapping, objective any = problem.Mapping, problem.Objective
	var shared Tracker
	if tracked, ok := mapping.(Tracked); ok {
		shared = tracked.Track(store, nil)
		mapping, m.trackers = shared, append(m.trackers, shared)
	} else if _, ok := mapping.(BlockMapping); !ok {
		mapping = &wholeVector{problem.Mapping.Evaluate, store.Floats(problem.Size())}
	}
	if tracked, ok := objective.(Tracked); ok {
		tracker := tracked.Track(store, shared)
		if objective = tracker; tracker != shared {
			m.trackers = append(m.trackers, tracker)
		}
	} else if _, ok := objective.(BlockObjective); !ok {
		objective = &wholeVector{problem.Objective.Gradient, store.Floats(problem.Size())}
	}

	var ok bool
	if m.mapping, ok = mapping.(BlockMapping); !ok {
		return m, errors.New("mapping: its tracker has no method EvaluateBlock")
	}
	if m.objective, ok = objective.(BlockObjective); !ok {
		return m, errors.New("objective: its tracker has no method GradientBlock")
	}
	return m, nil
}

func (m *blockModels) refresh(x []float64) {
	for _, tracker := range m.trackers {
		tracker.Refresh(x)
	}
	m.untilRefresh = m.refreshEvery
}

// remember notes the values of a block that is about to move.
func (m *blockModels) remember(block []float64) {
	if m.trackers != nil {
		m.before = append(m.before[:0], block...)
	}
}

// move brings the trackers up to date with that block, which starts at first.
func (m *blockModels) move(x []float64, first int) {
	if m.trackers != nil {
		m.moveTrackers(x, first)
	}
}

func (m *blockModels) moveTrackers(x []float64, first int) {
	for _, tracker := range m.trackers {
		tracker.Move(x, m.before, first)
	}
	if m.untilRefresh--; m.untilRefresh == 0 {
		m.refresh(x)
	}
}

// wholeVector gets a block by evaluating everything.
type wholeVector struct {
	evaluate func(dst, x []float64) error
	values   []float64
}

func (w *wholeVector) EvaluateBlock(dst, x []float64, first int) error {
	err := w.evaluate(w.values, x)
	copy(dst, w.values[first:])
	return err
}

func (w *wholeVector) GradientBlock(dst, x []float64, first int) error {
	return w.EvaluateBlock(dst, x, first)
}

// absentModel is F = 0 or f = 0.
type absentModel struct{}

func (absentModel) Evaluate(dst, _ []float64) error             { clear(dst); return nil }
func (absentModel) EvaluateBlock(dst, _ []float64, _ int) error { clear(dst); return nil }
func (absentModel) Value([]float64) (float64, error)            { return 0, nil }
func (absentModel) Gradient(dst, _ []float64) error             { clear(dst); return nil }
func (absentModel) GradientBlock(dst, _ []float64, _ int) error { clear(dst); return nil }
func (absentModel) BlockWork(int) float64                       { return 0 }

// withModels returns the problem with neither its mapping nor its objective nil.
func (p Problem) withModels() Problem {
	if p.Mapping == nil {
		p.Mapping = absentModel{}
	}
	if p.Objective == nil {
		p.Objective = absentModel{}
	}
	return p
}
