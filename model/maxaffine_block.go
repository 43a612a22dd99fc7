package model

import (
	"math/bits"
	"slices"

	"github.com/equisel/equisel/core"
)

// Track implements [core.Tracked]: the aggregates are Cx, and a tournament among its rows.
func (m *MaxAffine) Track(store core.Storage, _ core.Tracker) core.Tracker {
	t := &maxAffineTracker{newProduct(m.matrix, store), m.offset, store.Ints(2 * len(m.offset))}
	for row := range m.offset {
		t.winners[len(m.offset)+row] = int32(row)
	}
	return t
}

// BlockWork implements [core.Metered].
func (m *MaxAffine) BlockWork(size int) float64 { return logarithmWork * shareOf(m.matrix, size) }

type maxAffineTracker struct {
	product
	offset []float64
	// winners is a binary tree whose second half holds the rows. Node k has the better of
	// nodes 2k and 2k + 1, so node 1 has the first row that attains the maximum.
	winners []int32
}

func (t *maxAffineTracker) Refresh(x []float64) {
	t.product.Refresh(x)
	t.playAll()
}

func (t *maxAffineTracker) Move(x, before []float64, first int) {
	t.product.Move(x, before, first)
	touched, rows := t.touched(first, len(before)), len(t.offset)
	if len(touched) >= rows/bits.Len(uint(rows)) {
		t.playAll()
		return
	}
	for _, row := range touched {
		for node := (rows + int(row)) / 2; node > 0; node /= 2 {
			t.play(node)
		}
	}
}

func (t *maxAffineTracker) playAll() {
	for node := len(t.offset) - 1; node > 0; node-- {
		t.play(node)
	}
}

func (t *maxAffineTracker) play(node int) {
	left, right := t.winners[2*node], t.winners[2*node+1]
	winner, rival := min(left, right), max(left, right)
	if t.values[rival]+t.offset[rival] > t.values[winner]+t.offset[winner] {
		winner = rival
	}
	t.winners[node] = winner
}

func (t *maxAffineTracker) GradientBlock(dst, _ []float64, first int) error {
	clear(dst)
	columns, values := t.matrix.Row(int(t.winners[1]))
	k, _ := slices.BinarySearch(columns, int32(first))
	for ; k < len(columns) && int(columns[k]) < first+len(dst); k++ {
		dst[int(columns[k])-first] = values[k]
	}
	return nil
}
