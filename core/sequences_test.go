package core

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestBatchedPowersAreAccurate(t *testing.T) {
	batch := make([]float64, sequenceBatch)
	for _, exponent := range []float64{0, 0.01, 0.25, 0.5, 0.999} {
		for _, first := range []uint64{0, seriesFrom - sequenceBatch, seriesFrom, 1 << 15, 1 << 20, 1 << 40} {
			fillDecay(batch, first, 3, exponent)
			for at, got := range batch {
				want := 3 * math.Pow(float64(first+uint64(at)+1), -exponent)
				assert.InEpsilon(t, want, got, 4e-15, "k = %d + %d, exponent %g", first, at, exponent)
			}
		}
	}
}
