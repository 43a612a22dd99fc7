package fuzz

import (
	"errors"
	"fmt"
	"slices"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/internal/arena"
)

// CheckBlockwise checks that evaluating F and the gradient a block at a time gives
// what evaluating them whole does. It follows a point that moves one block at a
// time, so it covers [core.Tracked] as well as [core.BlockMapping] and
// [core.BlockObjective]. At a kink, the blocks may make up another subgradient.
func CheckBlockwise(problem core.Problem, options Options) error {
	s, err := newSampler(problem, options)
	if err != nil {
		return err
	}
	w, err := s.newWalk()
	if err != nil {
		return err
	}
	return s.repeat(func() error {
		w.move(s.random.Index(s.layout.Count()), s.point())
		return errors.Join(within("mapping", w.compareMapping()), within("objective", w.compareGradient()))
	})
}

// walk is a point that moves as in aRB-IRG, with the block evaluators that follow it.
type walk struct {
	*sampler
	x, before []float64
	trackers  []core.Tracker
	mapping   core.BlockMapping   // or nil
	objective core.BlockObjective // or nil

	// The largest entries so far, since aggregates carry the rounding of earlier points.
	mappingScale, gradientScale float64
}

func (s *sampler) newWalk() (*walk, error) {
	w := &walk{sampler: s, x: s.point(), before: unset(s.layout.Size())}
	w.mapping, _ = s.Mapping.(core.BlockMapping)
	w.objective, _ = s.Objective.(core.BlockObjective)
	var shared core.Tracker
	if tracked, ok := s.Mapping.(core.Tracked); ok {
		shared = tracked.Track(new(arena.Arena), nil)
		if w.mapping, ok = shared.(core.BlockMapping); !ok {
			return nil, errors.New("mapping: its tracker is not a BlockMapping")
		}
		w.trackers = append(w.trackers, shared)
	}
	if tracked, ok := s.Objective.(core.Tracked); ok {
		tracker := tracked.Track(new(arena.Arena), shared)
		if w.objective, ok = tracker.(core.BlockObjective); !ok {
			return nil, errors.New("objective: its tracker is not a BlockObjective")
		}
		if tracker != shared {
			w.trackers = append(w.trackers, tracker)
		}
	}
	w.refresh()
	return w, nil
}

func (w *walk) refresh() {
	for _, tracker := range w.trackers {
		tracker.Refresh(w.x)
	}
}

// move gives one block the values that it has in target.
func (w *walk) move(block int, target []float64) {
	start, end := w.layout.Span(block)
	before := w.before[:end-start]
	copy(before, w.x[start:end])
	copy(w.x[start:end], target[start:end])
	for _, tracker := range w.trackers {
		tracker.Move(w.x, before, start)
	}
}

// assemble fills dst a block at a time.
func (w *walk) assemble(part func(dst, x []float64, first int) error, dst, x []float64) error {
	for i := range w.Blocks {
		start, end := w.layout.Span(i)
		if err := part(dst[start:end:end], x, start); err != nil {
			return err
		}
	}
	return nil
}

func (w *walk) mappingByBlocks(dst, x []float64) error {
	return w.assemble(w.mapping.EvaluateBlock, dst, x)
}

func (w *walk) gradientByBlocks(dst, x []float64) error {
	return w.assemble(w.objective.GradientBlock, dst, x)
}

// compare evaluates both ways. It returns the assembled vector with the error
// if the two merely differ.
func (w *walk) compare(whole, byBlocks func(dst, x []float64) error, scale *float64) ([]float64, error) {
	want, errWhole := evaluate(whole, w.x)
	elsewhere, errElsewhere := evaluate(whole, w.point())
	got, errBlocks := evaluate(byBlocks, w.x)
	if err := errors.Join(errWhole, errElsewhere, within("by blocks", errBlocks)); err != nil {
		return nil, err
	}
	*scale = max(*scale, asm.MaxAbs(slices.Concat(want, elsewhere)))
	if !near(got, want, w.Tolerance**scale) {
		return got, fmt.Errorf("the blocks give %v but the whole %v, at x = %v", got, want, w.x)
	}
	return nil, nil
}

func (w *walk) compareMapping() error {
	if w.mapping == nil {
		return nil
	}
	_, err := w.compare(w.Mapping.Evaluate, w.mappingByBlocks, &w.mappingScale)
	return err
}

func (w *walk) compareGradient() error {
	if w.objective == nil {
		return nil
	}
	other, mismatch := w.compare(w.Objective.Gradient, w.gradientByBlocks, &w.gradientScale)
	if other == nil {
		return mismatch
	}
	// A wrong slope cuts through f in about every second direction.
	const directions = 10
	for range directions {
		for _, y := range w.approach(w.x) {
			if w.supports(w.Objective, other, w.x, y) != nil {
				return mismatch
			}
		}
	}
	return nil
}
