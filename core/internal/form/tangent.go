package form

import (
	"math"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/internal/linalg"
)

// A curved set is one row, the tangent of a smooth convex c(x) ≤ 0:
//
//	ball   c = (‖x − center‖² − r²)/2r
//	cone   c = (‖x₁‖²/x₀ − x₀)/2, with x₀ ≥ 0
//
// Both are about the distance from the boundary, and have a sparse Hessian.
// Times the row's multiplier, that Hessian is part of a level's H.

// tangent is the part of a level's H that is not a view of the model's data.
type tangent struct {
	matrix, aggregates *blocks.Matrix // the M and A of a derivative M + diag(d) + SᵀA, or nil
	firstAggregate     int            // the variables that stand for Ax
	aggregateRows      Span

	coupling *blocks.Matrix // Sᵀ and the cones' Hessians off the diagonal, or nil
	entries  []float64      // its values, in that order
	column   [1]int32
	tested   uint64 // the revisions of the Matrices for which Symmetric holds, plus one
}

func (f *Form) shapeTangent(l *Level, store *arena.Arena) (err error) {
	var row, column []int
	for k := range l.aggregateRows.End - l.aggregateRows.Start {
		columns, _ := l.aggregates.Row(k)
		for _, j := range columns {
			row, column = append(row, int(j)), append(column, l.firstAggregate+k)
		}
	}
	for _, i := range f.constrained {
		for b, j := &f.Blocks[i], f.Blocks[i].Start+1; b.Cone && j < b.End; j++ {
			row, column = append(row, b.Start, j), append(column, j, b.Start)
		}
	}
	if len(row) > 0 {
		l.entries = store.Floats(len(row))
		l.coupling, err = blocks.NewSparse(f.Variables, f.Variables, row, column, l.entries)
		l.Matrices = append(l.Matrices, l.coupling)
	}
	return err
}

// loadLevel sets a level to its field's tangent at x, a point of X.
func (f *Form) loadLevel(l *Level, x []float64) error {
	diagonal, linear, t := l.Diagonal[:f.N], l.Linear[:f.N], l.term
	if t.General == nil {
		clear(diagonal[copy(diagonal, t.Diagonal):])
		clear(linear[copy(linear, t.Offset):])
		return nil
	}
	clear(l.entries)
	var s []float64
	if l.aggregates != nil {
		s = l.entries[:len(l.aggregates.Values())]
	}
	if err := t.derivative.Derivative(diagonal, s, x); err != nil {
		return err
	}
	if err := t.Evaluate(linear, x); err != nil {
		return err
	}
	z := f.inside
	if copy(z, x); l.aggregates != nil {
		l.aggregates.MultiplyRows(z[l.firstAggregate:][:l.aggregateRows.End-l.aggregateRows.Start], x, nil, 0)
	}
	for j := range linear {
		linear[j] -= diagonal[j] * x[j]
	}
	if l.matrix != nil {
		linalg.Scale(linear, -1)
		l.matrix.MultiplyRows(linear, x, linear, 0)
		linalg.Scale(linear, -1)
	}
	l.Symmetric = l.matrix == nil || linalg.IsSymmetric(l.matrix)
	for k := l.firstAggregate; k < l.firstAggregate+l.aggregateRows.End-l.aggregateRows.Start; k++ {
		columns, values := l.aggregates.Row(k - l.firstAggregate)
		row := s[:len(columns)]
		for e, j := range columns {
			linear[j] -= row[e] * z[k]
		}
		// A row of S that is a multiple of A's is curvature in the aggregate alone.
		multiple, ok := ratio(row, values)
		if l.Diagonal[k], l.Symmetric, s = multiple, l.Symmetric && ok, s[len(row):]; ok {
			clear(row)
		}
	}
	if !linalg.AllFinite(linear) || l.coupling != nil && l.coupling.SetValues(l.entries) != nil {
		return ErrNotFinite
	}
	return nil
}

// ratio returns the r ≥ 0 with s = ra to rounding, if there is one.
func ratio(s, a []float64) (r float64, ok bool) {
	for e := 0; r == 0 && e < len(a); e++ {
		if a[e] != 0 {
			r = s[e] / a[e]
		}
	}
	for e, entry := range s {
		if !(math.Abs(entry-r*a[e]) <= linalg.Rounding*math.Abs(entry) && r >= 0) {
			return 0, false
		}
	}
	return r, true
}

// ClearIdle sets to zero the multipliers, in y, of the aggregates that have no curvature of their own.
func (l *Level) ClearIdle(y []float64) {
	for i := l.aggregateRows.Start; i < l.aggregateRows.End; i++ {
		if l.Diagonal[l.firstAggregate+i-l.aggregateRows.Start] == 0 {
			y[i] = 0
		}
	}
}

