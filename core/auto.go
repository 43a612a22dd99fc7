package core

import (
	"math"

	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/internal/matrixfree"
)

// autoIterations is far more than a solve that ends as Solved usually takes.
const autoIterations = 200_000

// newAuto returns the path, behind an exact engine where one applies.
func newAuto(problem Problem, options Options, store *arena.Arena) (method, error) {
	p, err := newPath(problem, options, store)
	if err != nil {
		return nil, err
	}
	// A workspace goes first to the engine that can solve everything, then to the fastest.
	auto := withDirect(p, problem, options, store)
	p.addSecondOrder(p.stage, options.Workspace != nil, store)
	return auto, nil
}

// newPath returns a path with only its matrix-free engine.
func newPath(problem Problem, options Options, store *arena.Arena) (*path, error) {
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
	p.firstOrder = matrixfree.New(stage, store)
	return p, nil
}

func (p *path) defaultLimit() int { return autoIterations }

// newLazyAuto is newAuto for a solve that may allocate. Behind an exact engine the
// path is seldom needed, and takes longer to set up than the engine does to solve.
func newLazyAuto(problem Problem, options Options, store *arena.Arena) (method, error) {
	lazy := &lazyPath{build: func() (*path, error) {
		p, err := newPath(problem, options, store)
		if err == nil {
			p.addSecondOrder(p.stage, false, store)
		}
		return p, err
	}}
	if auto := withDirect(lazy, problem, options, store); auto != method(lazy) {
		return auto, nil
	}
	return lazy.build()
}

// lazyPath is a path that is set up when its one solve begins.
type lazyPath struct {
	build func() (*path, error)
	path  *path
	err   error
}

func (l *lazyPath) restart(x []float64, warm bool) {
	if l.path, l.err = l.build(); l.err == nil {
		l.path.restart(x, warm)
	}
}

func (l *lazyPath) advance(limit int) (int, Status, error) {
	if l.err != nil {
		return 0, Failed, l.err
	}
	return l.path.advance(limit)
}

func (l *lazyPath) report(result *Result) {
	if result.LowerBound = math.Inf(-1); l.err == nil {
		l.path.report(result)
	}
}

func (l *lazyPath) defaultLimit() int { return autoIterations }
