package planted

import (
	"math"
	"slices"
	"strings"

	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/model"
	"github.com/equisel/equisel/proj"
	"github.com/equisel/equisel/rng"
)

// Chain is a case with shared rows and priorities.
//
// It too is built around its answer x*, one link at a time. A face (face.go) lists the
// equations and inequalities in d = x − x* that are proven of every x that the links so far
// leave. The next link is given a subgradient at x* that combines them, with the right signs on
// the inequalities. So x* solves it, and its other solutions meet some more equations.
type Chain struct {
	Case
	// Priorities has the least value of each priority.
	Priorities []float64
	// Infeasible says that no point of X meets the shared rows. There is then no answer.
	Infeasible bool
	// BestEffort says that priorities follow a nonlinear or callback mapping,
	// or choose over a Euclidean ball, so that a solver may honestly stop short.
	BestEffort bool
	// Zeros are the variables that a 1-norm, or a 1-norm ball about the origin, holds at zero in every answer.
	Zeros []int

	sets      []proj.Set    // X, in plain units
	normals   []*constraint // of X, active at x*
	links     []link        // the mapping, the priorities and the objective: those that are present
	equations []vector      // the first link.proven of them hold at all solutions of a link
}

// link is what the judge needs to know of a mapping or an objective.
type link struct {
	gradient func(dst, x []float64) error // or the mapping
	unit     float64
	proven   int
	// In plain units, the subdifferential at x* is slope plus one point from the convex hull of each kink.
	// Those are nil if the link is smooth.
	slope vector
	kinks [][]vector
	// steep says that there is no subgradient at x*, as for an entropy with a zero.
	steep bool
}

// GenerateChain returns the chain for a seed, with up to about 50 variables and 6 priorities.
func GenerateChain(seed uint64) Chain {
	g := newChainGenerator(seed)
	g.plantBlocks()
	if g.hasShared {
		g.plantShared()
	}
	mapping := g.plantMapping()
	var levels []level
	for _, terms := range g.levels {
		levels = append(levels, g.plantLevel(terms))
	}
	if g.leastNorm {
		g.plantLeastNorm()
	}

	// A link may have given rows to those before it, so the models are only built now.
	c, p := &g.chain, &g.chain.Problem
	if len(g.shared.rows) > 0 {
		p.Shared = must(model.NewConstraints(g.shared.data(g.rowUnits())))
	}
	links := c.links
	if mapping != nil {
		p.Mapping = mapping()
		links[0].gradient, links = p.Mapping.Evaluate, links[1:]
	}
	for k, l := range levels {
		f := l.build()
		links[k].gradient = f.Gradient
		if g.hasObjective && k == len(levels)-1 {
			p.Objective = f
		} else {
			p.Priorities = append(p.Priorities, f)
		}
		c.Priorities = append(c.Priorities, l.value)
	}
	c.X, c.Units, c.MappingUnit, c.ObjectiveUnit = g.answer.times(g.units), g.units, g.mappingUnit, 1
	if g.leastNorm {
		*p = p.LeastNorm()
		links[len(levels)].gradient = p.Objective.Gradient
		c.Priorities = append(c.Priorities, vector(c.X).dot(c.X)/2)
	}
	if k := len(p.Priorities); p.Objective != nil {
		c.Objective, c.ObjectiveUnit, c.Priorities = c.Priorities[k], links[k].unit, c.Priorities[:k]
	}
	if g.feature("started", 0.1) {
		p.Start = g.integers(len(c.X), choose(&g.random, 5, 1000)).times(g.units)
	}
	c.equations = g.face.equations
	c.Unique = fullRank(c.equations, len(c.X))
	c.BestEffort = len(p.Priorities) > 0 && !c.Infeasible && (g.disguise != disclosed || g.curved)
	c.Name = strings.Join(g.words, " ")
	return *c
}

// chainGenerator holds a chain in the making, in plain units.
type chainGenerator struct {
	*generator
	chain Chain
	face  face

	hasShared, hasObjective, leastNorm bool
	disguise                           disguise
	levels                             [][]termKind // the terms of each priority, then of the objective
	scaledLevels                       bool
	curved                             bool // X has a Euclidean ball

	linksLeft  int
	shared     *rowList
	directions []vector // each stays in its block's hyperplane, and moves one or two variables
	// Each holder makes an earlier link keep rowᵀd = 0, and leaves all that is proven true.
	holders []func(row vector)
}

