package core

import (
	"math"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/internal/batch"
)

const (
	// sequenceBatch values are computed at a time, since three powers cost more than an iteration.
	sequenceBatch = batch.Length
	// From k = seriesFrom on, k + 1 is within 2⁻⁶ of the middle of its batch,
	// and seriesTerms terms of the binomial series reach seriesAccuracy.
	seriesFrom     = 32 * sequenceBatch
	seriesTerms    = 9
	seriesAccuracy = 0x1p-54
)

// offsetPowers has, in row j, the jth powers of the offsets from the middle of a batch.
var offsetPowers = func() (rows [seriesTerms * sequenceBatch]float64) {
	for at := range sequenceBatch {
		power := 1.0
		for j := range seriesTerms {
			rows[j*sequenceBatch+at] = power
			power *= float64(at - sequenceBatch/2)
		}
	}
	return rows
}()

// sequences walks along the three sequences of a complete [Schedule].
type sequences struct {
	schedule                            Schedule
	k                                   uint64
	stepSizes, regularizations, weights *[sequenceBatch]float64 // the batch that holds k
}

func newSequences(store *arena.Arena) sequences {
	values := func() *[sequenceBatch]float64 { return (*[sequenceBatch]float64)(store.Floats(sequenceBatch)) }
	return sequences{stepSizes: values(), regularizations: values(), weights: values()}
}

func (s *sequences) restart(schedule Schedule) {
	s.schedule, s.k = schedule, 0
	s.fill()
}

// stepSize is γₖ.
func (s *sequences) stepSize() float64 { return s.stepSizes[s.k%sequenceBatch] }

// regularization is ηₖ.
func (s *sequences) regularization() float64 { return s.regularizations[s.k%sequenceBatch] }

// weight is γₖ^r without the factor γ₀^r, which cancels in the average.
func (s *sequences) weight() float64 { return s.weights[s.k%sequenceBatch] }

// next moves from k to k + 1.
func (s *sequences) next() { s.skip(1) }

// skip moves from k to k + n, which is at most the start of the next batch. n is positive.
func (s *sequences) skip(n int) {
	if s.k += uint64(n); s.k%sequenceBatch == 0 {
		s.fill()
	}
}

func (s *sequences) fill() {
	fillDecay(s.stepSizes[:], s.k, s.schedule.Gamma0, s.schedule.A)
	fillDecay(s.regularizations[:], s.k, s.schedule.Eta0, s.schedule.B)
	fillDecay(s.weights[:], s.k, 1, s.schedule.A*s.schedule.R)
}

// fillDecay sets a batch to initial/(k+1)^exponent for k = first, first + 1, …, with 0 ≤ exponent < 1.
func fillDecay(dst []float64, first uint64, initial, exponent float64) {
	if first < seriesFrom {
		for at := range dst {
			dst[at] = float64(int(first) + at + 1)
		}
		asm.Power(dst, dst, -exponent)
		for at := range dst {
			dst[at] *= initial
		}
		return
	}
	// (middle + offset)^p = Σⱼ binomial(p, j)·middle^(p−j)·offsetʲ, which is a sum of constant rows.
	middle := float64(first + 1 + sequenceBatch/2)
	coefficients := [seriesTerms]float64{initial * math.Pow(middle, -exponent)}
	terms, reach := 1, sequenceBatch/2/middle
	for remainder := reach; remainder > seriesAccuracy && terms < seriesTerms; remainder *= reach {
		j := float64(terms)
		coefficients[terms] = coefficients[terms-1] * ((1 - j - exponent) / (j * middle))
		terms++
	}
	clear(dst)
	asm.AddRows(dst, offsetPowers[:terms*sequenceBatch], coefficients[:terms])
}
