package main

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	// dualSteps is several times the Newton steps that take a route's share down to 1e-10.
	dualSteps = 200
	// firstRadius is the change in prices over which exp is still near its quadratic model.
	firstRadius = 1.0
	// stepIterations is far more than a step takes. One that is cut short still serves, since any prices give a bound.
	stepIterations = 1000
)

// entropyDual is the Lagrange dual of the selection.
//
// All equilibria have the same flow on each link that congests and the same time spent on the
// others. With a price for each of these conditions, Σ demand·ln Z + Σ price·flow is at
// least the entropy of any route flows that meet them, and its infimum is the largest.
type entropyDual struct {
	logit
	flows    []float64 // of the equilibrium
	features []entry   // the variable that gives each link its price, and the factor
	size     int
}

// newEntropyDual takes the tied routes. Only the pivots need a price: their flows fix all others.
func newEntropyDual(tied *assignment, x *loading) *entropyDual {
	d := &entropyDual{
		logit: logit{assignment: tied}, flows: x.flows,
		features: make([]entry, len(x.flows)),
	}
	directions, largest := tied.basis(x.slopes), 0.0
	for _, direction := range directions {
		if tied.net.links[direction.pivot].congestible() {
			d.features[direction.pivot] = entry{d.size, 1}
			d.size++
		} else {
			largest = max(largest, math.Abs(direction.fixed))
		}
	}
	if largest > 0 {
		for _, direction := range directions {
			if !tied.net.links[direction.pivot].congestible() {
				d.features[direction.pivot] = entry{d.size, direction.fixed / largest}
			}
		}
		d.size++
	}
	return d
}

// minimize lowers the dual from zero prices until it is down to the goal, and returns the bound reached.
// It is Newton's method in a trust region, which needs no minimum to exist: where a tied route
// must stay empty, prices grow without end.
func (d *entropyDual) minimize(goal float64, show func(excess float64)) (float64, error) {
	y, radius := make([]float64, d.size), firstRadius
	bound := d.evaluate(y)
	for step := 0; step < dualSteps && bound > goal && d.size > 0; step++ {
		show(bound - goal)
		move, predicted, err := d.newtonStep(radius)
		if err != nil || !(predicted > 0) {
			return bound, err
		}
		length := floats.Norm(move, math.Inf(1))
		floats.Add(move, y)
		next := d.evaluate(move)
		if gained := bound - next; gained > 0.75*predicted {
			radius = max(radius, 2*length)
		} else if !(gained > 0.25*predicted) {
			radius = length / 4
		}
		if next < bound {
			y, bound = move, next
		} else {
			d.evaluate(y)
		}
	}
	return bound, nil
}

// evaluate loads the routes at y, and returns the dual's value with its rounding error added.
func (d *entropyDual) evaluate(y []float64) float64 {
	const rounding = 1e-14
	var paid, terms float64
	prices := make([]float64, len(d.features))
	for l, f := range d.features {
		if f.value != 0 {
			prices[l] = f.value * y[f.index]
			paid, terms = paid+prices[l]*d.flows[l], terms+math.Abs(prices[l])*d.flows[l]
		}
	}
	logSum := d.load(prices)
	return logSum + paid + rounding*(math.Abs(logSum)+terms)
}

// newtonStep has Equisel minimize the quadratic model at the point last evaluated,
// on a box of the given radius. It returns the step and the fall that the model predicts.
func (d *entropyDual) newtonStep(radius float64) (move []float64, predicted float64, err error) {
	gradient, covariance := make([]float64, d.size), make([]float64, d.size*d.size)
	for l, flow := range d.linkFlows() {
		if f := d.features[l]; f.value != 0 {
			gradient[f.index] += f.value * (d.flows[l] - flow)
		}
	}
	d.covariance(covariance, d.size, d.features)
	lower, upper := slices.Repeat([]float64{-radius}, d.size), slices.Repeat([]float64{radius}, d.size)
	result, err := boxQuadratic{covariance, gradient, lower, upper}.minimize(stepIterations)
	if err != nil {
		return nil, 0, err
	}
	return result.X, -result.Objective, nil
}
