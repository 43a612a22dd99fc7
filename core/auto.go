package core

import (
	"math"

	"github.com/equisel/equisel/core/internal/auto"
	"github.com/equisel/equisel/core/internal/form"
	"github.com/equisel/equisel/core/internal/stage"
	"github.com/equisel/equisel/internal/arena"
)

// autoIterations is far more than a solve that ends as Solved usually takes.
const autoIterations = 200_000

var autoStatuses = [...]Status{
	auto.Solved: Solved, auto.NoEquilibrium: NoEquilibrium, auto.Unbounded: Unbounded, auto.NoProgress: NoProgress,
	auto.Infeasible: Infeasible,
}

// automatic is the method [Auto].
type automatic struct {
	*auto.Method
	standing auto.Report
	selects  bool // the last link that it solves is the problem's objective
}

// newAutomatic sets the method up. If lazy, its one solve may allocate.
func newAutomatic(problem Problem, model form.Model, options Options, lazy bool, store *arena.Arena) (*automatic, error) {
	store.Lazy = lazy
	m, err := auto.New(model, auto.Options{
		Tolerance: options.Tolerance, NeverStop: options.Tolerance == NeverStop, Confined: options.Workspace != nil,
	}, store)
	return &automatic{Method: m, selects: problem.Objective != nil && !model.Cut || len(problem.Priorities) == 0}, err
}

func (a *automatic) restart(x []float64, warm bool) { a.Restart(x, warm) }

func (a *automatic) advance(limit int) (int, Status, error) {
	done, status, err := a.Advance(limit)
	if err != nil {
		status, err := statusOf(err)
		return done, status, err
	}
	return done, autoStatuses[status], nil
}

// statusOf returns the verdict that an error from evaluating a problem stands for.
func statusOf(err error) (Status, error) {
	if err == stage.ErrNotMonotone {
		return NotMonotone, nil
	}
	return Failed, err
}

func (a *automatic) report(result *Result) {
	r := &a.standing
	r.X, r.Multipliers, r.Objective, r.Residual = result.X, result.Multipliers, result.Objective, result.Residual
	a.Report(r)
	result.Residual, result.Violation, result.Engine = r.Residual, r.Violation, autoEngines[a.Engine()]
	if result.LowerBound, result.Conflict = math.Inf(-1), r.Conflict; a.selects {
		result.Objective, result.LowerBound = r.Objective, r.LowerBound
	}
	result.Certified = r.Certified && result.Status != IterationLimit && result.Status != TimeLimit && result.Status != Cancelled
}

func (a *automatic) defaultLimit() int { return autoIterations }
