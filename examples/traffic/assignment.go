package main

import (
	"fmt"
	"iter"
	"math"
	"slices"
)

type route struct {
	links []int
	flow  float64
}

func (r route) time(times []float64) float64 {
	sum := 0.0
	for _, l := range r.links {
		sum += times[l]
	}
	return sum
}

// pair is a trip with the routes among which it is split.
type pair struct {
	trip
	routes []route
}

// offer adds an unused route, unless it is among those known.
func (p *pair) offer(links []int, known []route) {
	if !slices.ContainsFunc(known, func(r route) bool { return slices.Equal(r.links, links) }) {
		p.routes = append(p.routes, route{links: links})
	}
}

func (p *pair) dropUnused() {
	p.routes = slices.DeleteFunc(p.routes, func(r route) bool { return r.flow == 0 })
}

// assignment puts every trip on the network.
type assignment struct {
	net   *network
	pairs []*pair // in order of origin
}

// newAssignment sends each trip along its fastest route in the empty network.
func newAssignment(net *network, trips []trip) (*assignment, error) {
	a := &assignment{net: net}
	for _, t := range trips {
		a.pairs = append(a.pairs, &pair{trip: t})
	}
	for p, tree := range a.trees(net.times(make([]float64, len(net.links)))) {
		if math.IsInf(tree.distance[p.destination], 1) {
			return nil, fmt.Errorf("destination %d is unreachable from origin %d, which sends it %g trips",
				net.numbers[p.destination], net.numbers[p.origin], p.demand)
		}
		p.routes = []route{{tree.routeTo(p.destination), p.demand}}
	}
	for i, flow := range a.linkFlows() {
		if l := net.links[i]; !isAmount(l.integral(flow)) {
			return nil, fmt.Errorf("the time of the link from %s to %s overflows at a flow of %g", a.name(l.from), a.name(l.to), flow)
		}
	}
	return a, nil
}

// trees yields each pair with the shortest routes from its origin.
func (a *assignment) trees(times []float64) iter.Seq2[*pair, *tree] {
	return func(yield func(*pair, *tree) bool) {
		var current *tree
		for _, p := range a.pairs {
			if current == nil || current.origin != p.origin {
				current = a.net.shortestFrom(p.origin, times)
			}
			if !yield(p, current) {
				return
			}
		}
	}
}

// on returns the same route flows on a network with the same links.
func (a *assignment) on(net *network) *assignment {
	other := &assignment{net: net}
	for _, p := range a.pairs {
		other.pairs = append(other.pairs, &pair{p.trip, slices.Clone(p.routes)})
	}
	return other
}

func (a *assignment) linkFlows() []float64 {
	flows := make([]float64, len(a.net.links))
	for _, p := range a.pairs {
		for _, r := range p.routes {
			for _, l := range r.links {
				flows[l] += r.flow
			}
		}
	}
	return flows
}

// totals returns the time spent by all drivers, and Beckmann's objective.
func (a *assignment) totals() (time, beckmann float64) {
	for l, flow := range a.linkFlows() {
		time += flow * a.net.links[l].time(flow)
		beckmann += a.net.links[l].integral(flow)
	}
	return time, beckmann
}

// relativeGap returns the share of the total time that drivers would save if each
// alone took the fastest route. It is zero exactly at equilibrium.
func (a *assignment) relativeGap() float64 {
	times := a.net.times(a.linkFlows())
	var excess, total float64
	for p, tree := range a.trees(times) {
		for _, r := range p.routes {
			time := r.time(times)
			excess += r.flow * (time - tree.distance[p.destination])
			total += r.flow * time
		}
	}
	if total == 0 {
		return 0
	}
	return excess / total
}

// entropy returns −Σ flow·ln(flow/demand) over the routes in use, and their number.
func (a *assignment) entropy() (entropy float64, routes int) {
	for _, p := range a.pairs {
		for _, r := range p.routes {
			if r.flow > 0 {
				entropy -= r.flow * math.Log(r.flow/p.demand)
				routes++
			}
		}
	}
	return entropy, routes
}
