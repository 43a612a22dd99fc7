package model

import "github.com/equisel/equisel/core"

// Track implements [core.Tracked]: the aggregates are Ax.
func (c *Constraints) Track(store core.Storage, _ core.Tracker) core.Tracker { return c.track(store) }

// BlockWork implements [core.Metered].
func (c *Constraints) BlockWork(size int) float64 { return scalarWork * shareOf(c.matrix, size) }

type constraintsTracker struct {
	product
	model      *Constraints
	violations []float64
}

func (c *Constraints) track(store core.Storage) *constraintsTracker {
	return &constraintsTracker{newProduct(c.matrix, store), c, store.Floats(len(c.lower))}
}

func (t *constraintsTracker) EvaluateBlock(dst, _ []float64, first int) error {
	for _, i := range t.touched(first, len(dst)) {
		t.violations[i] = t.values[i] - min(max(t.values[i], t.model.lower[i]), t.model.upper[i])
	}
	t.transposedBlock(dst, t.violations, first)
	return nil
}
