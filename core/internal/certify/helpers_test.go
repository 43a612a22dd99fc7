package certify_test

import (
	"math"
	"slices"

	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/core/internal/certify"
	"github.com/equisel/equisel/core/internal/form"
	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/model"
	"github.com/equisel/equisel/proj"
)

const tolerance = 1e-6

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

// proof is a certificate written out. What it leaves out is zero.
type proof struct {
	z, y, remainder vector // the point and the first level's multipliers
	mu, d           vector // the second level's multipliers and direction
}

// court is a judge with its form.
type court struct {
	form  *form.Form
	judge *certify.Judge
}

func newCourt(p core.Problem) court {
	store := new(arena.Arena)
	f := must(form.New(disclose(p), store))
	if err := f.Refresh(false); err != nil {
		panic(err)
	}
	return court{f, certify.New(f, tolerance, store)}
}

func (c court) certificate(p proof) *certify.Certificate {
	written := certify.NewCertificate(c.form, new(arena.Arena))
	copy(written.Z, p.z)
	copy(written.Multipliers[0], p.y)
	copy(written.Remainder, p.remainder)
	if len(c.form.Levels) > 1 {
		copy(written.Multipliers[1], p.mu)
		copy(written.Directions[1][0], p.d)
	}
	return written
}

// parts returns views of the entries of a certificate that have a meaning, by their names in a proof.
func (c court) parts(of *certify.Certificate) map[string]vector {
	first := &c.form.Levels[0]
	parts := map[string]vector{"z": of.Z, "y": of.Multipliers[0][:first.Rows], "remainder": of.Remainder[:first.Rows]}
	if len(c.form.Levels) > 1 {
		if parts["mu"] = of.Multipliers[1]; first.Curved {
			parts["d"] = of.Directions[1][0][:first.Variables]
		}
	}
	return parts
}

func (c court) solved(of *certify.Certificate, conflict bool) bool {
	verdict, err := c.judge.Point(of, conflict)
	return verdict == certify.Solved && err == nil
}

func (c court) value() float64 { return c.judge.Value }

func (c court) lowerBound(of *certify.Certificate) float64 { return c.judge.LowerBound(of) }

func (c court) conflicts(of *certify.Certificate) bool { return c.judge.Conflict(of) }

const (
	unproved      = certify.Unproved
	noEquilibrium = certify.NoEquilibrium
	unbounded     = certify.Unbounded
)

func (c court) ray(from, along *certify.Certificate, level int) certify.Verdict {
	return c.judge.Ray(from, along, level)
}
