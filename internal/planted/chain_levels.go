package planted

import (
	"math"
	"slices"
	"strings"

	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/model"
)

type termKind string

const (
	metTerm       termKind = "met"       // a violation that can be zero
	clashingTerm  termKind = "clashing"  // one whose rows conflict with each other
	outrankedTerm termKind = "outranked" // one whose rows conflict with the links before it
	linearTerm    termKind = "linear"
	singularTerm  termKind = "singular"
	strictTerm    termKind = "strict" // a strictly convex quadratic
	l1Term        termKind = "l1"
	maxTerm       termKind = "max-affine"
	entropyTerm   termKind = "entropy"
	callbackTerm  termKind = "callback"
)

// drawPriority returns the terms of a level that mostly leaves a choice.
func (g *chainGenerator) drawPriority() []termKind {
	switch draw := g.Float64(); {
	case draw < 0.02:
		return []termKind{strictTerm}
	case draw < 0.8:
		return []termKind{choose(&g.random, metTerm, metTerm, clashingTerm, outrankedTerm, outrankedTerm, linearTerm, singularTerm, l1Term, maxTerm)}
	}
	return g.drawSum(choose(&g.random, outrankedTerm, linearTerm, singularTerm, maxTerm))
}

func (g *chainGenerator) drawObjective() []termKind {
	switch draw := g.Float64(); {
	case draw < 0.55:
		return []termKind{choose(&g.random, strictTerm, strictTerm, strictTerm, entropyTerm, callbackTerm)}
	case draw < 0.8:
		return g.drawSum(strictTerm)
	}
	return g.drawPriority()
}

// drawSum puts one or two terms before one that can take any slope.
func (g *chainGenerator) drawSum(last termKind) (terms []termKind) {
	for range choose(&g.random, 1, 1, 1, 2) {
		terms = append(terms, choose(&g.random, l1Term, l1Term, metTerm, outrankedTerm, maxTerm, singularTerm))
	}
	return append(terms, last)
}

// level is an objective, or a term of one, with its value at x*.
type level struct {
	value float64
	build func() core.Objective
}

// plantLevel adds a priority or the objective. The terms' subgradients add up to a slope that
// the face allows. At another minimizer each term therefore lies on its own tangent, and
// what each of the methods below adds to the face follows from that alone.
func (g *chainGenerator) plantLevel(kinds []termKind) level {
	n := len(g.answer)
	l := link{unit: g.levelUnit(), slope: make(vector, n)}
	if kinds[0] == entropyTerm {
		g.holdZeros()
	}
	if last := kinds[len(kinds)-1]; last != metTerm && last != clashingTerm {
		l.slope = g.slope()
	}
	if kinds[0] == l1Term && len(kinds) == 1 {
		signed := g.withSigns(l.slope)
		g.holdEarlier(signed.plus(-1, l.slope))
		l.slope = signed
	}

	var terms []level
	var names []string
	lacking, value := l.slope, 0.0
	for k, kind := range kinds {
		slope := lacking
		switch {
		case k == len(kinds)-1:
		case kind == metTerm:
			slope = make(vector, n)
		case kind == l1Term:
			slope = g.withSigns(g.integers(n, 1))
		default:
			slope = g.row()
		}
		term := g.plantTerm(kind, slope, max(1, g.share()/len(kinds)), &l)
		terms, names = append(terms, term), append(names, string(kind))
		lacking, value = lacking.plus(-1, slope), value+term.value
	}
	g.note("[%s]", strings.Join(names, "+"))
	g.finish(l)
	if len(terms) == 1 {
		return terms[0]
	}
	nested := g.chance(0.3)
	return level{value, func() core.Objective {
		var list []core.Objective
		for _, term := range terms {
			list = append(list, term.build())
		}
		if nested {
			list = []core.Objective{list[0], must(model.NewSum(n, list[1:]...))}
		}
		return must(model.NewSum(n, list...))
	}}
}

// plantTerm returns a term with the given subgradient at x*, which holds about count rows.
func (g *chainGenerator) plantTerm(kind termKind, slope vector, count int, l *link) level {
	switch kind {
	case metTerm, clashingTerm, outrankedTerm:
		return g.plantViolationTerm(kind, slope, count, l.unit)
	case l1Term:
		return g.plantL1Term(slope, l)
	case maxTerm:
		return g.plantMaxTerm(slope, count, l)
	case entropyTerm:
		return g.plantEntropyTerm(slope, l)
	case callbackTerm:
		return g.plantCallbackTerm(slope, count, l.unit)
	}
	return g.plantQuadraticTerm(kind, slope, count, l.unit)
}

func (g *chainGenerator) plantViolationTerm(kind termKind, slope vector, count int, unit float64) level {
	rows, missed := &rowList{chainGenerator: g}, 0
	if g.chance(0.03) {
		count = len(slope) + 1 // more rows than variables
	}
	switch kind {
	case clashingTerm:
		missed = 1 + g.Index(count)
	case outrankedTerm:
		missed = g.Index(count + 1)
	}
	value := rows.miss(missed, slope)
	rows.meet(count-missed, g.row)
	g.holders = append(g.holders, rows.keep)
	return level{value * unit, func() core.Objective { return must(model.NewViolation(rows.soft(unit))) }}
}

