package auto

import (
	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/core/internal/certify"
	"github.com/equisel/equisel/core/internal/form"
	"github.com/equisel/equisel/core/internal/interior"
	"github.com/equisel/equisel/internal/arena"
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

// maxPasses limits how often the levels are gone through again from their own result.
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
	lengths []float64
	digits  []float64 // see [interior.Task]

	// accepted solves the levels before the present one. trial is what the engine last proposed.
	accepted, trial *certify.Certificate

	// best is x as far as the solve has got: the last level's solution, or the first attempt on the next.
	best []float64

	level, attempt, pass int
	goal                 goal
	started              bool
	warm                 bool // accepted shows the face to try first
	// Rows can usually be met, and then need no level of their own. So that is presumed until the next level fails.
	presumed, presumable bool
	conflict             bool
	effort               int // how many of the attempts are made
}

func newLevels(m *Method, store *arena.Arena) *levels {
	f := m.form
	l := &levels{form: f, judge: m.judge, engines: []*interior.Engine{m.base}, accepted: m.certificate, trial: certify.NewCertificate(f, store)}
	l.digits = store.Floats(len(f.Lower))
	if l.best = store.Floats(f.N); m.path != nil {
		l.lengths = m.path.stage.Length
	}
	for k := 1; k < len(f.Levels); k++ {
		engine := l.engines[k-1]
		if f.Levels[k-1].Curved { // the system doubles in size
			if engine = interior.New(f, k, 8*mostWork, store); engine == nil {
				return nil
			}
		}
		l.engines = append(l.engines, engine)
	}
	return l
}

// restart begins at the accepted certificate.
func (l *levels) restart(warm bool, effort int) {
	first := &l.form.Levels[0]
	copy(l.best, l.accepted.Z)
	l.warm, l.effort, l.pass, l.conflict = warm, effort, 0, false
	l.presumable = len(l.form.Levels) > 1 && l.form.Rows != nil && !first.Curved
	l.presumed = l.presumable && (!warm || asm.MaxAbs(l.accepted.Multipliers[0]) == 0)
	if l.begin(0); l.presumed {
		clear(l.accepted.Multipliers[0])
		clear(l.accepted.Remainder)
		l.begin(1)
	}
}

func (l *levels) begin(level int) { l.level, l.attempt, l.goal, l.started = level, 0, solution, false }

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
	engine.Proposal(l.trial)
	return l.review()
}

func (l *levels) start() error {
	task := interior.Task{
		Settings: attempts[l.attempt].Settings, Level: l.level, From: l.accepted,
		Warm: l.warm && l.goal == solution && l.attempt == 0, Lengths: l.lengths,
	}
	if l.goal == farPoint {
		task.Tikhonov = attempts[l.attempt].tikhonov
		task.Horizon /= task.Tikhonov
	}
	if l.level > 0 && !l.presumed {
		task.Judge, task.Digits = l.judge, l.digits
		if _, err := l.judge.Solves(l.accepted, l.level); err != nil {
			return err
		}
	}
	l.started = true
	return l.engines[l.level].Start(task)
}

// review has a proposal judged, and moves on if it passes.
func (l *levels) review() (Status, error) {
	if l.level == 0 && l.form.Rows != nil {
		l.conflict = l.conflict || l.judge.Conflict(l.trial)
	}
	if l.level+1 < len(l.engines) {
		solves, err := l.judge.Solves(l.trial, l.level+1)
		if solves {
			l.accepted.Copy(l.trial)
			copy(l.best, l.trial.Z)
			l.engines[l.level].Digits(l.digits)
			l.begin(l.level + 1)
		}
		return Unsolved, err
	}
	verdict, err := l.judge.Point(l.trial, l.conflict)
	if verdict == certify.Solved {
		l.accepted.Copy(l.trial)
	}
	if verdict == certify.Solved || err != nil || l.level == 0 || l.presumed || l.pass == maxPasses {
		return statuses[verdict], err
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

// retreat follows an attempt that has failed.
func (l *levels) retreat() Status {
	mayLackSolution := l.form.Affine && !l.presumed && (l.level > 0 || l.form.Rows == nil)
	switch l.started = false; {
	case l.presumed && l.presumable:
		l.presumed, l.presumable = false, false
		l.begin(0)
	case l.goal == solution && mayLackSolution:
		l.goal = farPoint
	case l.attempt+1 < l.effort:
		l.attempt, l.goal = l.attempt+1, solution
	default:
		return NoProgress
	}
	return Unsolved
}
