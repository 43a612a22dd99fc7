package core

import (
	"math"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/core/internal/form"
	"github.com/equisel/equisel/internal/linalg"
	"github.com/equisel/equisel/proj"
)

// largestIterate is the size at which a step counts as having overflowed. Below it
// the squares in a projection and the weighted sum of the iterates stay finite.
const largestIterate = 1e150

// space is X, the product of a problem's sets.
type space struct{ form.Model }

func newSpace(sets []proj.Set) *space {
	model, _ := Problem{Blocks: sets}.disclose() // only a priority can be refused
	return &space{model}
}

// projectedStep sets dst to Π(x + step·direction).
func (s *space) projectedStep(dst, x []float64, step float64, direction []float64) error {
	if asm.Combine(dst, x, step, direction); asm.MaxAbs(dst) < largestIterate {
		if s.Project(dst, dst); linalg.AllFinite(dst) {
			return nil
		}
	}
	return ErrNotFinite
}

func separation(x, y []float64) float64 {
	sum := 0.0
	for i := range x {
		sum += (x[i] - y[i]) * (x[i] - y[i])
	}
	return math.Sqrt(sum)
}
