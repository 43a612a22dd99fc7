package model

import (
	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/core"
)

// product keeps Ax current as blocks of x move. It holds A column by column,
// so that a block costs only the entries in its own columns.
type product struct {
	matrix *blocks.Matrix
	values []float64 // Ax

	entries []float64 // of A, by columns
	starts  []int32   // column j is entries[starts[j]:starts[j+1]]; nil if A is dense
	rows    []int32   // of each entry; if A is dense, of each entry of one column
}

func newProduct(matrix *blocks.Matrix, store core.Storage) product {
	rows, columns := matrix.Shape()
	p := product{matrix: matrix, values: store.Floats(rows), entries: store.Floats(len(matrix.Values()))}
	if matrix.IsDense() {
		p.rows = store.Ints(rows)
		for i := range p.rows {
			p.rows[i] = int32(i)
		}
	} else {
		p.starts, p.rows = store.Ints(columns+2), store.Ints(len(p.entries))
	}
	return p
}

// Refresh implements [core.Tracker].
func (p *product) Refresh(x []float64) {
	p.matrix.MultiplyRows(p.values, x, nil, 0)
	if p.starts == nil {
		for i := range p.values {
			_, row := p.matrix.Row(i)
			for j, entry := range row {
				p.entries[j*len(p.values)+i] = entry
			}
		}
		return
	}
	// A counting sort, in which starts[j+1] runs from the start of column j to its end.
	clear(p.starts)
	for i := range p.values {
		columns, _ := p.matrix.Row(i)
		for _, j := range columns {
			p.starts[j+2]++
		}
	}
	for j := 1; j < len(p.starts); j++ {
		p.starts[j] += p.starts[j-1]
	}
	for i := range p.values {
		columns, row := p.matrix.Row(i)
		for k, j := range columns {
			at := p.starts[j+1]
			p.entries[at], p.rows[at] = row[k], int32(i)
			p.starts[j+1]++
		}
	}
}

// Move implements [core.Tracker].
func (p *product) Move(x, before []float64, first int) {
	for k, old := range before {
		j := first + k
		switch change := x[j] - old; {
		case change == 0:
		case p.starts == nil:
			asm.AddScaled(p.values, change, p.entries[j*len(p.values):][:len(p.values)])
		default:
			for at := p.starts[j]; at < p.starts[j+1]; at++ {
				p.values[p.rows[at]] += change * p.entries[at]
			}
		}
	}
}

// touched lists the rows in which a block has entries, perhaps with repeats.
func (p *product) touched(first, size int) []int32 {
	if p.starts == nil {
		return p.rows
	}
	return p.rows[p.starts[first]:p.starts[first+size]]
}

// transposedBlock sets dst to a block of Aᵀy. It reads y only in the touched rows.
func (p *product) transposedBlock(dst, y []float64, first int) {
	end := first + len(dst)
	if p.starts == nil {
		asm.DenseRows(dst, p.entries[first*len(y):end*len(y)], y, nil)
		return
	}
	asm.SparseRows(dst, p.starts[first:end+1], p.rows, p.entries, y, nil)
}
