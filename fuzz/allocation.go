package fuzz

import (
	"errors"
	"fmt"
	"testing"

	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/proj"
)

// CheckAllocations checks that projecting and evaluating, whole or by blocks, do
// not allocate once they have run for the first time. A solve is only free of
// allocation if they are. It counts the allocations of the whole program, so it
// must not run in a parallel test or beside other busy goroutines.
func CheckAllocations(problem core.Problem, options Options) error {
	s, err := newSampler(problem, options)
	if err != nil {
		return err
	}
	w, err := s.newWalk()
	if err != nil {
		return err
	}
	outside, inside := make([][]float64, s.Trials), make([][]float64, s.Trials)
	for k := range inside {
		outside[k], inside[k] = s.around(s.Start), s.point()
	}
	dst := unset(s.layout.Size())

	var faults []error
	for i, set := range s.Blocks {
		start, end := s.layout.Span(i)
		faults = append(faults, within(fmt.Sprintf("blocks[%d]", i), allocations(outside, func(z []float64) error {
			useSet(set, dst[start:end], z[start:end])
			return nil
		})))
	}
	if s.Mapping != nil {
		faults = append(faults, within("mapping", allocations(inside, func(x []float64) error { return s.Mapping.Evaluate(dst, x) })))
	}
	faults = append(faults, s.eachObjective(func(f core.Objective) error {
		return allocations(inside, func(x []float64) error {
			_, err := f.Value(x)
			return errors.Join(err, f.Gradient(dst, x))
		})
	}))
	faults = append(faults, within("evaluation by blocks", allocations(inside, func(x []float64) error { return w.visit(dst, x) })))
	return errors.Join(faults...)
}

// allocations counts over all points together, so that a rare path shows too.
func allocations(points [][]float64, use func(x []float64) error) error {
	// The count is a mean, rounded down, which forgives a stray allocation by the runtime.
	const runs = 5
	var failure error
	count := testing.AllocsPerRun(runs, func() {
		for k := 0; k < len(points) && failure == nil; k++ {
			failure = use(points[k])
		}
	})
	if failure == nil && count > 0 {
		failure = fmt.Errorf("allocates: %g times at %d points", count, len(points))
	}
	return failure
}

func useSet(set proj.Set, dst, z []float64) {
	set.Project(dst, z)
	if warm, ok := set.(proj.WarmProjector); ok {
		warm.ProjectFrom(dst, z, 0)
	}
	if minimizer, ok := set.(proj.LinearMinimizer); ok {
		minimizer.MinimizeLinear(dst, z)
	}
	if described, ok := set.(proj.Described); ok {
		described.Describe()
	}
}

// visit walks to target and evaluates every block there.
func (w *walk) visit(dst, target []float64) error {
	for i := range w.Blocks {
		w.move(i, target)
	}
	w.refresh()
	if w.mapping != nil {
		if err := w.mappingByBlocks(dst, w.x); err != nil {
			return err
		}
	}
	if w.objective != nil {
		return w.gradientByBlocks(dst, w.x)
	}
	return nil
}
