package linalg

import "math"

// thinDegree is the degree up to which a pivot gains nothing from a supernode.
const thinDegree = 8

// minimumDegree returns an elimination order, or nil as soon as that takes more than maxWork multiply-adds.
//
// The hubs go last. Each would be scanned once for every neighbour, and to wait for one would make a clique of them all.
func (p *Pattern) minimumDegree(hubs []int32, maxWork float64) []int32 {
	g := newGraph(p, hubs)
	sparse := 0 // how many of the first steps were well clear of the tail
	for work := 0.0; g.remaining > 0; {
		e, degree := g.step()
		e.thick = int(degree) > thinDegree || int(e.weight+e.pivots) > thinDegree+1
		if sparse+1 == len(g.elements) && int(degree)*(denseRatio+1) < int(g.remaining)+len(hubs) {
			sparse++
		}
		// The element's clique is still to be paid for.
		ahead := cliqueWork(int(e.weight))
		work += cliqueWork(int(e.weight+e.pivots)) - ahead
		if work+ahead > maxWork || len(g.members) > math.MaxInt32-p.size() {
			return nil
		}
	}
	return append(g.reorder(sparse), hubs...)
}

// hubDegrees returns the degrees above which a node is likely, and sure, to be best set aside.
func (p *Pattern) hubDegrees() (likely, sure float64) {
	const (
		aboveMean, aboveRoot = 4, 10 // times the mean degree, and times √n
		share                = 0.125 // of all the nodes
		cheap                = 32    // a list so short costs little to scan
	)
	n := float64(p.size())
	sure = aboveRoot * math.Sqrt(n)
	likely = min(aboveMean*float64(len(p.Columns))/n, share*n)
	return Clamp(likely, max(math.Sqrt(n), cheap), sure), sure
}

// hubs returns the nodes of more than some degree, with the late ones last.
func (p *Pattern) hubs(degree float64) []int32 {
	var early, late []int32
	for v := range int32(p.size()) {
		switch {
		case float64(len(p.neighbours(v))) <= degree:
		case p.isLate(v):
			late = append(late, v)
		default:
			early = append(early, v)
		}
	}
	return append(early, late...)
}

// reorder returns an order with the same fill as the finished elimination's. The thin elements come first.
// Each subtree of the others before the last is contiguous, so that pivots with like neighbours are
// side by side. The later ones stay as they are, since they would draw sparse subtrees into the tail.
func (g *graph) reorder(last int) []int32 {
	// ends holds first the size of each subtree, and then where its part that is not yet placed ends.
	ends := g.ring[:len(g.elements)]
	clear(ends)
	var thinEnd, forestEnd int32
	for k := range g.elements {
		e := &g.elements[k]
		if !e.thick {
			thinEnd += e.pivots
			continue
		}
		if k < last {
			forestEnd, ends[k] = forestEnd+e.pivots, ends[k]+e.pivots
		}
		if e.parent != none {
			g.elements[e.parent].thick = true
			ends[e.parent] += ends[k]
		}
	}
	forestEnd += thinEnd
	order, rest, lateEnd := g.leader[:len(g.order)], g.order, int32(len(g.order))
	for k := len(g.elements) - 1; k >= 0; k-- {
		e, end, size := &g.elements[k], &forestEnd, ends[k]
		switch {
		case !e.thick:
			end, size = &thinEnd, e.pivots
		case k >= last:
			end, size = &lateEnd, e.pivots
		case e.parent != none && int(e.parent) < last:
			end = &ends[e.parent]
		}
		*end, ends[k] = *end-size, *end-e.pivots
		start := len(rest) - int(e.pivots)
		copy(order[ends[k]:], rest[start:])
		rest = rest[:start]
	}
	return order
}
