package auto

import (
	"cmp"
	"math"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/core/internal/certify"
	"github.com/equisel/equisel/core/internal/form"
	"github.com/equisel/equisel/core/internal/interior"
	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/internal/linalg"
)

// attempts are tried in turn on a level, from the fastest to the most careful.
var attempts = [...]struct {
	interior.Settings
	tikhonov float64 // the curvature, in the variables' units, with which a ray is sought
}{
	{interior.Settings{Primal: 1e-11, Dual: 1e-11, Bias: 1, Reach: 1, Local: 1, Horizon: 1e7}, 1e-9},
	{interior.Careful, 1e-13},
	{interior.Settings{Primal: 1e-14, Dual: 1e-14, Bias: 1, Reach: 1e3, Local: 1e-12, Horizon: 1e30, Pivoted: true, Centered: true}, 1e-5},
}

// tethers are tried in turn on a whole chain. Its early levels leave much free, and where
// one of them happens to end decides how well the later ones can be solved from there.
// With two levels the first round has none.
var tethers = [...]interior.Tether{
	{Variables: 1e2, Multipliers: 1e5}, {Variables: 3, Multipliers: 1e2}, {Variables: 1e4, Multipliers: 1e3}, {Variables: 10}, {},
}

// maxPasses limits how often the levels are gone through again from their own result, to get past one of them.
const maxPasses = 3

// A goal is what an attempt is after.
type goal int

const (
	solution goal = iota
	farPoint      // the solution with Tikhonov's term
	ray           // the ray that it lies near
)

// levels solves one level after another, each over the solutions of those before it,
// and has the judge check each. A level that no attempt solves may have a ray instead.
type levels struct {
	form    *form.Form
	judge   *certify.Judge
	engines []*interior.Engine // by level
	rounds  []interior.Tether
	lengths []float64 // of x; empty if the form is affine
	digits  []float64 // see [interior.Task]

	// accepted solves the levels before the present one. trial is what the engine last proposed.
	accepted, trial *certify.Certificate

	// best is x as far as the solve has got: the last level's solution, or the first attempt on the next.
	best []float64

	level, attempt, pass, round int
	goal                        goal
	started, unscaled           bool
	warm                        bool // accepted shows the face to try first
	// Rows can usually be met, and then need no level of their own. So that is presumed until the next level fails.
	presumed, presumable bool
	conflict, missed     bool // the mapping's rows conflict; some level's are missed
	setback              bool // an attempt on the first level has failed
	deepest              int  // the last level reached
	effort               int  // how many of the attempts are made
}

func newLevels(m *Method, store *arena.Arena) *levels {
	f := m.form
	l := &levels{form: f, judge: m.judge, engines: []*interior.Engine{m.base}, accepted: m.certificate, trial: certify.NewCertificate(f, store)}
	l.digits = store.Floats(len(f.Lower))
	if l.best = store.Floats(f.N); !f.Affine {
		l.lengths = store.Floats(f.N)
	}
	if l.rounds = tethers[:]; len(f.Levels) <= 2 {
		l.rounds = []interior.Tether{{}, tethers[0]}
	}
	for k := 1; k < len(f.Levels); k++ {
		engine := l.engines[k-1]
		if interior.Doubles(&f.Levels[k-1]) {
			_, most := affordable(f) // a system of twice the size may take eight times that
			if engine = interior.New(f, k, 8*most, m.isReserve(), store); engine == nil {
				return nil
			}
		}
		l.engines = append(l.engines, engine)
	}
	return l
}

// restart begins at the accepted certificate. If unscaled, no path has found the lengths.
func (l *levels) restart(warm bool, effort int, unscaled bool) {
	copy(l.best, l.accepted.Z)
	l.warm, l.effort, l.pass, l.deepest, l.unscaled = warm, effort, 0, 0, unscaled
	l.conflict, l.missed, l.setback, l.round = false, false, false, 0
	l.presumable = len(l.form.Levels) > 1 && l.form.Rows != nil && l.form.Levels[0].RowsAlone
	l.presumed = l.presumable && (!warm || asm.MaxAbs(l.accepted.Multipliers[0]) == 0)
	if l.begin(0); l.presumed {
		clear(l.accepted.Multipliers[0])
		clear(l.accepted.Remainder)
		l.begin(1)
	}
}

