package linalg

import (
	"math"
	"slices"
)

const (
	// smallTail is the size up to which a dense factorization costs only
	// microseconds, so that the stability of pivoting is to be had for free.
	smallTail = 64
	// denseRatio ends the head when every node touches one in this many of the
	// others: its square is about how much faster dense arithmetic runs.
	denseRatio = 3
)

// Plan is the elimination order and the pattern of the factors, for a matrix with a
// symmetric pattern, unsymmetric values and a positive semidefinite symmetric part,
// such as the regularized KKT matrices [J + D, Bᵀ; −B, R] of a monotone problem.
//
// Every Schur complement of such a matrix is again monotone, so any node may be
// eliminated on its diagonal and the order is free to keep the factors sparse.
// The nodes of that sparse head go first. What remains, the tail, is small or
// dense, and is factored with row pivoting. Diagonal pivots can lose digits, so
// callers refine the solution. That converges while the product of two joined
// diagonal entries stays above the rounding of the square of what joins them.
type Plan struct {
	starts, columns []int32 // the matrix's pattern, a view
	order           []int32 // the nodes: the head as eliminated, then the tail
	// fill[fillStarts[k]:fillStarts[k+1]] lists, ascending, the later positions
	// in order that the k-th pivot touches: a column of L and a row of U.
	fillStarts, fill []int32
	work             float64
}

// Analyze plans the factorization of an n×n pattern in compressed rows, which
// must be symmetric, with ascending columns and the whole diagonal. The pattern
// is kept, not copied. Analyze gives up as soon as the order so far, or a minor of
// the pattern, shows that one factorization takes more than maxWork multiply-adds.
//
// late, which may be nil, marks the nodes whose own diagonal is nearly zero, such
// as multipliers. One joins the head only after its unmarked neighbours, hubs
// aside, have given it a sound pivot.
func Analyze(n int, starts, columns []int32, late []bool, maxWork float64) (*Plan, bool) {
	p := &Plan{starts: starts, columns: columns}
	if isHopeless(n, starts, columns, maxWork) || !p.orderWithin(n, late, maxWork) {
		return nil, false
	}
	p.appendTail(n)
	return p, true
}

// orderWithin orders the head, and reports whether head and tail cost at most maxWork.
func (p *Plan) orderWithin(n int, late []bool, maxWork float64) bool {
	p.order, p.fillStarts = make([]int32, 0, n), []int32{0}
	fewest := n
	for i := range n {
		fewest = min(fewest, int(p.starts[i+1]-p.starts[i])-1)
	}
	if !isTail(fewest, n) && !p.orderHead(n, late, maxWork) {
		return false
	}
	p.work += cliqueWork(n - len(p.order))
	return p.work <= maxWork
}

// Work returns the multiply-adds of one factorization with nothing dropped.
func (p *Plan) Work() float64 { return p.work }

// orderHead eliminates nodes of least degree until only the tail is left.
func (p *Plan) orderHead(n int, late []bool, maxWork float64) bool {
	g := newGraph(n, p.starts, p.columns, late)
	for {
		node, neighbours := g.leastDegree()
		degree := len(neighbours)
		if isTail(degree, n-len(p.order)) {
			p.fillStarts, p.fill = g.memberStarts, g.members
			return true
		}
		// Still to be paid for are the clique of the neighbours, and all the edges,
		// which cost least if the pivots share them evenly.
		edges := float64(g.bounds.total-int64(degree)) / 2
		ahead := max(cliqueWork(degree), edges*edges/float64(n-len(p.order)))
		p.work += float64(degree) * float64(degree+1)
		if p.work+ahead > maxWork || len(g.members) > math.MaxInt32-degree {
			return false
		}
		g.eliminate(node, neighbours)
		p.order = append(p.order, node)
	}
}

// appendTail completes the order and renames the fill from nodes to positions.
func (p *Plan) appendTail(n int) {
	position, inHead := make([]int32, n), make([]bool, n)
	for _, node := range p.order {
		inHead[node] = true
	}
	for node, taken := range inHead {
		if !taken {
			p.order = append(p.order, int32(node))
		}
	}
	invert(position, p.order)
	for i, node := range p.fill {
		p.fill[i] = position[node]
	}
	for k, end := range p.fillStarts[1:] {
		slices.Sort(p.fill[p.fillStarts[k]:end])
	}
}

func isTail(leastDegree, remaining int) bool {
	return remaining <= smallTail || leastDegree >= remaining/denseRatio
}

// cliqueWork is Σ d(d+1) over d < n, the cost of a dense factorization.
func cliqueWork(n int) float64 {
	size := float64(n)
	return (size*size*size - size) / 3
}

func invert(dst, permutation []int32) {
	for k, node := range permutation {
		dst[node] = int32(k)
	}
}
