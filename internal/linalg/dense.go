package linalg

import (
	"math"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/internal/arena"
)

const (
	// panel is the number of columns eliminated together in scalar code.
	panel = 4
	// block is the depth of an update of the trailing matrix: enough to hide
	// its loads and stores, little enough that the factors stay in cache.
	block = 32
	// vanished is the equilibrated size below which a pivot counts as zero. It
	// is far under rounding, since tiny regularizations give exact tiny pivots.
	vanished = 1e-60
	// roundoff is the equilibrated size that replaces such a pivot.
	roundoff = 0x1p-52
)

// denseLU factors a square matrix in place as PA = LU. The matrix is padded
// with the identity to whole panels.
type denseLU struct {
	size, padded, stride int
	loaded, done         int       // how many rows have been set, and how many columns eliminated
	updated              int       // up to which row the next block's share has been subtracted; 0 until it is factored
	entries              []float64 // row by row
	inverse              []float64 // the reciprocal pivots
	swaps                []int32   // step k exchanged rows k and swaps[k]
	// rowScale[i]·entry(i, j)·columnScale[j] is the equilibrated matrix. It is
	// never formed: scaling changes only the choice of pivots.
	rowScale, columnScale []float64
	right, scratch, zeros []float64
}

func newDenseLU(capacity int, store *arena.Arena) denseLU {
	padded, stride := paddedShape(capacity)
	return denseLU{
		inverse: store.Floats(padded), swaps: store.Ints(padded),
		rowScale: store.Floats(padded), columnScale: store.Floats(padded),
		right: store.Floats(padded), scratch: store.Floats(stride), zeros: store.Floats(padded),
	}
}

// paddedShape makes the stride an odd number of panels, so that the entries of
// a column do not compete for a few cache sets.
func paddedShape(size int) (padded, stride int) {
	panels := (size + panel - 1) / panel
	return panels * panel, (panels | 1) * panel
}

// denseEntries returns how much storage a matrix takes.
func denseEntries(size int) int {
	padded, stride := paddedShape(size)
	return padded * stride
}

// reset lays out a matrix of the given size, at the start of the storage. Its rows are still to be loaded.
func (d *denseLU) reset(size int, storage []float64) {
	d.size, d.loaded, d.done, d.updated, d.entries = size, 0, 0, 0, storage[:denseEntries(size)]
	d.padded, d.stride = paddedShape(size)
	clear(d.entries[size*d.stride:])
	for i := size; i < d.padded; i++ {
		d.entries[i*d.stride+i], d.rowScale[i], d.columnScale[i] = 1, 1, 1
	}
}

func (d *denseLU) row(i int) []float64 { return d.entries[i*d.stride:][:d.size] }

// step works on a block of columns, and returns the effort. Within the block it follows Crout,
// bringing each panel and its rows of U up to date just in time. Then it updates the rest, some rows at a time.
func (d *denseLU) step() (effort int) {
	const rowsAtOnce = 256
	n, first := d.padded, d.done
	end := min(first+block, n)
	if d.updated == 0 {
		if first == 0 {
			d.equilibrate()
		}
		for k := first; k < end; k += panel {
			d.update(k, n, k, k+panel, first, k)
			d.factorPanel(k)
			d.update(k, k+panel, k+panel, n, first, k)
			d.finishRows(k)
		}
		d.updated, effort = end, 2*panel*block*(n-first)
	}
	bottom := min(d.updated+rowsAtOnce, n)
	d.update(d.updated, bottom, end, n, first, end)
	effort += productEffort(block, bottom-d.updated, n-end)
	if d.updated = bottom; bottom == n {
		d.done, d.updated = end, 0
	}
	return effort
}

func (d *denseLU) isFinite() bool { return AllFinite(d.entries) && AllFinite(d.inverse[:d.padded]) }

// equilibrate shares each row's magnitude between the row and its column,
// which suits a matrix of symmetric magnitudes, and then normalizes the rows.
func (d *denseLU) equilibrate() {
	columnScale, scaled := d.columnScale[:d.size], d.scratch[:d.size]
	for i := range columnScale {
		columnScale[i] = reciprocal(math.Sqrt(asm.MaxAbs(d.row(i))))
	}
	for i := range columnScale {
		asm.MultiplyAdd(scaled, d.row(i), columnScale, d.zeros[:d.size])
		d.rowScale[i] = reciprocal(asm.MaxAbs(scaled))
	}
}

func reciprocal(magnitude float64) float64 {
	if magnitude == 0 {
		return 1
	}
	return 1 / magnitude
}

// update subtracts from rows [top, bottom) and columns [left, right) the
// products of L and U over the pivots [first, end).
func (d *denseLU) update(top, bottom, left, right, first, end int) {
	if top < bottom && left < right && first < end {
		a, s := d.entries, d.stride
		asm.SubtractProduct(a[top*s+left:], a[top*s+first:], a[first*s+left:], bottom-top, right-left, end-first, s)
	}
}

