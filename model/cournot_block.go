package model

import (
	"math"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/internal/batch"
)

// Track implements [core.Tracked]: the aggregates are the total sales at each node.
func (c *Cournot) Track(store core.Storage, _ core.Tracker) core.Tracker {
	size := 2 * c.nodes
	t := &cournotTracker{game: c, atZero: store.Floats(c.firms * size), series: batch.NewSeries(c.sigma - 1)}
	t.isSale, t.total, t.fall = store.Floats(size), store.Floats(size), store.Floats(size)
	t.anchor, t.perAnchor, t.anchorFall = store.Floats(c.nodes), store.Floats(c.nodes), store.Floats(c.nodes)
	for j := range c.nodes {
		t.isSale[c.nodes+j] = 1
	}
	return t
}

// BlockWork implements [core.Metered].
func (c *Cournot) BlockWork(size int) float64 { return scalarWork * float64(size) }

// Track shares the game's tracker if the game is the mapping.
func (t *totalCost) Track(store core.Storage, shared core.Tracker) core.Tracker {
	if tracker, ok := shared.(*cournotTracker); ok && tracker.game == t.game {
		return tracker
	}
	return t.game.Track(store, nil)
}

func (t *totalCost) BlockWork(size int) float64 { return t.game.BlockWork(size) }

// AggregateExponent implements [core.Aggregative].
func (c *Cournot) AggregateExponent() float64 { return c.sigma - 1 }

// AggregateTerms implements [core.Aggregative]: the entry of a sale s is −α + βS^(σ−1)·(S + σs).
func (c *Cournot) AggregateTerms(offset, total, own []float64) {
	c.evaluateAtZero(offset)
	c.onSales(total, 1)
	c.onSales(own, c.sigma)
}

func (t *totalCost) AggregateExponent() float64 { return t.game.AggregateExponent() }

// AggregateTerms has S in place of s.
func (t *totalCost) AggregateTerms(offset, total, own []float64) {
	t.game.evaluateAtZero(offset)
	t.game.onSales(total, 1+t.game.sigma)
	clear(own)
}

// evaluateAtZero sets dst to F(0): each firm's costs, then −α.
func (c *Cournot) evaluateAtZero(dst []float64) {
	c.copyCosts(dst)
	for firm := range c.firms {
		for j, alpha := range c.alpha {
			dst[c.salesIndex(firm, j)] = -alpha
		}
	}
}

// onSales sets a block to zero for the generation, and to factor·β for the sales.
func (c *Cournot) onSales(block []float64, factor float64) {
	for j, beta := range c.beta {
		block[j], block[c.nodes+j] = 0, factor*beta
	}
}

// cournotTracker has the state of demand at each node, for both F and the total cost.
//
// Its vectors are laid out like a firm's block, with zeros for the generation. Every
// kernel of an iteration then cuts the block into the same pieces, and a processor
// passes a piece from one to the next without waiting for it to reach the cache.
type cournotTracker struct {
	game   *Cournot
	isSale []float64 // 1
	total  []float64 // S
	fall   []float64 // βS^(σ−1), so that the price is α − fall·S
	atZero []float64 // F(0)

	// fall comes from a short series around the last S whose power was taken.
	anchor, perAnchor, anchorFall []float64 // for each node: that S, its reciprocal, and fall there
	series                        batch.Series
}

func (t *cournotTracker) Refresh(x []float64) {
	c := t.game
	totals := t.total[c.nodes:]
	clear(totals)
	for firm := range c.firms {
		asm.AddScaled(totals, 1, c.salesOf(x, firm, 0, c.nodes))
	}
	c.evaluateAtZero(t.atZero)
	for j, total := range totals {
		t.moveAnchor(j, total)
	}
	copy(t.fall[c.nodes:], t.anchorFall)
}

func (t *cournotTracker) moveAnchor(j int, total float64) {
	t.anchor[j], t.perAnchor[j] = total, min(1/math.Abs(total), math.MaxFloat64)
	t.anchorFall[j] = t.game.beta[j] * math.Pow(max(total, 0), t.game.sigma-1)
}

func (t *cournotTracker) Move(x, before []float64, first int) {
	asm.MultiplyCombined(t.total, t.isSale, x[first:first+len(before)], -1, before, t.total)
	if t.game.sigma == 1 {
		return
	}
	nodes := len(t.anchor)
	falls := t.fall[nodes:]
	for j, total := range t.total[nodes:] {
		d := (total - t.anchor[j]) * t.perAnchor[j]
		if math.Abs(d) > t.series.Reach {
			t.moveAnchor(j, total)
			d = 0
		}
		falls[j] = t.anchorFall[j] * t.series.At(d)
	}
}

// EvaluateBlock gives a firm's marginal net costs: a further unit lowers the price of its own sales.
func (t *cournotTracker) EvaluateBlock(dst, x []float64, first int) error {
	end := first + len(dst)
	asm.MultiplyCombined(dst, t.fall, t.total, t.game.sigma, x[first:end], t.atZero[first:end])
	return nil
}

// GradientBlock gives those of the industry: a further unit lowers the price of all sales.
func (t *cournotTracker) GradientBlock(dst, _ []float64, first int) error {
	asm.MultiplyCombined(dst, t.fall, t.total, t.game.sigma, t.total, t.atZero[first:first+len(dst)])
	return nil
}
