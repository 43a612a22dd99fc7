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
	w []float64
	direction
	spare        direction // the best so far, while a centrality corrector is tried
	corrections  int       // how many of those this step has had
	length, push float64   // the first slacks and multipliers, in units
	mean, target float64   // of slack·multiplier, now and where the step aims
	predicted    float64   // the share of that mean which the predictor would leave
	enough       float64   // the share of its right-hand side that a corrector may miss
	trusted      bool      // the factors are taken to meet that
	apart        bool      // see mayStepApart

	// One entry a bound. Slacks are kept apart from w, where they would round to zero.
	node                            []int32
	sign                            []float64 // +1 for a lower bound, −1 for an upper
	slack, inverse, multiplier, aim []float64 // inverse is 1/slack
	shortfall                       []float64 // of the slack from the node's distance to the bound

	// One entry a node, for the rows: 1/Σ multiplier/slack, or 0 for an equation, and the push's residual.
	compliance, excess []float64

	// pull weighs, for each unit of complementarity, a proximal term about the origin; it may be empty.
	// Barriers push for ever: on an unbounded face x would run off, and take the precision with it.
	// So would the multipliers, where the constraints leave no interior.
	pull []float64
}

// direction is a Newton step.
type direction struct {
	step                      []float64 // by node
	slackStep, multiplierStep []float64 // by bound
	// The fastest relative falls of a slack and of a multiplier. Their reciprocals are the longest steps.
	primalFall, dualFall float64
}

func newDirection(nodes int, store *arena.Arena) direction {
	return direction{step: store.Floats(nodes), slackStep: store.Floats(2 * nodes), multiplierStep: store.Floats(2 * nodes)}
}

func newBarrier(n *newton, store *arena.Arena) barrier {
	b := barrier{newton: n, node: store.Ints(2 * n.nodes), direction: newDirection(n.nodes, store)}
	store.Vectors(n.nodes, &b.pull, &b.w, &b.compliance, &b.excess)
	store.Vectors(2*n.nodes, &b.sign, &b.slack, &b.inverse, &b.multiplier, &b.aim, &b.shortfall)
	if n.nodes > carefulSize && n.form.Levels[n.first].Affine {
		b.spare = newDirection(n.nodes, store)
	}
	return b
}

func (b *barrier) value(k int) float64 {
	if b.isRow[k] {
		return -b.force[k]
	}
	return b.w[k]
}

// beginEstimate sets up a compromise between the level and the bounds, by least squares.
func (b *barrier) beginEstimate() {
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
}

