package interior

import (
	"slices"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/internal/arena"
)

// matrix is the Newton matrix in compressed rows. It is filled by a list of entries
// that comes in the same order every time: surveys of that list fix the pattern and
// the entries' places, which each later listing finds by counting.
type matrix struct {
	starts, columns []int32
	values          []float64
	diagonal        []int32 // the place of each diagonal entry
	places          []int32 // the place of each listed entry, but for single ones on the diagonal
	next            int

	visit  visitor // takes the entries in place of values, during a survey
	single [1]int32
}

// visitor is shown some columns of row i. If mirrored, their mirror images are listed next.
type visitor func(i int32, columns []int32, mirrored bool)

func (m *matrix) begin() {
	clear(m.values)
	m.next = 0
}

func (m *matrix) add(i, j int, value float64) {
	switch {
	case m.visit != nil:
		if m.single[0] = int32(j); i != j {
			m.visit(int32(i), m.single[:], false)
		}
	case i == j:
		m.values[m.diagonal[i]] += value
	default:
		m.values[m.places[m.next]] += value
		m.next++
	}
}

func (m *matrix) addRow(i int, columns []int32, values []float64, weight float64) {
	if m.visit != nil {
		m.visit(int32(i), columns, false)
		return
	}
	m.addNext(values, weight)
}

// addDiagonal adds to the first entries of the diagonal, which no survey needs to see.
func (m *matrix) addDiagonal(values []float64, weight float64) {
	if m.visit == nil {
		m.addAt(m.diagonal, values, weight)
	}
}

// addNext adds to the entries that come next in the list.
func (m *matrix) addNext(values []float64, weight float64) {
	m.addAt(m.places[m.next:], values, weight)
	m.next += len(values)
}

func (m *matrix) addAt(places []int32, values []float64, weight float64) {
	sums := m.values
	for k, place := range places[:len(values)] {
		sums[place] += weight * values[k]
	}
}

// couple ties x to the nodes from first on by −A in their rows and weight·Sᵀ in x's.
// Without S the coupling is skew: weight·(−A) and weight·Aᵀ.
func (m *matrix) couple(first int, a *blocks.Matrix, s []float64, weight float64) {
	if a == nil {
		return
	}
	rowWeight := 1.0
	if s == nil {
		s, rowWeight = a.Values(), weight
	}
	rows, _ := a.Shape()
	for k := range rows {
		columns, values := a.Row(k)
		if m.visit != nil {
			m.visit(int32(first+k), columns, true)
			continue
		}
		m.addNext(values, -rowWeight)
		m.addNext(s[:len(columns)], weight)
		s = s[len(columns):]
	}
}

// survey shows visit the entries that list adds.
func (m *matrix) survey(list func(), visit visitor) {
	m.visit = visit
	list()
	m.visit = nil
}

// pattern returns the listed entries' pattern, made symmetric and given a diagonal.
func (m *matrix) pattern(n int, list func()) (starts, columns []int32) {
	starts = make([]int32, n+1)
	m.survey(list, func(i int32, listed []int32, _ bool) {
		starts[i+1] += int32(len(listed))
		for _, j := range listed {
			starts[j+1]++
		}
	})
	for i := range n {
		starts[i+1] += starts[i] + 1
	}
	columns = make([]int32, starts[n])
	ends := slices.Clone(starts[:n])
	m.survey(list, func(i int32, listed []int32, _ bool) {
		ends[i] += int32(copy(columns[ends[i]:], listed))
		for _, j := range listed {
			columns[ends[j]] = i
			ends[j]++
		}
	})
	clear(ends)
	lastRow, kept := ends, int32(0)
	for i := range int32(n) {
		row := columns[starts[i]:starts[i+1]]
		starts[i], row[len(row)-1] = kept, i
		for _, j := range row {
			if lastRow[j] <= i {
				lastRow[j], columns[kept] = i+1, j
				kept++
			}
		}
		slices.Sort(columns[starts[i]:kept])
	}
	starts[n] = kept
	return starts, columns[:kept]
}

// settle adopts a pattern, finds the listed entries' places in it, and takes storage for the values.
func (m *matrix) settle(starts, columns []int32, list func(), store *arena.Arena) {
	n, count := len(starts)-1, 0
	m.survey(list, func(_ int32, listed []int32, mirrored bool) {
		if count += len(listed); mirrored {
			count += len(listed)
		}
	})
	m.starts, m.columns = starts, columns
	m.diagonal, m.places = store.Ints(n), store.Ints(count)[:0]
	// A row's entries mostly come in order, so each is first looked for behind the last.
	guesses := m.diagonal
	copy(guesses, starts)
	find := func(i, j int32) int32 {
		place := guesses[i]
		if place == starts[i+1] || columns[place] != j {
			at, _ := slices.BinarySearch(columns[starts[i]:starts[i+1]], j)
			place = starts[i] + int32(at)
		}
		guesses[i] = place + 1
		return place
	}
	m.survey(list, func(i int32, listed []int32, mirrored bool) {
		for _, j := range listed {
			m.places = append(m.places, find(i, j))
		}
		if mirrored {
			for _, j := range listed {
				m.places = append(m.places, find(j, i))
			}
		}
	})
	for i := range int32(n) {
		m.diagonal[i] = find(i, i)
	}
	m.values = store.Scratch(len(columns))
}

func (m *matrix) multiply(dst, x []float64) {
	if len(m.values) == len(x)*len(x) {
		asm.DenseRows(dst, m.values, x, nil)
		return
	}
	asm.SparseRows(dst, m.starts, m.columns, m.values, x, nil)
}
