package main

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestOnlyTheObjectiveMakesEveryStartEndAlike(t *testing.T) {
	problem, result := solve()
	assert.True(t, result.Certified)
	panels := figure(problem).Panels[0]
	for i, start := range starts {
		play, best := panels[0].Lines[1+i], panels[1].Lines[1+i]
		assert.InDelta(t, (1+start[0]-start[1])/2, play.X[1], 1e-2, "F moves x along (1, 1)")
		assert.InDeltaSlice(t, []float64{0.75, 0.25}, []float64{best.X[1], best.Y[1]}, 1e-9)
	}
}
