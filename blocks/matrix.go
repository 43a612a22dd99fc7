package blocks

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/equisel/equisel/asm"
)

// Matrix is a dense or sparse matrix of finite numbers, stored row by row.
// Its values can be replaced; its shape and pattern are fixed.
// Only SetValues writes to it, so concurrent solvers may share one.
type Matrix struct {
	pattern
	values   []float64
	revision uint64
}

// pattern is the part of a matrix that never changes, and that clones share.
type pattern struct {
	rows, columns int
	starts        []int32 // row i is values[starts[i]:starts[i+1]]; nil if dense
	indices       []int32 // the column of each value; if dense, of each value of one row
	slots         []int32 // where each value given to SetValues goes; nil if they come in order
}

const (
	// maxDimension is far above real use, yet keeps a mistyped shape from exhausting memory.
	maxDimension = 100_000_000
	// maxEntries is what 32-bit positions can address.
	maxEntries = math.MaxInt32
)

// Updates return fixed errors, because they must not allocate.
var (
	errCount     = errors.New("values: their number differs from that at construction")
	errNotFinite = errors.New("values: an entry is not finite")
	errOverflow  = errors.New("values: too large to sum the repeated entries")
	errOwnValues = errors.New("values: the matrix's own storage is not in the order of construction")
)

func checkShape(rows, columns int) error {
	if min(rows, columns) < 0 || max(rows, columns) > maxDimension {
		return fmt.Errorf("shape: %d×%d, but each dimension must be from 0 to %d", rows, columns, maxDimension)
	}
	return nil
}

func finite(value float64) bool { return math.Abs(value) <= math.MaxFloat64 }

// Shape returns the numbers of rows and columns.
func (m *Matrix) Shape() (rows, columns int) { return m.rows, m.columns }

// IsDense reports whether the matrix was made with every entry stored.
func (m *Matrix) IsDense() bool { return m.starts == nil }

// Values returns a view of the stored entries, row by row with columns ascending.
func (m *Matrix) Values() []float64 { return m.values }

// Row returns views of the entries stored in row i, with columns ascending.
func (m *Matrix) Row(i int) (columns []int32, values []float64) {
	if m.IsDense() {
		start, end := i*m.columns, (i+1)*m.columns
		return m.indices, m.values[start:end:end]
	}
	start, end := m.starts[i], m.starts[i+1]
	return m.indices[start:end:end], m.values[start:end:end]
}

// MultiplyRows sets dst to A[first:first+len(dst)]·x + offset. The offset is
// nil or as long as dst, and may be dst; x must not overlap dst.
func (m *Matrix) MultiplyRows(dst, x, offset []float64, first int) {
	end := first + len(dst)
	if m.IsDense() {
		asm.DenseRows(dst, m.values[first*m.columns:end*m.columns], x[:m.columns], offset)
		return
	}
	asm.SparseRows(dst, m.starts[first:end+1], m.indices, m.values, x[:m.columns], offset)
}

// AddTransposed adds Aᵀy to dst, which must not overlap y.
func (m *Matrix) AddTransposed(dst, y []float64) {
	if m.IsDense() {
		asm.AddRows(dst[:m.columns], m.values, y[:m.rows])
		return
	}
	for i, weight := range y[:m.rows] {
		start, end := m.starts[i], m.starts[i+1]
		values := m.values[start:end]
		for k, j := range m.indices[start:end] {
			dst[j] += weight * values[k]
		}
	}
}

// Clone returns a copy with values of its own. It shares the pattern.
func (m *Matrix) Clone() *Matrix {
	return &Matrix{pattern: m.pattern, values: slices.Clip(slices.Clone(m.values))}
}

// Transposed returns a new matrix Aᵀ. Its order of construction is that of
// m.Values, so t.SetValues(m.Values()) brings it up to date.
func (m *Matrix) Transposed() *Matrix {
	t := &Matrix{
		pattern: pattern{rows: m.columns, columns: m.rows, slots: make([]int32, 0, len(m.values))},
		values:  make([]float64, len(m.values)),
	}
	if m.IsDense() {
		t.indices = ascending(m.rows)
		for k := range m.values {
			t.slots = append(t.slots, int32(k%m.columns*m.rows+k/m.columns))
		}
	} else {
		t.starts = bucketStarts(m.indices, m.columns)
		t.indices = make([]int32, len(m.values))
		next := slices.Clone(t.starts)
		for i := range m.rows {
			for _, j := range m.indices[m.starts[i]:m.starts[i+1]] {
				t.indices[next[j]] = int32(i)
				t.slots = append(t.slots, next[j])
				next[j]++
			}
		}
	}
	t.store(m.values)
	return t
}

// SetValues replaces the values, given in the same number and order as at
// construction. It does not allocate, and changes nothing if it fails.
func (m *Matrix) SetValues(values []float64) error {
	if err := m.checkValues(values); err != nil {
		return err
	}
	m.store(values)
	m.revision++
	return nil
}

// Revision counts the accepted calls of SetValues.
func (m *Matrix) Revision() uint64 { return m.revision }

func (m *Matrix) checkValues(values []float64) error {
	count := max(len(m.values), len(m.slots))
	switch {
	case len(values) != count:
		return errCount
	case !finite(asm.MaxAbs(values)):
		return errNotFinite
	case len(m.slots) > 0 && &values[0] == &m.values[0]:
		return errOwnValues
	}
	if count > len(m.values) {
		total := 0.0 // bounds every sum of repeats
		for _, value := range values {
			total += math.Abs(value)
		}
		if !finite(total) {
			return errOverflow
		}
	}
	return nil
}

func (m *Matrix) store(values []float64) {
	if m.slots == nil {
		copy(m.values, values)
		return
	}
	clear(m.values)
	for k, slot := range m.slots {
		m.values[slot] += values[k]
	}
}
