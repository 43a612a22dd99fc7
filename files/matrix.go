package files

import (
	"fmt"
	"strings"

	"github.com/equisel/equisel/blocks"
)

// matrix reads the field "matrix", in either form. Its shape is known beforehand
// from lists that the file spells out, so a declared shape never sizes an allocation.
// There is one row for each of something, and one column for each variable.
func (o *object) matrix(rows, columns int, something string) (*blocks.Matrix, error) {
	value := o.get("matrix")
	if value[0] == '{' {
		return o.child("matrix", value).sparse(rows, columns, something)
	}
	values := make([]float64, 0, strings.Count(value, ",")+1)
	found := 0
	o.each("matrix", value, func(i int, row string) {
		values = append(values, list(o, fmt.Sprintf("matrix[%d]", i), row, finite, columns, "variable")...)
		found++
	})
	if found != rows {
		o.fail("matrix", "has %d rows, but needs %d: one for each %s", found, rows, something)
	}
	if o.failed() {
		return nil, *o.err
	}
	return blocks.NewDense(rows, columns, values)
}

func (o *object) sparse(rows, columns int, something string) (*blocks.Matrix, error) {
	o.allow("shape", "row", "col", "value")
	shape := list(o, "shape", o.get("shape"), finite, 2, "dimension")
	if !o.failed() && (shape[0] != float64(rows) || shape[1] != float64(columns)) {
		o.fail("shape", "is [%.15g, %.15g], but must be [%d, %d]: one row for each %s, one column for each variable",
			shape[0], shape[1], rows, columns, something)
	}
	values := o.vector("value")
	row := list(o, "row", o.get("row"), whole(0, rows-1), len(values), "value")
	column := list(o, "col", o.get("col"), whole(0, columns-1), len(values), "value")
	if o.failed() {
		return nil, *o.err
	}
	return blocks.NewSparse(rows, columns, row, column, values)
}
