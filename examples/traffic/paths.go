package main

import (
	"container/heap"
	"math"
	"slices"
)

// tree holds the shortest routes from one origin.
type tree struct {
	net      *network
	times    []float64 // of the links
	origin   int
	distance []float64 // to each node, +Inf if there is no route
	last     []int     // the last link of a shortest route to each node
}

// shortestFrom is Dijkstra's algorithm.
func (n *network) shortestFrom(origin int, times []float64) *tree {
	t := &tree{
		net: n, times: times, origin: origin,
		distance: slices.Repeat([]float64{math.Inf(1)}, len(n.numbers)), last: make([]int, len(n.numbers)),
	}
	t.distance[origin] = 0
	for queue := (&frontier{{node: origin}}); queue.Len() > 0; {
		next := heap.Pop(queue).(arrival)
		if next.distance > t.distance[next.node] || !n.mayLeave(next.node, origin) {
			continue
		}
		for _, l := range n.out[next.node] {
			if to, distance := n.links[l].to, next.distance+times[l]; distance < t.distance[to] {
				t.distance[to], t.last[to] = distance, l
				heap.Push(queue, arrival{to, distance})
			}
		}
	}
	return t
}

// routeTo returns the links of a shortest route.
func (t *tree) routeTo(node int) []int {
	var links []int
	for ; node != t.origin; node = t.net.links[t.last[node]].from {
		links = append(links, t.last[node])
	}
	slices.Reverse(links)
	return links
}

// routesWithin shows visit every route without a loop that is at most slack longer
// than the shortest. It stops, and returns false, as soon as visit does.
func (t *tree) routesWithin(destination int, slack float64, visit func(links []int) bool) bool {
	var backwards []int
	onRoute := make([]bool, len(t.distance))
	var extend func(node int, slack float64) bool
	extend = func(node int, slack float64) bool {
		if node == t.origin {
			links := slices.Clone(backwards)
			slices.Reverse(links)
			return visit(links)
		}
		onRoute[node] = true
		defer func() { onRoute[node] = false }()
		for _, l := range t.net.in[node] {
			from := t.net.links[l].from
			detour := t.distance[from] + t.times[l] - t.distance[node]
			if detour > slack || onRoute[from] || !t.net.mayLeave(from, t.origin) {
				continue
			}
			backwards = append(backwards, l)
			if !extend(from, slack-detour) {
				return false
			}
			backwards = backwards[:len(backwards)-1]
		}
		return true
	}
	return extend(destination, slack)
}

type arrival struct {
	node     int
	distance float64
}

// frontier is a heap of arrivals, nearest first.
type frontier []arrival

func (f frontier) Len() int           { return len(f) }
func (f frontier) Less(i, j int) bool { return f[i].distance < f[j].distance }
func (f frontier) Swap(i, j int)      { f[i], f[j] = f[j], f[i] }
func (f *frontier) Push(a any)        { *f = append(*f, a.(arrival)) }

func (f *frontier) Pop() any {
	last := (*f)[len(*f)-1]
	*f = (*f)[:len(*f)-1]
	return last
}
