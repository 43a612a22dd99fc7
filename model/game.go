package model

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/proj"
)

// Player takes part in a [Game].
type Player struct {
	// Strategies is the set from which the player chooses.
	Strategies proj.Set
	// Cost is the player's cost as a function of everyone's choices x, laid end to
	// end. It must be differentiable, and convex in the player's own choice.
	Cost core.Objective
	// OwnGradient, if not nil, sets dst to the gradient of Cost in the player's own
	// choice alone. It spares the mapping a whole gradient for every player.
	OwnGradient func(dst, x []float64) error
}

// Game is the mapping of a Nash game: each player's marginal cost of their own
// choice. Its equilibria are the Nash equilibria. Whether it is monotone is the
// caller's to ensure. Solvers that share one take turns to evaluate it.
type Game struct {
	players []Player
	costs   functions
	layout  blocks.Layout
}

// NewGame returns the game among the players.
func NewGame(players ...Player) (*Game, error) {
	if len(players) == 0 {
		return nil, errors.New("players: a game needs at least one")
	}
	sizes, costs := make([]int, len(players)), make([]core.Objective, len(players))
	for i, player := range players {
		if player.Strategies == nil || player.Strategies.Size() < 1 {
			return nil, fmt.Errorf("players[%d].Strategies: needs at least one variable", i)
		}
		if player.Cost == nil {
			return nil, fmt.Errorf("players[%d].Cost: missing", i)
		}
		sizes[i], costs[i] = player.Strategies.Size(), player.Cost
	}
	layout := blocks.NewLayout(sizes)
	return &Game{players: slices.Clone(players), costs: newFunctions("players", costs, layout.Size()), layout: layout}, nil
}

// Blocks returns the players' strategy sets.
func (g *Game) Blocks() []proj.Set {
	sets := make([]proj.Set, len(g.players))
	for i, player := range g.players {
		sets[i] = player.Strategies
	}
	return sets
}

// Evaluate sets dst to the players' marginal costs.
func (g *Game) Evaluate(dst, x []float64) error {
	for i, player := range g.players {
		start, end := g.layout.Span(i)
		var err error
		if player.OwnGradient != nil {
			err = player.OwnGradient(dst[start:end], x)
		} else {
			clear(dst[start:end])
			err = g.costs.addGradient(dst[start:end], 1, i, x, start)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// Revision counts the accepted updates of the players' costs.
func (g *Game) Revision() uint64 { return g.costs.Revision() }

// CheckBlocks implements [core.BlockChecker].
func (g *Game) CheckBlocks(sets []proj.Set) error { return g.costs.CheckBlocks(sets) }

// Utilitarian returns the sum of the players' costs, which must be convex in x.
func (g *Game) Utilitarian() core.Objective { return utilitarian{&g.costs} }

// Egalitarian returns the largest of the players' costs, which must be convex in
// x. The solver knows it only by subgradients; for linear costs prefer [MaxAffine].
func (g *Game) Egalitarian() core.Objective { return egalitarian{&g.costs} }

type utilitarian struct{ *functions }

func (u utilitarian) Value(x []float64) (float64, error) {
	sum := 0.0
	for _, cost := range u.list {
		value, err := cost.Value(x)
		if err != nil {
			return math.NaN(), err
		}
		sum += value
	}
	return sum, nil
}

func (u utilitarian) Gradient(dst, x []float64) error {
	clear(dst)
	for i := range u.list {
		if err := u.addGradient(dst, 1, i, x, 0); err != nil {
			return err
		}
	}
	return nil
}

type egalitarian struct{ *functions }

func (e egalitarian) Value(x []float64) (float64, error) {
	_, value, err := e.largest(x)
	return value, err
}

func (e egalitarian) Gradient(dst, x []float64) error {
	worst, _, err := e.largest(x)
	if err != nil {
		return err
	}
	return e.list[worst].Gradient(dst, x)
}
