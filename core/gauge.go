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
	rows := len(model.RowLower) + len(model.Inequalities)
	g.misses = store.Floats(max(rows, len(model.Shared.Lower)))
	if problem.Shared != nil {
		rows = len(model.Shared.Lower)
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
		r.Violation = asm.MaxAbs(g.Shared.Misses(g.misses, r.X))
	}
	if g.Field == nil {
		return 0, nil
	}
	misses := g.misses[:len(g.RowLower)+len(g.Inequalities)]
	if err := g.MappingMisses(misses, r.X); err != nil {
		return 0, err
	}
	largest := asm.MaxAbs(misses)
	if r.Violation = max(r.Violation, largest); g.Rows == nil || len(g.Inequalities) > 0 {
		if err := g.Field.Evaluate(g.moved, r.X); err != nil {
			return 0, err
		}
	} else if clear(g.moved); largest != 0 {
		g.Rows.AddTransposed(g.moved, misses)
	}
	if g.Shared.Matrix != nil {
		g.Shared.Matrix.AddTransposed(g.moved, r.Multipliers)
	}
	asm.Combine(g.moved, r.X, -1, g.moved)
	g.Project(g.moved, g.moved)
	asm.Combine(g.moved, r.X, -1, g.moved)
	return asm.MaxAbs(g.moved), nil
}
