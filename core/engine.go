package core

import "github.com/equisel/equisel/core/internal/auto"

// Engine names a part of the method [Auto].
type Engine int

// The engines.
const (
	NoEngine      Engine = iota // another method ran, or no iteration has been made
	ActiveSet                   // for small hierarchies of rows
	Pivoting                    // for small affine mappings
	InteriorPoint               // factors a sparse matrix
	FirstOrder                  // needs no matrix, so it also takes the problems whose factors do not fit
)

var autoEngines = [...]Engine{
	auto.ActiveSet: ActiveSet, auto.Pivoting: Pivoting, auto.InteriorPoint: InteriorPoint, auto.FirstOrder: FirstOrder,
}

var engineNames = []string{"none", "active_set", "pivoting", "interior_point", "first_order"}

// String returns the engine as the command line prints it.
func (e Engine) String() string { return nameOf(engineNames, int(e)) }
