package linalg

import (
	"math"
	"slices"
)

const (
	// smallTail is the size up to which a dense factorization costs only
	// microseconds, so that the stability of pivoting is to be had for free.
	smallTail = 64
	// denseRatio ends the head at a pivot that touches one in this many of the later nodes.
	denseRatio = 2
	// maxWidth is the most pivots of a supernode: enough to hide the cost of scattering their product.
	maxWidth = 64
)

// symbolic finds the pattern of the factors, a pivot at a time. A pivot touches its own later neighbours,
// and all that its children do: the supernodes whose fill begins with it. Nodes go by their positions here.
type symbolic struct {
	*Plan
	position       []int32
	child, sibling []int32 // a list of children for each pivot
	// The open supernode may take more pivots. It has width so far, and touches size later nodes.
	// These are in open, among its pivots, and have the number of the supernode in inOpen.
	width, size  int
	open, inOpen []int32
	// What the present pivot touches, apart from the open supernode's share, is in own, and has that pivot in inOwn.
	own, inOwn []int32
}

// findSupernodes cuts the order into supernodes and finds the tail. It reports whether the work stayed within maxWork.
func (p *Plan) findSupernodes(maxWork float64) bool {
	n := len(p.order)
	s := symbolic{
		Plan: p, position: make([]int32, n), child: slices.Repeat([]int32{none}, n), sibling: make([]int32, n),
		inOpen: slices.Repeat([]int32{none}, n), inOwn: slices.Repeat([]int32{none}, n),
	}
	for k, v := range p.order {
		s.position[v] = int32(k)
	}
	p.ahead = slices.Clone(p.pattern.Starts[:n])
	for v, k := range s.position {
		for s.position[p.pattern.Columns[p.ahead[v]]] < k {
			p.ahead[v]++
		}
	}
	p.firsts, p.fillStarts, p.fill = make([]int32, 1, n+1), make([]int32, 1, n+1), make([]int32, 0, len(p.pattern.Columns)/2)
	p.head = n
	for k := range int32(n) {
		degree, joins := s.examine(k)
		if remaining := n - int(k); p.head == n && (remaining <= smallTail || degree*denseRatio >= remaining) {
			p.head, joins = int(k), false
		} else if p.head == n {
			p.work += float64(degree) * float64(degree+1)
		}
		if p.work+cliqueWork(degree) > maxWork || len(p.fill) > math.MaxInt32-2*n {
			return false
		}
		if !joins && k > 0 {
			s.close(k)
			s.adopt(k)
		}
		s.join(k)
	}
	s.close(int32(n))
	for i, k := range p.fill {
		p.fill[i] = p.order[k]
	}
	return true
}

// examine returns how many later nodes pivot k touches, and whether it had better join the open supernode.
func (s *symbolic) examine(k int32) (degree int, joins bool) {
	s.own = s.own[:0]
	node := s.order[k]
	for _, v := range s.pattern.Columns[s.ahead[node]:s.pattern.Starts[node+1]] {
		if at := s.position[v]; at > k {
			s.inOwn[at], s.own = k, append(s.own, at)
		}
	}
	s.adopt(k)
	shared, parent := 0, int32(len(s.order)-1)
	for _, at := range s.own {
		if parent = min(parent, at); s.isOpen(at) {
			shared++
		}
	}
	degree, size := len(s.own), s.size
	if s.isOpen(k) { // the open supernode is a child
		size--
		degree, shared = degree+size-shared, size
	} else if !s.isOpen(parent) { // it is no sibling either, so its zeros would spread up the tree
		return degree, false
	}
	return degree, s.width < maxWidth && max(degree, s.size) > thinDegree && s.paysToJoin(size, degree, shared)
}

// paysToJoin weighs the zeros of a joint supernode against the indexed update that it saves.
// Of the nodes after the pivot, the open supernode touches size, the pivot degree, and both shared.
func (s *symbolic) paysToJoin(size, degree, shared int) bool {
	// In indexed multiply-adds, the cost of an entry over a few solves, and of a multiply-add in a kernel.
	const perEntry, perProduct = 6, 0.05
	width, a, b, both := float64(s.width), float64(size), float64(degree), float64(shared)
	union := a + b - both
	zeros := width*(union+1-float64(s.size)) + union - b
	products := (width*(union*union-a*a) + union*union - b*b) / 2
	return perEntry*zeros+perProduct*products <= both*both/2
}

// adopt adds the fill of pivot k's closed children to its own.
func (s *symbolic) adopt(k int32) {
	for c := s.child[k]; c != none; c = s.sibling[c] {
		for _, at := range s.fill[s.fillStarts[c]+1 : s.fillStarts[c+1]] {
			if s.inOwn[at] != k {
				s.inOwn[at], s.own = k, append(s.own, at)
			}
		}
	}
	s.child[k] = none
}

func (s *symbolic) isOpen(at int32) bool { return s.inOpen[at] == int32(len(s.firsts)) }

// join adds pivot k to the open supernode.
func (s *symbolic) join(k int32) {
	if s.width++; s.isOpen(k) {
		s.size--
	}
	for _, at := range s.own {
		if !s.isOpen(at) {
			s.inOpen[at], s.open = int32(len(s.firsts)), append(s.open, at)
			s.size++
		}
	}
}

// close ends the open supernode before pivot end, and makes it a child of the first node that it touches.
func (s *symbolic) close(end int32) {
	slices.Sort(s.open)
	if fill := s.open[len(s.open)-s.size:]; len(fill) > 0 {
		closed := int32(len(s.firsts) - 1)
		if len(s.fill)+len(fill) > cap(s.fill) {
			s.fill = slices.Grow(s.fill, len(s.fill)) // append alone would copy it five times as often
		}
		s.fill, s.sibling[closed], s.child[fill[0]] = append(s.fill, fill...), s.child[fill[0]], closed
	}
	s.firsts, s.fillStarts = append(s.firsts, end), append(s.fillStarts, int32(len(s.fill)))
	s.open, s.width, s.size = s.open[:0], 0, 0
}
