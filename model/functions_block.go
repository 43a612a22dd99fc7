package model

import (
	"math"
	"sort"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/core"
)

// addGradientBlock is addGradient for one block of X, which some functions can do for less.
func (f *functions) addGradientBlock(dst []float64, weight float64, i int, x []float64, first int) error {
	function := f.blockwise[i]
	if function == nil {
		return f.addGradient(dst, weight, i, x, first)
	}
	f.scratch.Lock()
	defer f.scratch.Unlock()
	block := f.gradient[:len(dst)]
	if err := function.GradientBlock(block, x, first); err != nil {
		return err
	}
	asm.AddScaled(dst, weight, block)
	return nil
}

// sumGradientBlock sets dst to one block of the sum of all the gradients.
func (f *functions) sumGradientBlock(dst, x []float64, first int) error {
	clear(dst)
	for i := range f.list {
		if err := f.addGradientBlock(dst, 1, i, x, first); err != nil {
			return err
		}
	}
	return nil
}

// EvaluateBlock implements [core.BlockMapping]. It asks only the block's own player.
func (g *Game) EvaluateBlock(dst, x []float64, first int) error {
	i := sort.Search(len(g.players), func(i int) bool {
		_, end := g.layout.Span(i)
		return end > first
	})
	clear(dst)
	if start, end := g.layout.Span(i); start == first && end == first+len(dst) {
		if own := g.players[i].OwnGradient; own != nil {
			return own(dst, x)
		}
		return g.costs.addGradientBlock(dst, 1, i, x, first)
	}
	// The blocks of X cut across the players.
	for ; len(dst) > 0; i++ {
		_, end := g.layout.Span(i)
		part := dst[:min(end-first, len(dst))]
		if err := g.costs.addGradient(part, 1, i, x, first); err != nil {
			return err
		}
		dst, first = dst[len(part):], end
	}
	return nil
}

func (u utilitarian) GradientBlock(dst, x []float64, first int) error {
	return u.sumGradientBlock(dst, x, first)
}

func (e egalitarian) GradientBlock(dst, x []float64, first int) error {
	worst, _, err := e.largest(x)
	if err != nil {
		return err
	}
	clear(dst)
	return e.addGradientBlock(dst, 1, worst, x, first)
}

// Track implements [core.Tracked]. The rows are tracked; each inequality is evaluated anew.
func (p *Program) Track(store core.Storage, _ core.Tracker) core.Tracker {
	t := &programTracker{inequalities: &p.inequalities}
	if p.rows != nil {
		t.rows = p.rows.track(store)
	}
	return t
}

type programTracker struct {
	rows         *constraintsTracker // or nil
	inequalities *functions
}

func (t *programTracker) Refresh(x []float64) {
	if t.rows != nil {
		t.rows.Refresh(x)
	}
}

func (t *programTracker) Move(x, before []float64, first int) {
	if t.rows != nil {
		t.rows.Move(x, before, first)
	}
}

func (t *programTracker) EvaluateBlock(dst, x []float64, first int) error {
	if t.rows == nil {
		clear(dst)
	} else if err := t.rows.EvaluateBlock(dst, x, first); err != nil {
		return err
	}
	for j, h := range t.inequalities.list {
		excess, err := h.Value(x)
		if err == nil && (excess > 0 || math.IsNaN(excess)) {
			err = t.inequalities.addGradientBlock(dst, excess, j, x, first)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
