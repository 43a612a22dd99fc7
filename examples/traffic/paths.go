package main

import "math"

// tree holds the shortest routes from one origin at a time.
type tree struct {
	net      *network
	distance []float64 // to each node, +Inf if there is no route
	last     []int     // the last link of a shortest route to each node
	reached  []int     // the nodes with a route, nearest first
	queue    frontier
}

func newTree(n *network) *tree {
	return &tree{net: n, distance: make([]float64, len(n.numbers)), last: make([]int, len(n.numbers))}
}

// grow is Dijkstra's algorithm.
func (t *tree) grow(origin int, times []float64) {
	for node := range t.distance {
		t.distance[node] = math.Inf(1)
	}
	t.distance[origin], t.reached = 0, t.reached[:0]
	for t.queue.push(arrival{node: origin}); len(t.queue) > 0; {
		next := t.queue.pop()
		if next.distance > t.distance[next.node] {
			continue
		}
		t.reached = append(t.reached, next.node)
		if !t.net.mayLeave(next.node, origin) {
			continue
		}
		for _, l := range t.net.out[next.node] {
			if to, distance := t.net.links[l].to, next.distance+times[l]; distance < t.distance[to] {
				t.distance[to], t.last[to] = distance, l
				t.queue.push(arrival{to, distance})
			}
		}
	}
}

func (t *tree) reaches(node int) bool { return !math.IsInf(t.distance[node], 1) }

// detour returns a link's reduced cost: how much later it arrives than the shortest route.
func (t *tree) detour(l int, times []float64) float64 {
	road := &t.net.links[l]
	return t.distance[road.from] + times[l] - t.distance[road.to]
}

type arrival struct {
	node     int
	distance float64
}

// frontier is a binary heap of arrivals, nearest first. container/heap would allocate for each.
type frontier []arrival

func (f *frontier) push(a arrival) {
	*f = append(*f, a)
	heap, i := *f, len(*f)-1
	for ; i > 0 && a.distance < heap[(i-1)/2].distance; i = (i - 1) / 2 {
		heap[i] = heap[(i-1)/2]
	}
	heap[i] = a
}

func (f *frontier) pop() arrival {
	heap, size := *f, len(*f)-1
	nearest, moved, i := heap[0], heap[size], 0
	for child := 1; child < size; i, child = child, 2*child+1 {
		if child+1 < size && heap[child+1].distance < heap[child].distance {
			child++
		}
		if moved.distance <= heap[child].distance {
			break
		}
		heap[i] = heap[child]
	}
	heap[i], *f = moved, heap[:size]
	return nearest
}
