package model

import "github.com/equisel/equisel/core"

// Track implements [core.Tracked]: the aggregates are the loads. A block costs its
// own columns of A and one call of the cost function, which prices every resource.
func (c *Congestion) Track(store core.Storage, _ core.Tracker) core.Tracker {
	resources, _ := c.matrix.Shape()
	return &congestionTracker{newProduct(c.matrix, store), c, store.Floats(resources), store.Floats(resources)}
}

type congestionTracker struct {
	product
	model           *Congestion
	costs, previous []float64
}

// Move recomputes a load that turns negative. Usually that is rounding on a
// resource just emptied, and the cost may be undefined below zero.
func (t *congestionTracker) Move(x, before []float64, first int) {
	touched := t.touched(first, len(before))
	for _, i := range touched {
		t.previous[i] = t.values[i]
	}
	t.product.Move(x, before, first)
	for _, i := range touched {
		if t.values[i] < 0 && t.previous[i] >= 0 {
			t.matrix.MultiplyRows(t.values[i:i+1], x, nil, int(i))
		}
	}
}

func (t *congestionTracker) EvaluateBlock(dst, _ []float64, first int) error {
	t.model.scratch.Lock()
	defer t.model.scratch.Unlock()
	if err := t.model.cost(t.costs, nil, t.values); err != nil {
		return err
	}
	t.transposedBlock(dst, t.costs, first)
	return nil
}
