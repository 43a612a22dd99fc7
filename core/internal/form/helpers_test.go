package form_test

import (
	"math"
	"slices"

	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/core/internal/fixture"
	"github.com/equisel/equisel/core/internal/form"
	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/internal/linalg"
)

type (
	vector = []float64
	table  = [][]float64
)

var inf = math.Inf(1)

func compile(p core.Problem) *form.Form {
	f := fixture.Must(form.New(fixture.Disclose(p), new(arena.Arena)))
	refresh(f, false)
	return f
}

func refresh(f *form.Form, literal bool) {
	if err := f.Refresh(literal); err != nil {
		panic(err)
	}
}

// linearize moves level k's tangent to z, and returns the point of X at which it was taken.
func linearize(f *form.Form, k int, z, y vector) vector { return fixture.Must(f.Linearize(k, z, y, 1)) }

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
