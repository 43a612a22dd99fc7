package interior_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"gonum.org/v1/gonum/floats"

	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/core/internal/fixture"
	"github.com/equisel/equisel/model"
	"github.com/equisel/equisel/proj"
)

// Parallel links that take the time (load/capacity)³ carry flows in proportion to their capacities.
func TestCondensedAggregatesKeepNewtonsSpeed(t *testing.T) {
	const links = 120
	index, ones, capacity := make([]int, links), make(vector, links), make(vector, links)
	for k := range links {
		index[k], ones[k], capacity[k] = k, 1, float64(1+k%7)
	}
	congestion := fixture.Must(model.NewCongestion(fixture.Must(blocks.NewSparse(links, links, index, index, ones)), func(times, slopes, loads []float64) error {
		for k, load := range loads {
			ratio := load / capacity[k]
			if times[k] = ratio * ratio * ratio; slopes != nil {
				slopes[k] = 3 * ratio * ratio / capacity[k]
			}
		}
		return nil
	}))
	result := fixture.Must(core.Solve(fixture.Problem([]proj.Set{fixture.Simplex(links, floats.Sum(capacity))}, congestion, nil), core.Options{}))
	assert.InDeltaSlice(t, capacity, result.X, 1e-9)
	assert.True(t, result.Certified)
	assert.Less(t, result.Iterations, 30)
}
