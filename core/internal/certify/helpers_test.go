package certify_test

import (
	"math"

	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/core/internal/certify"
	"github.com/equisel/equisel/core/internal/fixture"
	"github.com/equisel/equisel/core/internal/form"
	"github.com/equisel/equisel/internal/arena"
)

const tolerance = 1e-6

type (
	vector = []float64
	table  = [][]float64
)

var inf = math.Inf(1)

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
	f := fixture.Must(form.New(fixture.Disclose(p), store))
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
