package interior

import (
	"math"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/internal/arena"
)

// face is the primal-dual active-set method: hold the bounds believed active, solve
// for the rest exactly, and amend the belief. From a good guess it needs one or two
// factorizations and is exact to rounding; from a bad one it may cycle.
type face struct {
	*newton
	w, force, step []float64
	// sides is +1 for a node held at its lower bound, −1 at its upper, and otherwise 0.
	sides []int32
}

func newFace(n *newton, store *arena.Arena) face {
	return face{
		newton: n, sides: store.Ints(n.nodes),
		w: store.Floats(n.nodes), force: store.Floats(n.nodes), step: store.Floats(n.nodes),
	}
}

// iterate solves on the present face, and returns how many nodes then changed sides
// and the relative size of the last Newton step. ok is false if there was no step.
func (f *face) iterate(goal float64) (changes int, move float64, ok bool, err error) {
	// More steps on one factorization remove the damping's effect, and a mild nonlinearity's.
	const maxSteps = 4
	f.hold()
	if err := f.evaluate(f.force, f.w); err != nil {
		return 0, 0, false, err
	}
	f.damp(f.w)
	if !f.factor() {
		return 0, 0, false, nil
	}
	move = math.Inf(1)
	for range maxSteps {
		for i, force := range f.force {
			f.step[i] = -force
		}
		if !f.solve(f.step) {
			return 0, 0, false, nil
		}
		asm.AddScaled(f.w[:f.aggregates], 1, f.step[:f.aggregates])
		if f.Escaped(f.w[:f.N]) {
			return 0, 0, false, nil
		}
		if err := f.evaluate(f.force, f.w); err != nil {
			return 0, 0, false, err
		}
		last := move
		move = f.relativeStep()
		if changes = f.amend(goal); changes > 0 || move <= goal || move > last/2 || !f.linear && move > 1e-3 {
			break
		}
	}
	return changes, move, true, nil
}

func (f *face) relativeStep() (largest float64) {
	for i, step := range f.step[:f.slacks] {
		largest = max(largest, math.Abs(step)/max(f.length[i], math.Abs(f.w[i])))
	}
	return largest
}

// hold puts the held nodes on their bounds. A cone held at its apex is held whole.
func (f *face) hold() {
	for i, side := range f.sides {
		switch {
		case side > 0 && !math.IsInf(f.lower[i], 0) || f.lower[i] == f.upper[i]:
			f.w[i], f.held[i] = f.lower[i], 1
		case side < 0 && !math.IsInf(f.upper[i], 0):
			f.w[i], f.held[i] = f.upper[i], 1
		default:
			f.sides[i], f.held[i] = 0, 0
		}
	}
	for k, i := range f.constrained {
		if b := &f.Blocks[i]; b.Cone && f.held[b.Start] != 0 {
			for j := b.Start; j < b.End; j++ {
				f.w[j], f.held[j] = 0, 1
			}
			for _, j := range [...]int{f.Size + k, f.slackOf(f.Size + k)} {
				f.w[j], f.held[j], f.sides[j] = 0, 1, 0
			}
		}
	}
}

// amend holds the nodes that crossed a bound and frees those pulled away from theirs.
func (f *face) amend(goal float64) (changes int) {
	for i, side := range f.sides[:f.aggregates] {
		switch {
		case f.w[i] < f.lower[i]:
			f.sides[i] = 1
		case f.w[i] > f.upper[i]:
			f.sides[i] = -1
		case side != 0 && f.lower[i] < f.upper[i]:
			doubt := goal * f.Unit / f.length[i] / 16
			if i < f.Primal {
				doubt += f.Noise[i]
			}
			if float64(side)*f.force[i] < -doubt {
				f.sides[i] = 0
			}
		}
		if f.sides[i] != side {
			changes++
		}
	}
	return changes
}
