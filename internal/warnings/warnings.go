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
		found = append(found, "mapping: this Cournot game is outside the sufficient condition for monotonicity "+
			"(σ = 1, or σ ≤ 3 and at most (3σ − 1)/(σ − 1) firms), on which the choice of equilibrium and the lower bound rest")
	}
	if quadratic, ok := problem.Objective.(*model.Quadratic); ok && quadratic.Indefiniteness() > 0 {
		found = append(found, "objective: the matrix is symmetric and semidefinite only to within the rounding of its entries; "+
			"it is used as given, but full double precision would be safer")
	}
	return found
}
