package linalg

import (
	"math/bits"
	"slices"
)

// none marks an absent index.
const none = -1

// graph is the quotient graph of an elimination. Each step leaves an element, which stands for
// the clique of the pivot's neighbours and absorbs the elements inside that clique. Nodes with
// the same neighbours merge into one supervariable. No adjacency list ever grows.
//
// Degrees are the upper bounds of Amestoy, Davis and Duff: the parts of a node's
// elements outside the newest one are counted as if they were disjoint.
type graph struct {
	*Pattern
	variables []variable
	adjacent  []int32
	elements  []element // by step
	members   []int32
	remaining int32 // the nodes still in the graph
	stamp     int32 // marks what the current scan has met

	// The variables that may be eliminated are linked in one list for each degree.
	byDegree []int32
	lowest   int32   // every list below is empty
	byHash   []int32 // lists of the newest element's members, which may be alike
	// The nodes of a supervariable form a ring. Each but the principal one has a leader, which it merged into.
	ring, leader []int32
	awaited      []int32 // for how many neighbours and followers a late node still waits

	order []int32 // the nodes eliminated so far
}

type variable struct {
	start, split, end int32 // adjacent[start:split] are its elements, and adjacent[split:end] its variables
	weight            int32 // how many nodes it stands for; 0 once it has left the graph
	degree            int32 // without the hubs
	next, previous    int32
	stamp             int32
	hubs              hubSet // those that it touches
}

// A hubSet has one bit for each hub. Hubs share bits if there are too many, and are then undercounted.
type hubSet uint64

func (x *variable) fullDegree() int32 { return x.degree + int32(bits.OnesCount64(uint64(x.hubs))) }

type element struct {
	start, end int32 // of its variables in members
	weight     int32 // their total
	outside    int32 // how much of that is not in the newest element
	stamp      int32
	pivots     int32 // how many nodes its step eliminated
	parent     int32 // the element that absorbed it, or none
	thick      bool  // its pivots, or some that they follow, have a degree above thinDegree
}

// newGraph returns the graph of a pattern, with the given hubs set aside.
func newGraph(p *Pattern, hubs []int32) *graph {
	n := p.size()
	hubBit, edges := make([]uint8, n), len(p.Columns)-n // the bits are counted from 1
	for k, v := range hubs {
		hubBit[v] = uint8(k%64 + 1)
		edges -= len(p.neighbours(v)) - 1
	}
	g := &graph{
		Pattern: p, variables: make([]variable, n), adjacent: make([]int32, edges), remaining: int32(n - len(hubs)),
		elements: make([]element, 0, n), members: make([]int32, 0, edges),
		byDegree: slices.Repeat([]int32{none}, n), byHash: slices.Repeat([]int32{none}, n),
		ring: make([]int32, n), leader: make([]int32, n), awaited: make([]int32, n), order: make([]int32, 0, n),
	}
	end := int32(0)
	for v := range int32(n) {
		if hubBit[v] != 0 {
			continue
		}
		x, late := variable{start: end, split: end, weight: 1}, p.isLate(v)
		for _, u := range p.neighbours(v) {
			if bit := hubBit[u]; bit != 0 {
				x.hubs |= 1 << (bit - 1)
			} else if u != v {
				g.adjacent[end] = u
				if end++; late && !p.Late[u] {
					g.awaited[v]++
				}
			}
		}
		x.end, x.degree = end, end-x.start
		g.variables[v], g.ring[v], g.leader[v] = x, v, none
	}
	for v := int32(n) - 1; v >= 0; v-- {
		if hubBit[v] == 0 {
			g.enqueue(v)
		}
	}
	return g
}

// step eliminates a variable of least degree, with all that then have no other neighbours, and returns their element and that degree.
func (g *graph) step() (e *element, degree int32) {
	for g.byDegree[g.lowest] == none {
		g.lowest++
	}
	degree = g.lowest
	pivot, before := g.byDegree[degree], g.remaining
	g.dequeue(pivot)
	start := len(g.members)
	g.gatherClique(pivot)
	g.eliminate(pivot)
	clique := g.members[start:]
	g.measureElements(clique)
	for _, v := range clique {
		g.prune(v, g.variables[pivot].hubs)
	}
	weight := int32(0)
	for _, v := range clique {
		weight += g.variables[v].weight
	}
	for _, v := range clique {
		g.mergeAlike(v)
	}
	g.members = g.members[:start]
	for _, v := range clique {
		if x := &g.variables[v]; x.weight > 0 {
			x.degree = min(x.degree+weight, g.remaining) - x.weight
			g.members = append(g.members, v)
			g.enqueue(v)
		}
	}
	g.elements = append(g.elements, element{
		start: int32(start), end: int32(len(g.members)), weight: weight, pivots: before - g.remaining, parent: none,
	})
	return &g.elements[len(g.elements)-1], degree
}

// gatherClique stamps the pivot's neighbours, and moves them from the queue to the end of members.
func (g *graph) gatherClique(pivot int32) {
	g.stamp++
	x := &g.variables[pivot]
	x.stamp = g.stamp
	for _, e := range g.adjacent[x.start:x.split] {
		if old := &g.elements[e]; old.parent == none {
			old.parent = int32(len(g.elements))
			g.gather(g.members[old.start:old.end])
		}
	}
	g.gather(g.adjacent[x.split:x.end])
}

