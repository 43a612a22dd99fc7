package pivot

import (
	"math"
	"slices"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/core/internal/form"
	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/internal/linalg"
)

const (
	// maxMagnitude and its reciprocal keep products of a few numbers from overflow and underflow.
	maxMagnitude = 1e60
	// lastBits are all zero in only one rounded number in sixteen.
	lastBits = 0xf
)

// data is the problem over a box alone. Each plane aᵀx = b, or aᵀx ≤ b, adds its
// multiplier μ to the variables z = (x, μ), aμ to F, and the entry b − aᵀx. The
// mapping stays monotone, and f ignores μ.
//
// The variables are scaled to bring P's diagonal near 1, and then M's and each a's
// largest entry. All factors are powers of two, so no digit of the data changes.
type data struct {
	form    *form.Form
	n, size int // the lengths of x and z
	planes  []plane
	planeOf []int32 // by entry of z: the equation in which it has a part, or none

	unit        []float64 // the user's x is unit∘z
	mappingUnit float64   // the factor on F
	m           []float64 // row by row
	magnitudes  []float64 // |M|
	p           []float64 // row by row; nil if P is diagonal
	diagonal    []float64 // of P
	q, c        []float64
	lower       []float64
	upper       []float64
	zeros       []float64
	unrounded   bool // every entry of M ends in zero bits, which rounding would not have left

	revision     uint64    // of the user's matrices, when last scaled
	lastDiagonal []float64 // the user's diagonal then
}

// plane is the equation or inequality of one block.
type plane struct {
	first    int // the block's first variable
	normal   []float64
	equation bool
	unit     float64 // the factor on its row
	free     int     // how many free variables have a part in an equation
}

func newData(p *form.Form, store *arena.Arena) data {
	d := data{form: p, n: p.N}
	for i := range p.Blocks {
		if b := &p.Blocks[i]; b.Normal != nil {
			d.planes = append(d.planes, plane{first: b.Start, normal: b.Normal, equation: b.Low == b.High})
		}
	}
	d.size = d.n + len(d.planes)
	store.Vectors(d.size, &d.unit, &d.diagonal, &d.q, &d.c, &d.lower, &d.upper, &d.zeros, &d.lastDiagonal)
	store.Vectors(d.size*d.size, &d.m, &d.magnitudes)
	if p.Gradient.Matrix != nil {
		d.p = store.Floats(d.n * d.n)
	}
	d.planeOf = store.Ints(d.size)
	return d
}

func (d *data) assignPlanes() {
	for j := range d.planeOf {
		d.planeOf[j] = none
	}
	for k, pl := range d.planes {
		for j, entry := range pl.normal {
			if pl.equation && entry != 0 {
				d.planeOf[pl.first+j] = int32(k)
			}
		}
	}
}

// matricesChanged reports whether M, P or a plane has been updated since it was last asked.
func (d *data) matricesChanged() bool {
	p := d.form
	revision := p.Revision + p.Mapping.Matrix.Revision()
	if p.Gradient.Matrix != nil {
		revision += p.Gradient.Matrix.Revision()
	}
	changed := revision != d.revision || !slices.Equal(p.Gradient.Diagonal, d.lastDiagonal[:len(p.Gradient.Diagonal)])
	d.revision = revision
	copy(d.lastDiagonal, p.Gradient.Diagonal)
	return changed
}

// scaleMatrices chooses the units. It reports false if P's diagonal is not positive, or a scale is extreme.
func (d *data) scaleMatrices() bool {
	p, n, size := d.form, d.n, d.size
	d.assignPlanes()
	copy(d.diagonal, p.Gradient.Diagonal)
	if p.Gradient.Matrix != nil {
		expand(d.p, n, p.Gradient.Matrix)
		for j := range n {
			d.diagonal[j] = d.p[j*n+j]
		}
	}
	unit := d.unit[:n]
	for j, entry := range d.diagonal[:n] {
		if !isModerate(entry) {
			return false
		}
		unit[j] = reciprocalPower(math.Sqrt(entry))
		d.diagonal[j] *= unit[j] * unit[j]
	}
	if p.Gradient.Matrix != nil {
		d.scaleColumns(d.p, n)
		d.scaleRows(d.p, n, 1)
	}

	expand(d.m, size, p.Mapping.Matrix)
	largest := d.scaleColumns(d.m, size)
	if largest != 0 && !isModerate(largest) {
		return false
	}
	d.mappingUnit = reciprocalPower(largest)
	d.scaleRows(d.m, size, d.mappingUnit)
	for k := range d.planes {
		d.border(&d.planes[k], n+k)
	}
	d.unrounded = !slices.ContainsFunc(d.m, func(entry float64) bool { return math.Float64bits(entry)&lastBits != 0 })
	// |M| = M + 2·max(−M, 0), on the vector kernels.
	asm.Combine(d.magnitudes, d.m, -2, d.m)
	asm.SimplexPass(d.magnitudes, d.magnitudes, 0)
	asm.Combine(d.magnitudes, d.m, 2, d.magnitudes)
	return true
}