func (l *levels) begin(level int) {
	if l.level, l.attempt, l.goal, l.started = level, 0, solution, false; level > l.deepest {
		l.deepest, l.pass = level, 0
	}
}

// advance does one unit of work. The status is Unsolved while there is more to try.
func (l *levels) advance() (Status, error) {
	if !l.started {
		if err := l.start(); err != nil && err != form.ErrNotFinite {
			return Unsolved, err
		} else if err != nil {
			return l.retreat(), nil
		}
	}
	engine := l.engines[l.level]
	state, err := engine.Iterate()
	if z, _ := engine.Iterand(); l.goal == solution && l.attempt == 0 && engine.IsNear() {
		copy(l.best, z)
	}
	switch {
	case err != nil || state == certify.Running:
		return Unsolved, err
	case state == certify.GaveUp:
		return l.retreat(), nil
	case l.goal == farPoint:
		l.goal = ray
		engine.StartRay()
		return Unsolved, nil
	}
	if l.goal == ray {
		l.trial.Clear()
		engine.Proposal(l.trial)
		return statuses[l.judge.Ray(l.accepted, l.trial, l.level)], nil
	}
	l.trial.Copy(l.accepted)
	if engine.Proposal(l.trial); l.hasLeapt() && math.IsInf(engine.Complementarity(), 1) && !engine.Ended() { // the barrier, which is tethered, has yet to try
		return Unsolved, nil
	}
	status, err := l.review()
	if err == form.ErrNotFinite { // a wild proposal may overflow
		err = nil
	}
	return status, err
}

// hasLeapt reports whether the proposal for a long chain is suspiciously far out.
// On a wrong face x runs off, and only comes back as far as the right one.
func (l *levels) hasLeapt() bool {
	const leap = 1e3
	before := asm.MaxAbs(l.accepted.Z[:l.form.N])
	return len(l.engines) > 2 && before > 0 && asm.MaxAbs(l.trial.Z[:l.form.N]) > leap*before
}

func (l *levels) start() error {
	task := interior.Task{
		Settings: attempts[l.attempt].Settings, Level: l.level, From: l.accepted,
		Warm: l.warm && l.goal == solution && l.attempt == 0, Lengths: l.lengths,
	}
	if l.goal == farPoint {
		task.Tikhonov = attempts[l.attempt].tikhonov
		task.Horizon /= task.Tikhonov
	} else {
		if task.Tether = l.rounds[l.round]; l.level == 0 || l.presumed { // the rows may conflict
			task.Tether.Multipliers = 0
		}
	}
	if l.level > 0 && !l.presumed {
		if task.Judge = l.judge; l.level == 1 {
			task.Digits = l.digits
		}
		if _, err := l.judge.Solves(l.accepted, l.level); err != nil {
			return err
		}
	}
	if l.started = true; l.unscaled {
		linalg.Fill(l.lengths, cmp.Or(asm.MaxAbs(l.accepted.Z[:l.form.N]), 1))
	}
	return l.engines[l.level].Start(task)
}

