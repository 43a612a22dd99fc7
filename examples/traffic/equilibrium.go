package main

import (
	"math"

	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/model"
)

const (
	// patience is how many rounds in a row may fail to improve on the best gap.
	patience = 5
	// ahead is a round's tolerance as a share of the gap: routes still unknown would undo more.
	ahead = 0.01
	// roundIterations hands a slow solve back for new routes; the next round resumes from its flows.
	roundIterations = 2000
)

// equilibrate brings the relative gap down to the target. Each round offers every
// pair its fastest route, and finds the equilibrium among the routes known.
//
// Rounds take one origin at a time for as long as that halves the gap. This is cheap
// and weeds out most routes. After that they take all pairs at once, which is exact.
func (a *assignment) equilibrate(target float64) (core.Status, error) {
	parts := a.byOrigin()
	for best, idle := math.Inf(1), 0; idle < patience; idle++ {
		gap := a.relativeGap()
		if gap <= target {
			return core.Solved, nil
		}
		if gap > best/2 {
			parts = []*assignment{a}
		}
		if gap < best {
			best, idle = gap, 0
		}
		flows := a.linkFlows()
		for _, part := range parts {
			part.renewRoutes(flows)
			if err := part.balance(flows, ahead*gap); err != nil {
				return core.Failed, err
			}
		}
	}
	return core.NoProgress, nil
}

// byOrigin splits the assignment into parts that share its pairs.
func (a *assignment) byOrigin() []*assignment {
	var parts []*assignment
	first := 0
	for i, p := range a.pairs {
		if i+1 == len(a.pairs) || a.pairs[i+1].origin != p.origin {
			parts, first = append(parts, &assignment{a.net, a.pairs[first : i+1]}), i+1
		}
	}
	return parts
}

// renewRoutes replaces each pair's unused routes with its fastest.
func (a *assignment) renewRoutes(linkFlows []float64) {
	for p, tree := range a.trees(a.net.times(linkFlows)) {
		p.dropUnused()
		p.offer(tree.routeTo(p.destination), p.routes)
	}
}

// balance finds the equilibrium among the routes known, and keeps the link flows,
// which may include other traffic, up to date.
func (a *assignment) balance(linkFlows []float64, tolerance float64) error {
	c, err := newChoice(a)
	if err != nil || len(c.pairs) == 0 {
		return err
	}
	before := c.loads()
	congestion, err := model.NewCongestion(c.usage, func(costs, slopes, loads []float64) error {
		clear(slopes)
		costs[len(c.contested)] = 1 // the last row is a time already
		for row, l := range c.contested {
			flow := linkFlows[l] + (loads[row] - before[row])
			costs[row] = a.net.links[l].time(flow)
			if slopes != nil {
				slopes[row] = a.net.links[l].slope(flow)
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	_, err = c.solve(congestion, nil, core.Options{Tolerance: tolerance, MaxIterations: roundIterations})
	after := c.loads()
	for row, l := range c.contested {
		linkFlows[l] += after[row] - before[row]
	}
	return err
}
