package stage

import (
	"math"

	"github.com/equisel/equisel/core/internal/form"
	"github.com/equisel/equisel/internal/linalg"
)

// Steps sets dst to step sizes under which the operator is about nonexpansive:
// each variable's length over what its equation changes by, as all move by theirs.
// The lengths of u and y count dual times as much.
func (p *Problem) Steps(dst []float64, dual float64) {
	// A variable that nothing restrains is still kept from overshooting its length a thousandfold.
	const restraint = 1e-3
	lengths := p.Length[:p.N]
	clear(dst)
	linalg.AddAbsTransposed(dst[:p.N], p.pieces.Matrix, p.Length[p.N:p.Primal])
	linalg.AddAbsTransposed(dst[:p.N], p.Rows, p.Length[p.Primal:])
	for i, length := range lengths {
		dst[i] = max(dual*dst[i]+(p.mappingChange[i]+restraint*p.mappingSize[i])/p.Eta+p.gradientChange[i], min(dual, 1)*p.Typical/length)
	}
	linalg.AddAbs(dst[p.N:p.Primal], p.pieces.Matrix, lengths)
	copy(dst[p.Primal:], p.rowChange)
	for i, length := range p.Length {
		dst[i] = length / firstPositive(dst[i], p.Typical/length)
	}
	linalg.Scale(dst[p.N:], dual)
	p.Equalize(dst)
}

// Equalize gives each block that can only be projected on its least step.
func (p *Problem) Equalize(step []float64) { equalize(p.Blocks, step) }

func equalize(blocks []form.Block, step []float64) {
	for i := range blocks {
		if b := &blocks[i]; !b.Polyhedral() {
			least := math.Inf(1)
			for _, s := range step[b.Start:b.End] {
				least = min(least, s)
			}
			linalg.Fill(step[b.Start:b.End], least)
		}
	}
}
