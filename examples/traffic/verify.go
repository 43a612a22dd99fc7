package main

import "math"

// conservation is the most by which a node's balance may be off, as a share of the flow through it.
const conservation = 1e-12

// relativeGap returns the share of the total time that drivers would save if each alone
// took the fastest route, by fresh shortest paths. It is zero exactly at equilibrium.
func (a *assignment) relativeGap() float64 {
	times, fastest := a.loading().times, newTree(a.net)
	var excess, total float64
	for _, s := range a.origins {
		fastest.grow(s.origin(), times)
		for _, arc := range s.arcs {
			if arc.flow > 0 {
				excess += arc.flow * fastest.detour(int(arc.link), times)
				total += arc.flow * times[arc.link]
			}
		}
	}
	if total == 0 {
		return 0
	}
	return excess / total
}

// feasible reports whether each origin's link flows deliver its trips, by open
// links and through no zone. It reads the links' ends from the network itself.
func (a *assignment) feasible() bool {
	entering, leaving := make([]float64, len(a.net.numbers)), make([]float64, len(a.net.numbers))
	for i, trips := range a.trips {
		clear(entering)
		clear(leaving)
		for _, t := range trips {
			entering[t.origin] += t.demand
			leaving[t.destination] += t.demand
		}
		for _, arc := range a.origins[i].arcs {
			l := a.net.links[arc.link]
			if !isAmount(arc.flow) || l.closed() || !a.net.mayLeave(l.from, trips[0].origin) {
				return false
			}
			entering[l.to] += arc.flow
			leaving[l.from] += arc.flow
		}
		for node, flow := range entering {
			if math.Abs(flow-leaving[node]) > conservation*flow {
				return false
			}
		}
	}
	return true
}
