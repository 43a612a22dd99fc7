package model

import (
	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/proj"
)

// TotalCost returns the sum of the firms' net costs, the game's utilitarian
// objective. It follows the game's updates.
func (c *Cournot) TotalCost() core.Objective { return &totalCost{game: c} }

// totalCost is Σ cᵢⱼyᵢⱼ − Σ Sⱼ(αⱼ − βⱼSⱼ^σ).
type totalCost struct{ game *Cournot }

func (t *totalCost) Value(x []float64) (float64, error) {
	c, net := t.game, 0.0
	for firm := range c.firms {
		net += asm.Dot(c.costOf(x, firm))
	}
	var m market
	for first := 0; first < c.nodes; first += chunk {
		count := c.survey(&m, x, first)
		net -= asm.Dot(m.price[:count], m.total[:count])
	}
	return net, nil
}

func (t *totalCost) Gradient(dst, x []float64) error {
	c := t.game
	c.copyCosts(dst)
	var m market
	for first := 0; first < c.nodes; first += chunk {
		count := c.survey(&m, x, first)
		marginal := c.salesOf(dst, 0, first, count)
		for j := range marginal {
			marginal[j] = m.slope[j]*m.total[j] - m.price[j]
		}
		for firm := 1; firm < c.firms; firm++ {
			copy(c.salesOf(dst, firm, first, count), marginal)
		}
	}
	return nil
}

func (t *totalCost) DerivativeShape() (m, a *blocks.Matrix) { return t.game.DerivativeShape() }

func (t *totalCost) Derivative(d, s, x []float64) error {
	c := t.game
	clear(d)
	var m market
	for first := 0; first < c.nodes; first += chunk {
		count := c.survey(&m, x, first)
		for j, slope := range m.slope[:count] {
			for firm := range c.firms {
				s[(first+j)*c.firms+firm] = (c.sigma + 1) * slope
			}
		}
	}
	return nil
}

func (t *totalCost) ConstantDerivative() bool { return t.game.ConstantDerivative() }

func (t *totalCost) Revision() uint64 { return t.game.Revision() }

func (t *totalCost) CheckBlocks(sets []proj.Set) error { return t.game.CheckBlocks(sets) }