// plantQuadraticTerm is value + slopeᵀd + ½‖Cd‖², which lies on its tangent where Cd = 0.
func (g *chainGenerator) plantQuadraticTerm(kind termKind, slope vector, count int, unit float64) level {
	n := len(slope)
	p, isDiagonal := zeroSquare(n), kind == linearTerm || g.chance(0.4)
	keep := func(row vector) { p.addOuter(0.5, row, row) }
	switch {
	case !isDiagonal:
		for _, row := range g.rows(count) {
			keep(row)
			g.face.hold(row)
		}
		g.holders = append(g.holders, keep)
	case kind == singularTerm:
		for range count {
			i := g.Index(n)
			p[i][i] += g.positive()
			g.face.hold(axis(n, i))
		}
	}
	for i := range n {
		if kind == strictTerm {
			p[i][i] += g.positive()
			g.face.hold(axis(n, i))
		}
	}
	value := 4 * g.signed()
	return level{value * unit, func() core.Objective {
		bent, factors := product(p, g.answer), g.perUnit(unit)
		terms := model.QuadraticTerms{
			Linear:   slope.plus(-1, bent).times(factors),
			Constant: (value - slope.dot(g.answer) + bent.dot(g.answer)/2) * unit,
		}
		if !isDiagonal {
			terms.Matrix = g.matrix(p, factors)
		} else if kind != linearTerm {
			terms.Diagonal = product(p, constant(n, 1)).times(factors).over(g.units)
		}
		return must(model.NewQuadratic(terms))
	}}
}

// withSigns changes a slope where it lacks the sign of x*, which a 1-norm's subgradient has.
func (g *chainGenerator) withSigns(slope vector) vector {
	slope = slices.Clone(slope)
	for i, x := range g.answer {
		if x*slope[i] < 0 || x != 0 && slope[i] == 0 && !g.degenerate {
			slope[i] = math.Copysign(g.multiplier(), x)
		}
	}
	return slope
}

// plantL1Term is Σ weightᵢ|xᵢ|. Where x* is zero, a weight above |slopeᵢ| keeps
// the variable there, and one equal to it keeps the variable on one side.
func (g *chainGenerator) plantL1Term(slope vector, l *link) level {
	weights := make(vector, len(slope))
	l.kinks = append([][]vector{}, l.kinks...) // not nil even if x* has no zero, since another minimizer may
	for i, x := range g.answer {
		if weights[i] = math.Abs(slope[i]); x != 0 {
			continue
		}
		along := axis(len(slope), i)
		if g.chance(0.7) || g.linksLeft == 1 && !g.degenerate {
			weights[i] += g.positive()
			g.face.hold(along)
			g.chain.Zeros = append(g.chain.Zeros, i)
		} else if slope[i] != 0 {
			g.face.bound(along.scaled(-math.Copysign(1, slope[i])))
		}
		l.kinks = append(l.kinks, []vector{along.scaled(weights[i] - slope[i]), along.scaled(-weights[i] - slope[i])})
	}
	f := must(model.NewL1(weights.times(g.perUnit(l.unit))))
	return level{slope.dot(g.answer) * l.unit, func() core.Objective { return f }}
}

// plantMaxTerm is the largest of some pieces. Those that meet at x* have the gradients slope + tilt.
// The first tilts add up to zero, so on the tangent each has tiltᵀd = 0; any other has tiltᵀd ≤ 0.
func (g *chainGenerator) plantMaxTerm(slope vector, count int, l *link) level {
	tilts, last := g.rows(count), make(vector, len(slope))
	for _, tilt := range tilts {
		g.face.hold(tilt)
		last = last.plus(-1, tilt)
	}
	if tilts = append(tilts, last); g.chance(0.3) {
		tilts = append(tilts, g.face.bound(g.row()).outward)
	}
	l.kinks = append(l.kinks, tilts)

	var pieces []vector
	for _, tilt := range tilts {
		pieces = append(pieces, slope.plus(1, tilt))
	}
	value := 4 * g.signed()
	heights := constant(len(pieces), value)
	for _, piece := range g.rows(g.Index(count + 3)) {
		pieces, heights = append(pieces, piece), append(heights, value-g.positive())
	}
	offset := heights.plus(-1, product(pieces, g.answer)).scaled(l.unit)
	f := must(model.NewMaxAffine(g.matrix(pieces, constant(len(pieces), l.unit)), offset))
	return level{value * l.unit, func() core.Objective { return f }}
}

// holdZeros has the links so far hold each zero of x*. An entropy, whose slope there is −∞, cannot.
func (g *chainGenerator) holdZeros() {
	for i, x := range g.answer {
		if along := axis(len(g.answer), i); x == 0 && g.face.beyond(along) != nil {
			g.holdEarlier(along)
		}
	}
}

func (g *chainGenerator) plantEntropyTerm(slope vector, l *link) level {
	l.steep = slices.Contains(g.answer, 0)
	f, value := g.plantEntropy(slope)
	l.unit = g.objectiveUnit
	g.face.proveAll(len(slope))
	return level{value, func() core.Objective { return f }}
}

// plantCallbackTerm hides a strictly convex quadratic plus Σ (√(1 + dᵢ²) − 1).
func (g *chainGenerator) plantCallbackTerm(slope vector, count int, unit float64) level {
	quadratic := g.plantQuadraticTerm(strictTerm, slope, count, unit)
	return level{quadratic.value, func() core.Objective {
		f := quadratic.build()
		return core.ObjectiveFunc(func(gradient, x []float64) (float64, error) {
			value, err := f.Value(x)
			if err == nil && gradient != nil {
				err = f.Gradient(gradient, x)
			}
			for i, answer := range g.answer {
				d := x[i]/g.units[i] - answer
				root := math.Sqrt(1 + d*d)
				if value += unit * d * d / (root + 1); gradient != nil {
					gradient[i] += unit * d / root / g.units[i]
				}
			}
			return value, err
		})
	}}
}
