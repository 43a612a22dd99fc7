package model

import (
	"math"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/core"
)

// Track implements [core.Tracked]: the aggregates are the total sales at each node.
func (c *Cournot) Track(store core.Storage, _ core.Tracker) core.Tracker {
	t := &cournotTracker{game: c}
	for _, vector := range []*[]float64{&t.total, &t.fall, &t.slope, &t.loss, &t.lossAtZero, &t.anchor, &t.perAnchor, &t.anchorFall} {
		*vector = store.Floats(c.nodes)
	}
	coefficient := 1.0
	for k := range t.series {
		coefficient *= (c.sigma - float64(k+1)) / float64(k+1)
		t.series[k] = coefficient
	}
	t.reach = seriesReach / max(1, c.sigma-1)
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

// seriesReach is the δ up to which (1 + δ)^p, for 0 ≤ p ≤ 1, is its series to δ⁵ within rounding.
const seriesReach = 0x1p-9

// cournotTracker has the state of demand at each node, for both F and the total cost.
type cournotTracker struct {
	game       *Cournot
	total      []float64 // S
	fall       []float64 // βS^(σ−1)
	slope      []float64 // σ·fall, by how much a further unit lowers the price
	loss       []float64 // fall·S − α, the price negated
	lossAtZero []float64 // −α

	// A power costs as much as the rest of an iteration, and one firm seldom changes S
	// much. So fall comes from a short series around the last S whose power was taken.
	anchor, perAnchor, anchorFall []float64  // that S, its reciprocal, and fall there
	series                        [5]float64 // binomial(σ − 1, k) from k = 1
	reach                         float64
}

func (t *cournotTracker) Refresh(x []float64) {
	c := t.game
	clear(t.total)
	for firm := range c.firms {
		asm.AddScaled(t.total, 1, c.salesOf(x, firm, 0, c.nodes))
	}
	for j := range t.total {
		t.moveAnchor(j)
		t.fall[j], t.slope[j], t.lossAtZero[j] = t.anchorFall[j], c.sigma*t.anchorFall[j], -c.alpha[j]
	}
	asm.MultiplyAdd(t.loss, t.fall, t.total, t.lossAtZero)
}

func (t *cournotTracker) moveAnchor(j int) {
	t.anchor[j], t.perAnchor[j] = t.total[j], min(1/math.Abs(t.total[j]), math.MaxFloat64)
	t.anchorFall[j] = t.game.beta[j] * math.Pow(max(t.total[j], 0), t.game.sigma-1)
}

func (t *cournotTracker) Move(x, before []float64, first int) {
	c := t.game
	sold, selling := before[c.nodes:], x[first+c.nodes:][:c.nodes]
	for j := range t.total {
		t.total[j] += selling[j] - sold[j]
	}
	if c.sigma != 1 {
		for j, total := range t.total {
			d := (total - t.anchor[j]) * t.perAnchor[j]
			if math.Abs(d) > t.reach {
				t.moveAnchor(j)
				d = 0
			}
			s, square := &t.series, d*d
			fall := t.anchorFall[j] * ((1 + s[0]*d) + square*((s[1]+s[2]*d)+square*(s[3]+s[4]*d)))
			t.fall[j], t.slope[j] = fall, c.sigma*fall
		}
	}
	asm.MultiplyAdd(t.loss, t.fall, t.total, t.lossAtZero)
}

// EvaluateBlock gives a firm's marginal net costs: a further unit lowers the price of its own sales.
func (t *cournotTracker) EvaluateBlock(dst, x []float64, first int) error {
	t.marginalCosts(dst, x[first+len(t.total):][:len(t.total)], first)
	return nil
}

// GradientBlock gives those of the industry: a further unit lowers the price of all sales.
func (t *cournotTracker) GradientBlock(dst, _ []float64, first int) error {
	t.marginalCosts(dst, t.total, first)
	return nil
}

func (t *cournotTracker) marginalCosts(dst, sales []float64, first int) {
	nodes := len(sales)
	copy(dst[:nodes], t.game.cost[first/2:])
	asm.MultiplyAdd(dst[nodes:], t.slope, sales, t.loss)
}
