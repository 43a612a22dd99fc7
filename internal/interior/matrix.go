package interior

import (
	"slices"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/internal/arena"
)

// matrix is the Newton matrix in compressed rows. It is filled by a list of entries
// that comes in the same order every time: the first listing is recorded and fixes
// the pattern, and each later one finds its entries' places by counting.
type matrix struct {
	starts, columns []int32
	values          []float64
	diagonal        []int32 // the place of each diagonal entry
	places          []int32 // the place of each listed entry
	next            int

	recorded [][2]int32 // row and column, while values is nil
}

func (m *matrix) begin() {
	clear(m.values)
	m.next = 0
}

func (m *matrix) add(i, j int, value float64) {
	if m.values == nil {
		m.recorded = append(m.recorded, [2]int32{int32(i), int32(j)})
		return
	}
	m.values[m.places[m.next]] += value
	m.next++
}

func (m *matrix) addRow(i int, columns []int32, values []float64, weight float64) {
	if m.values == nil {
		for _, j := range columns {
			m.add(i, int(j), 0)
		}
		return
	}
	for k, place := range m.places[m.next : m.next+len(values)] {
		m.values[place] += weight * values[k]
	}
	m.next += len(values)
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
		m.addRow(first+k, columns, values, -rowWeight)
		for e, j := range columns {
			m.add(int(j), first+k, weight*s[e])
		}
		s = s[len(columns):]
	}
}

// pattern returns the recorded entries' pattern, made symmetric and given a diagonal.
func (m *matrix) pattern(n int) (starts, columns []int32) {
	starts = make([]int32, n+1)
	for _, e := range m.recorded {
		starts[e[0]]++
		starts[e[1]]++
	}
	total := int32(0)
	for i := range n {
		total += starts[i] + 1
		starts[i] = total
	}
	starts[n], columns = total, make([]int32, total)
	put := func(i, j int32) {
		starts[i]--
		columns[starts[i]] = j
	}
	for i := range int32(n) {
		put(i, i)
	}
	for _, e := range slices.Backward(m.recorded) {
		put(e[0], e[1])
		put(e[1], e[0])
	}
	lastRow, kept := make([]int32, n), int32(0)
	for i := range int32(n) {
		row := columns[starts[i]:starts[i+1]]
		starts[i] = kept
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

// settle ends the recording, and takes the storage for a pattern.
func (m *matrix) settle(starts, columns []int32, store *arena.Arena) {
	n := len(starts) - 1
	m.starts, m.columns, m.values = store.Ints(n+1), store.Ints(len(columns)), store.Floats(len(columns))
	copy(m.starts, starts)
	copy(m.columns, columns)
	m.diagonal, m.places = store.Ints(n), store.Ints(len(m.recorded))
	for i := range int32(n) {
		m.diagonal[i] = m.find(i, i)
	}
	for k, e := range m.recorded {
		if k > 0 && e[0] == m.recorded[k-1][0] && m.follows(m.places[k-1], e) {
			m.places[k] = m.places[k-1] + 1
		} else {
			m.places[k] = m.find(e[0], e[1])
		}
	}
	m.recorded = nil
}

func (m *matrix) follows(place int32, e [2]int32) bool {
	return place+1 < m.starts[e[0]+1] && m.columns[place+1] == e[1]
}

func (m *matrix) find(i, j int32) int32 {
	at, _ := slices.BinarySearch(m.columns[m.starts[i]:m.starts[i+1]], j)
	return m.starts[i] + int32(at)
}

func (m *matrix) multiply(dst, x []float64) {
	if len(m.values) == len(x)*len(x) {
		asm.DenseRows(dst, m.values, x, nil)
		return
	}
	asm.SparseRows(dst, m.starts, m.columns, m.values, x, nil)
}
