package certify

import (
	"math"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/core/internal/form"
	"github.com/equisel/equisel/internal/linalg"
)

// A direction d for an unsymmetric level must be critical: it keeps the constraints
// which that level pins, and leads inward from the other active ones.
//
// The solutions of the level that d belongs to have ΔᵀHd = 0, so a later direction need only become
// critical when some multiple t of d is added: it may lead outward wherever d leads inward. That brings
// t times the errors of d's level into the later one. A constraint's release is the farthest that
// an earlier direction leads inward from it, for each unit of such errors. Noise in d thus releases nothing.

// areCritical checks the directions of level k, which was just found stationary.
func (j *Judge) areCritical(c *Certificate, k int) bool {
	f, found := j.form, &j.levels[k]
	for u, d := range c.Directions[k] {
		upper, borrowed := &f.Levels[u], 0.0
		if !upper.Curved || upper.Symmetric {
			continue
		}
		isInward := func(i int, change float64) bool {
			return change < 0 && j.state[i]&nearLower == 0 || change > 0 && j.state[i]&nearUpper == 0
		}
		critical := j.allChanges(d, upper, func(i int, change float64) bool {
			if j.Pinned(i, u) || isInward(i, change) {
				return !j.Pinned(i, u)
			}
			if u > 0 || k == 1 {
				return false
			}
			borrowed = linalg.Max(borrowed, math.Abs(change)/j.release[i])
			return borrowed <= j.tolerance*found.steepest
		})
		if !critical {
			return false
		}
		if u == 0 && k+1 < len(f.Levels) {
			errors := borrowed + found.largestResidual + linalg.Rounding*asm.MaxAbs(found.gradient.Terms[:upper.Variables])
			j.allChanges(d, upper, func(i int, change float64) bool {
				if isInward(i, change) && errors > 0 {
					j.release[i] = linalg.Max(j.release[i], math.Abs(change)/errors)
				}
				return true
			})
		}
	}
	return true
}

// Released reports whether a direction leads inward from constraint k by enough for the next level to rely on,
// where a force of 1 takes a move of 1/stiffness. The mapping's own multiplier there then stays zero.
func (j *Judge) Released(k int, stiffness float64) bool {
	if k >= j.form.Variables {
		stiffness /= j.form.Largest[k-j.form.Variables]
	}
	return len(j.release) > 0 && j.release[k]*stiffness*j.tolerance > 1
}

// allChanges reports whether each change that a direction makes to a level's
// variables and, beyond rounding, to its rows is allowed.
func (j *Judge) allChanges(d []float64, l *form.Level, allowed func(k int, change float64) bool) bool {
	for v, change := range d[:l.Variables] {
		if change != 0 && !allowed(v, change) {
			return false
		}
	}
	for i := range l.Rows {
		if change := j.rowChange(i, d); change != 0 && !allowed(j.form.Variables+i, change) {
			return false
		}
	}
	return true
}

func (j *Judge) rowChange(i int, d []float64) float64 {
	columns, values := j.form.A.Row(i)
	return aboveRounding(linalg.Sum{}.PlusRow(columns, values, d))
}

// aboveRounding returns a sum, or zero if it cancels.
func aboveRounding(s linalg.Sum) float64 {
	if value := s.Value(); !(math.Abs(value) <= rounding*s.Terms && linalg.Finite(s.Terms)) {
		return value
	}
	return 0
}

// hasSlid reports whether the unique answer of level k may lie off the first level's solutions by more than the tolerance,
// along a direction so weak that no equation shows it. The displacement Δ has μ‖Δ‖² ≤ |dᵀg|, and in
// that sum the rounding of z cancels, however long d is. Only exact data mean such a displacement.
func (j *Judge) hasSlid(c *Certificate, k int) bool {
	f, first := j.form, &j.form.Levels[0]
	if k != 1 || !(f.Modulus() > 0) || !first.Affine || !first.Curved {
		return false
	}
	var work linalg.Sum
	for v, change := range c.Directions[k][0][:first.Variables] {
		if change != 0 && j.Pinned(v, 0) {
			return false // the error of its multiplier is unknown
		}
		work = work.Plus(change, j.Gradient(0, v))
	}
	allowed := j.tolerance * j.length
	return math.Abs(work.Value()) > f.Modulus()*allowed*allowed+rounding*j.levels[k].terms && first.SeemsExact()
}
