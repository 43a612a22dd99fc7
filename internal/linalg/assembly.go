package linalg

import (
	"slices"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/internal/arena"
)

// Assembly is a square matrix in compressed rows, with a symmetric pattern and the whole
// diagonal. It is filled by a list of entries that comes in the same order every time: surveys
// of that list fix the pattern and the entries' places, which each later listing finds by counting.
type Assembly struct {
	Starts, Columns []int32
	Values          []float64
	Diagonal        []int32 // the place of each diagonal entry

	places []int32 // the place of each listed entry; nil if every entry is stored
	next   int
	visit  visitor // takes the entries in place of Values, during a survey
}

// visitor is shown the entries (i, shift + j) for some columns j. If mirrored, their mirror images are listed next.
type visitor func(i, shift int32, columns []int32, mirrored bool)

// Begin makes the matrix zero, for a new listing.
func (m *Assembly) Begin() {
	clear(m.Values)
	m.next = 0
}

// AddRow adds a multiple of a sparse row to row i.
func (m *Assembly) AddRow(i int, columns []int32, values []float64, weight float64) {
	if m.visit != nil {
		m.visit(int32(i), 0, columns, false)
		return
	}
	if m.places == nil {
		m.addToFull(i*len(m.Diagonal), 1, columns, values, weight)
		return
	}
	m.addNext(values, weight)
}

// AddSkew is AddRow with the columns shifted, and subtracts the same from column i.
func (m *Assembly) AddSkew(i, shift int, columns []int32, values []float64, weight float64) {
	if m.visit != nil {
		m.visit(int32(i), int32(shift), columns, true)
		return
	}
	if n := len(m.Diagonal); m.places == nil {
		m.addToFull(i*n+shift, 1, columns, values, weight)
		m.addToFull(shift*n+i, n, columns, values, -weight)
		return
	}
	m.addNext(values, weight)
	m.addNext(values, -weight)
}

func (m *Assembly) addToFull(first, stride int, columns []int32, values []float64, weight float64) {
	if sums := m.Values[first:]; weight != 0 {
		for k, j := range columns {
			sums[int(j)*stride] += weight * values[k]
		}
	}
}

func (m *Assembly) addNext(values []float64, weight float64) {
	if sums := m.Values; weight != 0 {
		for k, place := range m.places[m.next:][:len(values)] {
			sums[place] += weight * values[k]
		}
	}
	m.next += len(values)
}

// Row returns views of row i.
func (m *Assembly) Row(i int) (columns []int32, values []float64) {
	start, end := m.Starts[i], m.Starts[i+1]
	return m.Columns[start:end], m.Values[start:end]
}

// Multiply sets dst to the product with x.
func (m *Assembly) Multiply(dst, x []float64) {
	if len(m.Values) == len(x)*len(x) {
		asm.DenseRows(dst, m.Values, x, nil)
		return
	}
	asm.SparseRows(dst, m.Starts, m.Columns, m.Values, x, nil)
}

// Prepare surveys the entries that list adds to an n×n matrix, and returns the storage of
// its factors, or nil if they would take more than maxWork. isRow and late are as in [Pattern].
func (m *Assembly) Prepare(n int, list func(), isRow, late []bool, maxWork float64, store *arena.Arena) (lu *LU, work float64) {
	starts, columns, count := m.pattern(n, list)
	plan := Analyze(Pattern{Starts: starts, Columns: columns, IsRow: isRow, Late: late}, maxWork)
	if plan == nil {
		return nil, 0
	}
	lu = plan.NewLU(store)
	m.Starts, m.Columns = lu.Pattern()
	m.settle(list, count, store)
	return lu, plan.Work()
}

// PrepareFull is Prepare with every entry stored, which takes no survey and no ordering.
func (m *Assembly) PrepareFull(n int, isRow []bool, store *arena.Arena) (lu *LU, work float64) {
	m.Starts, m.Diagonal, m.Columns, m.Values = store.Ints(n+1), store.Ints(n), store.Ints(n*n), store.Floats(n*n)
	order := store.Ints(n)
	for i := range order {
		order[i], m.Starts[i+1], m.Diagonal[i] = int32(i), int32((i+1)*n), int32(i*n+i)
	}
	for _, start := range m.Starts[:n] {
		copy(m.Columns[start:], order)
	}
	lu = &LU{plan: Plan{pattern: Pattern{Starts: m.Starts, Columns: m.Columns, IsRow: isRow}, order: order, work: cliqueWork(n)}}
	return lu.allocate(store), lu.plan.work
}

// IsNearlyFull reports whether an n×n matrix with so many entries loses little if all are stored.
func IsNearlyFull(n, entries int) bool {
	return n <= smallTail || n <= pivotedSize/4 && n*n <= 3*entries
}

func (m *Assembly) survey(list func(), visit visitor) {
	m.visit = visit
	list()
	m.visit = nil
}

// pattern returns the listed entries' pattern, made symmetric and given a diagonal, and how many they are.
func (m *Assembly) pattern(n int, list func()) (starts, columns []int32, count int) {
	starts = make([]int32, n+1)
	m.survey(list, func(i, shift int32, listed []int32, mirrored bool) {
		if count += len(listed); mirrored {
			count += len(listed)
		}
		starts[i+1] += int32(len(listed))
		for _, j := range listed {
			starts[shift+j+1]++
		}
	})
	for i := range n {
		starts[i+1] += starts[i] + 1
	}
	columns = make([]int32, starts[n])
	ends := slices.Clone(starts[:n])
	m.survey(list, func(i, shift int32, listed []int32, _ bool) {
		for _, j := range listed {
			columns[ends[i]] = shift + j
			ends[i]++
			columns[ends[shift+j]] = i
			ends[shift+j]++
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
	return starts, columns[:kept], count
}

// settle finds the listed entries' places in the pattern, and takes storage for the values.
func (m *Assembly) settle(list func(), count int, store *arena.Arena) {
	starts, columns := m.Starts, m.Columns
	m.Diagonal, m.places = store.Ints(len(starts)-1), store.Ints(count + 1)[:0]
	// A row's entries mostly come in order, so each is first looked for behind the last.
	guesses := m.Diagonal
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
	m.survey(list, func(i, shift int32, listed []int32, mirrored bool) {
		for _, j := range listed {
			m.places = append(m.places, find(i, shift+j))
		}
		if mirrored {
			for _, j := range listed {
				m.places = append(m.places, find(shift+j, i))
			}
		}
	})
	for i := range int32(len(m.Diagonal)) {
		m.Diagonal[i] = find(i, i)
	}
	m.Values = store.Floats(len(columns))
}
