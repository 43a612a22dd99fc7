package activeset

import (
	"math"

	"github.com/equisel/equisel/internal/linalg"
)

// The judge holds each equation to the rounding of its own terms. Where some are tiny or vanish, that takes
// corrections from compensated residuals. The first is of all equations, and the others only of those that
// still fail. A zero stays zero unless one fails grossly, since the data's own rounding would fill them all.

const (
	// exact is the share of its terms to which an equation holds well enough, and gross the one that rounding cannot explain.
	exact, gross = 32 * linalg.Roundoff, 1e-12
	// maxCorrections is enough for terms of a few different sizes.
	maxCorrections = 6
)

// A verdict is how some equations stand.
type verdict int

const (
	holds verdict = iota
	fails
	failsGrossly
)

// include returns the residual of one more equation, or zero if that is within the allowed share of its terms.
func (v *verdict) include(residual, terms, allowed float64) float64 {
	if math.Abs(residual) <= allowed*terms {
		return 0
	}
	if *v = max(*v, fails); allowed == exact && math.Abs(residual) > gross*terms {
		*v = failsGrossly
	}
	return residual
}

// refine follows solve.
func (e *Engine) refine() {
	if f := e.objective(); !f.pulls {
		clear(f.multipliers)
		f.pulls = true
	}
	e.snap()
	for round, allowed, corrected := 0, 0.0, true; corrected && round < maxCorrections; round, allowed = round+1, exact {
		corrected = e.correctPoint(allowed)
		for i := 1; i < len(e.tiers); i++ {
			t := &e.tiers[i]
			if t.members > t.rank {
				e.correctMisses(t, allowed)
			}
			if t.pulls && t.level != none {
				if length, v := e.imbalance(i, allowed); v != holds {
					e.balance(i, e.normal, length, v == failsGrossly)
					corrected = true
				}
			}
		}
	}
}

// snap sets to zero the entries of x that are rounding errors of the distances in the data.
func (e *Engine) snap() {
	x, reach := e.value[:e.n], e.metric.reach
	size := e.metric.size(x)
	for _, k := range e.working.members {
		if e.length[k] > 0 {
			size = linalg.Max(size, math.Abs(e.working.held[k])/e.length[k])
		}
	}
	for j, c := range e.metric.linear {
		size = linalg.Max(size, math.Abs(c)*reach[j])
	}
	for j := range x {
		x[j] = aboveNoise(x[j], exact*size*reach[j])
	}
	e.evaluate()
}

// excess returns by how much working constraint k is above its bound, beyond a miss, and the terms of that.
func (e *Engine) excess(k int, miss float64) (excess, terms float64) {
	columns, values := e.sparseNormal(k)
	sum := linalg.SumOf(-miss).PlusRow(columns, values, e.value)
	return sum.Plus(-1, e.working.held[k]).Value(), sum.Terms
}

// correctPoint reports whether x needed a correction.
func (e *Engine) correctPoint(allowed float64) bool {
	v := holds
	if clear(e.normal); e.objective().level != none {
		_, v = e.imbalance(len(e.tiers)-1, allowed)
	}
	shortfall := e.combination
	clear(shortfall)
	for _, k := range e.working.members {
		miss := 0.0
		if t := &e.tiers[e.tierOf(int(k))]; t.pulls {
			miss = t.multipliers[k]
		}
		excess, terms := e.excess(int(k), miss)
		shortfall[k] = v.include(-excess, terms, allowed)
	}
	if v == holds {
		return false
	}
	for i := range e.tiers {
		e.tiers[i].settled = false
	}
	step := e.direction
	clear(step)
	e.move(step, shortfall, e.normal)
	noise := noiseShare * e.metric.size(step)
	for j, change := range step {
		e.value[j] = corrected(e.value[j], aboveNoise(change, noise*e.metric.reach[j]), v == failsGrossly)
	}
	e.evaluate()
	return true
}

// correctMisses gives a tier's misses what the correction of x has left of its rows' residuals.
func (e *Engine) correctMisses(t *tier, allowed float64) {
	if !t.pulls {
		clear(t.multipliers)
	}
	for k := t.Start; k < t.End; k++ {
		if e.working.side[k] != 0 {
			v := holds
			excess, terms := e.excess(k, t.multipliers[k])
			excess = v.include(excess, terms, allowed)
			t.multipliers[k] = corrected(t.multipliers[k], excess, allowed > 0 && math.Abs(excess) > 3*exact*terms)
		}
	}
	t.pulls = !linalg.AllZero(t.Of(t.multipliers))
}

// imbalance sets the normal to the descent of tier i's Lagrangian, without the entries that are allowed,
// and returns its length. A working bound's multiplier is whatever cancels its entry.
func (e *Engine) imbalance(i int, allowed float64) (length float64, v verdict) {
	t, g, m := &e.tiers[i], &e.sums, &e.metric
	if g.Clear(); t == e.objective() {
		for j, c := range m.linear {
			if g.Set(j, linalg.SumOf(c)); m.matrix == nil {
				g.Set(j, g.At(j).Plus(m.diagonal[j], e.value[j]))
			}
		}
		if m.matrix != nil {
			g.AddProduct(m.matrix, e.value, e.n)
		}
	}
	g.AddTransposed(e.form.A, t.multipliers[e.n:t.End], 0)
	for j, terms := range g.Terms {
		if descent := -g.At(j).Value(); e.working.side[j] != 0 {
			e.normal[j], t.multipliers[j] = 0, aboveNoise(descent, 3*exact*terms)
		} else {
			e.normal[j] = v.include(descent, terms, allowed)
		}
		length += math.Abs(e.normal[j]) * m.reach[j]
	}
	return length, v
}
