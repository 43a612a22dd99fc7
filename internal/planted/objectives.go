package planted

import (
	"math"

	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/model"
)

type objectiveKind string

const (
	noObjective objectiveKind = "zero"
	linear      objectiveKind = "linear"
	diagonal    objectiveKind = "diagonal"
	dense       objectiveKind = "quadratic"
	l1          objectiveKind = "l1"
	maxAffine   objectiveKind = "max-affine"
	entropy     objectiveKind = "entropy"
)

// plantObjective returns an f with a positive multiple of slope as a subgradient
// at x*, and f(x*).
func (g *generator) plantObjective(slope vector) (core.Objective, float64) {
	g.note("f=%s", g.objective)
	switch g.objective {
	case noObjective:
		return nil, 0
	case l1:
		return g.plantL1(slope)
	case maxAffine:
		return g.plantMaxAffine(slope)
	case entropy:
		return g.plantEntropy(slope)
	}
	return g.plantQuadratic(slope)
}

// plantQuadratic returns value + slopeᵀd + ½‖Cd‖². Other answers have Cd = 0.
func (g *generator) plantQuadratic(slope vector) (core.Objective, float64) {
	n := len(slope)
	singular := g.objective != linear && g.feature("singular", 0.4)
	p, curvatures := zeroSquare(n), make(vector, n)
	curve := func(weight float64, row vector) {
		p.addOuter(weight, row, row)
		g.equations = append(g.equations, row)
	}
	for i := range n {
		if g.objective == diagonal && (!singular || g.chance(0.6)) || g.objective == dense && !singular {
			curvatures[i] = g.positive()
			curve(curvatures[i], axis(n, i))
		}
	}
	if g.objective == dense {
		for _, row := range g.rows(g.rank()) {
			curve(0.25, row)
		}
	}

	value, bent, factors := 4*g.signed(), product(p, g.answer), g.perUnit(g.objectiveUnit)
	terms := model.QuadraticTerms{
		Linear:   slope.plus(-1, bent).times(factors),
		Constant: (value - slope.dot(g.answer) + bent.dot(g.answer)/2) * g.objectiveUnit,
	}
	switch g.objective {
	case diagonal:
		terms.Diagonal = curvatures.times(factors).over(g.units)
	case dense:
		terms.Matrix = g.matrix(p, factors)
	}
	return must(model.NewQuadratic(terms)), value * g.objectiveUnit
}

// agreeInSign returns a slope that has the signs of x*, as a subgradient of a
// weighted 1-norm must. The mapping is made to hold the difference still.
func (g *generator) agreeInSign(slope vector, mapping draft) vector {
	change := make(vector, len(slope))
	for i, x := range g.answer {
		if x*slope[i] < 0 || x != 0 && slope[i] == 0 && !g.degenerate {
			change[i] = math.Copysign(g.positive(), x) - slope[i]
		}
	}
	if change.largest() > 0 {
		mapping.hold(change.normalized(2))
	}
	return slope.plus(1, change)
}

// plantL1 returns Σ weightᵢ|xᵢ|. Where x* is zero any weight from |slope| up will
// do, and a larger one keeps the variable at zero in every answer.
func (g *generator) plantL1(slope vector) (core.Objective, float64) {
	weights := make(vector, len(slope))
	for i, x := range g.answer {
		weights[i] = math.Abs(slope[i])
		if x == 0 && (!g.degenerate || g.chance(0.6)) {
			weights[i] += g.positive()
			g.equations = append(g.equations, axis(len(slope), i))
		}
	}
	return must(model.NewL1(weights.times(g.perUnit(g.objectiveUnit)))), slope.dot(g.answer) * g.objectiveUnit
}

// plantMaxAffine returns the largest of several pieces. Those that meet at x* have
// slope as their mean; none of them rises at another answer, so none falls either.
func (g *generator) plantMaxAffine(slope vector) (core.Objective, float64) {
	var pieces []vector
	last := slope
	for _, tilt := range g.rows(g.rank()) {
		pieces, last = append(pieces, slope.plus(1, tilt)), last.plus(-1, tilt)
	}
	pieces = append(pieces, last)
	g.equations = append(g.equations, pieces...)

	value := 4 * g.signed()
	heights := constant(len(pieces), value)
	for _, piece := range g.rows(g.Index(len(slope) + 1)) {
		drop := g.positive()
		if g.degenerate && g.chance(0.3) {
			drop = 0
		}
		pieces, heights = append(pieces, piece), append(heights, value-drop)
	}
	offset := heights.plus(-1, product(pieces, g.answer)).scaled(g.objectiveUnit)
	matrix := g.matrix(pieces, constant(len(pieces), g.objectiveUnit))
	return must(model.NewMaxAffine(matrix, offset)), value * g.objectiveUnit
}

// plantEntropy returns Σ xᵢ ln(xᵢ/rᵢ), with r chosen to give the gradient
// 1 + ln(xᵢ/rᵢ). A variable that is zero at x* is so at every equilibrium, and
// drops out. The entropy has no factor, so its unit is that of the variables.
func (g *generator) plantEntropy(slope vector) (core.Objective, float64) {
	gradient := slope.over(g.units).normalized(4)
	reference, value := make(vector, len(slope)), 0.0
	for i, x := range g.answer.times(g.units) {
		reference[i] = g.units[i]
		if x > 0 {
			reference[i] = x * math.Exp(1-gradient[i])
			value += x * (gradient[i] - 1)
		}
		g.equations = append(g.equations, axis(len(slope), i))
	}
	g.objectiveUnit = g.units.largest()
	return must(model.NewEntropy(reference)), value
}