func newChainGenerator(seed uint64) *chainGenerator {
	g := &chainGenerator{generator: &generator{random: random{rng.New(seed)}, mappingUnit: 1}}
	g.note("seed=%d", seed)
	g.shared = &rowList{chainGenerator: g}
	g.hasShared = g.chance(0.75)
	g.mapping = choose(&g.random, noMapping, noMapping, noMapping, noMapping, symmetric, skew, skew, mixed, consistent, conflicting)
	if g.mapping != noMapping {
		g.linksLeft++
		if g.chance(0.25) {
			g.disguise = choose(&g.random, callback, callback, nonlinear, nonlinearCallback)
		}
	}
	if g.disguise == disclosed || g.chance(0.4) {
		for range choose(&g.random, 0, 1, 1, 2, 2, 3, 3, 4, 5, 6) {
			g.levels = append(g.levels, g.drawPriority())
		}
	}
	g.hasShared = g.hasShared || len(g.levels) == 0
	g.leastNorm, g.hasObjective = g.chance(0.12), g.chance(0.85)
	switch {
	case g.hasObjective && g.leastNorm:
		g.levels = append(g.levels, g.drawPriority())
	case g.hasObjective:
		g.levels = append(g.levels, g.drawObjective())
	}
	if g.linksLeft += len(g.levels); g.leastNorm {
		g.linksLeft++
	}

	g.tightShare = choose(&g.random, 0.15, 0.3, 0.4)
	g.degenerate = g.feature("degenerate", 0.35)
	g.sparse = g.feature("sparse", 0.35)
	g.scaledLevels = g.feature("scaled-levels", 0.3)
	if g.feature("mixed-units", 0.2) {
		if g.unitRange = choose(&g.random, 3, 5, 8); g.leastNorm {
			g.unitRange = 2 // the squares of the units enter a row, whose own square must be exact
		}
	}
	n := 1 + g.Index(6) + (g.linksLeft+1)*choose(&g.random, 0, 2, 3, 3, 4, 4, 5)
	g.note("n=%d", n)
	g.answer, g.units = make(vector, n), make(vector, n)
	return g
}

// has reports whether any level has a term of the kind.
func (g *chainGenerator) has(kind termKind) bool {
	return slices.Contains(slices.Concat(g.levels...), kind)
}

func (g *chainGenerator) noteOnce(word string) {
	if !slices.Contains(g.words, word) {
		g.note("%s", word)
	}
}

// levelUnit returns the factor of a link. Its exponent is even, since rows take its root.
func (g *chainGenerator) levelUnit() float64 {
	if !g.scaledLevels {
		return 1
	}
	return math.Ldexp(1, choose(&g.random, -20, -6, 0, 6, 20))
}

// share returns how many rows a link may hold, and leave about as many to each one after it.
func (g *chainGenerator) share() int {
	left := len(g.answer) - len(g.face.basis) - len(g.face.inequalities)
	return 1 + g.Index(max(1, left/(g.linksLeft+1)))
}

// finish records a link, once all that it proves is in the face.
func (g *chainGenerator) finish(l link) {
	l.proven = len(g.face.equations)
	g.chain.links = append(g.chain.links, l)
	if g.linksLeft--; g.linksLeft > 0 && len(g.face.basis) == len(g.answer) {
		g.noteOnce("no-freedom")
	}
}

// holdEarlier makes one of the links so far keep rowᵀd = 0.
func (g *chainGenerator) holdEarlier(row vector) {
	if row.largest() == 0 {
		return
	}
	if row = row.normalized(2); len(g.holders) == 0 {
		g.shared.keep(row)
	} else {
		choose(&g.random, g.holders...)(row)
	}
	g.face.prove(row)
}

// plantLeastNorm makes x* the shortest answer. An earlier link holds
// what the gradient of ½‖x‖² has beyond a slope that the face allows.
func (g *chainGenerator) plantLeastNorm() {
	g.note("least-norm")
	unit := g.units.largest() * g.units.largest()
	gradient := g.answer.times(g.units).times(g.units).scaled(1 / unit)
	g.holdEarlier(gradient.normalized(4).plus(-1, g.slope()))
	g.face.proveAll(len(g.answer))
	g.finish(link{unit: unit})
}

// priority returns the link of priority k.
func (c Chain) priority(k int) link {
	if c.Problem.Mapping != nil {
		k++
	}
	return c.links[k]
}

// pricedRows returns the rows that a result's multipliers belong to, or nil, and the links after them.
func (c Chain) pricedRows() (core.RowMapping, []link) {
	if c.Problem.Shared != nil {
		return c.Problem.Shared, c.links
	}
	if rows, ok := c.Problem.Mapping.(core.RowMapping); ok {
		return rows, c.links[1:]
	}
	return nil, nil
}
