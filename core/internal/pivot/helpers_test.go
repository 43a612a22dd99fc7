package pivot_test

import (
	"math"
	"strings"

	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/core/internal/certify"
	"github.com/equisel/equisel/core/internal/fixture"
	"github.com/equisel/equisel/core/internal/form"
	"github.com/equisel/equisel/core/internal/pivot"
	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/internal/planted"
)

// tolerance is the default one, and accuracy what an exact engine's x is held to.
const tolerance, accuracy = 1e-6, 1e-7

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// rig takes a problem through the form, the engine and the judge, as a solver would.
type rig struct {
	*pivot.Engine
	form        *form.Form
	judge       *certify.Judge
	certificate *certify.Certificate
	x           []float64

	iterations int
	state      certify.State
}

// newRig returns nil unless the engine takes the problem.
func newRig(p core.Problem) *rig {
	store := new(arena.Arena)
	f := must(form.New(fixture.Disclose(fixture.Problem(p.Blocks, p.Mapping, p.Objective)), store))
	if !pivot.Suits(f) {
		return nil
	}
	return &rig{
		Engine: pivot.New(f, store), form: f, judge: certify.New(f, tolerance, store),
		certificate: certify.NewCertificate(f, store), x: make([]float64, f.N),
	}
}

func (r *rig) restart(warm bool) {
	if err := r.form.Refresh(false); err != nil {
		panic(err)
	}
	r.form.Project(r.x, r.x)
	r.Restart(r.x, warm)
	r.iterations, r.state = 0, certify.Running
}

func (r *rig) advance(limit int) (done int) {
	done, r.state = r.Advance(limit)
	r.iterations += done
	r.Point(r.x)
	return done
}

// solve reports whether the engine has proposed an answer, and the judge accepted it.
func (r *rig) solve(warm bool) bool {
	for r.restart(warm); r.state == certify.Running; {
		r.advance(math.MaxInt)
	}
	return r.isAccepted()
}

func (r *rig) isAccepted() bool {
	if r.state != certify.Proposed {
		return false
	}
	r.Propose(r.certificate)
	return must(r.judge.Point(r.certificate, false)) == certify.Solved
}

func (r *rig) lowerBound() float64 { return r.judge.LowerBound(r.certificate) }

// eachPlanted visits the first planted cases that the engine takes, and says whether f is strictly convex.
func eachPlanted(count int, visit func(c planted.Case, r *rig, strict bool)) {
	for seed := uint64(0); count > 0; seed++ {
		c := planted.Generate(seed)
		if r := newRig(c.Problem); r != nil {
			visit(c, r, !strings.Contains(c.Name, "singular") && !strings.Contains(c.Name, "f=linear"))
			count--
		}
	}
}
