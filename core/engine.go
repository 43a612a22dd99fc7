package core

import "github.com/equisel/equisel/core/internal/auto"

// Engine names what did the work: a part of the method [Auto], or the iteration of another.
type Engine int

// The engines.
const (
	NoEngine          Engine = iota // no iteration has been made
	ActiveSet                       // for small hierarchies of rows
	Pivoting                        // for small affine mappings
	InteriorPoint                   // factors a sparse matrix
	FirstOrder                      // needs no matrix, so it also takes the problems whose factors do not fit
	ProjectedGradient               // the steps of ARBIRG, AIRG and SR
)

var autoEngines = [...]Engine{
	auto.ActiveSet: ActiveSet, auto.Pivoting: Pivoting, auto.InteriorPoint: InteriorPoint, auto.FirstOrder: FirstOrder,
}

var engineNames = []string{"none", "active_set", "pivoting", "interior_point", "first_order", "projected_gradient"}

// String returns the engine as the command line prints it.
func (e Engine) String() string { return nameOf(engineNames, int(e)) }
