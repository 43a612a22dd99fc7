package model

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/proj"
)

var (
	costField  = finiteField("cost")
	alphaField = finiteField("alpha")
	betaField  = nonnegativeField("beta")
)

// Cournot is the mapping of a Cournot game on a network. Firm i generates yᵢⱼ at
// node j for cᵢⱼ a unit, and sells sᵢⱼ there at the price αⱼ − βⱼ·Sⱼ^σ, where Sⱼ is
// what all firms sell there. A firm's block is its generation, then its sales.
type Cournot struct {
	revision
	firms, nodes int
	cost         []float64 // firm by firm
	alpha, beta  []float64
	sigma        float64
	totals       *blocks.Matrix // row j sums the sales at node j
}

// NewCournot returns the game with cost[firm][node], a demand curve for each
// node, and sigma ≥ 1. See also [Cournot.ProvenMonotone].
func NewCournot(cost [][]float64, alpha, beta []float64, sigma float64) (*Cournot, error) {
	if len(cost) == 0 || len(cost[0]) == 0 {
		return nil, errors.New("cost: a game needs at least one firm and one node")
	}
	if math.IsNaN(sigma) || sigma < 1 || math.IsInf(sigma, 1) {
		return nil, fmt.Errorf("sigma: %g is not finite and at least 1", sigma)
	}
	c := &Cournot{firms: len(cost), nodes: len(cost[0]), sigma: sigma}
	for i, row := range cost {
		if costField.admit(row, c.nodes) != nil {
			_, err := finiteField(fmt.Sprintf("cost[%d]", i)).adopt(row, c.nodes)
			return nil, err
		}
	}
	c.cost = slices.Concat(cost...)
	var err error
	if c.alpha, err = alphaField.adopt(alpha, c.nodes); err != nil {
		return nil, err
	}
	if c.beta, err = betaField.adopt(beta, c.nodes); err != nil {
		return nil, err
	}
	rows, columns := make([]int, len(c.cost)), make([]int, len(c.cost))
	for k := range rows {
		rows[k] = k / c.firms
		columns[k] = c.salesIndex(k%c.firms, rows[k])
	}
	c.totals, err = blocks.NewSparse(c.nodes, 2*len(c.cost), rows, columns, slices.Repeat([]float64{1}, len(rows)))
	if err != nil {
		return nil, err
	}
	return c, nil
}

// Blocks returns the firms' strategy sets: a firm sells what it generates, and
// generates from 0 to capacity[firm][node], which may be infinite.
func (c *Cournot) Blocks(capacity [][]float64) ([]proj.Set, error) {
	if len(capacity) != c.firms {
		return nil, fmt.Errorf("capacity: has %d rows for %d firms", len(capacity), c.firms)
	}
	lower := make([]float64, 2*c.nodes)
	upper := slices.Repeat([]float64{math.Inf(1)}, 2*c.nodes)
	balance := append(slices.Repeat([]float64{1}, c.nodes), slices.Repeat([]float64{-1}, c.nodes)...)
	sets := make([]proj.Set, c.firms)
	for i, row := range capacity {
		if len(row) != c.nodes {
			return nil, fmt.Errorf("capacity[%d]: has %d entries for %d nodes", i, len(row), c.nodes)
		}
		copy(upper, row)
		set, err := proj.NewBoxHyperplane(lower, upper, balance, 0)
		if err != nil {
			return nil, fmt.Errorf("capacity[%d]: %w", i, err)
		}
		sets[i] = set
	}
	return sets, nil
}

// ProvenMonotone reports whether the game meets the known sufficient condition
// for monotonicity: σ = 1, or σ ≤ 3 with at most (3σ − 1)/(σ − 1) firms. Outside
// it F need not be monotone, and the solver's guarantees need not hold.
func (c *Cournot) ProvenMonotone() bool {
	const slack = 1e-12 // lets a decimal σ such as 1.1 reach its limit exactly
	return c.sigma <= 3 && float64(c.firms)*(c.sigma-1) <= (3*c.sigma-1)*(1+slack)
}

func (c *Cournot) salesIndex(firm, node int) int { return (2*firm+1)*c.nodes + node }

// salesOf returns the part of x that holds a firm's sales at count nodes from first.
func (c *Cournot) salesOf(x []float64, firm, first, count int) []float64 {
	return x[c.salesIndex(firm, first):][:count]
}

// costOf returns a firm's unit costs and the part of x that holds its generation.
func (c *Cournot) costOf(x []float64, firm int) (cost, generation []float64) {
	return c.cost[firm*c.nodes:][:c.nodes], x[2*firm*c.nodes:][:c.nodes]
}

// market is the state of demand at up to chunk consecutive nodes.
type market struct {
	total [chunk]float64 // S
	price [chunk]float64 // α − βS^σ
	slope [chunk]float64 // σβS^(σ−1), by how much a further unit lowers the price
}

