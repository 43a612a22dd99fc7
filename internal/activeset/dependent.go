package activeset

import (
	"math"

	"github.com/equisel/equisel/asm"
)

// addDependent records row k with its combination of the basis, which it
// overwrites. total is the sum of the whitened norms of the terms.
func (e *Engine) addDependent(k int, coefficients []float64, total float64) {
	w := &e.working
	i := len(w.dependents)
	w.dependents, w.total[i] = append(w.dependents, int32(k)), total
	e.refineCombination(k, coefficients)
	combination := w.combination(i)
	w.vagueness[i] = e.sharpen(combination, k, coefficients, total)
	for slot, member := range w.basis.members {
		if coefficients[slot] = combination[slot]; int(member) < e.n {
			coefficients[slot] = 0
		}
	}
	border := e.scratch.rows
	clear(border)
	asm.DenseRows(border[:i+1], w.coefficients[:(i+1)*e.n], coefficients, nil)
	border[i]++
	if !w.gram.grow(border) {
		e.progress.state = GaveUp
	}
}

// refineCombination corrects the coefficients by what they leave of row k.
func (e *Engine) refineCombination(k int, coefficients []float64) {
	b, remainder := &e.working.basis, e.scratch.variables
	copy(remainder, e.row(k))
	for slot, member := range b.members {
		if int(member) < e.n {
			remainder[member] -= coefficients[slot]
		} else {
			asm.AddScaled(remainder, -coefficients[slot], e.row(int(member)))
		}
	}
	e.metric.whiten(e.scratch.whitened, remainder)
	b.project(e.scratch.whitened, coefficients)
}

// sharpen sets dst to row k's coefficients, with zeros for those that are only
// rounding: they say which constraints a conflict involves. It checks the result
// against A, entry by entry, and returns the vagueness.
func (e *Engine) sharpen(dst []float64, k int, coefficients []float64, total float64) (vagueness float64) {
	b, remainder, terms := &e.working.basis, e.scratch.variables, e.scratch.coordinates
	vagueness = smaller(rankNoise*b.condition(), maxRankNoise)
	clear(dst)
	copy(remainder, e.row(k))
	copy(terms, e.rowMagnitudes(k))
	take := func(slot int) {
		row := int(b.members[slot])
		dst[slot] = coefficients[slot]
		asm.AddScaled(remainder, -dst[slot], e.row(row))
		asm.AddScaled(terms, math.Abs(dst[slot]), e.rowMagnitudes(row))
	}
	for slot, member := range b.members {
		if int(member) >= e.n && math.Abs(coefficients[slot]) > rankNoise*total*b.spread[slot] {
			take(slot)
		}
	}
	// Tiny entries of A call for tiny coefficients that are not rounding.
	for j, left := range remainder {
		if e.working.side[j] != 0 || math.Abs(left) <= vagueness*terms[j] {
			continue
		}
		for slot, member := range b.members {
			if int(member) >= e.n && dst[slot] == 0 && e.row(int(member))[j] != 0 {
				take(slot)
			}
		}
	}
	// The bounds take up whatever the rows leave of their variables.
	for slot, member := range b.members {
		if int(member) < e.n {
			dst[slot], remainder[member] = aboveNoise(remainder[member], vagueness*terms[member]), 0
		}
	}
	for j, left := range remainder {
		if !(math.Abs(left) <= vagueness*terms[j]) {
			return math.Inf(1)
		}
	}
	return vagueness
}