// AddProduct adds entry j of Hz to a sum.
func (l *Level) AddProduct(sum linalg.Sum, j int, z []float64) linalg.Sum {
	for _, m := range l.Matrices {
		if rows, _ := m.Shape(); j < rows {
			columns, values := m.Row(j)
			sum = sum.PlusRow(columns, values, z)
		}
	}
	return sum.Plus(l.Diagonal[j], z[j])
}

// Apply sets dst to Hz + c, where c may be nil.
func (l *Level) Apply(dst *linalg.Sums, c, z []float64) {
	n := l.Variables
	high, low, terms, diagonal := dst.High[:n], dst.Low[:n], dst.Terms[:n], l.Diagonal[:n]
	for j, entry := range diagonal {
		var s linalg.Sum
		if j < len(c) {
			s = linalg.SumOf(c[j])
		}
		if entry != 0 {
			s = s.Plus(entry, z[j])
		}
		high[j], low[j], terms[j] = s.High, s.Low, s.Terms
	}
	for _, m := range l.Matrices {
		dst.AddProduct(m, z, n)
	}
}

// EachRow visits the sparse rows whose sum is row j of H.
func (l *Level) EachRow(j int, visit func(columns []int32, values []float64)) {
	for _, m := range l.Matrices {
		if rows, _ := m.Shape(); j < rows {
			visit(m.Row(j))
		}
	}
	l.column[0] = int32(j)
	visit(l.column[:], l.Diagonal[j:j+1])
}

// Linearize moves the tangents of level k, and of the sets, to the point of X nearest to z,
// which it returns. y, divided by weight, holds the level's multipliers of the rows.
// F and f are undefined outside X, so there the tangent stands in for them.
func (f *Form) Linearize(k int, z, y []float64, weight float64) (x []float64, err error) {
	l, x := &f.Levels[k], f.inside[:f.N]
	copy(x, z)
	if Restore(f.Blocks, x, nil); !linalg.AllFinite(x) {
		return x, ErrNotFinite
	}
	if !l.term.constant || f.curved {
		if err := f.loadLevel(l, x); err != nil {
			return x, err
		}
	}
	if f.curved {
		err = f.bendSets(l, x, y, weight)
	}
	return x, err
}

func (f *Form) bendSets(l *Level, x, y []float64, weight float64) error {
	arrows := l.entries
	if l.aggregates != nil {
		arrows = arrows[len(l.aggregates.Values()):]
	}
	f.Revision++
	for row, i := range f.constrained {
		b := &f.Blocks[i]
		_, gradient := f.A.Row(row)
		part, diagonal, upper := x[b.Start:b.End], l.Diagonal[b.Start:b.End], &f.Upper[f.Variables+row]
		multiplier := max(y[row], 0) / weight
		switch {
		case b.Cone: // c is homogeneous, so its tangents pass through the apex
			apex := max(part[0], math.SmallestNonzeroFloat64)
			if part[0] == 0 {
				multiplier = 0
			}
			tilt := 0.0
			for j := 1; j < len(part); j++ {
				slope := part[j] / apex
				gradient[j], tilt = slope, tilt+slope*slope
				diagonal[j] += multiplier / apex
				arrows[0], arrows[1] = -multiplier/apex*slope, -multiplier/apex*slope
				arrows = arrows[2:]
			}
			diagonal[0] += multiplier / apex * tilt
			gradient[0], *upper = -(1+tilt)/2, 0
		case b.Center != nil && b.Radius > 0:
			for j, v := range part {
				gradient[j] = (v - b.Center[j]) / b.Radius
				diagonal[j] += multiplier / b.Radius
				l.Linear[b.Start+j] -= multiplier / b.Radius * v
			}
			*upper = asm.Dot(gradient, part) - b.Radius*(asm.Dot(gradient, gradient)-1)/2
		}
	}
	if l.coupling != nil && l.coupling.SetValues(l.entries) != nil {
		return ErrNotFinite
	}
	return nil
}

// Cone returns the cone whose tangent a row is, or nil.
func (f *Form) Cone(row int) *Block {
	if row < len(f.constrained) && f.Blocks[f.constrained[row]].Cone {
		return &f.Blocks[f.constrained[row]]
	}
	return nil
}

// Smooth reports whether every set has a tangent at x, as a cone has not at its apex.
func (f *Form) Smooth(x []float64) bool {
	for _, i := range f.constrained {
		if b := &f.Blocks[i]; b.Cone && b.End > b.Start+1 && x[b.Start] == 0 {
			return false
		}
	}
	return true
}

// testSymmetry sets Symmetric for an affine term.
func (l *Level) testSymmetry() {
	if l.matrix == nil {
		l.Symmetric = true
	} else if revision := l.matrix.Revision() + 1; l.tested != revision {
		l.Symmetric, l.tested = linalg.IsSymmetric(l.matrix), revision
	}
}

// SeemsExact reports whether a level has a matrix, and data so short that they were hardly rounded.
func (l *Level) SeemsExact() bool {
	return l.matrix != nil && linalg.SeemsExact(l.matrix.Values()) && linalg.SeemsExact(l.Linear)
}