// factorPanel eliminates the columns from first on within their panel. The pass
// that eliminates one column also finds the pivot of the next.
func (d *denseLU) factorPanel(first int) {
	a, stride, scale := d.entries[first:], d.stride, d.rowScale[:d.padded]
	best, largest := first, 0.0
	for i := first; i < len(scale); i++ {
		if size := math.Abs(a[i*stride]) * scale[i]; size > largest {
			best, largest = i, size
		}
	}
	for j := range panel {
		k := first + j
		d.swapRows(k, best)
		pivotRow := (*[panel]float64)(a[k*stride:])
		if largest*d.columnScale[k] < vanished {
			pivotRow[j] = roundoff / (scale[k] * d.columnScale[k])
		}
		inverse := 1 / pivotRow[j]
		d.inverse[k] = inverse
		var u [panel]float64
		for c := j + 1; c < panel; c++ {
			u[c] = pivotRow[c]
		}
		best, largest = eliminateColumn(a[k*stride:], stride, scale[k:], j, inverse, &u)
		best += k
	}
}

// eliminateColumn subtracts multiples of u, the rest of the panel's pivot row 0,
// from the rows below, and leaves the multipliers in column j. It returns the
// row whose scaled entry in the next column is the largest, and that size.
func eliminateColumn(a []float64, stride int, scale []float64, j int, inverse float64, u *[panel]float64) (best int, largest float64) {
	u1, u2, u3 := u[1], u[2], u[3]
	j, next := j&(panel-1), (j+1)&(panel-1)
	best = 1
	for i, at := 1, stride; i < len(scale); i, at = i+1, at+stride {
		row := (*[panel]float64)(a[at : at+panel])
		l := row[j] * inverse
		row[1] -= l * u1
		row[2] -= l * u2
		row[3] -= l * u3
		row[j] = l
		if size := math.Abs(row[next]) * scale[i]; size > largest {
			best, largest = i, size
		}
	}
	return best, largest
}

func (d *denseLU) swapRows(k, other int) {
	d.swaps[k] = int32(other)
	if other != k {
		upper, lower := d.entries[k*d.stride:][:d.padded], d.entries[other*d.stride:][:d.padded]
		copy(d.scratch, upper)
		copy(upper, lower)
		copy(lower, d.scratch)
		d.rowScale[k], d.rowScale[other] = d.rowScale[other], d.rowScale[k]
	}
}

// finishRows applies the panel's own triangle of L to its rows of U.
func (d *denseLU) finishRows(first int) {
	for k := first + 1; k < first+panel; k++ {
		d.update(k, k+1, first+panel, d.padded, first, k)
	}
}

// solve works a panel at a time. Whole rows meet a vector that is zero where
// not yet known, since one long product costs less than four short ones.
func (d *denseLU) solve(x []float64) {
	right, known := d.right[:d.padded], d.scratch[:d.stride] // known is negated
	clear(right[copy(right, x):])
	for k, other := range d.swaps[:d.padded] {
		right[k], right[other] = right[other], right[k]
	}
	clear(known)
	for k := 0; k < d.padded; k += panel {
		r, l := d.reduce(k, known), d.diagonalBlock(k)
		r[1] -= l[1][0] * r[0]
		r[2] -= l[2][0]*r[0] + l[2][1]*r[1]
		r[3] -= l[3][0]*r[0] + l[3][1]*r[1] + l[3][2]*r[2]
		known[k], known[k+1], known[k+2], known[k+3] = -r[0], -r[1], -r[2], -r[3]
	}
	clear(known)
	for k := d.padded - panel; k >= 0; k -= panel {
		r, u, inverse := d.reduce(k, known), d.diagonalBlock(k), (*[panel]float64)(d.inverse[k:])
		r[3] *= inverse[3]
		r[2] = (r[2] - u[2][3]*r[3]) * inverse[2]
		r[1] = (r[1] - u[1][3]*r[3] - u[1][2]*r[2]) * inverse[1]
		r[0] = (r[0] - u[0][3]*r[3] - u[0][2]*r[2] - u[0][1]*r[1]) * inverse[0]
		known[k], known[k+1], known[k+2], known[k+3] = -r[0], -r[1], -r[2], -r[3]
	}
	copy(x, right)
}

// reduce adds the product of a panel's rows with known to its part of the right-hand side.
func (d *denseLU) reduce(k int, known []float64) *[panel]float64 {
	part := d.right[k : k+panel]
	asm.DenseRows(part, d.entries[k*d.stride:][:panel*d.stride], known, part)
	return (*[panel]float64)(part)
}

func (d *denseLU) diagonalBlock(k int) (rows [panel]*[panel]float64) {
	for i := range rows {
		rows[i] = (*[panel]float64)(d.entries[(k+i)*d.stride+k:])
	}
	return rows
}
