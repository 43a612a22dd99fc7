package linalg

import (
	"math"
	"slices"
)

const (
	// none marks an absent index.
	none = -1
	// A hub has more than hubFactor·√n neighbours. To wait for one would make a clique of them all.
	hubFactor = 10
)

// graph is the quotient graph of an elimination. An eliminated node stays as an
// element, which stands for the clique of its neighbours at that time, and
// absorbs the elements that it touched. No adjacency list ever grows.
//
// Degrees are lazy. An elimination only lowers a bound on each neighbour's
// degree, and a node is counted afresh when its bound is the least of all. The
// order is that of exact minimum degree, yet a node of high degree is scarcely
// looked at until its turn nears, so dense rows need no special treatment.
type graph struct {
	starts, columns []int32 // the original pattern
	late            []bool
	awaited         []int32 // how many neighbours a late node still waits for, outside the queue

	// adjacent[starts[v]:ends[v]] lists the nodes and elements beside v.
	ends, adjacent []int32
	// absorber leads from an element to the one that absorbed it, or to itself.
	// It is none for a node not yet eliminated.
	absorber []int32
	// The members of element e are members[memberStarts[k]:memberStarts[k+1]], k = turn[e].
	turn, memberStarts, members []int32

	bounds degreeQueue
	seen   []int // seen[v] == scan if the current scan has met v
	scan   int
	found  []int32
}

func newGraph(n int, starts, columns []int32, late []bool) *graph {
	g := &graph{
		starts: starts, columns: columns, late: late, awaited: make([]int32, n),
		ends: slices.Clone(starts[1 : n+1]), adjacent: slices.Clone(columns),
		absorber: slices.Repeat([]int32{none}, n), turn: make([]int32, n),
		memberStarts: make([]int32, 1, n+1), members: make([]int32, 0, len(columns)/2),
		bounds: newDegreeQueue(n), seen: make([]int, n),
	}
	for v := range int32(n) {
		for _, u := range g.mayAwait(v) {
			if late[u] {
				g.awaited[u]++
			}
		}
	}
	for v := int32(n) - 1; v >= 0; v-- {
		if g.awaited[v] == 0 {
			g.bounds.insert(v, starts[v+1]-starts[v]-1)
		}
	}
	return g
}

// mayAwait returns the nodes that, if they are late, wait for v.
func (g *graph) mayAwait(v int32) []int32 {
	neighbours := g.columns[g.starts[v]:g.starts[v+1]]
	if g.late == nil || g.late[v] || float64(len(neighbours)) > hubFactor*math.Sqrt(float64(len(g.late))) {
		return nil
	}
	return neighbours
}

// leastDegree removes from the queue a node of least degree, and returns it
// with its neighbours, which are valid until the next call.
func (g *graph) leastDegree() (node int32, neighbours []int32) {
	for {
		node = g.bounds.least()
		bound := g.bounds.remove(node)
		neighbours = g.neighbours(node)
		if len(neighbours) <= int(bound) {
			return node, neighbours
		}
		g.bounds.insert(node, int32(len(neighbours)))
	}
}

// neighbours lists the nodes that v reaches directly or through an element.
// It also rids v's list of repeated elements and of the edges that they imply.
func (g *graph) neighbours(v int32) []int32 {
	g.scan++
	seen, scan, found := g.seen, g.scan, g.found[:0]
	seen[v] = scan
	list := g.adjacent[g.starts[v]:g.ends[v]]
	for i, entry := range list {
		if g.absorber[entry] == none {
			continue
		}
		element := g.survivor(entry)
		if seen[element] == scan {
			list[i] = v
			continue
		}
		seen[element], list[i] = scan, element
		k := g.turn[element]
		for _, u := range g.members[g.memberStarts[k]:g.memberStarts[k+1]] {
			if seen[u] != scan {
				seen[u] = scan
				found = append(found, u)
			}
		}
	}
	kept := list[:0]
	for _, entry := range list {
		if g.absorber[entry] != none {
			kept = append(kept, entry)
		} else if seen[entry] != scan {
			kept, found = append(kept, entry), append(found, entry)
		}
	}
	g.ends[v], g.found = g.starts[v]+int32(len(kept)), found
	return found
}

// survivor returns the element that now stands for e, halving the path to it.
func (g *graph) survivor(e int32) int32 {
	for g.absorber[e] != e {
		g.absorber[e] = g.absorber[g.absorber[e]]
		e = g.absorber[e]
	}
	return e
}

// eliminate turns what leastDegree just returned into an element.
func (g *graph) eliminate(v int32, neighbours []int32) {
	for _, entry := range g.adjacent[g.starts[v]:g.ends[v]] {
		if g.absorber[entry] != none {
			g.absorber[entry] = v
		}
	}
	g.absorber[v], g.turn[v] = v, int32(len(g.memberStarts)-1)
	g.members = append(g.members, neighbours...)
	g.memberStarts = append(g.memberStarts, int32(len(g.members)))
	// Each neighbour loses v alone, and is now beside all the others.
	for _, u := range neighbours {
		if g.awaited[u] == 0 {
			g.bounds.insert(u, max(g.bounds.remove(u), int32(len(neighbours)))-1)
		}
	}
	for _, u := range g.mayAwait(v) {
		if g.late[u] {
			if g.awaited[u]--; g.awaited[u] == 0 {
				g.bounds.insert(u, int32(len(neighbours))-1)
			}
		}
	}
}

// degreeQueue keeps nodes in doubly linked buckets, one for each degree.
type degreeQueue struct {
	head, next, previous, degree []int32
	total                        int64 // the sum of the degrees
	lowest                       int32 // every bucket below is empty
}

func newDegreeQueue(n int) degreeQueue {
	return degreeQueue{
		head: slices.Repeat([]int32{none}, n), next: make([]int32, n),
		previous: make([]int32, n), degree: make([]int32, n),
	}
}

func (q *degreeQueue) insert(v, degree int32) {
	after := q.head[degree]
	if after != none {
		q.previous[after] = v
	}
	q.head[degree], q.next[v], q.previous[v], q.degree[v] = v, after, none, degree
	q.lowest, q.total = min(q.lowest, degree), q.total+int64(degree)
}

func (q *degreeQueue) remove(v int32) (degree int32) {
	before, after := q.previous[v], q.next[v]
	if after != none {
		q.previous[after] = before
	}
	if before != none {
		q.next[before] = after
	} else {
		q.head[q.degree[v]] = after
	}
	q.total -= int64(q.degree[v])
	return q.degree[v]
}

func (q *degreeQueue) least() int32 {
	for q.head[q.lowest] == none {
		q.lowest++
	}
	return q.head[q.lowest]
}
