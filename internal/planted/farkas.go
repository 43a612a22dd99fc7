package planted

import (
	"fmt"
	"math"

	"github.com/equisel/equisel/proj"
)

// rayError is the share of a ray's largest term that counts as zero where X has no end.
const rayError = 1e-11

// judgeRay checks that the shared rows, weighted by the ray, give an inequality gᵀx ≤ limit that all of X fails.
func (c Chain) judgeRay(ray []float64) error {
	rows := c.rowsAt(c.Problem.Shared, c.X)
	if len(ray) != len(rows) {
		return fmt.Errorf("the Farkas ray has %d weights for %d rows", len(ray), len(rows))
	}
	g, limit, terms := make(vector, len(c.X)), 0.0, 0.0
	for i, row := range rows {
		if ray[i] != 0 {
			limit += max(ray[i]*row.lower, ray[i]*row.upper)
			g, terms = g.plus(ray[i], row.plain), max(terms, math.Abs(ray[i])*row.terms)
		}
	}
	least := 0.0
	for _, set := range c.sets {
		least += lowest(set.(proj.Described).Describe(), g[:set.Size()], rayError*terms)
		g = g[set.Size():]
	}
	if !(least-limit > 100*rayError*terms) {
		return fmt.Errorf("the Farkas ray proves nothing: over X its row falls to %g, and its limit is %g", least, limit)
	}
	return nil
}

// lowest returns the least gᵀx over a set. Slopes below noise do not count toward an infinite bound.
func lowest(set proj.Description, g vector, noise float64) float64 {
	switch {
	case set.L1:
		return g.dot(set.Center) - set.Radius*g.largest()
	case set.Center != nil:
		return g.dot(set.Center) - set.Radius*math.Sqrt(g.dot(g))
	}
	overBox := func(g vector) (sum float64) {
		for i, slope := range g {
			if term := min(slope*set.Lower[i], slope*set.Upper[i]); math.Abs(slope) > noise || math.Abs(term) < math.Inf(1) {
				sum += term
			}
		}
		return sum
	}
	// The dual function of the hyperplane is concave and piecewise linear, so it is largest at a kink.
	best := overBox(g)
	for i, entry := range set.Normal {
		t := g[i] / entry
		best = max(best, t*set.Low+overBox(g.plus(-t, set.Normal)))
	}
	return best
}
