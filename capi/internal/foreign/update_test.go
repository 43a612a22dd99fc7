package foreign_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/equisel/equisel/capi/internal/foreign"
)

type fields = map[foreign.Field][]float64

func changesOf(t *testing.T, values fields) *foreign.Changes {
	var changes foreign.Changes
	for field, value := range values {
		require.NoError(t, changes.Add(field, value))
	}
	return &changes
}

// Each field in turn is spoiled, so that whichever is set last must undo or forestall the others.
func TestSeveralFieldsChangeTogetherOrNotAtAll(t *testing.T) {
	zeros, ones := []float64{0, 0}, []float64{1, 1}
	identity := &foreign.Matrix{Rows: 2, Columns: 2, Values: []float64{1, 0, 0, 1}}
	rows := fields{foreign.MatrixValues: {2, 1, 1, 2}, foreign.Lower: {5, 6}, foreign.Upper: {7, 8}}
	affine := fields{foreign.MatrixValues: {2, 1, 1, 2}, foreign.Offset: {5, 6}}
	ball := fields{foreign.Center: {5, 6}, foreign.Radius: {7}}
	for name, c := range map[string]struct {
		build func(p foreign.Problem) error
		part  int
		to    fields
	}{
		"ball":    {func(p foreign.Problem) error { return p.AddBall(zeros, 1) }, 1, ball},
		"l1 ball": {func(p foreign.Problem) error { return p.AddL1Ball(zeros, 1) }, 1, ball},
		"halfspace": {func(p foreign.Problem) error { return p.AddHalfspace(ones, 1) }, 1,
			fields{foreign.Normal: {5, 6}, foreign.Offset: {7}}},
		"box and hyperplane": {func(p foreign.Problem) error { return p.AddBoxHyperplane(zeros, ones, ones, 1) }, 1,
			fields{foreign.Lower: {5, 5}, foreign.Upper: {6, 6}, foreign.Normal: {-1, -3}, foreign.Offset: {-22}}},
		"shared":      {func(p foreign.Problem) error { return p.SetShared(identity, zeros, ones) }, foreign.Shared, rows},
		"constraints": {func(p foreign.Problem) error { return p.SetConstraints(identity, zeros, ones) }, foreign.Mapping, rows},
		"violation":   {func(p foreign.Problem) error { return p.SetViolation(identity, zeros, ones) }, foreign.Objective, rows},
		"affine":      {func(p foreign.Problem) error { return p.SetAffine(identity, zeros) }, foreign.Mapping, affine},
		"max affine":  {func(p foreign.Problem) error { return p.SetMaxAffine(identity, zeros) }, foreign.Objective, affine},
		"cournot": {func(p foreign.Problem) error { return p.SetCournot(ones, ones, ones, 1) }, foreign.Mapping,
			fields{foreign.Cost: {2, 3}, foreign.Alpha: {4, 5}, foreign.Beta: {6, 7}}},
		"quadratic": {func(p foreign.Problem) error { return p.SetQuadratic(identity, nil, nil, 2, 0) }, foreign.Objective,
			fields{foreign.MatrixValues: {2, 1, 1, 2}, foreign.Linear: {5, 6}, foreign.Constant: {7}}},
		"diagonal": {func(p foreign.Problem) error { return p.SetQuadratic(nil, ones, nil, 2, 0) }, foreign.Objective,
			fields{foreign.Diagonal: {2, 3}, foreign.Linear: {5, 6}, foreign.Constant: {7}}},
	} {
		t.Run(name, func(t *testing.T) {
			p := foreign.NewProblem()
			require.NoError(t, p.AddFree(2))
			require.NoError(t, c.build(p))
			before, changes := readBack(p), changesOf(t, c.to)
			var err error
			update := func() { err = p.UpdateFields(c.part, changes) }
			for field, values := range c.to {
				good := values[0]
				values[0] = math.NaN()
				assert.Zero(t, testing.AllocsPerRun(1, update))
				assert.Error(t, err, "field %d", field)
				assert.Equal(t, before, readBack(p), "field %d", field)
				values[0] = good
			}
			assert.Zero(t, testing.AllocsPerRun(1, update))
			require.NoError(t, err)
			for field, want := range c.to {
				got := make([]float64, len(want))
				if field == foreign.MatrixValues {
					_, err = p.ReadMatrix(c.part, &foreign.Matrix{Values: got})
				} else {
					_, err = p.ReadField(c.part, field, got)
				}
				require.NoError(t, err)
				assert.Equal(t, want, got, "field %d", field)
			}
			assert.NoError(t, p.Free())
		})
	}
}
