package pivot

import (
	"math"
	"slices"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/internal/arena"
)

const (
	// lanes is the multiple to which rows are padded, so that the kernels meet no remainder.
	lanes = 4
	// batch is how many pivots' updates are applied in one sweep, which memory would otherwise limit.
	batch = 8
)

// tableau is the relation g = Az, solved for the free entries of z. It maps the
// free entries of g and the held ones of z to the others. On the free entries it
// is therefore K, the inverse of that part of A.
//
// Its matrix is T − UV, where each pivot since the last sweep has added a column to U and a row to V.
type tableau struct {
	size, width, stride int
	entries             []float64 // T and U side by side, row by row
	updates             []float64 // V, with the same stride
	columns             []float64 // U again, column by column
	pending             int       // how many rows V has
	free                []float64 // 1 or 0
	column              []float64 // the last one fetched
	input, zeros        []float64 // a stride long

	// A block exchange in progress:
	block   []int32 // the indices that change sides
	swapped []int32 // for each one done, the row that was swapped with its own
}

func newTableau(size int, store *arena.Arena) tableau {
	width := (size + lanes - 1) / lanes * lanes
	stride := width + batch
	t := tableau{
		size: size, width: width, stride: stride, entries: store.Floats(size * stride), updates: store.Floats(batch * stride),
		block: store.Ints(size)[:0], swapped: store.Ints(size)[:0],
	}
	t.free, t.columns = store.Floats(size), store.Floats(batch*size)
	store.Vectors(stride, &t.input, &t.zeros)
	return t
}

// row returns a row of T and U.
func (t *tableau) row(i int) []float64 { return t.entries[i*t.stride:][:t.stride] }

// empty makes A zero and every entry held.
func (t *tableau) empty() {
	clear(t.entries)
	clear(t.free)
	t.block, t.swapped, t.pending = t.block[:0], t.swapped[:0], 0
}

// sweep subtracts UV from T.
func (t *tableau) sweep() {
	asm.SubtractProduct(t.entries, t.entries[t.width:], t.updates, t.size, t.width, t.pending, t.stride)
	t.pending = 0
}

// fetch sets column to column k, and clears that in the matrix. An exchange of k must follow.
func (t *tableau) fetch(k int) {
	t.column = t.columns[t.pending*t.size:][:t.size]
	entries, column, stride := t.entries, t.column, t.stride
	for i, at := 0, k; i < len(column); i, at = i+1, at+stride {
		column[i], entries[at] = entries[at], 0
	}
	weights := t.input[:t.pending]
	for i := range weights {
		weights[i], t.updates[i*stride+k] = -t.updates[i*stride+k], 0
	}
	asm.AddRows(column, t.columns[:t.pending*t.size], weights)
}

// exchange frees entry k if it is held, and holds it if it is free: a principal pivot.
func (t *tableau) exchange(k int) {
	row, update := t.row(k), t.updates[t.pending*t.stride:][:t.width]
	asm.SubtractProduct(row, row[t.width:], t.updates, 1, t.width, t.pending, t.stride)
	inverse := 1 / t.column[k]
	asm.Combine(update, t.zeros[:t.width], inverse, row[:t.width])
	update[k] = -inverse
	clear(row)
	entries, at, stride := t.entries, t.width+t.pending, t.stride
	for _, entry := range t.column {
		entries[at] = entry
		at += stride
	}
	for i := range t.pending {
		t.columns[i*t.size+k] = 0
	}
	row[t.width+t.pending], t.column[k], t.free[k] = 1, 1, 1-t.free[k]
	if t.pending++; t.pending == batch {
		t.sweep()
	}
}

// plan begins the block exchange that frees the entries whose side is zero, and holds the rest.
func (t *tableau) plan(sides []int32) {
	t.block, t.swapped = t.block[:0], t.swapped[:0]
	for k, side := range sides {
		if (side == 0) != (t.free[k] != 0) {
			t.block = append(t.block, int32(k))
		}
	}
}

func (t *tableau) isSettled() bool { return len(t.swapped) == len(t.block) }

// exchangeNext does one step of the block exchange: Gauss-Jordan elimination with
// partial pivoting, since the diagonal of a skew matrix makes poor pivots.
func (t *tableau) exchangeNext() {
	rest := t.block[len(t.swapped):]
	k, best, largest := int(rest[0]), rest[0], 0.0
	t.fetch(k)
	for _, i := range rest {
		if size := math.Abs(t.column[i]); size > largest {
			best, largest = i, size
		}
	}
	if int(best) != k {
		copy(t.input, t.row(k))
		copy(t.row(k), t.row(int(best)))
		copy(t.row(int(best)), t.input)
		swapColumns(t.columns[:(t.pending+1)*t.size], t.size, k, int(best))
	}
	t.exchange(k)
	if t.swapped = append(t.swapped, best); t.isSettled() {
		t.restoreOrder()
	}
}

// restoreOrder undoes the swaps of rows, which the exchanges have turned into columns.
func (t *tableau) restoreOrder() {
	t.sweep()
	for step, other := range slices.Backward(t.swapped) {
		if k := t.block[step]; k != other {
			swapColumns(t.entries, t.stride, int(k), int(other))
		}
	}
}

func swapColumns(rows []float64, stride, j, k int) {
	for ; j < len(rows); j, k = j+stride, k+stride {
		rows[j], rows[k] = rows[k], rows[j]
	}
}

// respond sets dst, which may be g, to the response of every entry to the free entries of g.
func (t *tableau) respond(dst, g []float64) {
	t.sweep()
	t.keepFree(t.input[:t.size], g)
	clear(t.input[t.size:])
	asm.DenseRows(dst, t.entries, t.input, nil)
}

// solve sets dst, which may be g, to Kg on the free entries and to zero on the held ones.
func (t *tableau) solve(dst, g []float64) {
	t.respond(dst, g)
	t.keepFree(dst, dst)
}

func (t *tableau) keepFree(dst, v []float64) { asm.MultiplyAdd(dst, t.free, v, t.zeros[:t.size]) }
