package planted

import (
	"math"
	"slices"

	"github.com/equisel/equisel/blocks"
)

// rowList is the rows of a link: shared ones, or soft ones whose squared misses e are minimized.
// As for constraints, e is the same at all minimizers, so a row that is met stays met and
// one that is missed has rowᵀd = 0.
type rowList struct {
	*chainGenerator
	rows         []vector
	lower, upper vector
}

// add appends low ≤ rowᵀd ≤ high, stored negated half the time.
func (l *rowList) add(row vector, low, high float64) {
	side, level := choose(&l.random, -1.0, 1), row.dot(l.answer)
	low, high = side*(level+low), side*(level+high)
	l.rows = append(l.rows, row.scaled(side))
	l.lower, l.upper = append(l.lower, min(low, high)), append(l.upper, max(low, high))
}

func (l *rowList) keep(row vector) { l.add(row, 0, 0) }

// room returns the distance to a row's other bound.
func (l *rowList) room() float64 { return choose(&l.random, math.Inf(1), l.positive()) }

// meet appends count rows that x* meets with equality, and some that it meets with
// slack. In a degenerate case, more rows repeat or combine those.
func (l *rowList) meet(count int, draw func() vector) {
	activate := func(row vector, equationShare float64) {
		if l.chance(equationShare) {
			l.keep(row)
			l.face.hold(row)
		} else {
			l.add(row, -l.room(), 0)
			l.face.bound(row)
		}
	}
	var active []vector
	for range count {
		active = append(active, draw())
		activate(active[len(active)-1], 0.5)
	}
	for range l.Index(count + 2) {
		l.add(l.row(), -l.room(), l.positive())
	}
	for l.degenerate && count > 0 && l.chance(0.6) {
		row := choose(&l.random, active...).scaled(choose(&l.random, 1.0, 1, 1, -1, 2, 0))
		if l.chance(0.5) {
			row = row.plus(1, choose(&l.random, active...))
		}
		l.noteOnce("dependent-rows")
		activate(row, 0.3)
	}
}

// miss appends count rows that x* misses, and a last one that makes Aᵀe the slope. It returns ½‖e‖².
func (l *rowList) miss(count int, slope vector) (value float64) {
	exceed := func(row vector, by float64) {
		l.add(row, -by-choose(&l.random, 0, l.room()), -by)
		value += by * by / 2
	}
	for range count {
		row, by := l.row(), choose(&l.random, 0.25, 0.5, 1)
		exceed(row, by)
		l.face.hold(row)
		slope = slope.plus(-by, row)
	}
	if slope.largest() > 0 {
		exceed(slope, 1)
		l.face.prove(slope)
	}
	return value
}

// data returns the rows for the problem's variables, with row i multiplied by factors[i].
func (l *rowList) data(factors vector) (a *blocks.Matrix, lower, upper []float64) {
	return l.matrix(l.rows, factors), l.lower.times(factors), l.upper.times(factors)
}

// soft returns the data for which the squared misses have the given unit.
func (l *rowList) soft(unit float64) (a *blocks.Matrix, lower, upper []float64) {
	return l.data(constant(len(l.rows), math.Sqrt(unit)))
}

func (g *chainGenerator) plantShared() {
	g.note("shared")
	// What is proven of an unsymmetric mapping comes from directions that the rows leave open.
	var open []vector
	for _, w := range g.directions {
		if g.unsymmetric() && g.chance(0.6) {
			open = append(open, w)
		}
	}
	g.shared.meet(g.share()+g.Index(2), func() vector {
		row := g.row()
		for _, w := range open {
			if i := slices.IndexFunc(w, func(entry float64) bool { return entry != 0 }); g.chance(0.9) {
				row[i] -= row.dot(w) / w[i]
			}
		}
		return row
	})
	if !g.unsymmetric() {
		g.holders = append(g.holders, g.shared.keep)
	}
	if g.chain.Infeasible = g.feature("infeasible", 0.08); g.chain.Infeasible {
		g.contradict()
	}
}

// contradict adds a shared row that asks for more of a sum of active constraints than they allow.
func (g *chainGenerator) contradict() {
	sum := make(vector, len(g.answer))
	for _, c := range slices.Concat(g.face.held, g.face.inequalities) {
		if g.chance(0.7) {
			sum = sum.plus(g.multiplier(), c.outward)
		}
	}
	gap := choose(&g.random, 1, 1, 1./8, 1./1024)
	g.shared.add(sum.normalized(4), gap, gap+choose(&g.random, 0, g.shared.room()))
}

// rowUnits returns a factor for each shared row.
func (g *chainGenerator) rowUnits() vector {
	factors := constant(len(g.shared.rows), 1)
	if g.feature("scaled-rows", 0.25) {
		limit := choose(&g.random, 5, 10, 20)
		for i := range factors {
			factors[i] = g.powerOfTwo(limit)
		}
	}
	return factors
}
