package core

import (
	"fmt"
	"math"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/internal/linalg"
)

// PrimalGap returns the greatest F(x)ᵀ(x − y) over y in X. It is zero exactly at
// equilibria, is never below the dual gap, and may be +Inf if X is unbounded.
// It costs one evaluation of F, and needs each set to be a [proj.LinearMinimizer].
//
// Both gaps first project x onto X, ignore the objective, and allocate.
func PrimalGap(problem Problem, x []float64) (float64, error) {
	problem, x, err := prepareGap(problem, x)
	if err != nil {
		return math.NaN(), err
	}
	sets := newSpace(problem.Blocks)
	for i := range sets.Blocks {
		if sets.Blocks[i].Minimizer == nil {
			return math.NaN(), fmt.Errorf("blocks[%d]: the primal gap needs a set with the method MinimizeLinear", i)
		}
	}
	mapping := make([]float64, len(x))
	if err := evaluateFinite(problem.Mapping, mapping, x); err != nil {
		return math.NaN(), err
	}
	return sets.greatestDescent(mapping, x, make([]float64, len(x))), nil
}

// DualGap returns the paper's measure of infeasibility, the supremum of F(y)ᵀ(x − y)
// over y in X, by projected gradient ascent from y = x. The result is a value that
// some y attains, so it never overstates the gap; [PrimalGap] never understates it.
//
// For affine F the function is concave, and the ascent reaches the supremum or
// returns +Inf. For any other F it may stop at a local maximum, so the result is only
// a lower bound. Unless F is an [AffineMapping] or [Differentiable], each step of the
// ascent costs one evaluation of F for every variable.
func DualGap(problem Problem, x []float64) (float64, error) {
	problem, x, err := prepareGap(problem, x)
	if err != nil {
		return math.NaN(), err
	}
	gap, err := newDualAscent(problem, x).maximize()
	if err != nil {
		return math.NaN(), err
	}
	return gap, nil
}

// prepareGap returns the problem with a mapping that is not nil, and the projection of x.
func prepareGap(problem Problem, x []float64) (Problem, []float64, error) {
	if err := problem.check(); err != nil {
		return problem, nil, err
	}
	if err := checkPoint(x, problem.Size()); err != nil {
		return problem, nil, fmt.Errorf("x: %w", err)
	}
	projected := make([]float64, len(x))
	return problem.withModels(), projected, newSpace(problem.Blocks).projectedStep(projected, x, 0, x)
}

func evaluateFinite(mapping Mapping, dst, x []float64) error {
	if err := mapping.Evaluate(dst, x); err != nil {
		return err
	}
	if !linalg.AllFinite(dst) {
		return ErrNotFinite
	}
	return nil
}

// greatestDescent returns the greatest slopeᵀ(x − y) over y in X, or +Inf if a set cannot tell.
func (s *space) greatestDescent(slope, x, scratch []float64) float64 {
	total := 0.0
	for i := range s.Blocks {
		linear, start, end := s.Blocks[i].Minimizer, s.Blocks[i].Start, s.Blocks[i].End
		y := scratch[start:end]
		if linear == nil || math.IsInf(linear.MinimizeLinear(y, slope[start:end]), -1) {
			return math.Inf(1)
		}
		asm.Combine(y, x[start:end], -1, y)
		total += max(0, asm.Dot(slope[start:end], y))
	}
	return total
}
