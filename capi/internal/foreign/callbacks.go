package foreign

import (
	"errors"
	"math"

	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/model"
	"github.com/equisel/equisel/proj"
)

// ErrCallback is the cause of a failed solve when a C callback did not return 0.
var ErrCallback = errors.New("a callback reported failure")

var errNullCallback = &Error{Null, "a required callback is NULL"}

// The shapes of callback, as in equisel.h.
type (
	// VectorFunc sets out from x.
	VectorFunc = func(out, x []float64) error
	// BlockFunc sets out to the entries of a function of x that begin at first.
	BlockFunc = func(out, x []float64, first int) error
	// ValueFunc returns a function of x, and sets out unless that is nil.
	ValueFunc = func(out, x []float64) (float64, error)
	// IndexedFunc is the ValueFunc of that index in a family.
	IndexedFunc = func(index int, out, x []float64) (float64, error)
	// CostFunc sets the costs of the loads and, unless slopes is nil, their derivatives.
	CostFunc = func(costs, slopes, loads []float64) error
)

// AddCallbackSet appends the caller's own set. minimizeLinear may be nil.
func (h Problem) AddCallbackSet(size int, project VectorFunc, minimizeLinear ValueFunc) error {
	if project == nil {
		return errNullCallback
	}
	return h.add(size, func() (proj.Set, error) {
		set := callbackSet{size, project}
		if minimizeLinear != nil {
			return callbackMinimizer{set, minimizeLinear}, nil
		}
		return set, nil
	})
}

type callbackSet struct {
	size    int
	project VectorFunc
}

func (s callbackSet) Size() int { return s.size }

func (s callbackSet) Project(dst, z []float64) {
	if s.project(dst, z) != nil {
		for i := range dst {
			dst[i] = math.NaN()
		}
	}
}

type callbackMinimizer struct {
	callbackSet
	minimize ValueFunc
}

// MinimizeLinear answers a failure with the one lower bound that always holds.
func (s callbackMinimizer) MinimizeLinear(dst, g []float64) float64 {
	least, err := s.minimize(dst, g)
	if err != nil {
		return math.Inf(-1)
	}
	return least
}

// SetCallbackMapping makes F the caller's own. evaluateBlock may be nil.
func (h Problem) SetCallbackMapping(evaluate VectorFunc, evaluateBlock BlockFunc) error {
	if evaluate == nil {
		return errNullCallback
	}
	return h.setMapping(0, func(*problem) (core.Mapping, error) {
		return &callbackMapping{MappingFunc: evaluate, block: evaluateBlock}, nil
	})
}

type callbackMapping struct {
	core.MappingFunc
	// These may be nil.
	block    BlockFunc
	jacobian *derivative
}

// SetCallbackObjective makes f the caller's own. gradientBlock may be nil.
func (h Problem) SetCallbackObjective(evaluate ValueFunc, gradientBlock BlockFunc, strongConvexity float64) error {
	if evaluate == nil {
		return errNullCallback
	}
	return h.setObjective(0, "", func(*problem) (core.Objective, error) {
		if !(strongConvexity >= 0 && strongConvexity <= math.MaxFloat64) {
			return nil, errorf(Invalid, "strong_convexity: %g is not a finite number, 0 or more", strongConvexity)
		}
		return &callbackObjective{ObjectiveFunc: evaluate, strongConvexity: strongConvexity, block: gradientBlock}, nil
	})
}

type callbackObjective struct {
	core.ObjectiveFunc
	strongConvexity float64
	// These may be nil.
	block   BlockFunc
	hessian *derivative
	prox    ProxFunc
}

func (f *callbackObjective) StrongConvexity() float64 { return f.strongConvexity }

// SetCongestion makes F the costs of choices that load resources by a.
func (h Problem) SetCongestion(a *Matrix, cost CostFunc) error {
	if cost == nil {
		return errNullCallback
	}
	return h.setMapping(0, func(*problem) (core.Mapping, error) {
		matrix, err := a.build(a.Rows)
		if err != nil {
			return nil, err
		}
		return model.NewCongestion(matrix, cost)
	})
}

// SetGame makes F the Nash game with a player for each block. ownGradient may be nil.
func (h Problem) SetGame(cost IndexedFunc, ownGradient BlockFunc) error {
	if cost == nil {
		return errNullCallback
	}
	return h.setMapping(0, func(p *problem) (core.Mapping, error) {
		players, end := make([]model.Player, len(p.Blocks)), 0
		for i, set := range p.Blocks {
			players[i] = model.Player{Strategies: set, Cost: member(cost, i)}
			if first := end; ownGradient != nil {
				players[i].OwnGradient = func(dst, x []float64) error { return ownGradient(dst, x, first) }
			}
			end += set.Size()
		}
		return model.NewGame(players...)
	})
}

func member(family IndexedFunc, index int) core.ObjectiveFunc {
	return func(gradient, x []float64) (float64, error) { return family(index, gradient, x) }
}

// program keeps the rows within reach of updates.
type program struct {
	*programModel
	rows *model.Constraints
}

// Embedded under its own name, the model would hide its method Program from core.
type programModel = model.Program

// SetProgram makes F the violation of the rows, unless a is nil, and of count inequalities.
func (h Problem) SetProgram(a *Matrix, lower, upper []float64, count int, inequality IndexedFunc) error {
	if inequality == nil && count != 0 {
		return errNullCallback
	}
	return h.setMapping(a.entries(), func(p *problem) (_ core.Mapping, err error) {
		if count < 0 || count > maxVariables {
			return nil, errorf(Length, "inequalities: %d is not from 0 to %d", count, maxVariables)
		}
		var mapping program
		if a != nil || len(lower) > 0 {
			if mapping.rows, err = newConstraints(Require(a), lower, upper); err != nil {
				return nil, err
			}
		}
		inequalities := make([]core.Objective, count)
		for j := range inequalities {
			inequalities[j] = member(inequality, j)
		}
		mapping.programModel, err = model.NewProgram(p.size, mapping.rows, inequalities...)
		return mapping, err
	})
}
