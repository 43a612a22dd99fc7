package firstorder_test

import (
	"math"
	"slices"

	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/core/internal/firstorder"
	"github.com/equisel/equisel/core/internal/form"
	"github.com/equisel/equisel/core/internal/stage"
	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/model"
	"github.com/equisel/equisel/proj"
)

type (
	vector = []float64
	table  = [][]float64
)

var inf = math.Inf(1)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func box(lower, upper vector) []proj.Set { return []proj.Set{must(proj.NewBox(lower, upper))} }

func cube(n int, lower, upper float64) []proj.Set {
	return box(slices.Repeat(vector{lower}, n), slices.Repeat(vector{upper}, n))
}

func simplex(n int, total float64) proj.Set { return must(proj.NewSimplex(n, total)) }

func affine(m table, q vector) *model.Affine {
	return must(model.NewAffine(must(blocks.FromRows(m)), q))
}

func rows(a table, lower, upper vector) *model.Constraints {
	return must(model.NewConstraints(must(blocks.FromRows(a)), lower, upper))
}

func quadratic(diagonal, c vector) *model.Quadratic {
	return must(model.NewQuadratic(model.QuadraticTerms{Diagonal: diagonal, Linear: c}))
}

func linear(c ...float64) *model.Quadratic { return quadratic(nil, c) }

func problem(sets []proj.Set, mapping core.Mapping, objective core.Objective) core.Problem {
	return core.Problem{Blocks: sets, Mapping: mapping, Objective: objective}
}

func disclose(p core.Problem) form.Model {
	return form.Disclose[core.RowMapping, core.Objective](p.Blocks, p.Mapping, p.Objective)
}

var errNotMonotone = stage.ErrNotMonotone

type rig struct {
	stage  *stage.Problem
	engine *firstorder.Engine
	w      vector
}

func newRig(p core.Problem) rig {
	store := new(arena.Arena)
	s := must(stage.New(disclose(p), store))
	return rig{s, firstorder.New(s, store), make(vector, s.Size)}
}

// solve starts at the point of X nearest to (1, …, 1), and returns the lifted point, or nil unless it converged.
func (r rig) solve(eta float64) (vector, error) {
	const goal, limit = 1e-11, 100000
	s, x := r.stage, r.w[:r.stage.N]
	for i := range x {
		x[i] = 1
	}
	s.Project(x, x)
	if err := s.Prepare(x, true); err != nil {
		return nil, err
	}
	s.Eta = eta
	s.Lift(r.w)
	r.engine.Forget()
	state, err := stage.Running, r.engine.Start(r.w, goal)
	for i := 0; state == stage.Running && err == nil && i < limit; i++ {
		state, err = r.engine.Iterate()
	}
	if state != stage.Converged {
		return nil, err
	}
	return r.engine.Point(), err
}
