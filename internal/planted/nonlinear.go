package planted

import (
	"math"

	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/proj"
)

// plantNonlinear returns a case of plain functions on free variables, with F(x) = Bᵀφ(Bx − Bx*) for a B
// of a third as many rows and increasing φᵢ that vanish at zero. The equilibria are those with Bd = 0.
// f is a strictly convex quadratic, or that plus a 1-norm, with a subgradient Bᵀh at x*.
// Either that 1-norm is there, or the slopes of the φᵢ span a million.
func (g *generator) plantNonlinear() Case {
	const n, rank = 24, 8
	g.answer, g.units, g.sparse, g.degenerate = g.integers(n, 6).scaled(0.25), constant(n, 1), false, false
	g.words = g.words[:1]
	g.note("free n=%d F=nonlinear callback-mapping callback-objective", n)
	b, slopes, weights := g.rows(rank), constant(rank, 1), make(vector, n)
	subgradient := make(vector, n)
	for _, row := range b {
		subgradient = subgradient.plus(g.signed()/4, row)
	}
	if g.feature("f=quadratic+l1", 0.5) {
		for j := range weights {
			if weights[j] = g.positive(); g.chance(0.3) {
				g.answer[j] = 0
			}
			sign := g.integer(3) / 4
			if g.answer[j] != 0 {
				sign = math.Copysign(1, g.answer[j])
			}
			subgradient[j] -= sign * weights[j]
		}
	} else {
		g.note("f=quadratic spread")
		for i := range slopes {
			slopes[i] = math.Ldexp(1, -20*i/(rank-1))
		}
	}
	levels, center := product(b, g.answer), g.answer.plus(-1, subgradient)
	bend := choose(&g.random, math.Tanh, math.Atan, func(t float64) float64 { return t * t * t / 64 })
	mapping := func(dst, x []float64) error {
		clear(dst)
		for i, row := range b {
			t := row.dot(x) - levels[i]
			force := slopes[i] * (t + bend(t))
			for j, entry := range row {
				dst[j] += force * entry
			}
		}
		return nil
	}
	objective := core.ObjectiveFunc(func(gradient, x []float64) (value float64, _ error) {
		for j, v := range x {
			if value += (v-center[j])*(v-center[j])/2 + weights[j]*math.Abs(v); gradient != nil {
				gradient[j] = v - center[j] + math.Copysign(weights[j], v)
			}
		}
		return value, nil
	})
	return Case{
		Problem:   core.Problem{Blocks: []proj.Set{proj.Free(n)}, Mapping: core.MappingFunc(mapping), Objective: objective},
		Objective: must(objective.Value(g.answer)), X: g.answer, Unique: true,
		Units: g.units, ObjectiveUnit: 1, MappingUnit: 1,
	}
}
