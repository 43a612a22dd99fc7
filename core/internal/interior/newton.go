package interior

import (
	"math"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/internal/linalg"
)

// Iterative refinement aims to leave the share refined of a right-hand side. Factors that leave more than useless are.
const refined, useless = 1e-13, 1e-3

// newton evaluates the system, and solves (K + D)Δ = r without the dropped nodes.
type newton struct {
	system
	Settings
	lu *linalg.LU

	force, terms []float64 // Kw + c, and the magnitudes summed into it
	remainder    []float64 // what rounding took from the force
	// primal and dual are the sizes, in units, of the variables and of the level's own force.
	primal, dual float64

	sound             bool      // the last solve needed no refinement
	boost             float64   // the factor on the proximal terms
	stiffness         []float64 // D
	dropped           []int32
	scale, diagonal   []float64 // the nodes' units in the factored matrix, and the diagonal of K + D
	right, correction []float64

	uncondensed []float64 // the scales, but zero for the condensed nodes; see condense.go
	leaves      []int32   // each condensed variable, then the place of its entry
	leafValues  []float64
}

func (n *newton) allocate(store *arena.Arena) {
	n.system.allocate(store)
	store.Vectors(n.nodes, &n.force, &n.terms, &n.remainder, &n.stiffness, &n.scale, &n.diagonal, &n.right, &n.correction)
	n.dropped = store.Ints(n.nodes)
	if f := n.form; !f.Affine {
		n.uncondensed, n.leaves, n.leafValues = store.Floats(n.nodes), store.Ints(2*(f.Variables-f.N)), store.Floats(f.Variables)
	}
}

// evaluate sets the force at w, and the sizes.
func (n *newton) evaluate(w []float64) {
	var primal, dual float64
	variables := int32(n.form.Variables)
	for k, unit := range n.unit {
		columns, values := n.matrix.Row(k)
		own := 0
		for own < len(columns) && columns[own] < variables {
			own++
		}
		sum := n.offset.At(k).PlusRow(columns[:own], values, w)
		switch {
		case unit == 0:
		case !n.isRow[k]:
			primal, dual = linalg.Max(primal, math.Abs(w[k])/unit), linalg.Max(dual, sum.Terms*unit)
		case n.matrix.Values[n.matrix.Diagonal[k]] > 0: // a soft row
			dual = linalg.Max(dual, sum.Terms*unit)
			fallthrough
		default:
			activity := -sum.Value()
			primal = linalg.Max(primal, math.Abs(linalg.Clamp(activity, n.lower[k], n.upper[k]))*unit)
		}
		sum = sum.PlusRow(columns[own:], values[own:], w)
		n.force[k], n.terms[k] = sum.Value(), sum.Terms
		n.remainder[k] = sum.High - n.force[k] + sum.Low
	}
	n.primal, n.dual = positiveOr(primal, n.primal), positiveOr(dual, n.dual)
}

// sumForces is evaluate for a point so near the last that the sizes stand.
func (n *newton) sumForces(w []float64) {
	count := len(n.unit)
	force, terms, remainder := n.force[:count], n.terms[:count], n.remainder[:count]
	for k := range force {
		columns, values := n.matrix.Row(k)
		sum := n.offset.At(k).PlusRow(columns, values, w)
		force[k], terms[k] = sum.Value(), sum.Terms
		remainder[k] = sum.High - force[k] + sum.Low
	}
}

// evaluateRoughly is evaluate in the working precision, and leaves the terms as they were.
func (n *newton) evaluateRoughly(w []float64) {
	m, count := &n.matrix, len(n.unit)
	m.Multiply(n.force, w)
	asm.AddScaled(n.force, 1, n.offset.High)
	clear(n.remainder)
	var primal, dual float64
	w, isRow, force, offset, variables := w[:count], n.isRow[:count], n.force[:count], n.offset.Terms[:count], int32(n.form.Variables)
	for k, unit := range n.unit {
		if unit == 0 {
			continue
		}
		if isRow[k] {
			softness := m.Values[m.Diagonal[k]]
			primal = linalg.Max(primal, math.Abs(linalg.Clamp(softness*w[k]-force[k], n.lower[k], n.upper[k]))*unit)
			if softness == 0 {
				continue
			}
		} else if size := math.Abs(w[k]); size > primal*unit {
			primal = size / unit
		}
		terms := offset[k]
		for e, end := m.Starts[k], m.Starts[k+1]; e < end && m.Columns[e] < variables; e++ {
			terms += math.Abs(m.Values[e] * w[m.Columns[e]])
		}
		dual = linalg.Max(dual, terms*unit)
	}
	n.primal, n.dual = positiveOr(primal, n.primal), positiveOr(dual, n.dual)
}

