package main

// bushes applies Dial's Algorithm B to one origin at a time. A bush is a subnetwork with
// one vertex for each node that the origin reaches. Flow moves within it from the slowest
// route in use to the fastest, and it takes in the links that are shortcuts.
type bushes struct {
	*loading
	// The times of the fastest and the slowest route to each vertex, and their last arcs.
	fastest, slowest []float64
	fastArc, slowArc []int32
	fast, slow       []int32 // the arcs of two alternative segments

	vertex  []int32   // of each node
	waiting []int32   // how many links into each node are not yet in order
	member  []bool    // whether each link is in the bush
	carried []float64 // by each link for this origin
	spare   subnetwork
}

func newBushes(x *loading) *bushes {
	nodes, links := len(x.net.numbers), len(x.net.links)
	return &bushes{
		loading: x,
		fastest: make([]float64, nodes), slowest: make([]float64, nodes),
		fastArc: make([]int32, nodes), slowArc: make([]int32, nodes),
		vertex: make([]int32, nodes), waiting: make([]int32, nodes),
		member: make([]bool, links), carried: make([]float64, links),
	}
}

// label finds the fastest route to each vertex, and the slowest of those in use.
// Where none is in use, the fastest stands in.
func (b *bushes) label(s *subnetwork) {
	fastest, slowest, times := b.fastest, b.slowest, b.times
	fastest[0], slowest[0] = 0, 0
	for v := 1; v < len(s.nodes); v++ {
		first, end := s.starts[v], s.starts[v+1]
		a := &s.arcs[first]
		fast, slow := first, first
		least, most := fastest[a.tail]+times[a.link], slowest[a.tail]+times[a.link]
		if end > first+1 {
			used := a.flow > 0
			for i := first + 1; i < end; i++ {
				a := &s.arcs[i]
				if time := fastest[a.tail] + times[a.link]; time < least {
					fast, least = i, time
				}
				if time := slowest[a.tail] + times[a.link]; a.flow > 0 && (time > most || !used) {
					slow, most, used = i, time, true
				}
			}
			if !used {
				slow, most = fast, slowest[s.arcs[fast].tail]+times[s.arcs[fast].link]
			}
		}
		fastest[v], slowest[v], b.fastArc[v], b.slowArc[v] = least, most, fast, slow
	}
}

// renew drops the unused arcs that no vertex needs, and adds the links that shorten the fastest or
// the slowest route. The slowest time falls along no arc and rises along a new one, so no cycle arises.
func (b *bushes) renew(s *subnetwork) {
	b.label(s)
	for v, node := range s.nodes {
		b.vertex[node] = int32(v)
		for i := s.starts[v]; i < s.starts[v+1]; i++ {
			if a := s.arcs[i]; a.flow > 0 || i == b.slowArc[v] {
				b.member[a.link], b.carried[a.link] = true, a.flow
				b.waiting[node]++
			}
		}
	}
	for v, node := range s.nodes {
		if !b.net.mayLeave(int(node), s.origin()) {
			continue
		}
		for _, l := range b.net.out[node] {
			to := b.net.links[l].to
			w, time := b.vertex[to], b.times[l]
			if !b.member[l] && b.slowest[v] < b.slowest[w] && (b.fastest[v]+time < b.fastest[w] || b.slowest[v]+time < b.slowest[w]) {
				b.member[l], b.carried[l] = true, 0
				b.waiting[to]++
			}
		}
	}
	b.sort(s)
}

// sort rebuilds the bush from its member links, in topological order (Kahn).
func (b *bushes) sort(s *subnetwork) {
	sorted := &b.spare
	sorted.restart(s.origin())
	for v := 0; v < len(sorted.nodes); v++ {
		for _, l := range b.net.out[sorted.nodes[v]] {
			if !b.member[l] {
				continue
			}
			node := b.net.links[l].to
			if b.waiting[node]--; b.waiting[node] > 0 {
				continue
			}
			for _, l := range b.net.in[node] {
				if b.member[l] {
					b.member[l] = false
					sorted.arcs = append(sorted.arcs, arc{int32(l), b.vertex[b.net.links[l].from], b.carried[l]})
				}
			}
			b.vertex[node] = sorted.addVertex(node, s.demand[b.vertex[node]])
		}
	}
	*s, *sorted = *sorted, *s
}

// sweep evens out the slowest and the fastest route to each vertex where they differ by more than
// the threshold, as a share of their time. It returns the time spent there in excess of the fastest.
func (b *bushes) sweep(s *subnetwork, threshold float64) (excess float64) {
	b.label(s)
	for v := len(s.nodes) - 1; v > 0; v-- {
		if b.slowArc[v] != b.fastArc[v] && b.slowest[v]-b.fastest[v] > threshold*b.fastest[v] {
			b.slow, b.fast = s.segments(append(b.slow[:0], b.slowArc[v]), append(b.fast[:0], b.fastArc[v]), b.slowArc, b.fastArc)
			for _, a := range s.into(v) {
				excess += a.flow * max(0, b.fastest[a.tail]+b.times[a.link]-b.fastest[v])
			}
			b.even(s)
		}
	}
	return excess
}

// even moves flow from the slow segment to the fast by a Newton step on their difference in time.
func (b *bushes) even(s *subnetwork) {
	difference, slope := b.difference(s)
	available := s.leastFlow(b.slow)
	if !(difference > 0) || available == 0 {
		return
	}
	amount := min(difference/slope, available)
	b.move(s, amount)
	// From an empty link or over a steep one the step can overshoot, and leave a worse difference.
	const halvings = 60
	for range halvings {
		if after, _ := b.difference(s); after >= -difference {
			break
		}
		amount /= 2
		b.move(s, -amount)
	}
}

// difference returns the slow segment's time less the fast one's, and how quickly moving flow lowers it.
func (b *bushes) difference(s *subnetwork) (difference, slope float64) {
	for _, i := range b.slow {
		l := s.arcs[i].link
		difference, slope = difference+b.times[l], slope+b.slopes[l]
	}
	for _, i := range b.fast {
		l := s.arcs[i].link
		difference, slope = difference-b.times[l], slope+b.slopes[l]
	}
	return difference, slope
}

func (b *bushes) move(s *subnetwork, amount float64) {
	for _, i := range b.slow {
		s.arcs[i].add(-amount)
		b.add(int(s.arcs[i].link), -amount)
	}
	for _, i := range b.fast {
		s.arcs[i].add(amount)
		b.add(int(s.arcs[i].link), amount)
	}
}

// add changes the flow, and leaves none where only rounding error would remain.
func (a *arc) add(amount float64) {
	const rounding = 1e-14
	if a.flow += amount; a.flow < -rounding*amount {
		a.flow = 0
	}
}
