package linalg

import (
	"cmp"
	"math"
	"slices"
)

const (
	// From so many multiply-adds for each entry of the matrix, an ordering costs less than a factorization or two.
	costly = 1000
	// leastGain is the factor in work that is worth less sound pivots.
	leastGain = 3
	// mostLate is the largest share of the nodes that can be late. An unmarked node yields one sound pivot at most,
	// so beyond a half more and more late ones wait in vain, while their matrix A·D⁻¹·Aᵀ squares the conditioning.
	mostLate = 0.6
)

// Pattern describes the matrices to be factored. They have a positive semidefinite
// symmetric part, as the regularized KKT matrices [H + D, Aᵀ; −A, R] of a monotone problem do.
type Pattern struct {
	// Starts and Columns are compressed rows, which must be symmetric, with ascending columns and the whole diagonal.
	Starts, Columns []int32
	// IsRow, which may be nil, marks the nodes of R. An entry that joins one to an
	// unmarked node must be the negative of its mirror image.
	IsRow []bool
	// Late, which may be nil, marks the nodes whose own diagonal is nearly zero, such as multipliers.
	// One is eliminated only after its unmarked neighbours, hubs aside, have given it a sound pivot,
	// unless most nodes are marked, or that multiplies the work of a factorization that is costly already.
	Late []bool
}

func (p *Pattern) size() int                  { return len(p.Starts) - 1 }
func (p *Pattern) neighbours(v int32) []int32 { return p.Columns[p.Starts[v]:p.Starts[v+1]] }
func (p *Pattern) isRow(v int32) bool         { return p.IsRow != nil && p.IsRow[v] }
func (p *Pattern) isLate(v int32) bool        { return p.Late != nil && p.Late[v] }

func (p *Pattern) lateCount() (count int) {
	for _, late := range p.Late {
		if late {
			count++
		}
	}
	return count
}

// Plan is the elimination order and the pattern of the factors.
//
// Every Schur complement of a monotone matrix is again monotone, so any node may be eliminated
// on its diagonal and the order is free to keep the factors sparse. Diagonal pivots can lose
// digits, so callers refine the solution. That converges while the product of two joined diagonal
// entries stays above the rounding of the square of what joins them.
//
// The order is cut into supernodes: runs of pivots that share one pattern. Those of the sparse head
// go first. What remains, the tail, is small or dense, and can be factored with row pivoting instead.
type Plan struct {
	pattern Pattern
	order   []int32
	ahead   []int32 // for each node, the first entry of its row that is not for an earlier one
	// Supernode s has the pivots order[firsts[s]:firsts[s+1]]. The later nodes that
	// they touch are fill[fillStarts[s]:fillStarts[s+1]], in the order of elimination.
	firsts, fillStarts, fill []int32
	head                     int // how many nodes come before the tail
	work                     float64
}

// Analyze plans the factorization of a pattern, which is kept, not copied. It returns nil as soon as the order
// so far, or a minor of the pattern, shows that one factorization takes more than maxWork multiply-adds.
func Analyze(p Pattern, maxWork float64) *Plan {
	if p.isHopeless(maxWork) {
		return nil
	}
	if float64(p.lateCount()) > mostLate*float64(p.size()) {
		p.Late = nil
	}
	likely, sure := p.hubDegrees()
	hubs := p.hubs(likely)
	plan := p.planWithin(hubs, maxWork)
	if plan != nil {
		if plan.work <= costly*float64(len(p.Columns)) {
			return plan
		}
		maxWork = plan.work / leastGain
	}
	// The late nodes, or too many hubs, may be to blame.
	if fewer := p.hubs(sure); len(fewer) < len(hubs) || p.lateCount() > 0 {
		p.Late = nil
		return cmp.Or(p.planWithin(fewer, maxWork), plan)
	}
	return plan
}

func (p *Pattern) planWithin(hubs []int32, maxWork float64) *Plan {
	plan := &Plan{pattern: *p}
	if n := p.size(); n <= smallTail {
		plan.order = make([]int32, n)
		for k := range plan.order {
			plan.order[k] = int32(k)
		}
	} else if plan.order = p.minimumDegree(hubs, maxWork); plan.order == nil || !plan.findSupernodes(maxWork) {
		return nil
	}
	if plan.work += cliqueWork(len(plan.order) - plan.head); plan.work > maxWork {
		return nil
	}
	if _, entries, _ := plan.measure(len(plan.order)); entries > math.MaxInt32 {
		return nil
	}
	return plan
}

// Work returns the multiply-adds of one LU factorization with nothing dropped. LDLᵀ takes half as many at most.
func (p *Plan) Work() float64 { return p.work }

// isAllTail reports whether the plan has no supernodes, and so is for a dense factorization alone.
func (p *Plan) isAllTail() bool { return len(p.firsts) == 0 }

// measure returns, for the supernodes of the first pivots, the length of all their
// lists of nodes, their entries in one factor, and the length of the longest list.
func (p *Plan) measure(pivots int) (nodes int, entries int64, longest int) {
	count, _ := slices.BinarySearch(p.firsts, int32(pivots))
	for s := range count {
		width := int(p.firsts[s+1] - p.firsts[s])
		length := width + int(p.fillStarts[s+1]-p.fillStarts[s])
		nodes, entries, longest = nodes+length, entries+int64(width)*int64(length), max(longest, length)
	}
	return nodes, entries, longest
}

// cliqueWork is Σ d(d+1) over d < n, the cost of a dense factorization.
func cliqueWork(n int) float64 {
	size := float64(n)
	return (size*size*size - size) / 3
}
