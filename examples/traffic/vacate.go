package main

import (
	"math"
	"slices"
)

// faint is the share of a link's time below which its queueing is lost in rounding.
const faint = 1e-11

// vacate settles what the gap cannot. A link that ties for fastest when empty stays
// empty at equilibrium, but with a power of 4 a thousandth of its capacity adds
// only 1e-12 to its time. Such flows hardly touch the gap, yet would show in the entropy.
// They are moved to a tied route, unless that leaves the gap above the target.
func (a *assignment) vacate(target float64) error {
	flows := a.linkFlows()
	times := a.net.times(flows)
	avoiding := slices.Clone(times)
	for i, l := range a.net.links {
		if l.congestible() && l.queueing(flows[i]) < faint*times[i] {
			avoiding[i] = math.Inf(1)
		}
	}
	trial, moved := a.on(a.net), false
	for p, tree := range trial.trees(avoiding) {
		p.dropUnused()
		spare := 0.0
		p.routes = slices.DeleteFunc(p.routes, func(r route) bool {
			leave := math.IsInf(r.time(avoiding), 1) && tree.distance[p.destination] <= (1+faint)*r.time(times)
			if leave {
				spare += r.flow
			}
			return leave
		})
		if spare > 0 {
			p.offer(tree.routeTo(p.destination), p.routes)
			p.routes[len(p.routes)-1].flow += spare // for balance to share out
			moved = true
		}
	}
	if !moved {
		return nil
	}
	err := trial.balance(trial.linkFlows(), ahead*target)
	if err == nil && trial.relativeGap() <= target {
		a.pairs = trial.pairs
	}
	return err
}
