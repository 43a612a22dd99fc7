package main

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/model"
	"github.com/equisel/equisel/proj"
)

const (
	period = 0.004 // s

	// An error, or the distance to a joint's stop or to the wall, shrinks at these rates, in 1/s.
	taskGain, postureGain, approachGain = 5, 1, 4
	// The wall's rows are linear in the speeds, and the arm moves on arcs. This covers the difference.
	wallMargin = 0.005 // m
)

// rowModel is shared rows or a task.
type rowModel interface {
	SetMatrixValues(values []float64) error
	SetBounds(lower, upper []float64) error
}

// rows are three rows lower ≤ Jq̇ ≤ upper on the joint speeds q̇, with the model that holds them.
type rows struct {
	model        rowModel
	jacobian     [3 * joints]float64
	lower, upper [3]float64
}

func (r *rows) setColumn(j int, v r3.Vec) {
	r.jacobian[j], r.jacobian[joints+j], r.jacobian[2*joints+j] = v.X, v.Y, v.Z
}

func (r *rows) demand(v r3.Vec) {
	r.lower = [3]float64{v.X, v.Y, v.Z}
	r.upper = r.lower
}

func (r *rows) update() error {
	return errors.Join(r.model.SetMatrixValues(r.jacobian[:]), r.model.SetBounds(r.lower[:], r.upper[:]))
}

// controller chooses joint speeds: within their limits and clear of the wall, then for
// the hand's position, then for the tool's orientation, and last toward the rest posture.
type controller struct {
	solver                      *core.Solver
	limits                      *proj.Box
	wall, position, orientation rows
	posture                     *model.Quadratic

	slowest, fastest, pull [joints]float64
}

// newController sets up the shapes. The numbers come with each tick.
func newController() (*controller, error) {
	c := new(controller)
	jacobian, err := blocks.NewDense(3, joints, c.wall.jacobian[:])
	if err != nil {
		return nil, err
	}
	zero := make([]float64, 3)
	limits, limitsErr := proj.NewBox(c.slowest[:], c.fastest[:])
	wall, wallErr := model.NewConstraints(jacobian, zero, zero)
	position, positionErr := model.NewViolation(jacobian, zero, zero)
	orientation, orientationErr := model.NewViolation(jacobian, zero, zero)
	posture, postureErr := model.NewQuadratic(model.QuadraticTerms{Diagonal: []float64{1, 1, 1, 1, 1, 1, 1}})
	if err := errors.Join(limitsErr, wallErr, positionErr, orientationErr, postureErr); err != nil {
		return nil, err
	}
	c.limits, c.wall.model, c.position.model, c.orientation.model, c.posture = limits, wall, position, orientation, posture
	c.solver, err = core.NewSolver(core.Problem{
		Blocks:     []proj.Set{limits},
		Shared:     wall,
		Priorities: []core.Objective{position, orientation},
		Objective:  posture,
	}, core.Options{})
	return c, err
}

// command returns the joint speeds for one tick. They are valid until the next.
func (c *controller) command(angles *[joints]float64, p *pose, goal target) ([]float64, error) {
	for j, angle := range angles {
		c.slowest[j] = max(-speedLimit[j], approachGain*(lowestAngle[j]-angle))
		c.fastest[j] = min(speedLimit[j], approachGain*(highestAngle[j]-angle))
		for i, point := range guarded {
			c.wall.jacobian[i*joints+j] = p.velocity(point, j).Y
		}
		c.position.setColumn(j, p.velocity(hand, j))
		c.orientation.setColumn(j, p.axes[j])
		c.pull[j] = postureGain * (angle - restAngle[j])
	}
	for i, point := range guarded {
		c.wall.lower[i], c.wall.upper[i] = math.Inf(-1), approachGain*(wall-wallMargin-p.at(point).Y)
	}
	c.position.demand(r3.Add(goal.velocity, r3.Scale(taskGain, r3.Sub(goal.position, p.at(hand)))))
	c.orientation.demand(r3.Scale(taskGain, p.turnTo(goal.orientation)))

	if err := errors.Join(c.limits.SetBounds(c.slowest[:], c.fastest[:]), c.wall.update(),
		c.position.update(), c.orientation.update(), c.posture.SetLinear(c.pull[:])); err != nil {
		return nil, err
	}
	result := c.solver.Solve()
	if result.Status != core.Solved { // x would still be within the speed limits, but might cross the wall
		return nil, fmt.Errorf("the solve ended as %v", result.Status)
	}
	return result.X, nil
}
