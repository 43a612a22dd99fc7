package form

import (
	"cmp"
	"math"
	"slices"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/internal/linalg"
)

// inequalities are a program's h(x) ≤ 0. Each is a soft row of the mapping: its tangent, which by convexity
// all its points meet. As for a curved set, the multipliers y put Σ y·∇²h into a level's H. That is taken by differences.
type inequalities struct {
	functions         []Function
	rows              Span
	weights, gradient []float64 // the y of the last estimate; room for one ∇h
	curvature         *differences
}

func (f *Form) addInequalities(rows *pattern, store *arena.Arena) {
	h, count := &f.inequalities, len(f.Inequalities)
	if count == 0 {
		return
	}
	full, _ := blocks.NewDense(count, f.N, make([]float64, count*f.N)) // the path has taken the same shape
	h.functions, h.rows = f.Inequalities, rows.addMatrix(full, func(int) {})
	h.weights, h.gradient, h.curvature = store.Floats(count), store.Floats(f.N), newDifferences(h, false, &f.Model, store)
}

func (f *Form) shapeBending(l *Level) {
	if h := &f.inequalities; h.curvature != nil {
		l.bending = h.curvature.matrix.Clone()
		l.Matrices = append(l.Matrices, l.bending)
	}
}

// Evaluate sets dst to Σ y·∇h.
func (h *inequalities) Evaluate(dst, x []float64) error {
	clear(dst)
	for j, weight := range h.weights {
		if weight == 0 {
			continue
		}
		clear(h.gradient)
		if err := h.functions[j].Gradient(h.gradient, x); err != nil {
			return err
		}
		asm.AddScaled(dst, weight, h.gradient)
	}
	return nil
}

// bendInequalities moves the tangents to x, where y over weight holds the level's multipliers.
func (f *Form) bendInequalities(l *Level, x, y []float64, weight float64) error {
	h := &f.inequalities
	for j, function := range h.functions {
		row := h.rows.Start + j
		_, gradient := f.A.Row(row)
		clear(gradient)
		value, err := function.Value(x)
		if err == nil {
			err = function.Gradient(gradient[:f.N], x)
		}
		bound := asm.Dot(gradient[:f.N], x) - value
		if err != nil || !linalg.Finite(bound) {
			return cmp.Or(err, ErrNotFinite)
		}
		f.Lower[f.Variables+row], f.Upper[f.Variables+row] = math.Inf(-1), bound
	}
	if clear(l.bending.Values()); !slices.ContainsFunc(h.rows.Of(y), func(multiplier float64) bool { return multiplier/weight > 0 }) {
		return nil
	}
	for j, multiplier := range h.rows.Of(y) {
		if multiplier = max(multiplier, 0) / weight; !(math.Abs(multiplier-h.weights[j]) <= secant*multiplier) {
			h.weights[j] = multiplier
			h.curvature.forget()
		}
	}
	if err := h.curvature.Derivative(nil, nil, x); err != nil {
		return err
	}
	copy(l.bending.Values(), h.curvature.matrix.Values())
	l.bending.MultiplyRows(f.slope, x, nil, 0)
	asm.AddScaled(l.Linear[:f.N], -1, f.slope)
	return nil
}

// IsEstimate reports whether the H that Linearize last gave a level has a part by differences from inequalities.
// That may steer the level, but no later one can rest on it.
func (l *Level) IsEstimate() bool { return l.bending != nil && !linalg.AllZero(l.bending.Values()) }
