package auto

import (
	"cmp"
	"math"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/core/internal/form"
	"github.com/equisel/equisel/core/internal/stage"
	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/internal/linalg"
)

const (
	// farthest is the radius, in lengths of x, within which no point may beat the answer.
	farthest = 1e3
	// gapShare is the share of the error allowed in f that a step may still promise, at the end.
	gapShare = 0.25
	// sharp is by how much it is worth beating that for some rounds, since x errs by the square root.
	sharp = 100
	// A step is serious if it gains this share of what the cuts promised, and trusted if it gains the other.
	serious, trusted = 0.1, 0.5
	// The easing grows from the one to the other while nothing turns up.
	gentlest, steepest = 2, 1e3
	// A round that ends without an equilibrium, or where f is not finite, takes mishapCost good ones to make up for.
	mishapCost, maxDebt = 3, 15
)

// bundle is the proximal bundle method, for an f that has kinks and is known only by subgradients.
// Each round solves the whole problem with f's surrogate as its last link, and adds a cut at that
// equilibrium. The cuts lie below f. So if a round promises no gain although the proximal term
// has become too weak to hold x back, then the center is the best equilibrium.
type bundle struct {
	stage.Standard
	f     form.Function
	scale *stage.Problem // gives the lengths, and the error allowed in f
	*surrogate
	inner *Method

	trial, answer Report // the last round's, and the center's
	lifted, slope []float64
	rounds
}

// rounds is what one solve remembers of them.
type rounds struct {
	begun, centered bool    // there is a cut; the center is an equilibrium
	value, allowed  float64 // f at the center, and its error
	// The proximal term is ½·stiffness·Σ((x − center)/length)². It stays below the ceiling
	// until a step gains something, and falls by the factor easing whenever none is promised.
	stiffness, ceiling, easing float64
	weakest                    bool // it is as weak as it gets
	polishes                   int  // rounds that promised less than is allowed
	idle                       int  // rounds since anything was gained
	debt                       int  // see mishapCost
}

func newBundle(m *Method, store *arena.Arena) (b *bundle, err error) {
	model, n := m.form.Model, m.form.N
	b = &bundle{Standard: stage.NewStandard(m.options.Tolerance), f: model.Objective}
	if b.surrogate, err = newSurrogate(n, store); err != nil {
		return nil, err
	}
	if b.inner, err = newMethod(model.WithObjective(b.surrogate), m.softened, Options{Tolerance: b.Tolerance / 2, degenerate: true}, m.engines, store); err != nil {
		return nil, err
	}
	model.Earlier = nil
	if b.scale, err = stage.New(model.WithoutPieces(), store); err != nil {
		return nil, err
	}
	b.answer.X, b.lifted = b.bowl.center, store.Floats(b.scale.Size)
	store.Vectors(n, &b.trial.X, &b.slope)
	store.Vectors(model.PriceCount(), &b.trial.Multipliers, &b.answer.Multipliers)
	return b, nil
}

// restart begins at x, a point of X.
func (b *bundle) restart(x []float64) {
	copy(b.bowl.center, x)
	b.rounds = rounds{ceiling: math.Inf(1), easing: gentlest}
}

func (b *bundle) advance(limit int) (done int, status Status, err error) {
	if !b.begun {
		status, err = b.begin()
		return 1, status, err
	}
	if done, status, err = b.inner.Advance(limit); err != nil || status == Unsolved && (!b.inner.isSlow() || b.inner.base == nil) {
		return done, Unsolved, err
	}
	clear(b.trial.Multipliers)
	b.inner.Report(&b.trial)
	if status, err = b.endRound(status == Solved); status == Unsolved && err == nil {
		b.beginRound()
	}
	return done, status, err
}

func (b *bundle) begin() (Status, error) {
	x := b.bowl.center
	if err := b.scale.Prepare(x, true); err != nil {
		return Unsolved, err
	}
	copy(b.bowl.origin, x)
	b.bowl.modulus = b.scale.Modulus()
	value, err := b.tangent(x)
	if err != nil {
		return Unsolved, err
	}
	b.value, b.allowed = value, 0
	b.stiffen()
	if err := b.cuts.restart(x, b.slope, value, b.stiffness); err != nil {
		return Unsolved, form.ErrNotFinite
	}
	b.begun = true
	b.beginRound()
	return Unsolved, nil
}

// tangent returns f at x, and sets the slope there of what the cuts stand for.
func (b *bundle) tangent(x []float64) (float64, error) {
	value, err := b.f.Value(x)
	if clear(b.slope); err == nil {
		err = b.f.Gradient(b.slope, x)
	}
	if err == nil && !(linalg.Finite(value) && linalg.AllFinite(b.slope)) {
		err = form.ErrNotFinite
	}
	for i, v := range x {
		b.slope[i] -= b.bowl.modulus * (v - b.bowl.origin[i])
	}
	return value, err
}

// stiffen makes the next step about one length long.
func (b *bundle) stiffen() {
	b.stiffness = 0
	for i, slope := range b.slope {
		b.stiffness = max(b.stiffness, math.Abs(slope)*b.scale.Length[i])
	}
	b.stiffness = cmp.Or(b.stiffness, b.scale.Typical)
}

