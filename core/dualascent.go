package core

import (
	"math"
	"slices"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/internal/linalg"
)

const (
	// ascentAccuracy is the relative distance from a stationary value at which the ascent ends.
	ascentAccuracy = 1e-9
	// ascentPatience is how many steps may pass without such a gain, and ascentSteps the most in all.
	ascentPatience = 100
	ascentSteps    = 100_000
	// A step must gain ascentArmijo of its first-order promise over the worst of the
	// last ascentMemory values. These are the usual choices of Birgin, Martínez and Raydan.
	ascentArmijo = 1e-4
	ascentMemory = 10
	// ascentStretch lengthens the step where φ shows no concavity to take it from.
	ascentStretch = 100
	// ascentEscape, in units of the first step, is where y is taken to have left for infinity.
	// Further out, rounding in F(y)ᵀy would pass for curvature.
	ascentEscape = 1e12

	// Differences are taken differenceInset of the way towards a point inside the set,
	// so that a step of differenceStep has room. The first costs its square in the
	// value; the second is near √ε. Both are relative.
	differenceInset = 1e-5
	differenceStep  = 1e-8
)

// dualAscent maximizes φ(y) = F(y)ᵀ(x − y) over a region by the spectral projected gradient
// method, whose points all lie in it. As that method descends, slope stands for −∇φ.
type dualAscent struct {
	problem         Problem
	space           *space // X, on which F may be evaluated
	within          region
	x               []float64
	mapping, offset []float64 // F(y) and x − y for the last y evaluated
	slopeAt         func(slope, y []float64) error
}

func newDualAscent(problem Problem, within region, x []float64) *dualAscent {
	a := &dualAscent{problem: problem, space: newSpace(problem.Blocks), within: within, x: x, mapping: make([]float64, len(x)), offset: make([]float64, len(x))}
	switch mapping := problem.Mapping.(type) {
	case AffineMapping:
		a.slopeAt = func(slope, _ []float64) error {
			m, _ := mapping.Affine()
			clear(slope)
			m.AddTransposed(slope, a.offset)
			asm.Combine(slope, a.mapping, -1, slope)
			return nil
		}
	case Differentiable:
		a.slopeAt = a.slopeByJacobian(mapping)
	default:
		a.slopeAt = a.slopeByDifferences()
	}
	return a
}

func (a *dualAscent) value(y []float64) (float64, error) {
	asm.Combine(a.offset, a.x, -1, y)
	err := evaluateFinite(a.problem.Mapping, a.mapping, y)
	return asm.Dot(a.mapping, a.offset), err
}

func (a *dualAscent) maximize() (best float64, err error) {
	n := len(a.x)
	y, slope := slices.Clone(a.x), make([]float64, n)
	next, nextSlope, move := make([]float64, n), make([]float64, n), make([]float64, n)
	if _, err := a.value(y); err != nil {
		return 0, err
	}
	copy(slope, a.mapping) // at y = x the term with the Jacobian vanishes
	length := positiveOr(linalg.Norm(a.x), 1)
	step := positiveOr(length/linalg.Norm(slope), 1)

	var recent [ascentMemory]float64
	for k, lastGain := 0, 0; k < min(lastGain+ascentPatience, ascentSteps); k++ {
		// If φ is concave, its linearization bounds what is left to gain.
		left, err := a.within.greatestDescent(slope, y, move)
		if err != nil || left <= ascentAccuracy*best {
			return best, err
		}
		value, err := a.search(next, move, y, slope, step, slices.Min(recent[:]))
		if err != nil || linalg.Norm(move) == 0 {
			return best, err
		}
		if value > best*(1+ascentAccuracy) {
			if lastGain = k; separation(next, a.x) > ascentEscape*length && math.IsInf(left, 1) {
				return math.Inf(1), nil
			}
		}
		best, recent[k%ascentMemory] = max(best, value), value
		if err := a.slopeAt(nextSlope, next); err != nil {
			return best, err
		}
		asm.Combine(slope, nextSlope, -1, slope)
		step = positiveOr(asm.Dot(move, move)/asm.Dot(move, slope), ascentStretch*step)
		y, next, slope, nextSlope = next, y, nextSlope, slope
		if step*linalg.Norm(slope) > ascentStretch*ascentEscape*length {
			step = ascentStretch * ascentEscape * length / linalg.Norm(slope)
		}
	}
	return best, nil
}

