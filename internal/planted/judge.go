package planted

import (
	"fmt"
	"math"

	"github.com/equisel/equisel/core"
)

// What a result at the default tolerance is held to, in the case's units.
const (
	objectiveError = 1e-6
	pointError     = 1e-5
	// Unless f is declared strongly convex, solved promises its value alone, which
	// places a unique answer to the square root.
	flatPointError = 1e-3
	boundError     = 1e-12 // the rounding of the planted objective itself
	outsideError   = 1e-10
)

// Judge returns an error if a result claims anything false. Stopping short is no error.
func (c Case) Judge(result *core.Result) error {
	scale := max(math.Abs(c.Objective), c.ObjectiveUnit)
	switch result.Status {
	case core.NoEquilibrium, core.Unbounded, core.Infeasible, core.NotMonotone, core.Failed:
		return fmt.Errorf("status %v (%v) for a problem with an answer", result.Status, result.Err)
	}
	if excess := (result.LowerBound - c.Objective) / scale; !(excess <= boundError) {
		return fmt.Errorf("the lower bound is %.1e above the optimum", excess)
	}
	if outside := c.distance(result.X, c.project(result.X)); !(outside <= outsideError) {
		return fmt.Errorf("x is %.1e outside X", outside)
	}
	if result.Status != core.Solved {
		return nil
	}
	if off := math.Abs(result.Objective-c.Objective) / scale; !(off <= objectiveError) {
		return fmt.Errorf("solved, but the objective is off by %.1e", off)
	}
	allowed := flatPointError
	if f, ok := c.Problem.Objective.(core.StronglyConvex); ok && f.StrongConvexity() > 0 {
		allowed = pointError
	}
	if off := c.distance(result.X, c.X); c.Unique && !(off <= allowed) {
		return fmt.Errorf("solved, but x is off by %.1e", off)
	}
	if _, rows := c.Problem.Mapping.(core.RowMapping); rows && result.Conflict != c.Conflict {
		return fmt.Errorf("solved, but conflict is %v", result.Conflict)
	}
	if gap := c.primalMove(result.X); !(gap <= pointError) {
		return fmt.Errorf("solved, but a projected step moves x by %.1e", gap)
	}
	return nil
}

func (c Case) project(z []float64) []float64 {
	x, start := make([]float64, len(z)), 0
	for _, set := range c.Problem.Blocks {
		end := start + set.Size()
		set.Project(x[start:end], z[start:end])
		start = end
	}
	return x
}

// distance returns the largest difference in the case's units, relative to the size of a.
func (c Case) distance(a, b []float64) float64 {
	difference, size := 0.0, 1.0
	for i, unit := range c.Units {
		difference, size = max(difference, math.Abs(a[i]-b[i])/unit), max(size, math.Abs(a[i])/unit)
	}
	return difference / size
}

// primalMove returns the natural residual, with each block's step in the units of its finest variable.
func (c Case) primalMove(x []float64) float64 {
	if c.Problem.Mapping == nil {
		return 0
	}
	z := make([]float64, len(x))
	if c.Problem.Mapping.Evaluate(z, x) != nil {
		return math.NaN()
	}
	start := 0
	for _, set := range c.Problem.Blocks {
		end, finest := start+set.Size(), math.Inf(1)
		for _, unit := range c.Units[start:end] {
			finest = min(finest, unit)
		}
		for i := start; i < end; i++ {
			z[i] = x[i] - z[i]*finest*finest/c.MappingUnit
		}
		start = end
	}
	return c.distance(x, c.project(z))
}
