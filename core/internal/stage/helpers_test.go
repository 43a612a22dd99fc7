package stage_test

import (
	"math"
	"slices"

	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/core"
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

// rig is a stage with a lifted point, in the units of that point.
type rig struct {
	stage *stage.Problem
	w     vector
}

// newRig takes w = (x, u, y), of which x must be in X.
func newRig(p core.Problem, eta float64, w vector) rig {
	s := must(stage.New(disclose(p), new(arena.Arena)))
	r := rig{s, make(vector, s.Size)}
	copy(r.w, w)
	if err := s.Prepare(r.w[:s.N], true); err != nil {
		panic(err)
	}
	s.Eta = eta
	if err := s.Rescale(r.w); err != nil {
		panic(err)
	}
	return r
}

func (r rig) residual() float64 {
	residual, _, err := r.stage.Residual(r.w)
	return must(residual, err)
}

func (r rig) imbalance() (imbalance, violation float64) {
	imbalance, worst, err := r.stage.Imbalance(r.w[:r.stage.N], 1e-9)
	return must(imbalance, err), worst.Amount
}

func (r rig) lowerBound() float64 { return must(r.stage.LowerBound(r.w)) }

func (r rig) resolve(dst, z, step vector) vector {
	r.stage.Resolve(dst, z, step, nil)
	return dst
}

func (r rig) proves() bool {
	bound := -inf
	return must(stage.NewStandard(1e-6).Proves(r.stage, r.w, r.stage.Eta, &bound))
}