// measure adapts the units to the center, where f has this value.
func (b *bundle) measure(value float64) error {
	copy(b.lifted, b.bowl.center)
	b.scale.Lift(b.lifted)
	err := b.scale.Rescale(b.lifted)
	b.value, b.allowed = value, gapShare*b.ValueError(b.scale, value)
	return err
}

func (b *bundle) beginRound() {
	lengths := b.scale.Length[:b.scale.N]
	reach := farthest * asm.MaxAbs(lengths)
	b.weakest = true
	for i, length := range lengths {
		// Beside a far larger term of f, a variable must be free to go until its own slope would count.
		radius := reach
		if slope := b.cuts.steepest(i); slope > 0 {
			radius = max(radius, b.allowed/b.Tolerance/slope)
		}
		weight, least := b.stiffness/length/length, b.allowed/radius/radius
		b.bowl.weight[i], b.weakest = max(weight, least), b.weakest && weight <= least
	}
	b.bowl.expand()
	b.inner.Restart(b.bowl.center, false)
}

// endRound takes in the trial point, which is an equilibrium if the round was solved.
func (b *bundle) endRound(solved bool) (Status, error) {
	x := b.trial.X
	value, err := b.tangent(x)
	if err != nil && err != form.ErrNotFinite {
		return Unsolved, err
	}
	if b.idle++; err != nil || !solved {
		b.debt, b.stiffness = b.debt+mishapCost, b.stiffness*10
	}
	if b.debt > maxDebt || b.idle > 50+10*len(x) || b.scale.Strayed(x) {
		return NoProgress, nil
	} else if err != nil {
		return Unsolved, nil
	}
	curved, proximal := b.bowl.parts(x)
	below, _ := b.cuts.Value(x)
	promise, excess := b.value-(below+curved+proximal), value-(below+curved)
	if b.cuts.add(x, b.slope, value-curved, b.allowed+max(promise, 0)/1e3) != nil {
		return NoProgress, nil
	} else if !solved {
		return Unsolved, nil
	}
	b.debt = max(b.debt-1, 0)
	return b.step(value, promise, excess)
}

// step responds to a round that promised a gain, and whose point has f at value, which exceeds the cuts' by excess.
func (b *bundle) step(value, promise, excess float64) (Status, error) {
	gain := b.value - value
	if promise <= b.allowed {
		b.polishes++
	}
	settled := promise <= b.allowed/sharp || promise <= b.allowed && b.polishes > 5+b.scale.N
	switch {
	case !b.centered:
		err := b.recenter(value)
		b.stiffen()
		return Unsolved, err
	case settled && b.weakest && b.bowl.modulus == 0:
		if !b.scale.HasSharedRows() { // these are prices of f, and the center's were those of an earlier surrogate
			copy(b.answer.Multipliers, b.trial.Multipliers)
		}
		return Solved, nil
	case settled && b.weakest && b.isLocated(value, excess):
		return Solved, b.recenter(value)
	case settled && b.weakest:
		return Unsolved, nil
	case settled:
		if excess > sharp*b.allowed { // the cuts do not enclose the center yet
			b.easing = gentlest
		}
		b.stiffness, b.easing = b.stiffness/b.easing, min(b.easing*b.easing, steepest)
		if b.stiffness < b.ceiling/1.5 {
			b.ceiling, b.idle = b.stiffness, 0
		}
		if gain <= 0 {
			return Unsolved, nil
		}
	case gain < serious*promise:
		if b.easing = gentlest; gain < -10*promise {
			b.stiffness = min(2*b.stiffness, b.ceiling)
		}
		return Unsolved, nil
	case gain >= trusted*promise:
		b.stiffness /= 3
	}
	if gain > b.allowed {
		b.ceiling, b.idle, b.polishes = math.Inf(1), 0, 0
	}
	return Unsolved, b.recenter(value)
}

// isLocated reports whether the trial point is provably near the one answer of a strongly convex f.
// Adding the inequalities of f at the answer and of the surrogate at the trial gives μ‖d‖² ≤ excess + ‖proximal force‖·‖d‖.
func (b *bundle) isLocated(value, excess float64) bool {
	force := 0.0
	for i, v := range b.trial.X {
		force = math.Hypot(force, b.bowl.weight[i]*(v-b.bowl.center[i]))
	}
	distance := math.Sqrt((max(excess, 0)+linalg.Rounding*math.Abs(value))/b.bowl.modulus) + force/b.bowl.modulus
	return distance <= stage.DisplacementSlack*b.Tolerance*asm.MaxAbs(b.scale.Length[:b.scale.N])
}

func (b *bundle) recenter(value float64) error {
	copy(b.answer.X, b.trial.X)
	copy(b.answer.Multipliers, b.trial.Multipliers)
	b.answer.Conflict, b.centered = b.trial.Conflict, true
	return b.measure(value)
}

func (b *bundle) report(r *Report) {
	copy(r.X, b.answer.X)
	copy(r.Multipliers, b.answer.Multipliers)
	r.Conflict = b.answer.Conflict
}
