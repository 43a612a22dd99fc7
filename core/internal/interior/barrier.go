package interior

import (
	"math"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/core/internal/form"
	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/internal/linalg"
)

// barrier is Mehrotra's predictor-corrector method. It keeps every finite bound's
// slack and multiplier positive while driving their products to zero together.
type barrier struct {
	*newton
	w, step []float64
	linear  bool // K has only its rows, so the variables and multipliers may take steps of different lengths

	// One entry a bound. Slacks are kept apart from w, where they would round to zero.
	node                           []int32
	sign                           []float64 // +1 for a lower bound, −1 for an upper
	slack, multiplier              []float64
	slackStep, multiplierStep, aim []float64
	shortfall                      []float64 // of the slack from the node's distance to the bound

	// One entry a node, for the rows: Σ multiplier/slack, and the push's residual.
	weight, excess []float64

	// pull weighs, for each unit of complementarity, a proximal term about the origin; it may be empty.
	// Barriers push for ever: on an unbounded face x would run off, and take the precision with it.
	// So would the multipliers, where the constraints leave no interior.
	pull []float64
}

func newBarrier(n *newton, store *arena.Arena) barrier {
	b := barrier{newton: n, node: store.Ints(2 * n.nodes)}
	store.Vectors(n.nodes, &b.pull, &b.w, &b.step, &b.weight, &b.excess)
	store.Vectors(2*n.nodes, &b.sign, &b.slack, &b.multiplier, &b.slackStep, &b.multiplierStep, &b.aim, &b.shortfall)
	return b
}

func (b *barrier) value(k int) float64 {
	if b.isRow[k] {
		return -b.force[k]
	}
	return b.w[k]
}

// estimate moves w to a compromise between the level and the bounds, by least squares, which shows the answer's size.
func (b *barrier) estimate() bool {
	ratio := b.dual / b.primal
	for k, unit := range b.unit {
		b.stiffness[k], b.step[k] = 0, -b.force[k]
		switch {
		case b.dropped[k] != 0:
		case !b.isRow[k]:
			b.stiffness[k] = ratio / (unit * unit)
		default:
			if b.step[k] -= linalg.Clamp(-b.force[k], b.lower[k], b.upper[k]); b.lower[k] < b.upper[k] {
				b.stiffness[k] = 1 / (ratio * unit * unit)
			}
		}
	}
	if !b.factor(b.w) || !b.solve(b.step) {
		return false
	}
	asm.AddScaled(b.w, 1, b.step)
	b.evaluate(b.w)
	return true
}

// start picks a well-centred point near w, with multipliers that outweigh every force.
// Without an estimate w must be inside its bounds already, and stays.
func (b *barrier) start(estimated bool) {
	length, push := b.primal, b.dual
	for k, unit := range b.unit {
		if unit > 0 && !b.isRow[k] {
			push = linalg.Max(push, math.Abs(b.force[k])*unit)
		}
	}
	length *= b.Reach
	product := length * push * b.Reach
	b.node, b.linear = b.node[:0], b.affine && b.tikhonov == 0
	for k, unit := range b.unit {
		columns, values := b.matrix.Row(k)
		for e := 0; b.linear && unit > 0 && e < len(columns); e++ {
			b.linear = values[e] == 0 || b.isRow[k] != b.isRow[columns[e]]
		}
		if unit == 0 || b.lower[k] == b.upper[k] {
			continue
		}
		value := b.value(k)
		switch {
		case b.isRow[k]:
			value, b.w[k] = form.PushInside(value, b.lower[k], b.upper[k], length/unit), 0
		case estimated || value <= b.lower[k] || value >= b.upper[k]:
			value = form.PushInside(value, b.lower[k], b.upper[k], length*unit)
			b.w[k] = value
		}
		b.addBound(k, 1, value-b.lower[k], product)
		b.addBound(k, -1, b.upper[k]-value, product)
	}
}

// tether sets the pull from the nodes' typical sizes.
func (b *barrier) tether(t Tether) {
	b.pull = b.pull[:b.nodes]
	for k, isRow := range b.isRow {
		reach := t.Variables * b.typical(k)
		if isRow {
			reach = t.Multipliers * b.typical(k)
		}
		b.pull[k] = positiveOr(1/(reach*reach), 0)
	}
}

func (b *barrier) addBound(k int, sign, slack, product float64) {
	if math.IsInf(slack, 0) {
		return
	}
	i := len(b.node)
	b.node = append(b.node, int32(k))
	if slack <= 0 { // the bounds are neighbouring numbers
		slack = min(b.upper[k]-b.lower[k], linalg.Rounding*math.Abs(b.bound(k, sign))) / 2
	}
	b.sign[i], b.slack[i], b.multiplier[i] = sign, slack, product/slack
	if b.isRow[k] {
		b.w[k] -= sign * b.multiplier[i]
	}
}

func (s *system) bound(k int, sign float64) float64 {
	if sign > 0 {
		return s.lower[k]
	}
	return s.upper[k]
}

