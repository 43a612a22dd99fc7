package activeset

import (
	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/core/internal/certify"
	"github.com/equisel/equisel/internal/linalg"
)

// Point sets dst to x, moved into the box, unless the start does better in the first tier that tells them apart. It is finite.
func (e *Engine) Point(dst []float64) {
	e.clampToBox(dst)
	if state := e.progress.state; state == certify.Tentative || state == certify.Proposed {
		return
	}
	better := false
	for i := 1; i < len(e.tiers) && linalg.AllFinite(dst); i++ {
		own, start := e.squaredMisses(&e.tiers[i], dst), e.squaredMisses(&e.tiers[i], e.start)
		if better = own < start; own != start {
			break
		}
	}
	if !better {
		copy(dst, e.start)
	}
}

func (e *Engine) clampToBox(dst []float64) {
	asm.Clamp(dst, e.value[:e.n], e.lower[:e.n], e.upper[:e.n])
}

func (e *Engine) squaredMisses(t *tier, x []float64) float64 {
	misses, nearest := t.Of(e.combination), t.Of(e.image)
	e.form.A.MultiplyRows(misses, x, nil, t.Start-e.n)
	asm.Clamp(nearest, misses, t.Of(e.lower), t.Of(e.upper))
	asm.AddScaled(misses, -1, nearest)
	return asm.Dot(misses, misses)
}
