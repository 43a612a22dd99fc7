package rational

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/equisel/equisel/core"
)

// What a result at the default tolerance is held to.
const (
	valueError   = 1e-6  // of the optimum, or of
	cancellation = 1e-3  // this share of f's terms, if that is more
	pointError   = 1e-5  // of the largest entry of x, where f is strongly convex
	rowError     = 1e-7  // of the terms of a row, or of an entry of F
	outsideError = 1e-10 // of the terms of a block's row
	sumError     = 1e-12 // of f's terms, for the lower bound and the reported objective
)

// ErrUncertified is the fault of a result that is right, but does not say that it is certified.
var ErrUncertified = errors.New("the verdict is not certified")

// Judge returns an error if a result claims anything false. Stopping short is no
// error: a result is an answer if it passes and has the status of the exact one.
func (c Case) Judge(result *core.Result) error {
	p, a := c.Problem, c.Answer
	verdict := slices.Contains([]core.Status{
		core.Solved, core.NoEquilibrium, core.Unbounded, core.Infeasible, core.NotMonotone, core.Failed,
	}, result.Status)
	switch {
	case verdict && result.Status != a.Status:
		return fmt.Errorf("the status is %v", result.Status)
	case result.Conflict && !a.Conflict:
		return errors.New("a conflict is reported, but the rows can be met")
	case result.Status == core.Solved && a.Conflict && !result.Conflict:
		return errors.New("solved without a conflict, but the rows cannot be met")
	}
	if err := p.judgeMembership(a, result.X); err != nil {
		return err
	}
	ceiling := a.Value
	if a.Status == core.Solved {
		ceiling += sumError*a.terms + a.valueDrift + p.Objective.change(a.X, zeroEntries(a.X, p.noise(a, a.X)))
	}
	if !(result.LowerBound <= ceiling) {
		return fmt.Errorf("the lower bound %v is above the optimum", result.LowerBound)
	}
	if result.Status == core.Solved {
		if err := errors.Join(p.judgeEquilibrium(a, result.X), p.judgeOptimum(a, result.X)); err != nil {
			return err
		}
		if f, terms := p.Objective.value(exactAll(result.X)); !(math.Abs(result.Objective-rounded(f)) <= sumError*terms) {
			return fmt.Errorf("the objective is reported as %v, but f(x) = %v", result.Objective, rounded(f))
		}
	}
	if verdict && !result.Certified {
		return ErrUncertified
	}
	return nil
}

func (p Problem) judgeMembership(a Answer, x []float64) error {
	lower, upper := p.box()
	if len(x) != len(lower) {
		return fmt.Errorf("x has %d entries", len(x))
	}
	for i, v := range x {
		if math.IsInf(v, 0) || !(lower[i] <= v && v <= upper[i]) {
			return fmt.Errorf("x[%d] = %v is outside X", i, v)
		}
	}
	noise := zeroEntries(x, p.noise(a, x))
	for _, r := range p.planes() {
		if miss, terms := r.miss(x); math.Abs(miss) > outsideError*terms+absDot(r.a, noise) {
			return fmt.Errorf("x is outside X by %.1e", miss)
		}
	}
	return nil
}

func (p Problem) judgeOptimum(a Answer, x []float64) error {
	noise := p.noise(a, x)
	small := zeroEntries(x, noise)
	for i := range x {
		off := math.Abs(x[i] - a.X[i])
		if a.stronglyConvex && off > max(pointError*normInf(a.X), noise[i]) {
			return fmt.Errorf("x[%d] is off by %.1e", i, off)
		}
		small[i] = min(small[i], off)
	}
	// An answer that is not unique may be far larger than the exact solver's, and is rounded accordingly.
	allowed := p.valueTolerance(a, small) + p.Objective.change(a.X, plus(nil, lastBits, each(x, math.Abs)))
	if f, _ := p.Objective.value(exactAll(x)); math.Abs(rounded(f)-a.Value) > allowed {
		return fmt.Errorf("f is off by %.1e, where %.1e is allowed", rounded(f)-a.Value, allowed)
	}
	return nil
}

// valueTolerance has no floor but the effect of noise in the entries of x that should be zero.
func (p Problem) valueTolerance(a Answer, noise []float64) float64 {
	return valueError*max(math.Abs(a.Value), cancellation*a.terms) + p.Objective.change(a.X, zeroEntries(a.X, noise))
}

func (p Problem) judgeEquilibrium(a Answer, x []float64) error {
	noise := p.noise(a, x)
	small := zeroEntries(x, noise)
	for i, r := range p.Mapping.rows() {
		miss, terms := r.miss(x)
		allowed := rowError*terms + absDot(r.a, small)
		if a.Conflict {
			allowed += a.missDrift[i]
		}
		if math.Abs(miss-a.misses[i]) > allowed {
			return fmt.Errorf("row %d is missed by %.3e, and by %.3e at an equilibrium", i, miss, a.misses[i])
		}
	}
	if p.Mapping.Type != affine {
		return nil
	}
	sizes, start := p.sizes(x), 0
	for k, b := range p.Blocks {
		// Some multiplier λ of the block's row must leave F + λ·normal pointing inward.
		end := start + len(b.Lower)
		least, most, normal := math.Inf(-1), math.Inf(1), make([]float64, len(b.Lower))
		copy(normal, b.Normal)
		if b.Set == halfspace {
			least = 0
			if own := x[start:end]; b.Offset-dot(normal, own) > rowError*absDot(normal, own)+absDot(normal, small[start:]) {
				most = 0
			}
		}
		atMost := func(slope, limit float64) { // slope·λ ≤ limit
			switch {
			case slope > 0:
				most = min(most, limit/slope)
			case slope < 0:
				least = max(least, limit/slope)
			case limit < 0:
				least, most = math.Inf(1), math.Inf(-1)
			}
		}
		for j, slope := range normal {
			i := start + j
			m, q, near := p.Mapping.Matrix[i], p.Mapping.Offset[i], rowError*sizes[i]+noise[i]
			f, allowed := dot(m, x)+q, rowError*(absDot(m, x)+math.Abs(q))+absDot(m, small)
			if x[i]-b.Lower[j] > near {
				atMost(slope, allowed-f)
			}
			if b.Upper[j]-x[i] > near {
				atMost(-slope, allowed+f)
			}
		}
		if least > most {
			return fmt.Errorf("block %d is not in equilibrium", k)
		}
		start = end
	}
	return nil
}
