package form_test

import (
	"math"
	"slices"

	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/core/internal/form"
	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/internal/linalg"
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

func compile(p core.Problem) *form.Form {
	f := must(form.New(disclose(p), new(arena.Arena)))
	refresh(f, false)
	return f
}

func refresh(f *form.Form, literal bool) {
	if err := f.Refresh(literal); err != nil {
		panic(err)
	}
}

// linearize moves level k's tangent to z, and returns the point of X at which it was taken.
func linearize(f *form.Form, k int, z, y vector) vector { return must(f.Linearize(k, z, y, 1)) }

// field returns the entries of level k's Hz + c that belong to x.
func field(f *form.Form, k int, z vector) vector {
	l, g := &f.Levels[k], make(vector, f.Variables)
	for j := range g {
		g[j] = l.AddProduct(linalg.SumOf(l.Linear[j]), j, z).Value()
	}
	return g
}

// row returns row i of A in full, with its bounds.
func row(f *form.Form, i int) (a vector, lower, upper float64) {
	a = make(vector, f.Variables)
	columns, values := f.A.Row(i)
	for k, j := range columns {
		a[j] = values[k]
	}
	return a, f.Lower[f.Variables+i], f.Upper[f.Variables+i]
}

func restore(m form.Model, x vector) { form.Restore(m.Blocks, x, nil) }

func center(m form.Model, x vector) { m.Center(x, slices.Repeat(vector{1}, len(x))) }
