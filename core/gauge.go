package core

import (
	"math"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/internal/arena"
)

// gauge takes the measures that every result carries, from the user's own F and f.
type gauge struct {
	mapping      Mapping
	objective    Objective
	rows         RowMapping
	inequalities []Objective
	space        *space
	moved        []float64
	activity     []float64 // Ax
}

func newGauge(problem Problem, space *space, store *arena.Arena) gauge {
	g := gauge{mapping: problem.Mapping, objective: problem.Objective, space: space}
	g.moved = store.Floats(space.layout.Size())
	if g.rows, g.inequalities = constraintsOf(problem.Mapping); g.rows != nil {
		_, lower, _ := g.rows.Rows()
		g.activity = store.Floats(len(lower))
	}
	return g
}

// measure sets the residual and violation at r.X, and the objective if that is NaN. Those it cannot take are NaN.
func (g *gauge) measure(r *Result) error {
	r.Residual, r.Violation = math.NaN(), 0
	if g.objective == nil {
		r.Objective = 0
	} else if math.IsNaN(r.Objective) {
		value, err := g.objective.Value(r.X)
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
	if !isFinite(r.Objective) || !isFinite(residual) {
		return ErrNotFinite
	}
	return nil
}

func (g *gauge) residual(r *Result) (float64, error) {
	if g.mapping == nil {
		return 0, nil
	}
	if g.rows != nil {
		a, lower, upper := g.rows.Rows()
		a.MultiplyRows(g.activity, r.X, nil, 0)
		for k, v := range g.activity {
			g.activity[k] = v - min(max(v, lower[k]), upper[k])
		}
		r.Violation = asm.MaxAbs(g.activity)
		clear(g.moved)
		a.AddTransposed(g.moved, g.activity)
	}
	for _, h := range g.inequalities {
		excess, err := h.Value(r.X)
		if err != nil {
			return 0, err
		}
		r.Violation = max(r.Violation, excess)
	}
	if g.rows == nil || len(g.inequalities) > 0 {
		if err := g.mapping.Evaluate(g.moved, r.X); err != nil {
			return 0, err
		}
	}
	asm.Combine(g.moved, r.X, -1, g.moved)
	g.space.project(g.moved, g.moved)
	asm.Combine(g.moved, r.X, -1, g.moved)
	return asm.MaxAbs(g.moved), nil
}