// survey fills in the market from node first on, and returns how many nodes it holds.
func (c *Cournot) survey(m *market, x []float64, first int) int {
	count := min(chunk, c.nodes-first)
	total, slope := m.total[:count], m.slope[:count]
	clear(total)
	for firm := range c.firms {
		asm.AddScaled(total, 1, c.salesOf(x, firm, first, count))
	}
	for j := range total {
		slope[j] = 1
	}
	if c.sigma != 1 {
		for j := range total {
			total[j] = max(total[j], 0)
		}
		asm.Power(slope, total, c.sigma-1)
	}
	for j := range total {
		fall := c.beta[first+j] * slope[j]
		m.price[j], slope[j] = c.alpha[first+j]-fall*total[j], c.sigma*fall
	}
	return count
}

// Evaluate sets dst to each firm's marginal net costs.
func (c *Cournot) Evaluate(dst, x []float64) error {
	c.copyCosts(dst)
	var m market
	for first := 0; first < c.nodes; first += chunk {
		count := c.survey(&m, x, first)
		negated := m.price[:count]
		for j := range negated {
			negated[j] = -negated[j]
		}
		for firm := range c.firms {
			asm.MultiplyAdd(c.salesOf(dst, firm, first, count), m.slope[:count], c.salesOf(x, firm, first, count), negated)
		}
	}
	return nil
}

// copyCosts sets the entries of dst that belong to generation to the unit costs.
func (c *Cournot) copyCosts(dst []float64) {
	for firm := range c.firms {
		cost, generation := c.costOf(dst, firm)
		copy(generation, cost)
	}
}

// FirmCost returns a firm's net cost at x: its generation costs less its revenue.
// It is NaN if there is no such firm or x has the wrong length.
func (c *Cournot) FirmCost(firm int, x []float64) float64 {
	if firm < 0 || firm >= c.firms || len(x) != 2*len(c.cost) {
		return math.NaN()
	}
	net := asm.Dot(c.costOf(x, firm))
	var m market
	for first := 0; first < c.nodes; first += chunk {
		count := c.survey(&m, x, first)
		net -= asm.Dot(m.price[:count], c.salesOf(x, firm, first, count))
	}
	return net
}

// DerivativeShape implements [core.Differentiable]: firms interact through the total sales.
func (c *Cournot) DerivativeShape() (m, a *blocks.Matrix) { return nil, c.totals }

// Derivative implements [core.Differentiable].
func (c *Cournot) Derivative(d, s, x []float64) error {
	clear(d)
	var m market
	for first := 0; first < c.nodes; first += chunk {
		count := c.survey(&m, x, first)
		for j, slope := range m.slope[:count] {
			for firm := range c.firms {
				index, share := c.salesIndex(firm, first+j), 0.0
				if m.total[j] > 0 {
					share = x[index] / m.total[j]
				}
				d[index] = slope
				s[(first+j)*c.firms+firm] = slope * (1 + (c.sigma-1)*share)
			}
		}
	}
	return nil
}

// ConstantDerivative implements [core.ConstantDerivative]: with σ = 1 the game is affine.
func (c *Cournot) ConstantDerivative() bool { return c.sigma == 1 }

// Cost returns a view of the unit costs, firm by firm.
func (c *Cournot) Cost() []float64 { return c.cost }

// Demand returns views of the demand curves.
func (c *Cournot) Demand() (alpha, beta []float64, sigma float64) { return c.alpha, c.beta, c.sigma }

// SetCost replaces the unit costs, given firm by firm.
func (c *Cournot) SetCost(cost []float64) error { return c.replace(costField, c.cost, cost) }

// SetDemand replaces the demand curves.
func (c *Cournot) SetDemand(alpha, beta []float64) error {
	if err := betaField.admit(beta, c.nodes); err != nil {
		return err
	}
	if err := c.replace(alphaField, c.alpha, alpha); err != nil {
		return err
	}
	copy(c.beta, beta)
	return nil
}

// CheckBlocks implements [core.BlockChecker].
func (c *Cournot) CheckBlocks(sets []proj.Set) error {
	if len(sets) != c.firms {
		return fmt.Errorf("cost: has %d firms, but there are %d blocks", c.firms, len(sets))
	}
	for i, set := range sets {
		if set.Size() != 2*c.nodes {
			return fmt.Errorf("cost: with %d nodes a firm has %d variables, but blocks[%d] has %d", c.nodes, 2*c.nodes, i, set.Size())
		}
		if c.sigma != 1 && firstSigned(set, c.nodes) >= 0 {
			return fmt.Errorf("sigma: above 1 the price is undefined for negative sales, which blocks[%d] allows", i)
		}
	}
	return nil
}
