package planted

import (
	"math"

	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/model"
)

// constraints is F(x) = Aᵀe(x), where e(x) = Ax − clamp(Ax, lower, upper) and Aᵀe(x*) = −ν.
//
// Its equilibria minimize ‖e‖² over X. The differences Ax − s, for x in X and s
// within the bounds, form a convex set, whose shortest member is unique: so e is
// the same at all equilibria. A row that is violated or an equation then has
// aᵀd = 0, which gives νᵀd = 0, and a row on its lower bound has aᵀd ≥ 0. Hence
// h = Aᵀy has hᵀd ≥ 0 if y is of the right sign on tight rows and zero on slack ones.
type constraints struct {
	*generator
	listed       []vector // A
	lower, upper vector
	combination  vector // h
}

func (g *generator) draftConstraints() *constraints {
	c := &constraints{generator: g, combination: make(vector, len(g.answer))}
	// What Aᵀe lacks of −ν. A last row, violated by 1, makes it up.
	lacking := g.exposing.scaled(-1)
	for _, row := range g.rows(g.rank() + g.Index(len(g.answer))/2) {
		switch side := choose(&g.random, -1.0, 1); {
		case g.mapping == conflicting && g.chance(0.25):
			violation := side * choose(&g.random, 0.25, 0.5, 1)
			c.violate(row, violation)
			lacking = lacking.plus(-violation, row)
		case g.chance(0.3):
			c.hold(row)
			c.rely(row, g.signed())
		case g.chance(g.tightShare):
			c.add(row, side, 0, c.room())
			if !g.degenerate || g.chance(0.6) {
				c.rely(row, g.positive())
			}
		default:
			c.add(row, side, -g.positive(), c.room())
		}
	}
	if g.mapping == conflicting {
		c.violate(lacking, 1)
	}
	return c
}

// room returns the distance to a row's other bound.
func (c *constraints) room() float64 { return choose(&c.random, math.Inf(1), c.positive()) }

// add appends low ≤ rowᵀ(x − x*) ≤ high, stored negated if side is −1.
func (c *constraints) add(row vector, side, low, high float64) {
	level := row.dot(c.answer)
	low, high = side*(level+low), side*(level+high)
	c.listed = append(c.listed, row.scaled(side))
	c.lower, c.upper = append(c.lower, min(low, high)), append(c.upper, max(low, high))
}

// rely gives a row a multiplier, which keeps it tight at every other answer.
func (c *constraints) rely(row vector, multiplier float64) {
	c.combination = c.combination.plus(multiplier, row)
	c.equations = append(c.equations, row)
}

// violate appends a row that x* misses by the given amount.
func (c *constraints) violate(row vector, violation float64) {
	// Turned so that x* lies below the lower bound.
	side, gap := -math.Copysign(1, violation), math.Abs(violation)
	c.add(row.scaled(side), side, gap, gap+choose(&c.random, 0, c.room()))
	c.rely(row, c.signed())
}

func (c *constraints) hold(row vector) {
	c.add(row, 1, 0, 0)
	c.equations = append(c.equations, row)
}

func (c *constraints) rising() vector { return c.combination }

func (c *constraints) build() core.Mapping {
	if c.mapping == conflicting {
		c.note("F=conflicting-rows")
	} else {
		c.note("F=consistent-rows")
	}
	factor := math.Sqrt(c.mappingUnit)
	matrix := c.matrix(c.listed, constant(len(c.listed), factor))
	return must(model.NewConstraints(matrix, c.lower.scaled(factor), c.upper.scaled(factor)))
}
