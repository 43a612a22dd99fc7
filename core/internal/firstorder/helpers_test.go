package firstorder_test

import (
	"math"

	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/core/internal/firstorder"
	"github.com/equisel/equisel/core/internal/fixture"
	"github.com/equisel/equisel/core/internal/stage"
	"github.com/equisel/equisel/internal/arena"
)

type (
	vector = []float64
	table  = [][]float64
)

var inf = math.Inf(1)

var errNotMonotone = stage.ErrNotMonotone

type rig struct {
	stage  *stage.Problem
	engine *firstorder.Engine
	w      vector
}

func newRig(p core.Problem) rig {
	store := new(arena.Arena)
	s := fixture.Must(stage.New(fixture.Disclose(p), store))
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
