package form

import (
	"math"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/internal/linalg"
)

// tangent is a term's part in a level.
type tangent struct {
	Term
	matrix, aggregates *blocks.Matrix // the M and A of a derivative M + diag(d) + SᵀA, or nil
	first              int            // of the variables that stand for Ax
	rows               Span           // that define them
	coupling           derived        // Sᵀ
	differences        *differences   // the derivative of a callback, or nil
}

// derived is one of a level's matrices that is not a view of the model's data. It may be absent.
type derived struct {
	matrix  *blocks.Matrix
	entries []float64 // in the order in which they were listed
}

func (d *derived) shape(l *Level, row, column []int, store *arena.Arena) (err error) {
	if len(row) > 0 {
		d.entries = store.Floats(len(row))
		d.matrix, err = blocks.NewSparse(len(l.Diagonal), len(l.Diagonal), row, column, d.entries)
		l.Matrices = append(l.Matrices, d.matrix)
	}
	return err
}

func (d *derived) store() error {
	if d.matrix != nil && d.matrix.SetValues(d.entries) != nil {
		return ErrNotFinite
	}
	return nil
}

func (f *Form) addTangent(t *tangent, term Term, rows *pattern, store *arena.Arena) {
	t.Term, t.matrix, t.first = term, term.Matrix, f.Variables
	if term.Opaque() {
		t.differences = newDifferences(term.General, f.Field != nil && len(f.Levels) == 0, &f.Model, store)
		t.derivative = t.differences
	}
	if t.derivative != nil {
		t.matrix, t.aggregates = t.derivative.DerivativeShape()
	}
	if t.aggregates != nil {
		t.rows = rows.addMatrix(t.aggregates, func(int) {
			rows.addRange(f.Variables, f.Variables+1)
			f.Variables++
		})
		f.sources = append(f.sources, source{Rows{Matrix: t.aggregates}, t.rows, func(_ int, rest []float64) { rest[0] = -1 }})
	}
}

func (f *Form) shapeCoupling(l *Level, t *tangent, store *arena.Arena) error {
	var row, column []int
	for k := range t.rows.End - t.rows.Start {
		columns, _ := t.aggregates.Row(k)
		for _, j := range columns {
			row, column = append(row, int(j)), append(column, t.first+k)
		}
	}
	return t.coupling.shape(l, row, column, store)
}

// loadLevel sets a level to its field's tangent at x, a point of X.
func (f *Form) loadLevel(l *Level, x []float64) error {
	clear(l.Diagonal[:f.N])
	clear(l.Linear[:f.N])
	general, symmetric := false, true
	for i := range l.tangents {
		t := &l.tangents[i]
		if t.General == nil {
			asm.AddScaled(l.Diagonal[:len(t.Diagonal)], 1, t.Diagonal)
			asm.AddScaled(l.Linear[:len(t.Offset)], 1, t.Offset)
			continue
		}
		if err := f.addDerivative(l, t, x); err != nil {
			return err
		}
		general, symmetric = true, t.foldAggregates(l) && symmetric && (!l.IsMapping || t.matrix == nil || linalg.IsSymmetric(t.matrix))
		if err := t.coupling.store(); err != nil {
			return err
		}
	}
	if general {
		l.Symmetric = symmetric
	}
	return nil
}

// addDerivative adds a general term's tangent to a level, and leaves S in the coupling's entries.
func (f *Form) addDerivative(l *Level, t *tangent, x []float64) error {
	linear, s, part := l.Linear[:f.N], t.coupling.entries, f.slope
	clear(s)
	clear(part)
	if err := t.derivative.Derivative(part, s, x); err != nil {
		return err
	}
	for j, d := range part {
		l.Diagonal[j], linear[j] = l.Diagonal[j]+d, linear[j]-d*x[j]
	}
	if t.differences != nil {
		copy(part, t.differences.value)
	} else if err := t.Evaluate(part, x); err != nil {
		return err
	}
	if asm.AddScaled(linear, 1, part); t.matrix != nil {
		t.matrix.MultiplyRows(part, x, nil, 0)
		asm.AddScaled(linear, -1, part)
	}
	if t.aggregates != nil {
		totals := f.inside[t.first:][:t.rows.End-t.rows.Start]
		t.aggregates.MultiplyRows(totals, x, nil, 0)
		for k, total := range totals {
			columns, _ := t.aggregates.Row(k)
			for e, j := range columns {
				linear[j] -= s[e] * total
			}
			s = s[len(columns):]
		}
	}
	if !linalg.AllFinite(linear) {
		return ErrNotFinite
	}
	return nil
}

// foldAggregates turns each row of S that is a multiple of A's into curvature
// in the aggregate alone, and reports whether all were.
func (t *tangent) foldAggregates(l *Level) (all bool) {
	s, all := t.coupling.entries, true
	for k := range t.rows.End - t.rows.Start {
		_, values := t.aggregates.Row(k)
		row := s[:len(values)]
		multiple, ok := ratio(row, values)
		if l.Diagonal[t.first+k], all, s = multiple, all && ok, s[len(row):]; ok {
			clear(row)
		}
	}
	return all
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
	for i := range l.tangents {
		t := &l.tangents[i]
		for k := range t.rows.Of(y) {
			if l.Diagonal[t.first+k] == 0 {
				y[t.rows.Start+k] = 0
			}
		}
	}
}

// Disaggregate passes the aggregates' part of a direction on to x.
func (l *Level) Disaggregate(d []float64) {
	for i := range l.tangents {
		if t := &l.tangents[i]; t.aggregates != nil {
			t.aggregates.AddTransposed(d, d[t.first:])
		}
	}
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
	if l.Nonlinear || f.curved {
		if err := f.loadLevel(l, x); err != nil {
			return x, err
		}
	}
	if f.curved {
		copy(l.unbent.Diagonal, l.Diagonal)
		copy(l.unbent.Linear, l.Linear)
		err = f.bendSets(l, x, y, weight)
	}
	if l.bending != nil && err == nil {
		err = f.bendInequalities(l, x, y, weight)
	}
	return x, err
}
