package batch

// seriesReach is the δ up to which (1 + δ)^p, for 0 ≤ p ≤ 1, is its series to δ⁵ within rounding.
const seriesReach = 0x1p-9

const seriesDegree = 5

// Series is the binomial series of (1 + δ)^p. A power costs as much as the rest of an iteration,
// and one block seldom changes an aggregate much: so the series extends the last power that was taken.
type Series struct {
	coefficients [seriesDegree]float64 // binomial(p, k) from k = 1
	// Reach is the |δ| up to which the series is right to rounding.
	Reach float64
}

// NewSeries returns the series for an exponent p ≥ 0.
func NewSeries(exponent float64) Series {
	s, coefficient := Series{Reach: seriesReach / max(1, exponent)}, 1.0
	for k := range s.coefficients {
		coefficient *= (exponent - float64(k)) / float64(k+1)
		s.coefficients[k] = coefficient
	}
	return s
}

// At returns (1 + d)^p.
func (s *Series) At(d float64) float64 {
	c, square := &s.coefficients, d*d
	return (1 + c[0]*d) + square*((c[1]+c[2]*d)+square*(c[3]+c[4]*d))
}
