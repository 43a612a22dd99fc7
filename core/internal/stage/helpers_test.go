package stage_test

import (
	"math"

	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/core/internal/fixture"
	"github.com/equisel/equisel/core/internal/stage"
	"github.com/equisel/equisel/internal/arena"
)

type (
	vector = []float64
	table  = [][]float64
)

var inf = math.Inf(1)

// rig is a stage with a lifted point, in the units of that point.
type rig struct {
	stage *stage.Problem
	w     vector
}

// newRig takes w = (x, u, y), of which x must be in X.
func newRig(p core.Problem, eta float64, w vector) rig {
	s := fixture.Must(stage.New(fixture.Disclose(p), new(arena.Arena)))
	r := rig{s, make(vector, s.Size)}
	copy(r.w, w)
	if err := s.Prepare(r.w[:s.N], true); err != nil {
		panic(err)
	}
	s.SetEta(eta)
	if err := s.Rescale(r.w); err != nil {
		panic(err)
	}
	return r
}

func (r rig) residual() float64 {
	residual, _, err := r.stage.Residual(r.w)
	return fixture.Must(residual, err)
}

func (r rig) imbalance() (imbalance, violation float64) {
	imbalance, worst, err := r.stage.Imbalance(r.w[:r.stage.N], nil, 1e-9)
	return fixture.Must(imbalance, err), worst.Amount
}

func (r rig) lowerBound() float64 { return fixture.Must(r.stage.LowerBound(r.w)) }

func (r rig) resolve(dst, z, step vector) vector {
	r.stage.Resolve(dst, z, step, nil)
	return dst
}

func (r rig) proves() bool {
	bound := -inf
	return fixture.Must(stage.NewStandard(1e-6).Proves(r.stage, r.w, nil, r.stage.Eta, &bound))
}
