package interior_test

import (
	"math"

	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/core/internal/certify"
	"github.com/equisel/equisel/core/internal/fixture"
	"github.com/equisel/equisel/core/internal/form"
	"github.com/equisel/equisel/core/internal/interior"
	"github.com/equisel/equisel/internal/arena"
)

type (
	vector = []float64
	table  = [][]float64
)

var inf = math.Inf(1)

// settings suit well-scaled problems.
var settings = interior.Settings{Primal: 1e-11, Dual: 1e-11, Bias: 1, Reach: 1, Local: 1, Horizon: 1e7}

// rig leads engines from level to level.
type rig struct {
	form            *form.Form
	judge           *certify.Judge
	engines         []*interior.Engine
	accepted, trial *certify.Certificate
	iterations      int // of the last level that was solved
}

func newRig(p core.Problem) *rig {
	store := new(arena.Arena)
	f := fixture.Must(form.New(fixture.Disclose(p), store))
	r := &rig{form: f, judge: certify.New(f, 1e-6, store), accepted: certify.NewCertificate(f, store), trial: certify.NewCertificate(f, store)}
	for k := range f.Levels {
		r.engines = append(r.engines, interior.New(f, k, inf, false, store))
	}
	return r
}

// fits reports whether there is an engine within a budget of multiply-adds.
func (r *rig) fits(work float64) bool {
	return interior.New(r.form, 0, work, false, new(arena.Arena)) != nil
}

func (r *rig) x() vector { return r.accepted.Z[:r.form.N] }

// multipliers returns those of level k's rows.
func (r *rig) multipliers(k int) vector { return r.accepted.Multipliers[k] }

// start begins a task from the accepted certificate, which solves the levels above.
func (r *rig) start(task interior.Task) *interior.Engine {
	if task.From = r.accepted; task.Level > 0 {
		fixture.Must(r.judge.Solves(r.accepted, task.Level))
		task.Judge = r.judge
	}
	if err := r.engines[task.Level].Start(task); err != nil {
		panic(err)
	}
	r.iterations = 0
	return r.engines[task.Level]
}

// propose iterates until the engine has a proposal, which it puts in trial, or gives up.
func (r *rig) propose(engine *interior.Engine) bool {
	const limit = 2000
	state := certify.Running
	for ; state == certify.Running && r.iterations < limit; r.iterations++ {
		state = fixture.Must(engine.Iterate())
	}
	if state == certify.Proposed {
		r.trial.Copy(r.accepted)
		engine.Proposal(r.trial)
	}
	return state == certify.Proposed
}

// solve returns how many levels it solved, of the first count.
func (r *rig) solve(count int, warm bool) int {
	if err := r.form.Refresh(false); err != nil {
		panic(err)
	}
	if !warm {
		r.accepted.Clear()
	}
	for k := range count {
		engine := r.start(interior.Task{Settings: settings, Level: k, Warm: warm})
		for solved := false; !solved; solved = fixture.Must(r.judge.Solves(r.trial, k+1)) {
			if !r.propose(engine) {
				return k
			}
		}
		r.accepted.Copy(r.trial)
	}
	return count
}

func (r *rig) solveAll(warm bool) bool { return r.solve(len(r.engines), warm) == len(r.engines) }

// stage returns the first proposal for F/η + ∇f, or nil.
func (r *rig) stage(eta float64) vector {
	r.solve(0, false)
	engine := r.engines[0]
	if engine.Start(interior.Task{Settings: settings, Level: 1, Weights: vector{1 / eta, 1}, From: r.accepted}) != nil || !r.propose(engine) {
		return nil
	}
	return r.trial.Z[:r.form.N]
}

// ray returns a direction that the judge accepts as proof that level k has no solution, or nil.
func (r *rig) ray(k int) vector {
	task := interior.Task{Settings: settings, Level: k, Tikhonov: 1e-9}
	task.Horizon /= task.Tikhonov
	engine := r.start(task)
	if !r.propose(engine) {
		return nil
	}
	for engine.StartRay(); r.propose(engine); {
		r.trial.Clear()
		if engine.Proposal(r.trial); r.judge.Ray(r.accepted, r.trial, k) != certify.Unproved {
			return r.trial.Z[:r.form.N]
		}
	}
	return nil
}
