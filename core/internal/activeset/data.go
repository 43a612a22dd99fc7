package activeset

import (
	"math"
	"slices"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/core/internal/form"
	"github.com/equisel/equisel/internal/arena"
)

// maxLength and its reciprocal keep the products of a few lengths from overflow and underflow.
const maxLength = 1e40

// data is the problem in the form that the method reads.
type data struct {
	form         *form.Form
	n, m         int
	lower, upper []float64 // by constraint
	linear       []float64
	a            denseCopy
	metric       metric
	// length is the norm of each constraint's normal in units that make P's
	// diagonal 1. Violations divided by it can be compared.
	length   []float64
	prepared bool // length and the metric are up to date
}

func newData(f *form.Form, store *arena.Arena) data {
	return data{
		form: f, n: f.N, m: f.RowCount(), lower: f.Lower, upper: f.Upper, linear: store.Floats(f.N),
		a: newDenseCopy(f.A, store), metric: newMetric(f, store), length: store.Floats(len(f.Lower)),
	}
}

// reread takes in the updates, and reports whether A or P, and whether c, has changed.
func (d *data) reread() (matrices, linear bool) {
	rowsChanged, metricChanged := d.a.reread(d.form.Revision), d.metric.reread()
	matrices = rowsChanged || metricChanged
	d.prepared = d.prepared && !matrices
	return matrices, follow(d.linear, d.form.Gradient.Offset)
}

// follow makes dst a copy of source, which may be nil, and reports whether that changed it.
func follow(dst, source []float64) (changed bool) {
	if changed = !slices.Equal(dst[:len(source)], source); changed {
		copy(dst, source)
	}
	return changed
}

// prepare does one unit of the work that new matrices need. It reports false
// if P is not safely positive definite, or a length is out of range.
func (d *data) prepare() bool {
	if !d.metric.factorMore() {
		return false
	}
	if !d.metric.factored {
		return true
	}
	unit := d.length[:d.n]
	for j, root := range d.metric.root {
		unit[j] = 1 / root
	}
	for i := range d.m {
		sum := 0.0
		for j, entry := range d.row(d.n + i) {
			sum += square(entry * unit[j])
		}
		d.length[d.n+i] = math.Sqrt(sum)
	}
	for k, length := range d.length {
		inRange := 1/maxLength <= length && length <= maxLength
		if !inRange && (k < d.n || asm.MaxAbs(d.row(k)) > 0) {
			return false
		}
	}
	d.prepared = true
	return true
}

// row returns the normal of constraint k, which must be a row.
func (d *data) row(k int) []float64 { return d.a.values[(k-d.n)*d.n:][:d.n] }

func (d *data) rowMagnitudes(k int) []float64 { return d.a.magnitudes[(k-d.n)*d.n:][:d.n] }

// normal sets dst to the normal of any constraint.
func (d *data) normal(dst []float64, k int) {
	if k >= d.n {
		copy(dst, d.row(k))
		return
	}
	clear(dst)
	dst[k] = 1
}

func (d *data) clampToBox(dst, x []float64) { asm.Clamp(dst, x, d.lower[:d.n], d.upper[:d.n]) }

// denseCopy follows a matrix, dense or sparse, and the magnitudes of its entries.
type denseCopy struct {
	source             *blocks.Matrix
	revision           uint64
	loaded             bool
	values, magnitudes []float64 // row by row
}

func newDenseCopy(source *blocks.Matrix, store *arena.Arena) denseCopy {
	if source == nil {
		return denseCopy{}
	}
	rows, columns := source.Shape()
	c := denseCopy{source: source, values: source.Values(), magnitudes: store.Floats(rows * columns)}
	if !source.IsDense() {
		c.values = store.Floats(rows * columns)
	}
	return c
}

func (c *denseCopy) reread(revision uint64) (changed bool) {
	if c.loaded && c.revision == revision {
		return false
	}
	c.loaded, c.revision = true, revision
	if rows, width := c.source.Shape(); !c.source.IsDense() {
		for i := range rows {
			columns, values := c.source.Row(i)
			for at, j := range columns {
				c.values[i*width+int(j)] = values[at]
			}
		}
	}
	absolute(c.magnitudes, c.values)
	return true
}

func absolute(dst, x []float64) {
	dst = dst[:len(x)]
	for i, v := range x {
		dst[i] = math.Abs(v)
	}
}

func square(x float64) float64 { return x * x }
