package main

import (
	"iter"
	"math"
	"slices"
)

// subnetwork holds the flows from one origin on an acyclic graph. Its vertices are
// in topological order from the origin, vertex 0. Several may stand for one node.
//
// It implies route flows without listing them: all who pass a vertex arrive
// by its arcs in the same proportions, wherever they are bound.
type subnetwork struct {
	nodes  []int32   // of each vertex
	demand []float64 // the trips that end at each vertex
	starts []int32   // the arcs into vertex v are arcs[starts[v]:starts[v+1]]
	arcs   []arc
}

type arc struct {
	link, tail int32 // the tail is a vertex
	flow       float64
}

func (s *subnetwork) origin() int { return int(s.nodes[0]) }

func (s *subnetwork) into(v int) []arc { return s.arcs[s.starts[v]:s.starts[v+1]] }

// restart leaves only the origin.
func (s *subnetwork) restart(origin int) {
	*s = subnetwork{append(s.nodes[:0], int32(origin)), append(s.demand[:0], 0), append(s.starts[:0], 0, 0), s.arcs[:0]}
}

// addVertex appends a vertex, which the arcs appended since the last one enter.
func (s *subnetwork) addVertex(node int, demand float64) int32 {
	s.nodes, s.demand = append(s.nodes, int32(node)), append(s.demand, demand)
	s.starts = append(s.starts, int32(len(s.arcs)))
	return int32(len(s.nodes) - 1)
}

func (s *subnetwork) clone() *subnetwork {
	return &subnetwork{slices.Clone(s.nodes), slices.Clone(s.demand), slices.Clone(s.starts), slices.Clone(s.arcs)}
}

func arrivals(arcs []arc) (flow float64) {
	for _, a := range arcs {
		flow += a.flow
	}
	return flow
}

// spread carries the demand back to the origin, split at each vertex in proportion
// to the flows of its arcs, or by the first if they have none. This conserves flow.
func (s *subnetwork) spread(scratch []float64) {
	passing := append(scratch[:0], s.demand...)
	for v := len(s.nodes) - 1; v > 0; v-- {
		arcs := s.into(v)
		total := arrivals(arcs)
		if len(arcs) == 1 || total == 0 {
			arcs[0].flow = passing[v]
			passing[arcs[0].tail] += passing[v]
			continue
		}
		for i := range arcs {
			arcs[i].flow = passing[v] * (arcs[i].flow / total)
			passing[arcs[i].tail] += arcs[i].flow
		}
	}
}

// segments extends two arcs into one vertex back to where their routes
// part, each along its own tree, which gives an arc into every vertex.
func (s *subnetwork) segments(one, other, oneTree, otherTree []int32) ([]int32, []int32) {
	for v, w := s.arcs[one[0]].tail, s.arcs[other[0]].tail; v != w; {
		if v > w {
			one, v = append(one, oneTree[v]), s.arcs[oneTree[v]].tail
		} else {
			other, w = append(other, otherTree[w]), s.arcs[otherTree[w]].tail
		}
	}
	return one, other
}

func (s *subnetwork) leastFlow(segment []int32) float64 {
	least := math.Inf(1)
	for _, i := range segment {
		least = min(least, s.arcs[i].flow)
	}
	return least
}

// cycles yields a basis of the ways to change the flows: for each arc that is not the
// busiest into its vertex, a segment that ends with it and one along the busiest arcs.
func (s *subnetwork) cycles() iter.Seq2[[]int32, []int32] {
	return func(yield func(minor, major []int32) bool) {
		busiest := slices.Clone(s.starts)
		for v := range s.nodes {
			for i := s.starts[v]; i < s.starts[v+1]; i++ {
				if s.arcs[i].flow > s.arcs[busiest[v]].flow {
					busiest[v] = i
				}
			}
			for i := s.starts[v]; i < s.starts[v+1]; i++ {
				if i != busiest[v] && !yield(s.segments([]int32{i}, []int32{busiest[v]}, busiest, busiest)) {
					return
				}
			}
		}
	}
}

// entropy returns −Σ flow·ln(flow/demand) over the routes in use, and their number.
// A route's share is the product of its arcs' shares, so the sum goes arc by arc.
func (s *subnetwork) entropy() (entropy, routes float64) {
	counts := make([]float64, len(s.nodes))
	counts[0] = 1
	for v := 1; v < len(s.nodes); v++ {
		total := arrivals(s.into(v))
		for _, a := range s.into(v) {
			if a.flow > 0 {
				entropy -= a.flow * math.Log(a.flow/total)
				counts[v] += counts[a.tail]
			}
		}
		if s.demand[v] > 0 {
			routes += counts[v]
		}
	}
	return entropy, routes
}

// routesTo yields the links and the flow of each route in use that ends at a vertex. It reuses the slice.
func (s *subnetwork) routesTo(destination int) iter.Seq2[[]int, float64] {
	return func(yield func([]int, float64) bool) {
		links := make([]int, destination) // filled from the end
		var extend func(v, first int, flow float64) bool
		extend = func(v, first int, flow float64) bool {
			if v == 0 {
				return yield(links[first:], flow)
			}
			total := arrivals(s.into(v))
			for _, a := range s.into(v) {
				links[first-1] = int(a.link)
				if a.flow > 0 && !extend(int(a.tail), first-1, flow*(a.flow/total)) {
					return false
				}
			}
			return true
		}
		extend(destination, len(links), s.demand[destination])
	}
}

// destinations returns the vertices where trips end, in the order of their nodes' numbers.
func (s *subnetwork) destinations(net *network) []int {
	var vertices []int
	for v, demand := range s.demand {
		if demand > 0 {
			vertices = append(vertices, v)
		}
	}
	slices.SortFunc(vertices, func(v, w int) int { return net.numbers[s.nodes[v]] - net.numbers[s.nodes[w]] })
	return vertices
}

// without returns the subnetwork less some arcs, and less the vertices that then lead to
// no destination. The flows are left as they were. Every vertex must keep an arc.
func (s *subnetwork) without(dropped []bool) *subnetwork {
	needed := make([]bool, len(s.nodes))
	for v := len(s.nodes) - 1; v > 0; v-- {
		needed[v] = needed[v] || s.demand[v] > 0
		for i := s.starts[v]; i < s.starts[v+1] && needed[v]; i++ {
			needed[s.arcs[i].tail] = needed[s.arcs[i].tail] || !dropped[i]
		}
	}
	rest, vertex := new(subnetwork), make([]int32, len(s.nodes))
	rest.restart(s.origin())
	for v := 1; v < len(s.nodes); v++ {
		if !needed[v] {
			continue
		}
		for i := s.starts[v]; i < s.starts[v+1]; i++ {
			if a := s.arcs[i]; !dropped[i] {
				rest.arcs = append(rest.arcs, arc{a.link, vertex[a.tail], a.flow})
			}
		}
		vertex[v] = rest.addVertex(int(s.nodes[v]), s.demand[v])
	}
	return rest
}
