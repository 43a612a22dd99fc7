package foreign

import (
	"slices"

	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/model"
)

// Core finds capabilities by their interfaces, so each choice of optional callbacks needs a type with just those methods.

// posed returns the problem for one solver or measure: its callbacks show what they offer, and have their own scratch.
func (p *problem) posed() (posed core.Problem, err error) {
	posed = p.Problem
	if mapping, ok := p.Mapping.(*callbackMapping); ok {
		if posed.Mapping, err = mapping.capable(p.size); err != nil {
			return posed, err
		}
	}
	if posed.Priorities, err = p.allCapable(p.Priorities); err == nil {
		posed.Objective, err = p.capable(p.Objective)
	}
	return posed, err
}

func hasCallback(f core.Objective) bool {
	if sum, ok := f.(*model.Sum); ok {
		return slices.ContainsFunc(sum.Summands(), hasCallback)
	}
	_, ok := f.(*callbackObjective)
	return ok
}

func (p *problem) capable(f core.Objective) (core.Objective, error) {
	if callback, ok := f.(*callbackObjective); ok {
		return callback.capable(p.size)
	}
	if !hasCallback(f) {
		return f, nil
	}
	sum := f.(*model.Sum)
	terms, err := p.allCapable(sum.Summands())
	if err == nil {
		err = sum.CheckBlocks(p.Blocks)
	}
	if err != nil {
		return nil, err
	}
	return model.NewSum(p.size, terms...)
}

func (p *problem) allCapable(objectives []core.Objective) (_ []core.Objective, err error) {
	objectives = slices.Clone(objectives)
	for k, f := range objectives {
		if objectives[k], err = p.capable(f); err != nil {
			return nil, err
		}
	}
	return objectives, nil
}

type evaluateBlock BlockFunc

func (f evaluateBlock) EvaluateBlock(dst, x []float64, first int) error { return f(dst, x, first) }

type gradientBlock BlockFunc

func (f gradientBlock) GradientBlock(dst, x []float64, first int) error { return f(dst, x, first) }

type blockMapping struct {
	*callbackMapping
	evaluateBlock
}

func (m *callbackMapping) capable(size int) (core.Mapping, error) {
	blockwise := blockMapping{m, m.block}
	if m.jacobian == nil {
		return choose[core.Mapping](m.block != nil, blockwise, m), nil
	}
	jacobian, err := m.jacobian.private(size)
	return choose[core.Mapping](m.block != nil, struct {
		blockMapping
		*derivative
	}{blockwise, jacobian}, struct {
		*callbackMapping
		*derivative
	}{m, jacobian}), err
}

type (
	blockObjective struct {
		*callbackObjective
		gradientBlock
	}
	smoothObjective struct {
		*callbackObjective
		*derivative
	}
	smoothBlockObjective struct {
		smoothObjective
		gradientBlock
	}
)

func (f *callbackObjective) capable(size int) (_ core.Objective, err error) {
	smooth := smoothObjective{callbackObjective: f}
	if f.hessian != nil {
		if smooth.derivative, err = f.hessian.private(size); err != nil {
			return nil, err
		}
	}
	switch separable := f.prox != nil; {
	case f.hessian != nil && f.block != nil:
		both := smoothBlockObjective{smooth, f.block}
		return choose[core.Objective](separable, struct {
			smoothBlockObjective
			ProxFunc
		}{both, f.prox}, both), nil
	case f.hessian != nil:
		return choose[core.Objective](separable, struct {
			smoothObjective
			ProxFunc
		}{smooth, f.prox}, smooth), nil
	case f.block != nil:
		blockwise := blockObjective{f, f.block}
		return choose[core.Objective](separable, struct {
			blockObjective
			ProxFunc
		}{blockwise, f.prox}, blockwise), nil
	default:
		return choose[core.Objective](separable, struct {
			*callbackObjective
			ProxFunc
		}{f, f.prox}, f), nil
	}
}

func choose[T any](offered bool, with, without T) T {
	if offered {
		return with
	}
	return without
}
