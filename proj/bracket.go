package proj

import "math"

// patience is the number of passes after which every other one bisects, so
// that a search ends within patience + 2·64 passes whatever the data.
// Ordinary data needs two to six.
const patience = 10

// bracket is an open interval around the root of a function that never rises.
type bracket struct {
	low, high           float64 // infinite until a point on that side is known
	lowValue, highValue float64
}

func (b *bracket) holds(point float64) bool { return b.low < point && point < b.high }

func (b *bracket) narrow(point, value float64) {
	if value > 0 {
		b.low, b.lowValue = point, value
	} else {
		b.high, b.highValue = point, value
	}
}

// safeguard returns the point to try after last, given Newton's proposal and a
// step known not to pass the root. The result is outside the bracket only when
// no number is left in it.
func (b *bracket) safeguard(newton, last, shortStep float64, pass int) float64 {
	var next float64
	switch {
	case pass >= patience && pass%2 == 0:
		return b.middle()
	case b.holds(newton):
		return newton
	case newton == last: // the step was lost in rounding
		next = math.Nextafter(last, math.Copysign(math.Inf(1), shortStep))
	case finite(b.high - b.low): // the secant
		next = b.low + (b.high-b.low)*(b.lowValue/(b.lowValue-b.highValue))
	default: // flat, with no end in sight: stride eight times further each pass
		next = last + math.Ldexp(shortStep, 3*pass+1)
	}
	if b.holds(next) {
		return next
	}
	return b.middle()
}

// middle halves the count of floating-point numbers in the bracket, rather
// than its length, which may be infinite.
func (b *bracket) middle() float64 {
	low, high := rank(b.low), rank(b.high)
	middle := low>>1 + high>>1 + low&high&1
	if middle < 0 {
		return -math.Float64frombits(uint64(-middle))
	}
	return math.Float64frombits(uint64(middle))
}

// rank numbers the floating-point values in ascending order, with zero at 0.
func rank(value float64) int64 {
	magnitude := int64(math.Float64bits(math.Abs(value)))
	if value < 0 {
		return -magnitude
	}
	return magnitude
}
