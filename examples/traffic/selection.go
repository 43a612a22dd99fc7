package main

import (
	"fmt"
	"math"
	"slices"

	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/model"
)

const (
	// tie is the relative difference below which two routes may be equally fast.
	// Too large a value only costs time: a slower route cannot keep any flow.
	tie = 1e-8
	// maxRoutes stops the enumeration on grids, where ties multiply without end.
	maxRoutes = 1_000_000
)

// selectMostLikely replaces an equilibrium's route flows with those of largest
// entropy. All equilibria have the same flow on each link that congests and the
// same time spent on the others, and any route flows that have these are one.
func (a *assignment) selectMostLikely(gap float64) (core.Status, error) {
	if err := a.vacate(gap); err != nil {
		return core.Failed, err
	}
	if err := a.offerTiedRoutes(); err != nil {
		return core.Failed, err
	}
	c, err := newChoice(a)
	if err != nil || len(c.pairs) == 0 {
		return core.Solved, err
	}
	loads := c.loads()
	sameLoads, err := model.NewConstraints(c.usage, loads, loads)
	if err != nil {
		return core.Failed, err
	}
	var demands []float64
	for _, p := range c.pairs {
		demands = append(demands, slices.Repeat([]float64{p.demand}, len(p.routes))...)
	}
	entropy, err := model.NewEntropy(demands)
	if err != nil {
		return core.Failed, err
	}
	return c.solve(sameLoads, entropy, core.Options{})
}

// offerTiedRoutes gives every pair all its fastest routes.
func (a *assignment) offerTiedRoutes() error {
	flows := a.linkFlows()
	times := a.net.times(flows)
	for l, flow := range flows {
		if flow == 0 && a.net.links[l].congestible() {
			times[l] = math.Inf(1) // it is empty in every equilibrium
		}
	}
	count := 0
	for p, tree := range a.trees(times) {
		p.dropUnused()
		used := p.routes
		complete := tree.routesWithin(p.destination, tie*tree.distance[p.destination], func(links []int) bool {
			p.offer(links, used)
			count++
			return count <= maxRoutes
		})
		if !complete {
			return fmt.Errorf("more than %d routes tie for fastest; --no-selection finds the link flows without listing them", maxRoutes)
		}
	}
	return nil
}
