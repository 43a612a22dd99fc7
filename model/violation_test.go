package model_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/equisel/equisel/model"
)

func TestViolationFollowsItsUpdates(t *testing.T) {
	// At x = (1, 2) the rows are 5, 3 and −1: 3 above, inside, and 2 below.
	x, misses := vector{1, 2}, make(vector, 3)
	f := must(model.NewViolation(rows(vector{1, 2}, vector{3, 0}, vector{1, -1}), vector{-inf, 0, 1}, vector{2, 1e30, 1}))
	f.Violations(misses, x)
	assert.Equal(t, []any{vector{3, 0, -2}, 6.5, vector{1, 8}}, []any{misses, must(f.Value(x)), evaluate(f, x)})

	lower, upper, values, bad := vector{0, 4, -inf}, vector{9, 4, inf}, vector{1, 2, 0, 1, 1, -1}, vector{0, nan, 0}
	assert.Zero(t, testing.AllocsPerRun(1, func() { _, _ = f.SetBounds(lower, upper), f.SetMatrixValues(values) }))
	revision := f.Revision()
	assert.NotZero(t, revision)
	require.Error(t, f.SetBounds(bad, upper))
	require.Error(t, f.SetBounds(upper, lower))
	require.Error(t, f.SetMatrixValues(slices.Concat(bad, bad)))
	require.Error(t, f.SetMatrixValues(lower[:1]))
	assert.Equal(t, []any{revision, 2.0, vector{0, -2}}, []any{f.Revision(), must(f.Value(x)), evaluate(f, x)})
}

func TestTrackedViolationFollowsTheWholeGradient(t *testing.T) {
	f := must(model.NewViolation(scattered(t, 150), uniform(150, 0, 0.5), uniform(150, 0.5, 1)))
	wander(t, f, f.Gradient)
}