func (g *graph) gather(variables []int32) {
	for _, v := range variables {
		if x := &g.variables[v]; x.weight > 0 && x.stamp != g.stamp {
			x.stamp, g.members = g.stamp, append(g.members, v)
			g.dequeue(v)
		}
	}
}

// eliminate appends the nodes of a supervariable to the order, and releases those that waited for them.
func (g *graph) eliminate(v int32) {
	x := &g.variables[v]
	for g.remaining -= x.weight; x.weight > 0; x.weight, v = x.weight-1, g.ring[v] {
		if g.order = append(g.order, v); g.Late == nil || g.Late[v] {
			continue
		}
		for _, u := range g.neighbours(v) {
			for ; u != none && g.awaited[u] > 0; u = g.leader[u] {
				if g.awaited[u]--; g.awaited[u] > 0 {
					break
				}
			}
		}
	}
}

// measureElements finds how much of each element that meets the clique lies outside it.
func (g *graph) measureElements(clique []int32) {
	elements, stamp := g.elements, g.stamp
	for _, v := range clique {
		x := &g.variables[v]
		for _, e := range g.adjacent[x.start:x.split] {
			old := &elements[e]
			if old.stamp != stamp {
				old.stamp, old.outside = stamp, old.weight
			}
			old.outside -= x.weight
		}
	}
}

// prune replaces by the new element all that it implies in a member's list, and bounds the member's
// degree outside the clique. With none left the member is eliminated too; otherwise it is hashed.
func (g *graph) prune(v int32, hubs hubSet) {
	x, adjacent, newest := &g.variables[v], g.adjacent, int32(len(g.elements))
	variables, elements, stamp := g.variables, g.elements, g.stamp
	end, degree, hash := x.start, 0, uint32(0)
	for _, e := range adjacent[x.start:x.split] {
		switch old := &elements[e]; {
		case old.parent != none:
		case old.outside == 0:
			old.parent = newest
		default:
			adjacent[end] = e
			end, degree, hash = end+1, degree+int(old.outside), hash+uint32(e)
		}
	}
	split := end
	for _, u := range adjacent[x.split:x.end] {
		if y := &variables[u]; y.weight > 0 && y.stamp != stamp {
			adjacent[end] = u
			end, degree, hash = end+1, degree+int(y.weight), hash+uint32(u)
		}
	}
	if x.hubs |= hubs; degree == 0 && x.hubs == hubs && g.awaited[v] == 0 {
		g.eliminate(v)
		x.previous = none
		return
	}
	copy(adjacent[split+1:end+1], adjacent[split:end]) // there is room, since the pivot or an element of it has gone
	adjacent[split] = newest
	x.split, x.end, x.degree = split+1, end+1, int32(min(int(x.degree), degree))
	// Out of the queue the links are free, so previous names the hash list.
	x.previous = int32(hash % uint32(len(g.byHash)))
	x.next, g.byHash[x.previous] = g.byHash[x.previous], v
}

// mergeAlike empties the hash list that a member is in, and merges those in it that have the same neighbours.
func (g *graph) mergeAlike(member int32) {
	list := g.variables[member].previous
	if list == none {
		return
	}
	for v := g.byHash[list]; v != none; v = g.variables[v].next {
		for link := &g.variables[v].next; *link != none; {
			if u := *link; g.areAlike(v, u) {
				*link = g.variables[u].next
				g.merge(v, u)
			} else {
				link = &g.variables[u].next
			}
		}
	}
	g.byHash[list] = none
}

// areAlike reports whether two members have the same lists, and either both wait or neither.
// Pruning keeps the elements and the variables of a list ascending, so equal sets are equal lists.
func (g *graph) areAlike(v, u int32) bool {
	x, y := &g.variables[v], &g.variables[u]
	return x.split-x.start == y.split-y.start && x.hubs == y.hubs && (g.awaited[v] == 0) == (g.awaited[u] == 0) &&
		slices.Equal(g.adjacent[x.start:x.end], g.adjacent[y.start:y.end])
}

// merge makes u a follower of v.
func (g *graph) merge(v, u int32) {
	x, y := &g.variables[v], &g.variables[u]
	x.weight, x.degree, y.weight = x.weight+y.weight, min(x.degree, y.degree), 0
	g.ring[v], g.ring[u], g.leader[u] = g.ring[u], g.ring[v], v
	if g.awaited[u] > 0 {
		g.awaited[v]++
	}
}

// enqueue lists a variable under its degree, unless it waits.
func (g *graph) enqueue(v int32) {
	if g.awaited[v] > 0 {
		return
	}
	x := &g.variables[v]
	degree := x.fullDegree()
	if x.next, x.previous = g.byDegree[degree], none; x.next != none {
		g.variables[x.next].previous = v
	}
	g.byDegree[degree], g.lowest = v, min(g.lowest, degree)
}

func (g *graph) dequeue(v int32) {
	if g.awaited[v] > 0 {
		return
	}
	x := &g.variables[v]
	if x.next != none {
		g.variables[x.next].previous = x.previous
	}
	if x.previous != none {
		g.variables[x.previous].next = x.next
	} else {
		g.byDegree[x.fullDegree()] = x.next
	}
}
