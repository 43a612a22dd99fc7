package core

import (
	"errors"
	"slices"

	"github.com/equisel/equisel/proj"
)

// BlockFunc sets dst to one block of F(x) or of a subgradient of f at x.
// The block is given by its index in [Problem.Blocks]; x is the whole vector.
type BlockFunc func(dst, x []float64, block int) error

// PerBlockMapping makes a [Mapping] on the product of the sets, and a
// [BlockMapping], of a plain function that evaluates one block.
func PerBlockMapping(sets []proj.Set, evaluate BlockFunc) Mapping {
	return &perBlockMapping{newPerBlock(sets, evaluate)}
}

// PerBlockObjective makes an [Objective] on the product of the sets, and a [BlockObjective],
// of a plain function for its value and one for a block of its gradient.
func PerBlockObjective(sets []proj.Set, value func(x []float64) (float64, error), gradient BlockFunc) Objective {
	return &perBlockObjective{newPerBlock(sets, gradient), value}
}

var (
	errNilFunction = errors.New("a function is nil")
	errOtherBlocks = errors.New("it was made for blocks of other sizes")
)

type perBlock struct {
	function BlockFunc
	starts   []int   // where each block starts, and where the last one ends
	blockAt  []int32 // the block of each variable
}

func newPerBlock(sets []proj.Set, function BlockFunc) perBlock {
	p := perBlock{function: function, starts: []int{0}}
	for i, set := range sets {
		if set != nil { // a nil set is refused with the problem
			p.blockAt = append(p.blockAt, slices.Repeat([]int32{int32(i)}, max(0, set.Size()))...)
		}
		p.starts = append(p.starts, len(p.blockAt))
	}
	return p
}

func (p *perBlock) CheckBlocks(sets []proj.Set) error {
	if p.function == nil {
		return errNilFunction
	}
	if len(sets) != len(p.starts)-1 {
		return errOtherBlocks
	}
	for i, set := range sets {
		if set.Size() != p.starts[i+1]-p.starts[i] {
			return errOtherBlocks
		}
	}
	return nil
}

func (p *perBlock) one(dst, x []float64, first int) error {
	return p.function(dst, x, int(p.blockAt[first]))
}

func (p *perBlock) all(dst, x []float64) error {
	for i, end := range p.starts[1:] {
		if err := p.function(dst[p.starts[i]:end], x, i); err != nil {
			return err
		}
	}
	return nil
}

type perBlockMapping struct{ perBlock }

func (m *perBlockMapping) Evaluate(dst, x []float64) error { return m.all(dst, x) }

func (m *perBlockMapping) EvaluateBlock(dst, x []float64, first int) error {
	return m.one(dst, x, first)
}

type perBlockObjective struct {
	perBlock
	value func(x []float64) (float64, error)
}

func (o *perBlockObjective) CheckBlocks(sets []proj.Set) error {
	if o.value == nil {
		return errNilFunction
	}
	return o.perBlock.CheckBlocks(sets)
}

func (o *perBlockObjective) Value(x []float64) (float64, error) { return o.value(x) }

func (o *perBlockObjective) Gradient(dst, x []float64) error { return o.all(dst, x) }

func (o *perBlockObjective) GradientBlock(dst, x []float64, first int) error {
	return o.one(dst, x, first)
}
