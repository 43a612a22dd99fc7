package main

import "fmt"

// maxUnrolling limits the steps taken, over all origins, within loops of links that take no time.
const maxUnrolling = 20_000_000

var errLoops = fmt.Errorf("links that take no time, or none beside the rest of a route, form so many loops "+
	"that %d steps do not list the ways through them; --no-selection finds the link flows without that", maxUnrolling)

// tied returns an assignment without flows whose subnetworks hold every route that ties for
// fastest at the given times: each link's detour is within the tolerance, as a share of the distance.
func (a *assignment) tied(times []float64, tolerance float64) (*assignment, error) {
	nodes := len(a.net.numbers)
	t := &ties{
		tree: newTree(a.net), times: times, tolerance: tolerance,
		component: make([]int, nodes), low: make([]int, nodes), vertex: make([]int32, nodes), onRoute: make([]bool, nodes),
	}
	other := *a
	other.origins = nil
	for _, trips := range a.trips {
		other.origins = append(other.origins, t.build(trips))
		if t.steps > maxUnrolling {
			return nil, errLoops
		}
	}
	return &other, nil
}

// ties builds the subnetwork of one origin at a time, backwards from its destinations.
//
// Links that take no time can form loops, but a route visits no node twice. It passes through each strongly
// connected component at most once, so only there does a node need a vertex for each way that the route goes on.
type ties struct {
	*tree
	times     []float64
	tolerance float64
	s         *subnetwork

	component  []int // of each node, once it is known
	low, stack []int // of Tarjan's algorithm
	vertex     []int32
	onRoute    []bool
	pending    []arc // into the vertices still being built
	steps      int
}

// The values of component and vertex before they are known, and the vertex that no route reaches.
const (
	unknown   = -1
	unreached = -2
)

func (t *ties) build(trips []trip) *subnetwork {
	t.grow(trips[0].origin, t.times)
	t.s = new(subnetwork)
	t.s.restart(trips[0].origin)
	for node := range t.vertex {
		t.component[node], t.low[node], t.vertex[node] = unknown, unknown, unknown
	}
	t.vertex[trips[0].origin] = 0
	for _, trip := range trips {
		t.connect(trip.destination)
		if v := t.leaving(trip.destination); v != unreached {
			t.s.demand[v] = trip.demand
		}
	}
	return t.s.clone() // without spare capacity
}

// isTied takes no link that leads back towards the origin, unless its time is
// too short to tell. A wide tolerance would otherwise make loops of short streets.
func (t *ties) isTied(l int) bool {
	road := &t.net.links[l]
	if road.to == t.s.origin() || !t.net.mayLeave(road.from, t.s.origin()) {
		return false
	}
	distance := t.distance[road.to]
	return t.detour(l, t.times) <= t.tolerance*distance && (t.distance[road.from] < distance || t.times[l] <= tie*distance)
}

// connect finds the components of a node and of those before it (Tarjan).
func (t *ties) connect(node int) {
	if t.low[node] != unknown {
		return
	}
	place := len(t.stack)
	t.low[node], t.stack = place, append(t.stack, node)
	for _, l := range t.net.in[node] {
		if from := t.net.links[l].from; t.isTied(l) {
			if t.connect(from); t.component[from] == unknown {
				t.low[node] = min(t.low[node], t.low[from])
			}
		}
	}
	if t.low[node] == place {
		for _, member := range t.stack[place:] {
			t.component[member] = node
		}
		t.stack = t.stack[:place]
	}
}

// leaving returns the vertex for the routes that end at a node, or leave its component there.
func (t *ties) leaving(node int) int32 {
	if t.vertex[node] == unknown {
		t.vertex[node] = t.unroll(node)
	}
	return t.vertex[node]
}

// unroll adds a vertex for the routes to a node that avoid the nodes which follow it.
func (t *ties) unroll(node int) int32 {
	first := len(t.pending)
	t.onRoute[node] = true
	for _, l := range t.net.in[node] {
		from, tail := t.net.links[l].from, int32(unreached)
		switch {
		case !t.isTied(l) || t.onRoute[from]:
		case t.component[from] != t.component[node]:
			tail = t.leaving(from)
		default:
			if t.steps++; t.steps <= maxUnrolling {
				tail = t.unroll(from)
			}
		}
		if tail != unreached {
			t.pending = append(t.pending, arc{link: int32(l), tail: tail})
		}
	}
	t.onRoute[node] = false
	if len(t.pending) == first {
		return unreached
	}
	t.s.arcs, t.pending = append(t.s.arcs, t.pending[first:]...), t.pending[:first]
	return t.s.addVertex(node, 0)
}
