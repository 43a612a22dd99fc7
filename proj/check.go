package proj

import (
	"errors"
	"fmt"
	"math"
)

const (
	// infiniteBound and beyond stand for no bound, as in most solvers' files.
	infiniteBound = 1e30
	// maxSize is far above real use, yet keeps a mistyped size from exhausting memory.
	maxSize = 100_000_000
	// maxMagnitude limits all other data, so that a sum of maxSize of them is finite.
	maxMagnitude = 1e300
)

// Updates return fixed errors, because they must not allocate.
// Constructors say which entry is at fault.
var (
	errBoundsLength = errors.New("lower, upper: their lengths differ from the size of the set")
	errLower        = errors.New("lower: an entry is NaN, +Inf or above 1e300")
	errUpper        = errors.New("upper: an entry is NaN, -Inf or below -1e300")
	errCrossed      = errors.New("lower: an entry is above its upper bound")
	errTotal        = errors.New("total: must be a number from 0 to 1e300")
	errRadius       = errors.New("radius: must be a number from 0 to 1e300")
	errCenterLength = errors.New("center: its length differs from the size of the set")
	errCenter       = errors.New("center: an entry is NaN or beyond ±1e300")
	errOffset       = errors.New("offset: NaN, infinite or too large for the normal")
	errMissesBox    = errors.New("offset: the hyperplane misses the box, so the set is empty")
	errZeroNormal   = errors.New("offset: the normal is zero and the offset negative, so the set is empty")

	errNormalLength  = errors.New("normal: its length differs from the size of the set")
	errNormal        = errors.New("normal: an entry is NaN or beyond ±1e300")
	errNormalIsZero  = errors.New("normal: an update cannot make it all zero, since a solver has set up a row for it")
	errNormalWasZero = errors.New("normal: the set was made with one that is all zero, so a solver has set up no row to update")
)

func sizeOrZero(n int) int {
	if n < 1 || n > maxSize {
		return 0
	}
	return n
}

func checkSize(field string, n int) error {
	if sizeOrZero(n) == 0 {
		return fmt.Errorf("%s: %d variables, but a set has from 1 to %d", field, n, maxSize)
	}
	return nil
}

// usable reports whether a number may be part of a set's data. NaN may not.
func usable(value float64) bool { return math.Abs(value) <= maxMagnitude }

func checkVector(field string, values []float64) error {
	for i, value := range values {
		if !usable(value) {
			return fmt.Errorf("%s[%d]: %g is not a finite number within ±%g", field, i, value, maxMagnitude)
		}
	}
	return checkSize(field, len(values))
}

// withValue adds the refused number to the fixed error of an update.
func withValue(err error, value float64) error { return fmt.Errorf("%w (it is %g)", err, value) }

// interval returns the bounds with those that stand for infinity replaced by it.
func interval(lower, upper float64) (float64, float64) {
	if lower <= -infiniteBound {
		lower = math.Inf(-1)
	}
	if upper >= infiniteBound {
		upper = math.Inf(1)
	}
	return lower, upper
}

// boundsFault returns what keeps the bounds from being a box of n variables, and where.
func boundsFault(lower, upper []float64, n int) (int, error) {
	if len(lower) != n || len(upper) != n {
		return 0, errBoundsLength
	}
	for i := range lower {
		switch {
		case !(lower[i] <= maxMagnitude):
			return i, errLower
		case !(upper[i] >= -maxMagnitude):
			return i, errUpper
		case lower[i] > upper[i]:
			return i, errCrossed
		}
	}
	return 0, nil
}

// checkBounds is boundsFault in the words of a constructor.
func checkBounds(lower, upper []float64) error {
	switch i, fault := boundsFault(lower, upper, len(lower)); {
	case errors.Is(fault, errBoundsLength):
		return fmt.Errorf("upper: %d entries, but lower has %d", len(upper), len(lower))
	case errors.Is(fault, errLower):
		return fmt.Errorf("lower[%d]: %g cannot be a lower bound", i, lower[i])
	case errors.Is(fault, errUpper):
		return fmt.Errorf("upper[%d]: %g cannot be an upper bound", i, upper[i])
	case errors.Is(fault, errCrossed):
		return fmt.Errorf("lower[%d]: %g is above upper[%d] = %g", i, lower[i], i, upper[i])
	}
	return checkSize("lower", len(lower))
}