// review has a proposal judged, and moves on if it passes.
func (l *levels) review() (Status, error) {
	if l.level == 0 && !l.conflict && l.judge.Conflict(l.trial) {
		l.conflict = true
		copy(l.best, l.trial.Z)
	}
	last := l.level+1 == len(l.engines)
	solves, err := l.isAccepted(last)
	if !solves && err == nil && l.level > 0 && l.snap() {
		solves, err = l.isAccepted(last)
	}
	if solves && last {
		solves, err = l.cleanAnswer()
	}
	if solves {
		l.accepted.Copy(l.trial)
		copy(l.best, l.trial.Z)
		if l.missed, l.presumed = l.missed || l.judge.Misses(l.trial, l.level), false; last {
			return Solved, nil
		}
		if l.pass < maxPasses && l.judge.DropSlightForces(l.accepted, l.level) {
			l.pass, l.warm = l.pass+1, true
			l.begin(l.level)
			return Unsolved, nil
		}
		if l.level == 0 {
			l.engines[0].Digits(l.digits)
		}
		err = l.tidy()
		l.begin(l.level + 1)
	}
	if solves || err != nil || l.level == 0 || l.presumed || l.pass == maxPasses || l.hasLeapt() {
		return Unsolved, err
	}
	// A long move within the upper levels' solutions can leave them by more than rounding,
	// and spoil a direction that was found for another origin.
	if solves, err := l.judge.Solves(l.trial, l.level); solves && l.form.Levels[0].Symmetric || err != nil {
		return Unsolved, err
	}
	l.accepted.Copy(l.trial)
	l.pass, l.warm = l.pass+1, true
	l.begin(0)
	return Unsolved, nil
}

// tidy clears the noise from a level that was just accepted, as far as the judge agrees. The next levels
// would hold a variable at 1e-17 from its bound, and move z away from a constraint with a multiplier of 1e-17.
func (l *levels) tidy() error {
	keep := func() error {
		solves, err := l.judge.Solves(l.trial, l.level+1)
		if solves {
			l.accepted.Copy(l.trial)
		} else {
			l.trial.Copy(l.accepted)
		}
		return err
	}
	if l.judge.DropNoise(l.trial, l.level) {
		if err := keep(); err != nil {
			return err
		}
	}
	if !l.snap() {
		return nil
	}
	return keep()
}

// snap moves the variables of the trial that are within rounding of zero or a bound there, and reports whether there were any.
func (l *levels) snap() (snapped bool) {
	f := l.form
	z := l.trial.Z[:f.Levels[l.level].Variables]
	noise := 4 * linalg.Rounding * asm.MaxAbs(z[:f.N])
	for j, value := range z {
		for _, target := range [...]float64{0, f.Lower[j], f.Upper[j]} {
			if value != target && math.Abs(value-target) <= noise && f.Lower[j] <= target && target <= f.Upper[j] {
				z[j], snapped = target, true
			}
		}
	}
	return snapped
}

// cleanAnswer clears the rounding from an answer, as far as the judge agrees: a 1-norm promises exact zeros.
// One that may be nothing but rounding, which snap cannot tell by its own size, is tried at the origin.
func (l *levels) cleanAnswer() (bool, error) {
	l.accepted.Copy(l.trial)
	if l.judge.IsFaint(l.trial) {
		clear(l.trial.Z)
	} else if !l.form.HasKinks() || !l.snap() {
		return true, nil
	}
	if solves, err := l.isAccepted(true); solves || err != nil {
		return solves, err
	}
	l.trial.Copy(l.accepted)
	return l.isAccepted(true)
}

func (l *levels) isAccepted(last bool) (bool, error) {
	if !last {
		return l.judge.Solves(l.trial, l.level+1)
	}
	verdict, err := l.judge.Point(l.trial, l.conflict)
	return verdict == certify.Solved, err
}

// retreat follows an attempt that has failed.
func (l *levels) retreat() Status {
	level := &l.form.Levels[l.level]
	mayLackSolution := level.Affine && !l.presumed && !level.RowsAlone
	l.setback = l.setback || l.level == 0
	switch l.started = false; {
	case l.presumed && l.presumable:
		l.presumed, l.presumable = false, false
		l.begin(0)
	case l.goal == solution && mayLackSolution:
		l.goal = farPoint
	case l.attempt+1 < l.effort:
		l.attempt, l.goal = l.attempt+1, solution
	case l.deepest > 0 && l.effort > 1 && l.round+1 < len(l.rounds):
		l.round, l.warm, l.pass = l.round+1, false, 0
		l.begin(0)
	default:
		return NoProgress
	}
	return Unsolved
}
