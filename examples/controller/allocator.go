package main

import (
	"errors"
	"slices"

	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/model"
	"github.com/equisel/equisel/proj"
)

// allocator finds the smallest of the commands that come closest to a demand.
type allocator struct {
	limits *proj.Box
	demand *model.Constraints
	solver *core.Solver
}

func newAllocator(a *aircraft) (*allocator, error) {
	matrix, err := blocks.FromRows(effect)
	if err != nil {
		return nil, err
	}
	limits, limitsErr := proj.NewBox(a.lower[:], a.upper[:])
	demand, demandErr := model.NewConstraints(matrix, a.demand[:], a.demand[:])
	effort, effortErr := model.NewQuadratic(model.QuadraticTerms{Diagonal: slices.Repeat([]float64{1}, surfaces)})
	if err := errors.Join(limitsErr, demandErr, effortErr); err != nil {
		return nil, err
	}
	problem := core.Problem{Blocks: []proj.Set{limits}, Mapping: demand, Objective: effort}
	solver, err := core.NewSolver(problem, core.Options{})
	return &allocator{limits, demand, solver}, err
}

// command sets the aircraft's command, starting from the last one.
func (c *allocator) command(a *aircraft) (core.Status, error) {
	if err := c.limits.SetBounds(a.lower[:], a.upper[:]); err != nil {
		return core.Unsolved, err
	}
	if err := c.demand.SetBounds(a.demand[:], a.demand[:]); err != nil {
		return core.Unsolved, err
	}
	result := c.solver.Solve()
	copy(a.command[:], result.X)
	return result.Status, nil
}
