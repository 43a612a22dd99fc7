package form

import "github.com/equisel/equisel/blocks"

// pattern collects the places of a matrix's entries, row by row.
type pattern struct {
	count       int // of finished rows
	row, column []int
	sole        *blocks.Matrix // all the rows so far, if they are one matrix's and not yet listed
}

// addRange puts the columns from start up to end in the unfinished row.
func (p *pattern) addRange(start, end int) {
	for j := start; j < end; j++ {
		p.row, p.column = append(p.row, p.count), append(p.column, j)
	}
}

// addMatrix appends the rows of m, which may be nil, and has extend add to each.
func (p *pattern) addMatrix(m *blocks.Matrix, extend func(i int)) Span {
	if m == nil {
		return Span{p.count, p.count}
	}
	if sole := p.sole; sole != nil {
		p.sole, p.count = nil, 0
		p.addMatrix(sole, func(int) {})
	}
	rows, _ := m.Shape()
	span := Span{p.count, p.count + rows}
	if p.count == 0 && extend == nil {
		p.sole, p.count = m, rows
		return span
	}
	for i := range rows {
		columns, _ := m.Row(i)
		for _, j := range columns {
			p.addRange(int(j), int(j)+1)
		}
		if extend != nil {
			extend(i)
		}
		p.count++
	}
	return span
}

// matrix returns a matrix with the pattern and values of its own.
func (p *pattern) matrix(columns int) (*blocks.Matrix, error) {
	if p.sole != nil {
		return p.sole.Clone(), nil
	}
	if values := make([]float64, len(p.row)); len(values) == p.count*columns {
		return blocks.NewDense(p.count, columns, values)
	}
	return blocks.NewSparse(p.count, columns, p.row, p.column, make([]float64, len(p.row)))
}

// Stack returns a zero matrix with the patterns of some others, one below another.
func Stack(parts []*blocks.Matrix) (*blocks.Matrix, error) {
	var rows pattern
	for _, m := range parts {
		rows.addMatrix(m, nil)
	}
	_, columns := parts[0].Shape()
	return rows.matrix(columns)
}
