package core

import (
	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/internal/matrixfree"
)

// autoIterations is far more than a solve that ends as Solved usually takes.
const autoIterations = 200_000

// newAuto returns the path, behind the active-set method where that applies.
func newAuto(problem Problem, options Options, store *arena.Arena) (method, error) {
	stage, err := lift(problem, store)
	if err != nil {
		return nil, err
	}
	p := &path{
		standard: newStandard(options.Tolerance), neverStop: options.Tolerance == NeverStop, stage: stage,
		trajectory: newTrajectory(stage.Size, stage.Primal, store), point: store.Floats(stage.Size),
	}
	for _, v := range [...]*[]float64{&p.start, &p.answer, &p.candidate, &p.other} {
		*v = store.Floats(stage.N)
	}
	// A workspace goes first to the engine that can solve everything, then to the fastest.
	p.firstOrder = matrixfree.New(stage, store)
	auto := withDirect(p, problem, options, store)
	p.addSecondOrder(stage, options.Workspace != nil, store)
	return auto, nil
}

func (p *path) defaultLimit() int { return autoIterations }
