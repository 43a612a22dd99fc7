package main

import (
	"errors"
	"fmt"
	"slices"
)

// assignment puts the trips on the network, origin by origin.
type assignment struct {
	net      *network
	trips    [][]trip      // from each origin
	origins  []*subnetwork // and their flows
	stranded []trip        // that closed links cut off
}

// newAssignment sends each trip, given in order of origin, along its fastest route in the empty network.
func newAssignment(net *network, trips []trip) (*assignment, error) {
	a := &assignment{net: net}
	times, fastest := a.loading().times, newTree(net)
	reopened, free := newTree(net.reopened()), make([]float64, len(times))
	for len(trips) > 0 {
		origin, before := trips[0].origin, len(a.stranded)
		fastest.grow(origin, times)
		var served []trip
		for ; len(trips) > 0 && trips[0].origin == origin; trips = trips[1:] {
			t := trips[0]
			if fastest.reaches(t.destination) {
				served = append(served, t)
				continue
			}
			if len(a.stranded) == before {
				reopened.grow(origin, free)
			}
			if !reopened.reaches(t.destination) {
				return nil, fmt.Errorf("destination %s is unreachable from origin %s, which sends it %g trips",
					a.name(t.destination), a.name(origin), t.demand)
			}
			a.stranded = append(a.stranded, t)
		}
		if len(served) > 0 {
			a.trips, a.origins = append(a.trips, served), append(a.origins, allOrNothing(fastest, served))
		}
	}
	if len(a.origins) == 0 {
		return nil, errors.New("closed links cut off every trip")
	}
	for i, flow := range a.linkFlows() {
		if l := net.links[i]; flow > 0 && !isAmount(l.integral(flow)) {
			return nil, fmt.Errorf("the time of the link from %s to %s overflows at a flow of %g", a.name(l.from), a.name(l.to), flow)
		}
	}
	return a, nil
}

// allOrNothing loads an origin's trips on its tree.
func allOrNothing(fastest *tree, trips []trip) *subnetwork {
	s, vertex := new(subnetwork), make([]int32, len(fastest.last))
	s.restart(fastest.reached[0])
	for _, node := range fastest.reached[1:] {
		l := fastest.last[node]
		s.arcs = append(s.arcs, arc{link: int32(l), tail: vertex[fastest.net.links[l].from]})
		vertex[node] = s.addVertex(node, 0)
	}
	for _, t := range trips {
		s.demand[vertex[t.destination]] = t.demand
	}
	s.spread(nil)
	return s
}

// on returns a copy of the flows on a network with the same links.
func (a *assignment) on(net *network) *assignment {
	other := *a
	other.net, other.origins = net, slices.Clone(a.origins)
	for i, s := range a.origins {
		other.origins[i] = s.clone()
	}
	return &other
}

func (a *assignment) linkFlows() []float64 {
	flows := make([]float64, len(a.net.links))
	for _, s := range a.origins {
		for _, arc := range s.arcs {
			flows[arc.link] += arc.flow
		}
	}
	return flows
}

func (a *assignment) loading() *loading { return a.net.loaded(a.linkFlows()) }

// totals returns the time spent by all drivers, and Beckmann's objective.
func (a *assignment) totals() (time, beckmann float64) {
	for l, flow := range a.linkFlows() {
		if flow > 0 {
			time += flow * a.net.links[l].time(flow)
			beckmann += a.net.links[l].integral(flow)
		}
	}
	return time, beckmann
}

// entropy returns −Σ flow·ln(flow/demand) over the routes in use, and their number.
func (a *assignment) entropy() (entropy, routes float64) {
	for _, s := range a.origins {
		h, count := s.entropy()
		entropy, routes = entropy+h, routes+count
	}
	return entropy, routes
}

func totalDemand(trips []trip) (total float64) {
	for _, t := range trips {
		total += t.demand
	}
	return total
}
