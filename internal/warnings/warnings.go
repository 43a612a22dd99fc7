// Package warnings words the warnings that files and the C interface both give.
package warnings

import (
	"fmt"

	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/model"
)

// About returns the warnings that the present data of a problem's objective and
// priorities deserve. Each begins with the field, as a problem file would name it.
func About(objective core.Objective, priorities ...core.Objective) (found []string) {
	for k, priority := range priorities {
		found = append(found, aboutField(fmt.Sprintf("priorities[%d]", k), priority)...)
	}
	return append(found, aboutField("objective", objective)...)
}

func aboutField(field string, objective core.Objective) (found []string) {
	switch f := objective.(type) {
	case *model.Quadratic:
		if f.Indefiniteness() > 0 {
			return []string{field + ": the matrix is convex only to within the rounding of its entries, and is used as given"}
		}
	case *model.Sum:
		for i, term := range f.Summands() {
			found = append(found, aboutField(fmt.Sprintf("%s.terms[%d]", field, i), term)...)
		}
	}
	return found
}
