package main

import (
	"image/png"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestEveryMethodClosesInOnTheEquilibrium(t *testing.T) {
	found, err := experiment(2, 20_000)
	require.NoError(t, err)
	last := func(c course) sample { return c.samples[len(c.samples)-1] }
	best := last(found.auto)
	assert.Less(t, best.primalGap, -1e-5*best.totalCost)

	require.Len(t, found.trials, 3)
	for _, trial := range found.trials {
		assert.InEpsilon(t, best.totalCost, last(trial.sequential).totalCost, 1e-3)
		for _, c := range append(trial.randomized, trial.sequential) {
			end := last(c)
			assert.Less(t, end.dualGap, c.samples[0].dualGap/2, c.name)
			assert.LessOrEqual(t, end.dualGap, end.primalGap, c.name)
			assert.InEpsilon(t, end.totalCost, end.firmCosts[0]+end.firmCosts[1]+end.firmCosts[2]+end.firmCosts[3], 1e-12)
		}
	}
}

func TestRunPrintsAndDraws(t *testing.T) {
	var out strings.Builder
	picture := filepath.Join(t.TempDir(), "paper.png")
	require.NoError(t, run(&out, 1, 100, picture))
	assert.Equal(t, len(initialValues)*len(averagings), strings.Count(out.String(), "aRB-IRG"))

	file, err := os.Open(picture)
	require.NoError(t, err)
	defer file.Close()
	_, err = png.DecodeConfig(file)
	assert.NoError(t, err)

	assert.Error(t, run(io.Discard, 0, 100, picture))
	assert.ErrorContains(t, run(io.Discard, 1, 100, "paper.gif"), ".png or .svg")
}