// isPlain reports whether the system is large and its settings are the fast ones, so that digits are saved where they can be.
func (n *newton) isPlain() bool { return n.nodes > carefulSize && n.Bias == 1 && n.Local == 1 }

// typical returns the size of w[k] that its kind has.
func (n *newton) typical(k int) float64 {
	if n.isRow[k] {
		return n.dual * n.unit[k]
	}
	return n.primal * n.unit[k]
}

// factor reports whether K + D could be factored, which it does without a pause.
func (n *newton) factor(w []float64) bool {
	n.beginFactor(w)
	return n.lu.Advance(math.MaxInt64) && n.lu.IsFinite()
}

// kindScale holds, for the variables or for the rows, the factors on their units, proximal terms, diagonals and scales.
type kindScale struct{ balance, weight, diagonal, bias float64 }

// beginFactor adds a proximal term to D and begins to factor K + D. That term makes
// the matrix regular where the answer is not unique, and does not shift the answer.
func (n *newton) beginFactor(w []float64) {
	m, balance, count := &n.matrix, math.Sqrt(n.primal/n.dual), len(n.unit)
	scale, stiffness, diagonal := n.scale[:count], n.stiffness[:count], n.diagonal[:count]
	isRow, dropped, places := n.isRow[:count], n.dropped[:count], m.Diagonal[:count]
	variables := kindScale{balance, n.boost * n.Primal, 1, math.Sqrt(n.Bias)}
	rows := kindScale{1 / balance, n.boost * n.Dual, 1 / n.Bias, 1 / variables.bias}
	for k, unit := range n.unit {
		if dropped[k] != 0 {
			scale[k] = 0
			continue
		}
		kind := &variables
		if isRow[k] {
			kind = &rows
		}
		unit *= kind.balance
		square := unit * unit
		proximal := kind.weight / square
		if n.Local < 1 {
			proximal *= linalg.Max(n.Local, linalg.Min(1, n.terms[k]/math.Abs(w[k])*square))
		}
		stiffness[k] += proximal
		diagonal[k] = m.Values[places[k]] + stiffness[k]
		scale[k] = unit * kind.bias / math.Sqrt(linalg.Max(diagonal[k]*square*kind.diagonal, 1))
	}
	n.lu.Begin(linalg.Matrix{Values: m.Values, Diagonal: n.diagonal, Scale: n.condense(), Symmetric: n.symmetric, Pivoted: n.Pivoted})
}

// solve is solveRoughly with iterative refinement, which makes up for the pivots that a sparse order forces.
// It reports false if that did not work.
func (n *newton) solve(v []float64) bool { return n.solveWithin(v, refined) }

// solveWithin is solve, until a share of the residual is left.
func (n *newton) solveWithin(v []float64, enough float64) bool {
	const maxRounds = 3
	copy(n.right, v)
	size := n.norm(v)
	first, goal := size, enough*size
	if !n.solveRoughly(v) {
		return false
	}
	for round := range maxRounds {
		n.matrix.Multiply(n.correction, v)
		asm.MultiplyAdd(n.correction, n.stiffness, v, n.correction)
		asm.Combine(n.correction, n.right, -1, n.correction)
		last := size
		size = n.norm(n.correction)
		if n.sound = round == 0 && size <= goal; size <= goal || size > last/2 || !n.solveRoughly(n.correction) {
			break
		}
		asm.AddScaled(v, 1, n.correction)
	}
	return size <= useless*first || n.lu.IsPivoted()
}

// norm measures a right-hand side.
func (n *newton) norm(v []float64) (largest float64) {
	for k, scale := range n.scale {
		largest = linalg.Max(largest, math.Abs(v[k])*scale)
	}
	return largest
}

// isMostlyFlat reports whether many variables have neither a bound nor curvature, so that the proximal term is their whole pivot.
func (n *newton) isMostlyFlat() bool {
	flat := 0
	for j := range n.form.Variables {
		if n.unit[j] > 0 && math.IsInf(n.lower[j], -1) && math.IsInf(n.upper[j], 1) && n.matrix.Values[n.matrix.Diagonal[j]] == 0 {
			flat++
		}
	}
	return 4*flat > n.form.Variables
}
