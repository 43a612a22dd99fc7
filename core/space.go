package core

import (
	"math"

	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/proj"
)

// space is X, the product of a problem's sets.
type space struct {
	sets   []proj.Set
	layout blocks.Layout
}

func newSpace(sets []proj.Set) *space {
	sizes := make([]int, len(sets))
	for i, set := range sets {
		sizes[i] = set.Size()
	}
	return &space{sets: sets, layout: blocks.NewLayout(sizes)}
}

// project sets dst, which may be z, to the nearest point of X.
func (s *space) project(dst, z []float64) {
	for i, set := range s.sets {
		start, end := s.layout.Span(i)
		set.Project(dst[start:end], z[start:end])
	}
}

func isFinite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }
