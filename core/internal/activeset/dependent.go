package activeset

import (
	"math"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/core/internal/certify"
)

// addDependent records row k with its combination of the basis, which it
// overwrites. total is the sum of the whitened norms of the terms.
func (e *Engine) addDependent(k int, coefficients []float64, total float64) {
	w := &e.working
	i := len(w.dependents)
	w.dependents, w.total[i] = append(w.dependents, int32(k)), total
	e.refineCombination(k, coefficients)
	combination := w.combination(i)
	e.sparsify(combination, k, coefficients, total)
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
		e.progress.state = certify.GaveUp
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

// sparsify sets dst to row k's coefficients, with zeros for those that are only
// rounding: they say which constraints a conflict involves.
func (e *Engine) sparsify(dst []float64, k int, coefficients []float64, total float64) {
	b, remainder, terms := &e.working.basis, e.scratch.variables, e.scratch.coordinates
	spreads := b.spreads()
	clear(dst)
	copy(remainder, e.row(k))
	copy(terms, e.rowMagnitudes(k))
	take := func(slot int, c float64) {
		dst[slot] = c
		asm.AddScaled(remainder, -c, e.row(int(b.members[slot])))
		asm.AddScaled(terms, math.Abs(c), e.rowMagnitudes(int(b.members[slot])))
	}
	for slot, member := range b.members {
		if c := coefficients[slot]; int(member) >= e.n && math.Abs(c) > rankNoise*total*spreads[slot] {
			take(slot, c)
		}
	}
	// A column of tiny entries calls for a tiny coefficient that is not rounding.
	for j, left := range remainder {
		if e.working.side[j] == 0 && math.Abs(left) > entryTolerance*terms[j] {
			if slot, entry := e.unusedRowFor(j, dst); slot != none {
				take(slot, left/entry)
			}
		}
	}
	// The bounds take up whatever the rows leave of their variables.
	for slot, member := range b.members {
		if int(member) < e.n {
			dst[slot] = aboveNoise(remainder[member], entryTolerance*terms[member])
		}
	}
}

// unusedRowFor returns the row of the basis, among those with no coefficient,
// that leans most on variable j, and its entry there; or none.
func (e *Engine) unusedRowFor(j int, coefficients []float64) (best int, entry float64) {
	b, largest := &e.working.basis, 0.0
	best = none
	for slot, member := range b.members {
		if int(member) >= e.n && coefficients[slot] == 0 {
			if a := e.row(int(member))[j]; math.Abs(a) > largest*b.length[slot] {
				best, entry, largest = slot, a, math.Abs(a)/b.length[slot]
			}
		}
	}
	return best, entry
}