// estimate moves w to that compromise, which shows the answer's size.
func (b *barrier) estimate() bool {
	if !b.solve(b.step) {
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
	b.place(length*b.Reach, push*b.Reach, estimated)
}

// outgrow starts again from further out if the point has left its start far behind, and reports whether it did.
// Until the residuals are gone, long steps are only assured from a start that is larger than the solution.
// Multipliers also grow where the constraints leave no interior, so they count only if asked.
func (b *barrier) outgrow(multipliers bool) bool {
	const primalGrowth, dualGrowth, margin = 30, 100, 10
	if b.primal > primalGrowth*b.length {
		b.place(margin*b.primal, b.push, true)
		return true
	}
	push := 0.0
	for i, k := range b.node {
		if b.isRow[k] {
			push = linalg.Max(push, b.multiplier[i]/b.unit[k])
		} else {
			push = linalg.Max(push, b.multiplier[i]*b.unit[k])
		}
	}
	if !multipliers || push <= dualGrowth*b.push {
		return false
	}
	b.place(max(b.length, b.primal), margin*push, true)
	return true
}

// place gives the slacks at least a length, as far as the bounds allow, and the multipliers of those that have no more a push.
func (b *barrier) place(length, push float64, estimated bool) {
	product := length * push
	b.length, b.push, b.mean = length, push, product
	b.node, b.apart = b.node[:0], b.mayStepApart()
	for k, unit := range b.unit {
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

// mayStepApart reports whether the variables and the multipliers may take steps of different lengths. If K has only its rows,
// each still cuts its own residual. Curvature spoils that, but in a large program less than the longer steps gain.
func (b *barrier) mayStepApart() bool {
	if !b.affine || b.tikhonov > 0 {
		return false
	}
	if b.isPlain() && b.symmetric && b.top > 0 && b.weights[0] == 0 {
		return true
	}
	for k, unit := range b.unit {
		columns, values := b.matrix.Row(k)
		for e := 0; unit > 0 && e < len(columns); e++ {
			if values[e] != 0 && b.isRow[k] == b.isRow[columns[e]] {
				return false
			}
		}
	}
	return true
}

// tether sets the pull from the nodes' typical sizes, unless there is no limit.
func (b *barrier) tether(t Tether) {
	if t == (Tether{}) {
		return
	}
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

// beginStep sets D, and the slacks' residuals.
func (b *barrier) beginStep() {
	weight, count := b.stiffness, len(b.node)
	sign, slack, inverse, multiplier, shortfall := b.sign[:count], b.slack[:count], b.inverse[:count], b.multiplier[:count], b.shortfall[:count]
	clear(weight)
	for i, k := range b.node {
		inverse[i] = 1 / slack[i]
		weight[k] += multiplier[i] * inverse[i]
		distance := b.value(int(k)) - b.bound(int(k), sign[i])
		if b.isRow[k] {
			distance -= b.remainder[k]
		}
		shortfall[i] = sign[i]*distance - slack[i]
	}
	for k, unit := range b.unit {
		if b.dropped[k], b.compliance[k] = 0, 0; unit == 0 {
			b.dropped[k] = 1
		} else if b.isRow[k] && weight[k] > 0 {
			weight[k] = 1 / weight[k]
			b.compliance[k] = weight[k]
		}
	}
	asm.AddScaled(b.stiffness[:len(b.pull)], b.mean, b.pull)
}

// predict finds the step to the solution itself, and from it the bounds that seem active and the corrector's aims.
func (b *barrier) predict(sides []int32) bool {
	count := len(b.node)
	aim, slack, multiplier, slackStep, multiplierStep := b.aim[:count], b.slack[:count], b.multiplier[:count], b.slackStep[:count], b.multiplierStep[:count]
	if clear(aim); !b.findDirection(0, !b.sound && b.nodes > carefulSize) {
		return false
	}
	b.guessFace(sides)
	primal, dual := b.longestSteps(1)
	sum := 0.0
	for i := range aim {
		sum += (slack[i] + primal*slackStep[i]) * (multiplier[i] + dual*multiplierStep[i])
	}
	ratio, trust := min(sum/float64(count)/b.mean, 1), min(primal, dual)
	if trust > 0.1 || b.isPlain() && b.affine {
		trust = 1
	}
	b.predicted = ratio
	b.target, b.corrections = ratio*ratio*ratio*b.mean, 0
	for i := range aim {
		aim[i] = b.target - trust*slackStep[i]*multiplierStep[i]
	}
	return true
}

// correct finds Mehrotra's step.
func (b *barrier) correct() bool { return b.findDirection(b.target, !b.trusted) }

// center tries to lengthen the step by one of Gondzio's correctors, which moves towards the
// target only the products that a longer step would leave far from it. It reports whether that paid.
func (b *barrier) center() bool {
	const (
		stretch, extra = 1.5, 0.1 // give the length that is aimed at
		spread         = 10       // the factor within which a product counts as near the target
		leastGain      = 1.01
	)
	primal, dual := b.longestSteps(1)
	// Where a factorization costs no more than a few solves, only a step that is jammed repays them.
	most, longEnough := 2, 0.3
	if dearness := b.lu.SolvesPerFactorization(); dearness > 6 {
		most, longEnough = min(int(math.Log2(dearness)), 5), 0.9
	}
	if b.spare.step == nil || b.corrections == most || min(primal, dual) > longEnough {
		return false
	}
	b.corrections++
	farPrimal, farDual := min(stretch*primal+extra, 1), min(stretch*dual+extra, 1)
	for i := range b.node {
		product := (b.slack[i] + farPrimal*b.slackStep[i]) * (b.multiplier[i] + farDual*b.multiplierStep[i])
		b.aim[i] += linalg.Max(linalg.Clamp(product, b.target/spread, b.target*spread)-product, -b.target*spread)
	}
	b.direction, b.spare = b.spare, b.direction
	if b.findDirection(b.target, !b.sound) {
		if newPrimal, newDual := b.longestSteps(1); newPrimal*newDual > leastGain*primal*dual {
			return true
		}
	}
	b.direction, b.spare = b.spare, b.direction
	return false
}

// move takes the step, and returns its length.
func (b *barrier) move() float64 {
	const boundary = 0.995 // the share of the way to the nearest bound that a step may go
	primal, dual := b.longestSteps(boundary)
	w, isRow := b.w[:len(b.step)], b.isRow[:len(b.step)]
	for k, step := range b.step {
		if isRow[k] {
			w[k] += dual * step
		} else {
			w[k] += primal * step
		}
	}
	count := len(b.node)
	asm.AddScaled(b.slack[:count], primal, b.slackStep[:count])
	asm.AddScaled(b.multiplier[:count], dual, b.multiplierStep[:count])
	b.mean = asm.Dot(b.slack[:count], b.multiplier[:count]) / float64(count)
	return min(primal, dual)
}

// findDirection finds the Newton step towards slack·multiplier = aim, on the way to the
// central point at which they all equal target. Unless accurate, it is not refined.
func (b *barrier) findDirection(target float64, accurate bool) bool {
	count, step := len(b.node), b.step
	sign, inverse, multiplier, aim, shortfall := b.sign[:count], b.inverse[:count], b.multiplier[:count], b.aim[:count], b.shortfall[:count]
	excess, compliance, isRow, dropped := b.excess[:len(step)], b.compliance[:len(step)], b.isRow[:len(step)], b.dropped[:len(step)]
	clear(excess)
	for i, k := range b.node {
		excess[k] += sign[i] * (aim[i] - multiplier[i]*shortfall[i]) * inverse[i]
	}
	for k, force := range b.force[:len(step)] {
		switch {
		case dropped[k] != 0:
			step[k] = 0
		case !isRow[k]:
			step[k] = excess[k] - force
		case compliance[k] == 0:
			step[k] = -(force + b.lower[k] + b.remainder[k])
		default:
			excess[k] += b.w[k]
			step[k] = -excess[k] * compliance[k]
		}
	}
	for k, stiffness := range b.pull {
		step[k] -= target * stiffness * b.w[k]
	}
	if accurate && !b.solveWithin(step, b.enough) || !accurate && !b.solveRoughly(step) {
		return false
	}
	slackStep, multiplierStep, primal, dual := b.slackStep[:count], b.multiplierStep[:count], 0.0, 0.0
	for i, k := range b.node {
		change := step[k]
		if isRow[k] {
			change = (change + excess[k]) * compliance[k]
		}
		change = sign[i]*change + shortfall[i]
		push := (aim[i]-multiplier[i]*change)*inverse[i] - multiplier[i]
		slackStep[i], multiplierStep[i], primal = change, push, linalg.Max(primal, -change*inverse[i])
		if -push > dual*multiplier[i] {
			dual = -push / multiplier[i]
		}
	}
	if b.primalFall, b.dualFall = primal, dual; !b.apart {
		b.primalFall, b.dualFall = max(primal, dual), max(primal, dual)
	}
	return true
}

// longestSteps returns the step lengths, at most 1, that go a share of the way to where a slack or a multiplier is zero.
func (d *direction) longestSteps(share float64) (primal, dual float64) {
	return share / max(d.primalFall, share), share / max(d.dualFall, share)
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

// holdVanished marks the variables whose slacks are lost in rounding. If a multiplier vanishes too, the indicator is a toss-up.
func (b *barrier) holdVanished(sides []int32) {
	for i, k := range b.node {
		if !b.isRow[k] && b.slack[i] < exact*b.typical(int(k)) {
			sides[k] = int32(b.sign[i])
		}
	}
}
