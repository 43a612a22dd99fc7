package core

import (
	"math"
	"slices"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/core/internal/form"
	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/internal/linalg"
)

// gauge takes the measures that every result carries, from the user's own F and f.
type gauge struct {
	*form.Model
	objective  Objective
	priorities []Objective
	moved, ray []float64
	misses     []float64 // of the shared rows, or the mapping's
}

// newGauge also gives the result its slices, but for X.
func newGauge(problem Problem, model *form.Model, r *Result, store *arena.Arena) gauge {
	g := gauge{Model: model, objective: problem.Objective, priorities: slices.Clone(problem.Priorities), moved: store.Floats(model.N)}
	g.misses = store.Floats(max(len(model.RowLower), len(model.Shared.Lower)))
	rows := len(model.RowLower)
	if problem.Shared != nil {
		rows = len(model.Shared.Lower)
	} else if len(model.Inequalities) > 0 {
		rows = 0
	}
	if rows > 0 {
		store.Vectors(rows, &r.Multipliers, &g.ray)
	}
	if len(g.priorities) > 0 {
		r.Priorities = store.Floats(len(g.priorities))
	}
	return g
}

// measure sets the priorities' values at r.X, the objective if that is NaN, and the residual
// and the violation if the residual is. Those it cannot take are NaN. It moves a Farkas ray to its own place.
func (g *gauge) measure(r *Result) error {
	measured := !math.IsNaN(r.Residual)
	if r.FarkasRay = nil; !measured {
		r.Violation = 0
	}
	if r.Status == Infeasible || r.Conflict && g.Shared.Matrix == nil {
		r.FarkasRay = g.ray[:copy(g.ray, r.Multipliers)]
		clear(r.Multipliers)
	}
	linalg.Fill(r.Priorities, math.NaN())
	if g.objective == nil {
		if r.Objective = 0; len(g.priorities) > 0 && r.Status == Solved {
			r.LowerBound = 0
		}
	} else if math.IsNaN(r.Objective) {
		value, err := g.objective.Value(r.X)
		if err != nil {
			return err
		}
		r.Objective = value
	}
	for k, priority := range g.priorities {
		value, err := priority.Value(r.X)
		if err != nil {
			return err
		}
		r.Priorities[k] = value
	}
	if !measured {
		residual, err := g.residual(r)
		if err != nil {
			return err
		}
		r.Residual = residual
	}
	if !linalg.Finite(r.Objective) || !linalg.Finite(r.Residual) || len(r.Priorities) > 0 && !linalg.AllFinite(r.Priorities) {
		return ErrNotFinite
	}
	return nil
}

func (g *gauge) residual(r *Result) (float64, error) {
	if g.Shared.Matrix != nil {
		r.Violation = asm.MaxAbs(g.miss(g.Shared, r.X))
	}
	if g.Field == nil {
		return 0, nil
	}
	if g.Rows != nil {
		clear(g.moved)
		misses := g.miss(form.Rows{Matrix: g.Rows, Lower: g.RowLower, Upper: g.RowUpper}, r.X)
		if largest := asm.MaxAbs(misses); largest != 0 {
			g.Rows.AddTransposed(g.moved, misses)
			r.Violation = max(r.Violation, largest)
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
	if g.Shared.Matrix != nil {
		g.Shared.Matrix.AddTransposed(g.moved, r.Multipliers)
	}
	asm.Combine(g.moved, r.X, -1, g.moved)
	g.Project(g.moved, g.moved)
	asm.Combine(g.moved, r.X, -1, g.moved)
	return asm.MaxAbs(g.moved), nil
}

// miss returns how far x is above each row's upper bound or, negative, below its lower.
func (g *gauge) miss(rows form.Rows, x []float64) []float64 {
	misses := g.misses[:len(rows.Lower)]
	rows.Matrix.MultiplyRows(misses, x, nil, 0)
	for k, activity := range misses {
		misses[k] = activity - linalg.Clamp(activity, rows.Lower[k], rows.Upper[k])
	}
	return misses
}