// complementarity returns the mean of slack·multiplier after steps of the given lengths.
func (b *barrier) complementarity(primal, dual float64) float64 {
	sum := 0.0
	for i := range b.node {
		sum += (b.slack[i] + primal*b.slackStep[i]) * (b.multiplier[i] + dual*b.multiplierStep[i])
	}
	return sum / float64(len(b.node))
}

// iterate takes one step, after setting sides to the bounds that seem active.
// It returns the step's length, or 0 if there is none.
func (b *barrier) iterate(sides []int32) float64 {
	const boundary = 0.995 // the share of the way to the nearest bound that a step may go
	clear(b.weight)
	for i, k := range b.node {
		b.weight[k] += b.multiplier[i] / b.slack[i]
		distance := b.value(int(k)) - b.bound(int(k), b.sign[i])
		if b.isRow[k] {
			distance -= b.remainder[k]
		}
		b.shortfall[i] = b.sign[i]*distance - b.slack[i]
		b.aim[i], b.slackStep[i], b.multiplierStep[i] = 0, 0, 0
	}
	for k, weight := range b.weight {
		if b.dropped[k], b.stiffness[k] = 0, weight; b.unit[k] == 0 {
			b.dropped[k] = 1
		} else if b.isRow[k] && weight > 0 {
			b.stiffness[k] = 1 / weight
		}
	}
	now := b.complementarity(0, 0)
	asm.AddScaled(b.stiffness[:len(b.pull)], now, b.pull)
	if !b.factor(b.w) || !b.direction(0) {
		return 0
	}
	b.guessFace(sides)
	primal, dual := b.longestSteps(1)
	ratio := min(b.complementarity(primal, dual)/now, 1)
	target, trust := ratio*ratio*ratio*now, min(primal, dual)
	if trust > 0.1 {
		trust = 1
	}
	for i := range b.node {
		b.aim[i] = target - trust*b.slackStep[i]*b.multiplierStep[i]
	}
	if !b.direction(max(target, math.SmallestNonzeroFloat64)) {
		return 0
	}
	primal, dual = b.longestSteps(boundary)
	for k, step := range b.step {
		if b.isRow[k] {
			b.w[k] += dual * step
		} else {
			b.w[k] += primal * step
		}
	}
	count := len(b.node)
	asm.AddScaled(b.slack[:count], primal, b.slackStep[:count])
	asm.AddScaled(b.multiplier[:count], dual, b.multiplierStep[:count])
	clear(b.slackStep[:count])
	clear(b.multiplierStep[:count])
	return min(primal, dual)
}

// direction finds the Newton step towards slack·multiplier = aim, on the way to the central
// point at which they all equal target. The predictor, whose target is 0, need not be accurate.
func (b *barrier) direction(target float64) bool {
	accurate := target > 0
	clear(b.excess)
	for i, k := range b.node {
		b.excess[k] += b.sign[i] * (b.aim[i] - b.multiplier[i]*b.shortfall[i]) / b.slack[i]
	}
	for k, force := range b.force {
		switch {
		case b.dropped[k] != 0:
			b.step[k] = 0
		case !b.isRow[k]:
			b.step[k] = b.excess[k] - force
		case b.weight[k] == 0:
			b.step[k] = -(force + b.lower[k] + b.remainder[k])
		default:
			b.excess[k] += b.w[k]
			b.step[k] = -b.excess[k] / b.weight[k]
		}
	}
	for k, stiffness := range b.pull {
		b.step[k] -= target * stiffness * b.w[k]
	}
	if accurate && !b.solve(b.step) || !accurate && !b.solveRoughly(b.step) {
		return false
	}
	for i, k := range b.node {
		change := b.step[k]
		if b.isRow[k] {
			change = (change + b.excess[k]) / b.weight[k]
		}
		b.slackStep[i] = b.sign[i]*change + b.shortfall[i]
		b.multiplierStep[i] = (b.aim[i]-b.multiplier[i]*b.slackStep[i])/b.slack[i] - b.multiplier[i]
	}
	return true
}

// longestSteps returns the step lengths, at most 1, that go a share of the way to where a slack or a multiplier is zero.
func (b *barrier) longestSteps(share float64) (primal, dual float64) {
	primal, dual = share, share // the fastest relative falls
	for i := range b.node {
		if -b.slackStep[i] > primal*b.slack[i] {
			primal = -b.slackStep[i] / b.slack[i]
		}
		if -b.multiplierStep[i] > dual*b.multiplier[i] {
			dual = -b.multiplierStep[i] / b.multiplier[i]
		}
	}
	if !b.linear {
		primal = max(primal, dual)
		dual = primal
	}
	return share / primal, share / dual
}

// guessFace marks the bounds whose slacks fall faster than their multipliers in the
// predictor: Tapia's indicator of the active ones, which needs no units.
func (b *barrier) guessFace(sides []int32) {
	clear(sides)
	for i, k := range b.node {
		// A node's lower bound comes just before its upper one.
		if b.slackStep[i]*b.multiplier[i] < b.multiplierStep[i]*b.slack[i] && (sides[k] == 0 || b.slack[i] < b.slack[i-1]) {
			sides[k] = int32(b.sign[i])
		}
	}
}
