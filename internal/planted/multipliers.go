package planted

import (
	"fmt"
	"math"
	"slices"
)

// multiplierError is what the optimality condition may miss, of its largest term.
const multiplierError = 1e-5

// judgeMultipliers checks that each multiplier has the sign of an active bound, and that
// −(G(x) + Aᵀλ) is normal to X. The planted multipliers are no help: they are seldom unique.
func (c Chain) judgeMultipliers(x, multipliers []float64, certified bool) error {
	priced, after := c.pricedRows()
	rows := c.rowsAt(priced, x)
	if len(multipliers) != len(rows) {
		return fmt.Errorf("%d multipliers are reported for %d rows", len(multipliers), len(rows))
	}
	if rows == nil || c.Problem.Shared == nil && c.Conflict {
		return nil
	}
	next := link{unit: 1}
	if len(after) > 0 {
		next = after[0]
	}

	force, terms := make(vector, len(x)), 1.0
	for i, row := range rows {
		slack := row.upper - row.value
		if multipliers[i] < 0 {
			slack = row.value - row.lower
		}
		if multipliers[i] != 0 && !(slack <= pointError*row.terms) {
			return fmt.Errorf("row %d has the multiplier %g, but is %.1e from that bound", i, multipliers[i], slack/row.terms)
		}
		term := row.plain.scaled(multipliers[i] / next.unit)
		force, terms = force.plus(1, term), max(terms, term.largest())
	}

	var miss float64
	switch {
	case next.steep:
	case next.kinks != nil:
		miss = c.subgradientMiss(next, force)
	default:
		missAt := func(x vector) float64 {
			gradient := make(vector, len(x))
			if next.gradient != nil {
				must(0, next.gradient(gradient, x))
			}
			return c.naturalResidual(x.over(c.Units), force.plus(1/next.unit, gradient.times(c.Units)))
		}
		// Without a certificate only the value of x may be promised, and then the right multipliers are those of x*.
		if miss = missAt(x); !certified {
			miss = min(miss, missAt(c.X))
		}
	}
	// Huge multipliers that cancel may excuse their own rounding, and no more.
	if !(miss <= multiplierError*min(terms, 100)+reportError*terms) {
		return fmt.Errorf("the multipliers miss the optimality condition by %.1e, with terms of %.1e", miss, terms)
	}
	return nil
}

// naturalResidual returns ‖x − Π(x − g)‖∞, in plain units.
func (c Chain) naturalResidual(x, g vector) float64 {
	plain := c.Case
	plain.Problem.Blocks = c.sets
	return x.plus(-1, plain.project(x.plus(-1, g))).largest()
}

// subgradientMiss returns how far −force is from ∂f + the normal cone of X. Multipliers that suit
// one minimizer suit all, so it looks at x*, where the kinks and active constraints are known exactly.
func (c Chain) subgradientMiss(l link, force vector) float64 {
	// The unknowns are the weights of the columns. Rows after the first n tie some weights together.
	target := l.slope.plus(1, force).scaled(-1)
	var columns []vector
	tie := func(total float64, members []vector) {
		for _, member := range members {
			columns = append(columns, slices.Concat(member, make(vector, len(target)-len(member)), vector{1}))
		}
		target = append(target, total)
	}
	for _, kink := range l.kinks {
		tie(1, kink)
	}
	for _, normal := range c.normals {
		column := slices.Concat(normal.outward, make(vector, len(target)-len(force)))
		for _, i := range normal.fixes {
			if along := axis(len(force), i); normal.kinked { // this entry is at most the ball's multiplier
				tie(0, []vector{along, along.scaled(-1)})
				column = append(column, -1)
			}
		}
		if columns = append(columns, column); normal.equation {
			columns = append(columns, column.scaled(-1))
		}
	}
	for j, column := range columns {
		columns[j] = slices.Concat(column, make(vector, len(target)-len(column)))
	}
	if math.IsNaN(target.dot(target)) {
		return math.NaN()
	}
	return nonnegativeResidual(columns, target).largest()
}
