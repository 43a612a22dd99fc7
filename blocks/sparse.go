package blocks

import "fmt"

// NewSparse returns the matrix with values[k] at (row[k], column[k]), counting
// from 0. Entries may come in any order. Repeats are summed, and explicit zeros
// are kept so that SetValues can fill them later.
//
// It takes linear time. The matrix keeps 12 bytes an entry, or 16 unless the
// entries came row by row with columns ascending.
func NewSparse(rows, columns int, row, column []int, values []float64) (*Matrix, error) {
	if err := checkShape(rows, columns); err != nil {
		return nil, err
	}
	if err := checkEntries(rows, columns, row, column, values); err != nil {
		return nil, err
	}
	m := &Matrix{pattern: pattern{rows: rows, columns: columns, starts: bucketStarts(row, rows)}}
	if inOrder(row, column) {
		m.indices = make([]int32, len(column))
		for k, j := range column {
			m.indices[k] = int32(j)
		}
	} else {
		m.sortAndMerge(row, column)
	}
	m.values = make([]float64, len(m.indices))
	if err := m.checkValues(values); err != nil {
		return nil, err
	}
	m.store(values)
	return m, nil
}

func checkEntries(rows, columns int, row, column []int, values []float64) error {
	if len(row) != len(values) || len(column) != len(values) {
		return fmt.Errorf("values: %d entries for %d row and %d column indices", len(values), len(row), len(column))
	}
	if len(values) > maxEntries {
		return fmt.Errorf("values: more than %d entries", maxEntries)
	}
	for k, value := range values {
		switch {
		case row[k] < 0 || row[k] >= rows:
			return fmt.Errorf("row[%d]: %d is outside a matrix of %d rows, counted from 0", k, row[k], rows)
		case column[k] < 0 || column[k] >= columns:
			return fmt.Errorf("column[%d]: %d is outside a matrix of %d columns, counted from 0", k, column[k], columns)
		case !finite(value):
			return fmt.Errorf("values[%d]: %g is not finite", k, value)
		}
	}
	return nil
}

// inOrder reports whether the entries come as they are stored, without repeats.
func inOrder(row, column []int) bool {
	for k := 1; k < len(row); k++ {
		if row[k] < row[k-1] || row[k] == row[k-1] && column[k] <= column[k-1] {
			return false
		}
	}
	return true
}

// bucketStarts returns, for each key up to and including count, how many keys are smaller.
func bucketStarts[Key int | int32](keys []Key, count int) []int32 {
	starts := make([]int32, count+1)
	for _, key := range keys {
		starts[key+1]++
	}
	for key := range count {
		starts[key+1] += starts[key]
	}
	return starts
}

// sortAndMerge completes a pattern whose starts still count the repeats.
func (p *pattern) sortAndMerge(row, column []int) {
	// Two stable counting sorts, by column and then by row.
	byColumn, sorted := make([]int32, len(row)), make([]int32, len(row))
	next := bucketStarts(column, p.columns)
	for k, j := range column {
		byColumn[next[j]] = int32(k)
		next[j]++
	}
	for _, k := range byColumn {
		sorted[p.starts[row[k]]] = k
		p.starts[row[k]]++ // in the end, where the row stops
	}

	// Both lists are reused: writing to indices never overtakes reading from sorted.
	p.slots, p.indices = byColumn, sorted[:0]
	start := int32(0)
	for i, end := range p.starts[:p.rows] {
		p.starts[i] = int32(len(p.indices))
		previous := -1
		for _, k := range sorted[start:end] {
			if column[k] != previous {
				previous = column[k]
				p.indices = append(p.indices, int32(previous))
			}
			p.slots[k] = int32(len(p.indices) - 1)
		}
		start = end
	}
	p.starts[p.rows] = int32(len(p.indices))
}
