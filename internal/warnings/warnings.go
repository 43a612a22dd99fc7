// Package warnings words what is doubtful in a problem's models, once for every interface.
package warnings

import (
	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/model"
)

// About returns the warnings that a problem's present data deserve. Each begins with the part that it concerns.
func About(problem core.Problem) []string {
	var found []string
	if game, ok := problem.Mapping.(*model.Cournot); ok && !game.ProvenMonotone() {
		// This must not grow: C programs read it into buffers of a fixed size.
		found = append(found, "mapping: the Cournot game is outside the known sufficient condition for monotonicity")
	}
	if quadratic, ok := problem.Objective.(*model.Quadratic); ok && quadratic.Indefiniteness() > 0 {
		found = append(found, "objective: the matrix is symmetric and semidefinite only to within the rounding of its entries; "+
			"it is used as given, but full double precision would be safer")
	}
	return found
}