// scaleColumns applies the units to a matrix from the right, and returns
// the largest entry that applying them from the left as well would leave.
func (d *data) scaleColumns(rows []float64, width int) (largest float64) {
	for i, unit := range d.unit[:d.n] {
		row := rows[i*width:][:width]
		asm.MultiplyAdd(row, d.unit[:width], row, d.zeros[:width])
		largest = linalg.Max(largest, unit*asm.MaxAbs(row))
	}
	return largest
}

func (d *data) scaleRows(rows []float64, width int, factor float64) {
	for i, unit := range d.unit[:d.n] {
		row := rows[i*width:][:width]
		asm.Combine(row, d.zeros[:width], factor*unit, row)
	}
}

// border writes a plane into row and column k of M.
func (d *data) border(pl *plane, k int) {
	largest := 0.0
	for j, entry := range pl.normal {
		largest = linalg.Max(largest, math.Abs(entry)*d.unit[pl.first+j])
	}
	pl.unit = reciprocalPower(largest)
	for j, entry := range pl.normal {
		j += pl.first
		entry *= d.unit[j] * pl.unit
		d.m[j*d.size+k], d.m[k*d.size+j] = entry, -entry
	}
}

// scaleVectors reads q, c and the sets.
func (d *data) scaleVectors() {
	p := d.form
	n := d.n
	q, c, lower, upper := p.Levels[0].Linear[:n], p.Levels[1].Linear[:n], p.Lower[:n], p.Upper[:n]
	for j, unit := range d.unit[:n] {
		d.q[j], d.c[j], d.lower[j], d.upper[j] = q[j]*unit*d.mappingUnit, c[j]*unit, lower[j]/unit, upper[j]/unit
	}
	for i, pl := range d.planes {
		k := d.n + i
		d.q[k], d.lower[k], d.upper[k] = p.Upper[k]*pl.unit, 0, math.Inf(1)
		if pl.equation {
			d.upper[k] = 0 // unless a variable can move, the bounds alone meet it
		}
	}
	for j, i := range d.planeOf {
		if k := d.n + int(i); i != none && !d.isFixed(j) {
			d.lower[k], d.upper[k] = math.Inf(-1), math.Inf(1)
		}
	}
}

func (d *data) isFixed(j int) bool { return d.lower[j] == d.upper[j] }

// curve sets dst = Pz + offset. dst may be offset.
func (d *data) curve(dst, z, offset []float64) {
	if d.p == nil {
		asm.MultiplyAdd(dst, d.diagonal, z, offset)
		return
	}
	asm.DenseRows(dst[:d.n], d.p, z[:d.n], offset[:d.n])
	copy(dst[d.n:], offset[d.n:])
}

// addCurvature adds weight·P to a tableau in which nothing is free.
func (d *data) addCurvature(t *tableau, weight float64) {
	for i := range d.n {
		if d.p == nil {
			t.row(i)[i] += weight * d.diagonal[i]
		} else {
			asm.AddScaled(t.row(i)[:d.n], weight, d.p[i*d.n:][:d.n])
		}
	}
}

// expand writes a matrix, dense or sparse, into the corner of rows that lie width apart.
func expand(dst []float64, width int, source *blocks.Matrix) {
	clear(dst)
	rows, _ := source.Shape()
	for i := range rows {
		columns, values := source.Row(i)
		if len(columns) == rows {
			copy(dst[i*width:], values)
			continue
		}
		for at, j := range columns {
			dst[i*width+int(j)] = values[at]
		}
	}
}

// reciprocalPower returns the power of two that brings a positive v into [1, 2), or 1 for zero.
func reciprocalPower(v float64) float64 {
	const exponentBits = 0x7ff << 52
	if v == 0 {
		return 1
	}
	return 1 / math.Float64frombits(math.Float64bits(v)&exponentBits)
}

func isModerate(v float64) bool { return 1/maxMagnitude <= v && v <= maxMagnitude }
