package interior

import (
	"math"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/internal/arena"
)

// barrier is Mehrotra's predictor-corrector method. It keeps every finite bound's
// gap and dual positive while driving their products to zero together.
type barrier struct {
	*newton
	w, force, step []float64
	leeway         float64 // how many times the data's scale x may wander by

	// One entry a bound. Gaps are kept apart from w, where they would round to zero.
	node                   []int32
	sign                   []float64 // +1 for a lower bound, −1 for an upper
	gap, dual              []float64
	gapStep, dualStep, aim []float64
}

func newBarrier(n *newton, store *arena.Arena) barrier {
	b := barrier{newton: n, w: store.Floats(n.nodes), force: store.Floats(n.nodes), step: store.Floats(n.nodes)}
	bounds := 2 * (n.Primal + n.aggregates - n.slacks)
	b.node = store.Ints(bounds)
	for _, v := range []*[]float64{&b.sign, &b.gap, &b.dual, &b.gapStep, &b.dualStep, &b.aim} {
		*v = store.Floats(bounds)
	}
	return b
}

// start picks a well-centred point near the x of from, with duals that outweigh every force.
func (b *barrier) start(from []float64) error {
	clear(b.w)
	copy(b.w, from[:b.Primal])
	for i := range b.Primal {
		b.w[i] = b.pushInside(i, b.w[i])
	}
	for k, i := range b.constrained {
		b.centerBlock(b.w, &b.Blocks[i], b.Size+k)
	}
	if b.Rows != nil {
		b.Rows.MultiplyRows(b.w[b.slacks:b.slackOf(b.Size)], b.w[:b.N], nil, 0)
		for i := b.slacks; i < b.slackOf(b.Size); i++ {
			b.w[i] = b.pushInside(i, b.w[i])
		}
	}
	if err := b.evaluate(b.force, b.w); err != nil {
		return err
	}
	product := b.Typical
	for i, force := range b.force[:b.Size] {
		product = max(product, math.Abs(force)*b.length[i])
	}
	// Rows that conflict need large multipliers. But where the rows leave no interior,
	// multipliers keep the size they start with, so only those already seen count.
	for y := b.Primal; y < b.Size; y++ {
		miss := math.Abs(b.force[y])
		product = max(product, miss*min(miss/b.Eta, math.Abs(from[y])))
	}
	b.node = b.node[:0]
	for i := range b.aggregates {
		if b.lower[i] < b.upper[i] {
			b.addBound(i, 1, b.w[i]-b.lower[i], product)
			b.addBound(i, -1, b.upper[i]-b.w[i], product)
		}
	}
	for k, i := range b.node {
		if int(i) >= b.slackOf(b.Size) { // a curved set's Hessian needs a positive multiplier
			b.w[int(i)-b.slacks+b.Primal] = b.dual[k]
		}
	}
	return nil
}

func (b *barrier) addBound(i int, sign, gap, product float64) {
	if math.IsInf(gap, 0) {
		return
	}
	k := len(b.node)
	b.node = append(b.node, int32(i))
	b.sign[k], b.gap[k] = sign, max(gap, math.SmallestNonzeroFloat64)
	b.dual[k] = product / b.gap[k]
}

// complementarity returns the mean of gap·dual after a step of the given length.
func (b *barrier) complementarity(length float64) float64 {
	sum := 0.0
	for k := range b.node {
		sum += (b.gap[k] + length*b.gapStep[k]) * (b.dual[k] + length*b.dualStep[k])
	}
	return sum / float64(max(len(b.node), 1))
}

// iterate takes one step. It returns the step's length, or 0 if there is none.
func (b *barrier) iterate() (float64, error) {
	const boundary = 0.995 // the share of the way to the nearest bound that a step may go
	if err := b.evaluate(b.force, b.w); err != nil {
		return 0, err
	}
	b.damp(b.w)
	for i := range b.nodes {
		b.held[i] = 0
		if b.lower[i] == b.upper[i] {
			b.held[i] = 1
		}
	}
	for k, i := range b.node {
		b.stiffness[i] += b.dual[k] / b.gap[k]
		b.aim[k], b.gapStep[k], b.dualStep[k] = 0, 0, 0
	}
	now := b.complementarity(0)
	for i := range b.N {
		b.stiffness[i] += now * b.tether(i)
	}
	if !b.factor() || !b.direction(0) {
		return 0, nil
	}
	if len(b.node) > 0 {
		predicted := min(b.longestStep(), 1)
		ratio := b.complementarity(predicted) / now
		target := ratio * ratio * ratio * now
		for k := range b.node {
			b.aim[k] = target - predicted*b.gapStep[k]*b.dualStep[k]
		}
		if !b.direction(target) {
			return 0, nil
		}
	}
	length := min(boundary*b.longestStep(), 1)
	count := len(b.node)
	asm.AddScaled(b.w[:b.aggregates], length, b.step[:b.aggregates])
	asm.AddScaled(b.gap[:count], length, b.gapStep[:count])
	asm.AddScaled(b.dual[:count], length, b.dualStep[:count])
	return length, nil
}

// direction finds the Newton step towards gap·dual = aim, on the way to the central
// point at which they all equal target. The predictor, whose target is 0, need not be accurate.
func (b *barrier) direction(target float64) bool {
	for i, force := range b.force {
		b.step[i] = -force
	}
	for k, i := range b.node {
		b.step[i] += b.sign[k] * b.aim[k] / b.gap[k]
	}
	for i, v := range b.w[:b.N] {
		b.step[i] -= target * b.tether(i) * v
	}
	if target > 0 && !b.solve(b.step) || target == 0 && !b.lu.Solve(b.step) {
		return false
	}
	for k, i := range b.node {
		b.gapStep[k] = b.sign[k] * b.step[i]
		b.dualStep[k] = (b.aim[k]-b.dual[k]*b.gapStep[k])/b.gap[k] - b.dual[k]
	}
	return true
}

// tether returns the stiffness, for each unit of complementarity, of a spring that ties
// a variable to the origin. Barriers push for ever; without it x would run off along any
// unbounded face of answers, and take the precision with it.
func (b *barrier) tether(i int) float64 {
	wander := b.leeway * b.length[i] / b.Inflation
	return 1 / (wander * wander)
}

// longestStep returns the step length at which a gap or a dual reaches zero.
func (b *barrier) longestStep() float64 {
	fastest := 0.0
	for k := range b.node {
		if -b.gapStep[k] > fastest*b.gap[k] {
			fastest = -b.gapStep[k] / b.gap[k]
		}
		if -b.dualStep[k] > fastest*b.dual[k] {
			fastest = -b.dualStep[k] / b.dual[k]
		}
	}
	return 1 / fastest
}

// guessFace marks the bounds whose gaps fell faster than their duals in the last
// step: Tapia's indicator of the active ones, which needs no units.
func (b *barrier) guessFace(sides []int32) {
	clear(sides)
	for k, i := range b.node {
		if b.gapStep[k]*b.dual[k] < b.dualStep[k]*b.gap[k] {
			sides[i] = int32(b.sign[k])
		}
	}
}
