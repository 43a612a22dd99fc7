package certify

import (
	"math"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/core/internal/form"
	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/internal/linalg"
)

// The bits of a constraint's state.
const (
	atLower int32 = 1 << iota
	atUpper
	nearLower // at it, for all that rounding lets one tell
	nearUpper
)

// unpinned is beyond every level.
const unpinned = math.MaxInt32

// Face says of each constraint whether it is active, and whether a level pins it.
type Face struct {
	state    []int32
	pinnedBy []int32 // the first such level, or −1 for equal bounds
}

func newFace(f *form.Form, store *arena.Arena) Face {
	return Face{state: store.Ints(len(f.Lower)), pinnedBy: store.Ints(len(f.Lower))}
}

// Active reports at which of its bounds constraint k is.
func (f *Face) Active(k int) (lower, upper bool) {
	return f.state[k]&atLower != 0, f.state[k]&atUpper != 0
}

// Near is Active, with the bounds that only noise may keep the constraint from.
func (f *Face) Near(k int) (lower, upper bool) {
	return f.state[k]&nearLower != 0, f.state[k]&nearUpper != 0
}

// Pinned reports whether constraint k is at its bound in every solution of the levels up to the given one.
func (f *Face) Pinned(k, level int) bool { return int(f.pinnedBy[k]) <= level }

// place returns the state and the pin of a constraint that is at the given bounds, before any level is judged.
func place(lower, upper, fixed bool) (state, pinnedBy int32) {
	if lower {
		state = atLower | nearLower
	}
	if upper {
		state |= atUpper | nearUpper
	}
	if fixed {
		return state, -1
	}
	return state, unpinned
}

// wrongPart returns the magnitude of a push on a constraint that no bound resists.
// A positive one is towards the lower bound.
func wrongPart(state, pinnedBy int32, push float64) float64 {
	if pinnedBy != unpinned || state&atLower != 0 && push > 0 || state&atUpper != 0 && push < 0 {
		return 0
	}
	return math.Abs(push)
}

// DropSlightForces reports whether noise in the soft rows of level k pulls on a variable, in the certificate that
// was just checked: it holds that at its bound, or spoils its equation. It then has the form drop that,
// and the level must be solved again.
func (j *Judge) DropSlightForces(c *Certificate, k int) bool {
	l, found, forces := &j.form.Levels[k], &j.levels[k], j.scratch[0][:j.form.N]
	if k >= j.measured || !l.Affine || !j.Misses(c, k) {
		return false
	}
	for v := range forces {
		if forces[v] = 0; int(j.pinnedBy[v]) == k || found.residual[v] > leastShare*found.gradient.Terms[v] {
			forces[v] = j.Gradient(k, v)
		}
	}
	return !linalg.AllZero(forces) && j.form.DropSlightForces(l, c.Multipliers[k], forces)
}

// Gradient returns entry v of level k's g.
func (j *Judge) Gradient(k, v int) float64 {
	g := &j.levels[k].gradient
	return g.High[v] + g.Low[v]
}

// IsFaint reports whether the answer that was just accepted for an affine form is so small that
// the last level's Hz, though not zero, is next to nothing beside the other terms of its equations.
func (j *Judge) IsFaint(c *Certificate) (faint bool) {
	l := j.form.Last()
	if !l.Affine || !l.Curved {
		return false
	}
	limit := 10 * leastShare * asm.MaxAbs(j.levels[len(j.levels)-1].gradient.Terms)
	for v := range l.Variables {
		product := l.AddProduct(linalg.Sum{}, v, c.Z).Terms
		if product > limit {
			return false
		}
		faint = faint || product > 0
	}
	return faint
}
