package main

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/equisel/equisel/core"
)

func TestPacedLoopGivesRightCommands(t *testing.T) {
	r, err := run(100)
	require.NoError(t, err)
	assert.Zero(t, r.wrong)
}

func TestEveryTickIsSolvedAndTheJammedSurfaceStays(t *testing.T) {
	const ticks = 4000
	var a aircraft
	allocator, err := newAllocator(&a)
	require.NoError(t, err)
	for tick := range ticks {
		jammed, before := tick >= ticks/2, a.command[jammedSurface]
		a.fly(tick, jammed)
		status, err := allocator.command(&a)
		require.NoError(t, err)
		require.Equal(t, core.Solved, status, "tick %d", tick)
		require.True(t, a.isRight(status), "tick %d", tick)
		if jammed {
			require.Equal(t, before, a.command[jammedSurface])
		}
	}
}

func TestCheckRejectsAWastefulCommand(t *testing.T) {
	var a aircraft
	a.fly(0, false)
	a.demand = [axes]float64{}
	require.True(t, a.isRight(core.Solved))
	// Elevons against canards: no acceleration, but not the smallest command.
	a.command = [surfaces]float64{2: 0.0006, 3: 0.0006, 4: 0.0007, 5: 0.0007}
	assert.False(t, a.isRight(core.Solved))
}
