package core

import (
	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/internal/batch"
	"github.com/equisel/equisel/internal/linalg"
	"github.com/equisel/equisel/proj"
)

// averagedIterate is xₖ together with the weighted average x̄ₖ of x₀, …, xₖ.
//
// The average is lazy. While a block stands still it only gathers weight, so it is
// added to the sum when it next moves, with all the weight gathered since.
type averagedIterate struct {
	x           []float64
	sum         []float64 // of each block's earlier values, weighted
	totalWeight float64   // Sₖ
	blocks      []iterateBlock
	target      []float64 // a block before its projection
}

type iterateBlock struct {
	first, size int
	summed      float64 // the total weight when the block last moved

	set          proj.Set
	lower, upper []float64          // the bounds if the set is a box, and otherwise nil
	warm         proj.WarmProjector // the set, if it is one
	shift        float64            // from its last projection
	described    proj.Described     // the set, if it is one; its projection then cannot fail
}

func newAveragedIterate(problem Problem, store *arena.Arena) averagedIterate {
	p := averagedIterate{
		x:      store.Floats(problem.Size()),
		sum:    store.Floats(problem.Size()),
		blocks: make([]iterateBlock, len(problem.Blocks)),
		target: store.Floats(largestBlock(problem.Blocks)),
	}
	first := 0
	for i, set := range problem.Blocks {
		p.blocks[i] = iterateBlock{first: first, size: set.Size(), set: set}
		p.blocks[i].warm, _ = set.(proj.WarmProjector)
		p.blocks[i].described, _ = set.(proj.Described)
		first += set.Size()
	}
	return p
}

func (p *averagedIterate) restart(x []float64, weight float64) {
	copy(p.x, x)
	clear(p.sum)
	p.totalWeight = weight
	for i := range p.blocks {
		block := &p.blocks[i]
		block.summed, block.shift, block.lower, block.upper = 0, 0, nil, nil
		if block.described != nil {
			if d := block.described.Describe(); batch.IsBox(d) {
				block.lower, block.upper = d.Lower, d.Upper
			}
		}
	}
}

// step moves a block to Π(x − stepSize·(mapping + regularization·gradient)).
// If that is not finite it reports false; x is then spoilt but the average is not.
func (p *averagedIterate) step(block *iterateBlock, mapping, gradient []float64, stepSize, regularization float64) bool {
	end := block.first + block.size
	x, sum := p.x[block.first:end], p.sum[block.first:end]
	weight := p.totalWeight - block.summed
	block.summed = p.totalWeight

	if block.lower != nil {
		return asm.StepClamp(x, sum, mapping, gradient, block.lower, block.upper, weight, stepSize, regularization) < largestIterate
	}
	target := p.target[:block.size]
	if !(asm.Step(target, sum, x, mapping, gradient, weight, stepSize, regularization) < largestIterate) {
		return false
	}
	if block.warm != nil {
		block.shift = block.warm.ProjectFrom(x, target, block.shift)
	} else {
		block.set.Project(x, target)
	}
	return block.described != nil || asm.MaxAbs(x) < largestIterate
}

// include adds the current x to the average.
func (p *averagedIterate) include(weight float64) { p.totalWeight += weight }

// average sets dst to x̄ₖ.
func (p *averagedIterate) average(dst []float64) {
	for i := range p.blocks {
		block := &p.blocks[i]
		mean := p.target[:block.size]
		copy(mean, p.sum[block.first:])
		if weight := p.totalWeight - block.summed; weight > 0 {
			asm.AddScaled(mean, weight, p.x[block.first:][:block.size])
		}
		for j := range mean {
			mean[j] /= p.totalWeight
		}
		projectMean(dst[block.first:][:block.size], mean, block.set)
	}
}

// projectMean is needed because rounding can leave a mean just outside X, where F and f may be undefined.
func projectMean(dst, mean []float64, set proj.Set) {
	if set.Project(dst, mean); !linalg.AllFinite(dst) {
		copy(dst, mean)
	}
}
