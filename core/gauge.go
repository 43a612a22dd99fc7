package core

import (
	"math"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/core/internal/form"
	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/internal/linalg"
)

// gauge takes the measures that every result carries, from the user's own F and f.
type gauge struct {
	*form.Model
	moved    []float64
	activity []float64 // Ax
}

func newGauge(model *form.Model, store *arena.Arena) gauge {
	return gauge{Model: model, moved: store.Floats(model.N), activity: store.Floats(len(model.RowLower))}
}

// measure sets the residual and violation at r.X, and the objective if that is NaN. Those it cannot take are NaN.
func (g *gauge) measure(r *Result) error {
	r.Residual, r.Violation = math.NaN(), 0
	if g.Objective == nil {
		r.Objective = 0
	} else if math.IsNaN(r.Objective) {
		value, err := g.Objective.Value(r.X)
		if err != nil {
			return err
		}
		r.Objective = value
	}
	residual, err := g.residual(r)
	if err != nil {
		return err
	}
	r.Residual = residual
	if !linalg.Finite(r.Objective) || !linalg.Finite(residual) {
		return ErrNotFinite
	}
	return nil
}

func (g *gauge) residual(r *Result) (float64, error) {
	if g.Field == nil {
		return 0, nil
	}
	if g.Rows != nil {
		a, lower, upper := g.Rows, g.RowLower, g.RowUpper
		a.MultiplyRows(g.activity, r.X, nil, 0)
		for k, v := range g.activity {
			g.activity[k] = v - linalg.Clamp(v, lower[k], upper[k])
		}
		clear(g.moved)
		if r.Violation = asm.MaxAbs(g.activity); r.Violation != 0 {
			a.AddTransposed(g.moved, g.activity)
		}
	}
	for _, h := range g.Inequalities {
		excess, err := h.Value(r.X)
		if err != nil {
			return 0, err
		}
		r.Violation = max(r.Violation, excess)
	}
	if g.Rows == nil || len(g.Inequalities) > 0 {
		if err := g.Field.Evaluate(g.moved, r.X); err != nil {
			return 0, err
		}
	}
	asm.Combine(g.moved, r.X, -1, g.moved)
	g.Project(g.moved, g.moved)
	asm.Combine(g.moved, r.X, -1, g.moved)
	return asm.MaxAbs(g.moved), nil
}
