package interior

import (
	"math"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/core/internal/certify"
	"github.com/equisel/equisel/internal/linalg"
)

// Limit follows a proposal for the sum F/η + ∇f of two levels, and sets c to the end of
// the path on that face. There w(η) = w₀ + ηw₁ + …, where w₀ = (z, y) solves the first level
// and w₁ = (d, y) the second. It reports whether they were found to rounding,
// which is not tried if the second level has soft rows.
//
// It needs no new factors. A monotone J₀ has the same null space as its transpose, so
// (J₀ + ηJ₁)⁻¹ inverts J₀ on its range, and η(J₀ + ηJ₁)⁻¹J₁ projects on its null space,
// both with an error of η/λ for the least nonzero eigenvalue λ.
func (e *Engine) Limit(c *certify.Certificate) bool {
	const maxRounds = 10
	f, p, eta := e.form, &e.polish, 1/positiveOr(e.weights[0], 1)
	c.Clear()
	copy(c.Z, p.w)
	asm.AddScaled(c.Multipliers[0], eta, p.w[f.Variables:][:f.RowCount()])
	if e.top == 0 {
		return true
	}
	if soft := f.Levels[1].Soft; soft.End > soft.Start || !p.factored && !p.factor(p.w) {
		return false
	}
	step, null := p.step, p.residual
	for round, last := 0, math.Inf(1); ; round++ {
		worst := e.limitResidual(step, c, 0, eta)
		if worst > exact {
			e.solve(step)
			if e.advance(c, 0, step, -1, eta); round == 0 { // that step is about ηw₁
				e.advance(c, 1, step, 1/eta, eta)
			}
		}
		second := e.limitResidual(step, c, 1, eta)
		if worst = max(worst, second/16); worst <= exact {
			return e.tidy(c)
		}
		if round == maxRounds || math.IsNaN(worst) || round > 1 && !(worst < last/8) {
			return worst <= plausible && e.tidy(c)
		}
		// Of the second level's correction, the part in the null space belongs to z, and the rest to d.
		e.solve(step)
		clear(null)
		for j := range f.Variables {
			null[j] = f.Levels[1].AddProduct(linalg.Sum{}, j, step).Value()
		}
		last = worst
		e.solve(null)
		asm.AddScaled(step, -1, null)
		e.advance(c, 0, null, -eta, eta)
		e.advance(c, 1, step, -1, eta)
	}
}

// limitResidual sets dst to the residual of level k's equations on the face, with those of
// the variables divided by η, and returns the largest relative to its terms.
func (e *Engine) limitResidual(dst []float64, c *certify.Certificate, k int, eta float64) (worst float64) {
	f, l, y, v := e.form, &e.form.Levels[k], c.Multipliers[k], c.Z
	if k > 0 {
		v = c.Directions[1][0]
	}
	clear(y[l.Rows:])
	if !f.Affine {
		if _, err := f.Linearize(k, c.Z, y, 1); err != nil {
			return math.NaN() // the path will meet that error too
		}
	}
	l.ClearIdle(y)
	g := linalg.Sums{High: e.force, Low: e.remainder, Terms: e.terms}
	for j := range f.Variables {
		var sum linalg.Sum
		if e.dropped[j] == 0 {
			if sum = l.AddProduct(linalg.SumOf(l.Linear[j]), j, c.Z); k > 0 {
				sum = f.Levels[0].AddProduct(sum, j, v)
			}
		}
		g.Set(j, sum)
	}
	for i, multiplier := range y {
		var sum linalg.Sum
		if node := f.Variables + i; e.dropped[node] == 0 {
			columns, values := f.A.Row(i)
			g.AddRow(multiplier, columns, values)
			if sum = sum.PlusRow(columns, values, v); f.Levels[0].Soft.Has(i) {
				sum = sum.Plus(-1, multiplier)
			}
			if k == 0 && e.polish.sides[node] > 0 {
				sum = sum.Plus(-1, f.Lower[node])
			} else if k == 0 {
				sum = sum.Plus(-1, f.Upper[node])
			}
		}
		g.Set(f.Variables+i, sum)
	}
	for node := range dst {
		if dst[node] = 0; e.dropped[node] != 0 {
			continue
		}
		sum := g.At(node)
		if dst[node] = sum.Value() / eta; e.isRow[node] {
			dst[node] = -sum.Value()
		}
		worst = linalg.Max(worst, math.Abs(sum.Value())/sum.Terms)
	}
	return worst
}

// advance adds a multiple of a step to level k's part of w, where the multipliers get η times as much.
// An entry is set to zero if it collapses, or is lost in the rounding of the level's sizes.
func (e *Engine) advance(c *certify.Certificate, k int, step []float64, length, eta float64) {
	variables, size := c.Z, 1.0
	if k > 0 {
		variables, size = c.Directions[1][0], e.fineness/eta
	}
	move := func(v []float64, first int, length, noise float64) {
		for i, before := range v {
			if v[i] = collapsed(before, before+length*step[first+i]); math.Abs(v[i]) < noise*e.unit[first+i] && e.dropped[first+i] == 0 {
				v[i] = 0
			}
		}
	}
	move(variables, 0, length, exact*size*e.primal)
	move(c.Multipliers[k], e.form.Variables, length*eta, exact*size*eta*e.dual)
}

// tidy puts right what is off by noise: bounds that are crossed, and multipliers that should vanish.
func (e *Engine) tidy(c *certify.Certificate) bool {
	f := e.form
	asm.Clamp(c.Z, c.Z, f.Lower[:f.Variables], f.Upper[:f.Variables])
	for i, y := range c.Multipliers[0] {
		if k := f.Variables + i; f.Lower[k] < f.Upper[k] && float64(e.polish.sides[k])*y > 0 {
			c.Multipliers[0][i] = 0
		}
	}
	return linalg.AllFinite(c.Z)
}
