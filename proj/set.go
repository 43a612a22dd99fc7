// Package proj has the closed convex sets of which X is a product, each with
// its exact Euclidean projection and its linear minimization.
//
// Constructors check and copy their data. Nothing allocates afterwards, and a
// refused update changes nothing. Only the Set… methods write to a set, so
// concurrent solvers may share one. A lower bound of −1e30 or less, or an upper
// bound of 1e30 or more, is infinite.
package proj

// Set is a nonempty, closed and convex set. It is all that a solver needs;
// the other interfaces here are optional, and let it do better.
type Set interface {
	// Size returns the number of variables.
	Size() int
	// Project sets dst to the point of the set nearest to z. dst may be z.
	// If z holds a NaN then so does dst, which is also how to report a failure.
	Project(dst, z []float64)
}

// LinearMinimizer is a set over which a linear function can be minimized.
// Gaps and lower bounds need it. All built-in sets implement it.
type LinearMinimizer interface {
	// MinimizeLinear returns the least gᵀy over the set: −Inf if there is none,
	// NaN if g is not finite. When the result is finite, dst is set to a point
	// that attains it. Built-in sets allow dst to be g.
	MinimizeLinear(dst, g []float64) float64
}

// WarmProjector is a set whose projection searches for one multiplier, the shift.
type WarmProjector interface {
	// ProjectFrom is Project with the search started at shift. It returns the
	// shift that it found, which is the best start for a nearby z. Any start
	// gives the same point, up to rounding.
	ProjectFrom(dst, z []float64, shift float64) float64
}

// Described is a set that discloses its constraints, as second-order methods
// need. All built-in sets implement it.
type Described interface {
	// Describe returns read-only views of the present data, without allocating.
	Describe() Description
}

// Description gives a set as bounds and at most one further constraint.
type Description struct {
	// Lower ≤ x ≤ Upper. They have full length, and ±Inf where there is no bound.
	Lower, Upper []float64
	// Low ≤ Normalᵀx ≤ High, unless Normal is nil. Normal is never all zero.
	Normal    []float64
	Low, High float64
	// ‖x − Center‖ ≤ Radius, unless Center is nil. The norm is Euclidean, or the 1-norm if L1.
	Center []float64
	Radius float64
	L1     bool
	// Cone says that ‖x[1:]‖ ≤ x[0].
	Cone bool
}

// Func returns the set of n variables that has the given projection, which
// must keep the contract of [Set]: in particular, dst may be z.
// With an impossible n or no function the set has size 0, and solvers refuse it.
func Func(n int, project func(dst, z []float64)) Set {
	if project == nil {
		n = 0
	}
	return &funcSet{size: sizeOrZero(n), project: project}
}

type funcSet struct {
	size    int
	project func(dst, z []float64)
}

func (f *funcSet) Size() int                { return f.size }
func (f *funcSet) Project(dst, z []float64) { f.project(dst, z) }
