// Package exact states the contract of the engines that take the limit η → 0 exactly.
package exact

import "github.com/equisel/equisel/proj"

// Set is a block of X that discloses its constraints.
type Set interface {
	proj.Set
	proj.Described
}

// State is where a solve stands.
type State int

// The states.
const (
	Running State = iota
	Optimal       // both levels' optimality conditions are verified
	GaveUp        // f is not strictly convex, or rounding leaves the answer in doubt
)

// Engine solves one problem, as often as its data changes, without allocating.
type Engine interface {
	// Restart rereads the data and begins a solve at a point of X. A warm one
	// reuses the last solve's face. A cold one owes nothing to the past.
	Restart(start []float64, warm bool)
	// Advance does one bounded unit of work, of at most limit iterations.
	// How the iterations are split among calls changes nothing.
	Advance(limit int) (done int, state State)
	// Point sets dst to the answer or, before there is one, to a finite point of X.
	Point(dst []float64)
	// Gap returns, after Optimal, a bound on how far f at the answer lies above the
	// optimal value. It allows for rounding in all of f but its constant.
	Gap() float64
	// Conflict reports, after Optimal, whether F has rows that no point of X meets.
	Conflict() bool
}
