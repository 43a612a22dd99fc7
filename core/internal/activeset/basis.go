package activeset

import (
	"math"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/internal/linalg"
)

const (
	// A projection that leaves less than this share of a vector is repeated,
	// which keeps Q orthogonal to rounding.
	reprojectBelow = 0.25
	// maxGrowth is the growth in the factors' rounding, summed over removals, at
	// which they are rebuilt before the next solve.
	maxGrowth = 1e4
)

// basis factors independent whitened normals N, one in each slot, as Q = TN,
// where Q has orthonormal rows. T is square, and need not be triangular.
type basis struct {
	n       int
	members []int32   // the constraint in each slot
	length  []float64 // the norm of its whitened normal
	q, t    []float64 // row by row, n wide; T is zero beyond the last slot
	// spread holds the norms of T's columns: how far u moves when one member's
	// bound does. It is empty while out of date.
	spread     []float64
	growth     float64
	reflection []float64
	combined   []float64
}

func newBasis(n int, store *arena.Arena) basis {
	b := basis{n: n, members: store.Ints(n)[:0]}
	store.Vectors(n, &b.length, &b.spread, &b.reflection, &b.combined)
	store.Vectors(n*n, &b.q, &b.t)
	b.empty()
	return b
}

func (b *basis) size() int { return len(b.members) }

func (b *basis) rows(matrix []float64) []float64 { return matrix[:len(b.members)*b.n] }

func (b *basis) empty() { b.members, b.spread, b.growth = b.members[:0], b.spread[:0], 0 }

func (b *basis) isStale() bool { return !(b.growth <= maxGrowth) }

// project removes from w its part in the span of the members, and adds to
// coefficients, by slot, the combination of their normals that this part is.
func (b *basis) project(w, coefficients []float64) {
	h := b.reflection[:b.size()]
	asm.DenseRows(h, b.rows(b.q), w, nil)
	asm.AddRows(coefficients, b.rows(b.t), h)
	linalg.Scale(h, -1)
	asm.AddRows(w, b.rows(b.q), h)
}

// split is project, to full accuracy and into cleared coefficients, for a w of
// the given norm. It returns the norm of what is left.
func (b *basis) split(w, coefficients []float64, length float64) (rest float64) {
	clear(coefficients)
	b.project(w, coefficients)
	if rest = linalg.Norm(w); rest < reprojectBelow*length {
		b.project(w, coefficients)
		rest = linalg.Norm(w)
	}
	return rest
}

// add gives the next slot to constraint k, from what split made of its normal.
func (b *basis) add(k int, w, coefficients []float64, length, rest float64) {
	slot, inverse := b.size(), 1/rest
	q, t := b.q[slot*b.n:][:len(w)], b.t[slot*b.n:][:len(w)]
	for j := range w {
		q[j], t[j] = inverse*w[j], -inverse*coefficients[j]
	}
	t[slot], b.length[slot] = inverse, length
	b.members, b.spread = append(b.members, int32(k)), b.spread[:0]
}

// remove frees a slot, and moves the last member into it. A Householder
// reflection of the rows leaves the slot's normal in the last row alone.
func (b *basis) remove(slot int) {
	n, last := b.n, b.size()-1
	v := b.reflection[:last+1]
	for i := range v {
		v[i] = b.t[i*n+slot]
	}
	spread := linalg.Norm(v)
	v[last] += math.Copysign(spread, v[last])
	factor := -1 / (spread * math.Abs(v[last]))
	for _, matrix := range [...][]float64{b.q, b.t} {
		clear(b.combined)
		asm.AddRows(b.combined, b.rows(matrix), v)
		for i, entry := range v[:last] {
			asm.AddScaled(matrix[i*n:][:n], factor*entry, b.combined)
		}
	}
	moveColumn(b.t[:last*n], n, slot, last)
	b.growth += spread * b.length[slot]
	b.members[slot], b.length[slot] = b.members[last], b.length[last]
	b.members, b.spread = b.members[:last], b.spread[:0]
}

// moveColumn overwrites one column of a matrix with another, which it clears.
func moveColumn(rows []float64, width, to, from int) {
	for ; len(rows) > 0; rows = rows[width:] {
		rows[to] = rows[from]
		rows[from] = 0
	}
}

func (b *basis) spreads() []float64 {
	if len(b.spread) != b.size() {
		b.spread = b.spread[:b.size()]
		columnNorms(b.spread, b.rows(b.t), b.n)
	}
	return b.spread
}
