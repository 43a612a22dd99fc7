package activeset_test

import (
	"errors"
	"math"
	"slices"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/core/internal/activeset"
	"github.com/equisel/equisel/core/internal/certify"
	"github.com/equisel/equisel/core/internal/fixture"
	"github.com/equisel/equisel/core/internal/form"
	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/model"
	"github.com/equisel/equisel/proj"
)

const tolerance = 1e-6

var inf = math.Inf(1)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func matrix(rows ...[]float64) *blocks.Matrix { return must(blocks.FromRows(rows)) }

// problem is data that a test may change between solves. A may be nil.
// It serves as the box and as the rows, since the built-in ones take huge bounds for none.
type problem struct {
	Lower, Upper, RowLower, RowUpper, Diagonal, Linear []float64
	A, P                                               *blocks.Matrix
}

func (p *problem) Size() int                { return len(p.Lower) }
func (p *problem) Project(dst, z []float64) { asm.Clamp(dst, z, p.Lower, p.Upper) }
func (p *problem) Describe() proj.Description {
	return proj.Description{Lower: p.Lower, Upper: p.Upper}
}
func (p *problem) Evaluate(_, _ []float64) error { return errors.ErrUnsupported }

func (p *problem) Rows() (a *blocks.Matrix, lower, upper []float64) {
	return p.A, p.RowLower, p.RowUpper
}

func (p *problem) squaredViolation(x []float64) float64 {
	misses := make([]float64, len(p.RowLower))
	if p.A != nil {
		p.A.MultiplyRows(misses, x, nil, 0)
	}
	for i, value := range misses {
		misses[i] -= min(max(value, p.RowLower[i]), p.RowUpper[i])
	}
	return asm.Dot(misses, misses)
}

// rig takes a problem through the form, the engine and the judge, as a solver would.
type rig struct {
	*activeset.Engine
	*problem
	cost        *model.Quadratic
	form        *form.Form
	judge       *certify.Judge
	certificate *certify.Certificate
	start       []float64
	literal     bool // the form takes no entry for noise

	iterations                 int
	state                      certify.State
	proposed, solved, conflict bool
}

func newRig(p *problem) *rig {
	r := &rig{problem: p, start: make([]float64, len(p.Lower))}
	r.cost = must(model.NewQuadratic(model.QuadraticTerms{Matrix: p.P, Diagonal: p.Diagonal, Linear: p.Linear}))
	var mapping form.Field
	if p.A != nil {
		mapping = p
	}
	store := new(arena.Arena)
	r.form = must(form.New(fixture.Disclose(fixture.Problem([]proj.Set{p}, mapping, r.cost)), store))
	r.Engine, r.judge, r.certificate = activeset.New(r.form, store), certify.New(r.form, tolerance, store), certify.NewCertificate(r.form, store)
	return r
}

// restart rereads the problem and begins a solve.
func (r *rig) restart(warm bool) {
	if r.Linear != nil {
		must(0, r.cost.SetLinear(r.Linear))
	}
	must(0, r.form.Refresh(r.literal))
	r.Project(r.start, r.start)
	r.Restart(r.start, warm)
	r.iterations, r.state, r.proposed, r.solved = 0, certify.Running, false, false
}

// advance does a unit of work, and has the judge look at any proposal.
func (r *rig) advance(limit int) {
	done, state := r.Advance(limit)
	if r.iterations, r.state = r.iterations+done, state; state == certify.Tentative || state == certify.Proposed {
		r.Propose(r.certificate)
		verdict, conflict, err := r.judge.Answer(r.certificate)
		r.proposed, r.solved, r.conflict = true, must(verdict, err) == certify.Solved, conflict
	}
	if state == certify.Tentative && !r.solved {
		r.state = certify.Running
	}
}

// solve reports whether the engine has proposed an answer, and the judge accepted it.
func (r *rig) solve(warm bool) bool {
	for r.restart(warm); r.state == certify.Running; {
		r.advance(math.MaxInt)
	}
	return r.solved
}

func (r *rig) point() []float64 {
	x := slices.Clone(r.start)
	r.Point(x)
	return x
}

func (r *rig) lowerBound() float64 { return r.judge.LowerBound(r.certificate) }
