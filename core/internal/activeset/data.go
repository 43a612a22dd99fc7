package activeset

import (
	"math"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/core/internal/form"
	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/internal/linalg"
)

// maxLength and its reciprocal keep the products of a few lengths from overflow and underflow.
const maxLength = 1e40

// data is the problem in the form that the method reads.
type data struct {
	form         *form.Form
	n            int
	lower, upper []float64 // by constraint
	metric       metric
	// length is the 1-norm of each constraint's normal, in units of reach. Violations divided by it can be compared.
	length   []float64
	revision uint64 // of A
	measured bool   // length and the metric are up to date
	prepared bool   // so are the factors, but for the pending constraints

	bound [1]int32 // the one column of a bound's normal
}

var one = []float64{1}

func (d *data) allocate(f *form.Form, store *arena.Arena) {
	d.form, d.n, d.lower, d.upper, d.length = f, f.N, f.Lower, f.Upper, store.Floats(len(f.Lower))
	d.metric.allocate(f, store)
}

// reread takes in the updates, and reports whether A or P has changed.
func (d *data) reread() bool {
	changed := d.metric.reread() || d.revision != d.form.Revision
	d.revision, d.measured = d.form.Revision, d.measured && !changed
	return changed
}

// measure sets the lengths, and reports whether they are in range.
func (d *data) measure() bool {
	clear(d.length[copy(d.length, d.metric.reach):])
	linalg.AddAbs(d.length[d.n:], d.form.A, d.metric.reach)
	for k, length := range d.length {
		if !(1/maxLength <= length && length <= maxLength) && (k < d.n || d.form.Largest[k-d.n] > 0 && length > 0) {
			return false
		}
	}
	d.measured = true
	return true
}

// prepare does one unit of the work that comes before the first constraint is added.
// It reports false if P is not safely positive definite, or a length is out of range.
func (b *factors) prepare() bool {
	if !b.metric.factorMore(b.normal, b.direction) || b.metric.factored && !b.measured && !b.measure() {
		return false
	}
	if b.prepared = b.measured; b.prepared {
		b.empty()
	}
	return true
}

// sparseNormal returns views of the entries of constraint k's normal.
func (d *data) sparseNormal(k int) (columns []int32, values []float64) {
	if k < d.n {
		d.bound[0] = int32(k)
		return d.bound[:], one
	}
	return d.form.A.Row(k - d.n)
}

// denseNormal returns a sparse vector in full, for which it may use room, or nil if it has too few entries to repay that.
func (d *data) denseNormal(room []float64, columns []int32, values []float64) []float64 {
	const perEntry = 16 // the time of an indexed product, over that of one in a kernel
	if len(values) == d.n {
		return values
	}
	if len(values) == 1 || perEntry*len(values) <= d.n {
		return nil
	}
	clear(room)
	for e, j := range columns {
		room[j] = values[e]
	}
	return room
}

// combine sets dst to the negative of a combination y of the first normals, and returns the sum of its terms' lengths.
func (d *data) combine(dst, y []float64, count int) (terms float64) {
	length, dense := d.length[:count], d.form.A.IsDense()
	for j, weight := range y[:len(dst)] {
		dst[j], terms = -weight, terms+math.Abs(weight)*length[j]
	}
	for k := len(dst); k < count; k++ {
		weight := y[k]
		if weight == 0 {
			continue
		}
		columns, values := d.form.A.Row(k - d.n)
		if terms += math.Abs(weight) * length[k]; dense {
			asm.AddScaled(dst, -weight, values)
			continue
		}
		for e, j := range columns {
			dst[j] -= weight * values[e]
		}
	}
	return terms
}
