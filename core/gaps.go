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
// Both gaps first project x onto X, ignore the priorities and the objective, and allocate.
//
// With shared rows, read for X the part of it that meets them; it is an error if there is none.
// Projections and linear minima then take a solve each, to a tolerance of 1e-9. The primal gap comes
// from that solve's proven lower bound, so it still never understates, or else from its value.
func PrimalGap(problem Problem, x []float64) (float64, error) {
	within, x, err := prepareGap(problem, x)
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
	if err := evaluateFinite(problem.withModels().Mapping, mapping, x); err != nil {
		return math.NaN(), err
	}
	gap, err := within.greatestDescent(mapping, x, make([]float64, len(x)))
	if err != nil {
		return math.NaN(), err
	}
	return gap, nil
}

// DualGap returns the paper's measure of infeasibility, the supremum of F(y)ᵀ(x − y)
// over y in X, by projected gradient ascent from y = x. The result is a value that
// some y attains, so it never overstates the gap; [PrimalGap] never understates it.
//
// For affine F the function is concave, and the ascent reaches the supremum or
// returns +Inf. For any other F it may stop at a local maximum, so the result is only
// a lower bound. Unless F is an [AffineMapping] or [Differentiable], each step of the
// ascent costs one evaluation of F for every variable. With shared rows each step also costs
// two solves, and y meets the rows to their tolerance.
func DualGap(problem Problem, x []float64) (float64, error) {
	within, x, err := prepareGap(problem, x)
	if err != nil {
		return math.NaN(), err
	}
	gap, err := newDualAscent(problem.withModels(), within, x).maximize()
	if err != nil {
		return math.NaN(), err
	}
	return gap, nil
}

// prepareGap returns what y ranges over, and the projection of x onto it.
func prepareGap(problem Problem, x []float64) (region, []float64, error) {
	if err := problem.check(); err != nil {
		return nil, nil, err
	}
	if err := checkPoint(x, problem.Size()); err != nil {
		return nil, nil, fmt.Errorf("x: %w", err)
	}
	within, err := newRegion(problem)
	if err != nil {
		return nil, nil, err
	}
	projected := make([]float64, len(x))
	return within, projected, within.projectedStep(projected, x, 0, x)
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

func (s *space) greatestDescent(slope, x, scratch []float64) (float64, error) {
	total := 0.0
	for i := range s.Blocks {
		linear, start, end := s.Blocks[i].Minimizer, s.Blocks[i].Start, s.Blocks[i].End
		y := scratch[start:end]
		if linear == nil || math.IsInf(linear.MinimizeLinear(y, slope[start:end]), -1) {
			return math.Inf(1), nil
		}
		asm.Combine(y, x[start:end], -1, y)
		total += max(0, asm.Dot(slope[start:end], y))
	}
	return total, nil
}