// search halves the move from y to Π(y − step·slope) until φ there is enough above floor.
// It leaves the point in next and the move in move, which is zero if no point was found.
func (a *dualAscent) search(next, move, y, slope []float64, step, floor float64) (float64, error) {
	if err := a.within.projectedStep(next, y, -step, slope); err != nil {
		return 0, err
	}
	for previous := math.Inf(1); ; {
		asm.Combine(move, next, -1, y)
		length := linalg.Norm(move)
		if !(length > 0 && length < previous) {
			clear(move)
			return 0, nil
		}
		if value, err := a.value(next); err != nil || value >= floor-ascentArmijo*asm.Dot(slope, move) {
			return value, err
		}
		asm.Combine(next, y, 0.5, move)
		previous = length
	}
}

// slopeByJacobian returns the function for F(y) − Jᵀ(x − y), where J = M + diag(d) + SᵀA.
func (a *dualAscent) slopeByJacobian(mapping Differentiable) func(slope, y []float64) error {
	m, aggregates := mapping.DerivativeShape()
	var s, products []float64
	if aggregates != nil {
		rows, _ := aggregates.Shape()
		s, products = make([]float64, len(aggregates.Values())), make([]float64, rows)
	}
	return func(slope, y []float64) error {
		if err := mapping.Derivative(slope, s, y); err != nil {
			return err
		}
		for i, offset := range a.offset {
			slope[i] *= offset
		}
		if m != nil {
			m.AddTransposed(slope, a.offset)
		}
		if aggregates != nil {
			rest := s
			for i := range products {
				columns, _ := aggregates.Row(i)
				products[i] = 0
				for k, j := range columns {
					products[i] += rest[k] * a.offset[j]
				}
				rest = rest[len(columns):]
			}
			aggregates.AddTransposed(slope, products)
		}
		asm.Combine(slope, a.mapping, -1, slope)
		return nil
	}
}

// slopeByDifferences returns the function for the slope along X, from points of X alone.
// Inside a set, a projected step along an axis is that axis's part within the set's plane.
func (a *dualAscent) slopeByDifferences() func(slope, y []float64) error {
	length := positiveOr(asm.MaxAbs(a.x), 1)
	inside, base, probe := make([]float64, len(a.x)), make([]float64, len(a.x)), make([]float64, len(a.x))
	// visit calls back with probe at the projected step from base along each axis in turn.
	visit := func(step float64, callback func(j, start, end int) error) error {
		copy(probe, base)
		for i := range a.space.Blocks {
			set, start, end := a.space.Blocks[i].Set, a.space.Blocks[i].Start, a.space.Blocks[i].End
			for j := start; j < end; j++ {
				probe[j] += step
				if set.Project(probe[start:end], probe[start:end]); !linalg.AllFinite(probe[start:end]) {
					return ErrNotFinite
				}
				if err := callback(j, start, end); err != nil {
					return err
				}
				copy(probe[start:end], base[start:end])
			}
		}
		return nil
	}
	return func(slope, y []float64) error {
		reach := max(length, asm.MaxAbs(y))
		copy(base, y)
		clear(inside)
		for _, step := range []float64{reach, -reach} {
			if err := visit(step, func(_, start, end int) error {
				asm.AddScaled(inside[start:end], 0.5/float64(end-start), probe[start:end])
				return nil
			}); err != nil {
				return err
			}
		}
		asm.Combine(inside, inside, -1, y)
		asm.AddScaled(base, differenceInset, inside)
		center, err := a.value(base)
		if err != nil {
			return err
		}
		return visit(differenceStep*reach, func(j, _, _ int) error {
			value, err := a.value(probe)
			slope[j] = (center - value) / (differenceStep * reach)
			return err
		})
	}
}
