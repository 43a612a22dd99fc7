package interior

import (
	"math"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/internal/linalg"
)

// newton evaluates the system, and solves (K + D)Δ = r without the dropped nodes.
type newton struct {
	system
	Settings
	lu *linalg.LU

	force, terms []float64 // Kw + c, and the magnitudes summed into it
	remainder    []float64 // what rounding took from the force
	// primal and dual are the sizes, in units, of the variables and of the level's own force.
	primal, dual float64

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

// beginFactor adds a proximal term to D and begins to factor K + D. That term makes
// the matrix regular where the answer is not unique, and does not shift the answer.
func (n *newton) beginFactor(w []float64) {
	m, balance := &n.matrix, math.Sqrt(n.primal/n.dual)
	for k, unit := range n.unit {
		if n.dropped[k] != 0 {
			n.scale[k] = 0
			continue
		}
		weight, bias := n.Primal, n.Bias
		if n.isRow[k] {
			unit, weight, bias = unit/balance, n.Dual, 1/bias
		} else {
			unit *= balance
		}
		n.stiffness[k] += n.boost * weight / (unit * unit) * linalg.Max(n.Local, linalg.Min(1, n.terms[k]/math.Abs(w[k])*unit*unit))
		n.diagonal[k] = m.Values[m.Diagonal[k]] + n.stiffness[k]
		diagonal := n.diagonal[k] * unit * unit
		if n.isRow[k] {
			n.scale[k] = unit * math.Sqrt(bias/linalg.Max(diagonal*bias, 1))
		} else {
			n.scale[k] = unit * math.Sqrt(bias/linalg.Max(diagonal, 1))
		}
	}
	n.lu.Begin(linalg.Matrix{Values: m.Values, Diagonal: n.diagonal, Scale: n.condense(), Symmetric: n.symmetric, Pivoted: n.Pivoted})
}

// solve is solveRoughly with iterative refinement, which makes up for the pivots that a sparse order forces.
// It reports false if that did not work.
func (n *newton) solve(v []float64) bool {
	const (
		maxRounds = 3
		enough    = 1e-13
		useless   = 1e-3
	)
	copy(n.right, v)
	size := n.norm(v)
	first, goal := size, enough*size
	if !n.solveRoughly(v) {
		return false
	}
	for range maxRounds {
		n.matrix.Multiply(n.correction, v)
		asm.MultiplyAdd(n.correction, n.stiffness, v, n.correction)
		asm.Combine(n.correction, n.right, -1, n.correction)
		last := size
		if size = n.norm(n.correction); size <= goal || size > last/2 || !n.solveRoughly(n.correction) {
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
