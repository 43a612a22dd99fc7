// Package warnings words the warnings that files and the C interface both give.
package warnings

import (
	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/model"
)

// About returns the warnings that an objective's present data deserve.
func About(objective core.Objective) []string {
	if quadratic, ok := objective.(*model.Quadratic); ok && quadratic.Indefiniteness() > 0 {
		return []string{"objective: the matrix is convex only to within the rounding of its entries, and is used as given"}
	}
	return nil
}
