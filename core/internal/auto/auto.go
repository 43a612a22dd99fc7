// Package auto is the default method. It has engines propose answers, and the judge decide:
//
//  1. A small problem with a strictly convex quadratic f goes to an exact engine.
//  2. The Tikhonov path comes next where the problem is not affine, or where it is cheaper.
//  3. Then the levels are solved one after another, from the face that either left.
//
// A verdict of the judge ends the solve. Only where there can be no certificate, or none
// was found for a problem that is not affine, do the path's own tests decide.
package auto

import (
	"math"

	"github.com/equisel/equisel/core/internal/certify"
	"github.com/equisel/equisel/core/internal/form"
	"github.com/equisel/equisel/core/internal/interior"
	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/internal/linalg"
)

// Status is how a solve has ended.
type Status int

// The statuses.
const (
	Unsolved Status = iota
	Solved
	NoEquilibrium
	Unbounded
	NoProgress
)

var statuses = [...]Status{certify.Solved: Solved, certify.NoEquilibrium: NoEquilibrium, certify.Unbounded: Unbounded}

// Options are those of a solver that concern this method.
type Options struct {
	Tolerance float64
	NeverStop bool
	// Confined says that the storage must not overflow, if an engine can be done without.
	Confined bool
}

// Report is where a solve stands. Objective is left as it is unless f was evaluated at X.
type Report struct {
	X                     []float64
	Objective, LowerBound float64
	Conflict, Certified   bool
}

// exactEngine takes the limit η → 0 exactly, in small steps.
type exactEngine interface {
	// Restart begins a solve at a point of X. A warm one reuses the last solve's face.
	Restart(start []float64, warm bool)
	// Advance does one bounded unit of work, of at most limit iterations.
	Advance(limit int) (done int, state certify.State)
	// Point sets dst to a finite point of X, the best so far.
	Point(dst []float64)
	Propose(c *certify.Certificate)
}

type phase int

const (
	exactPhase phase = iota
	pathPhase
	facePhase // the second-order engine takes the limit on the first-order engine's face
	levelsPhase
)

// Method solves one problem, as often as its data changes.
type Method struct {
	options     Options
	form        *form.Form
	judge       *certify.Judge
	certificate *certify.Certificate
	// Each of these is nil if it does not apply, or does not fit.
	exact  exactEngine
	base   *interior.Engine // for the path and the first level
	path   *path
	levels *levels
	// pending is the storage of a lazy method, and made counts the steps of its set-up so far.
	pending *arena.Arena
	made    int

	start []float64
	progress
}

// progress is what one solve remembers of its own course.
type progress struct {
	phase        phase
	begun, moved bool
	warm, faced  bool // the last solve ended as Solved, and its certificate shows a face
	// Rows are taken literally while they can be met. Noise in them matters once they conflict,
	// and is then dropped. Either reading gives way, once, to the other.
	denoised, reread bool
	status, guess    Status // guess is the path's own
	certified        bool
	conflict         bool
	lowerBound       float64
}

// Restart begins a solve at x, a point of X. When warm, x is where the last one ended.
func (m *Method) Restart(x []float64, warm bool) {
	copy(m.start, x)
	warm = warm && m.status == Solved
	m.progress = progress{warm: warm, faced: warm && m.certified, denoised: warm && m.denoised && m.conflict, lowerBound: math.Inf(-1)}
}

// Advance does one bounded unit of work, of at most limit iterations.
func (m *Method) Advance(limit int) (done int, status Status, err error) {
	if !m.begun {
		if err := m.begin(); err != nil {
			return 0, Unsolved, err
		}
	}
	switch done, m.moved = 1, true; {
	case m.status != Unsolved:
	case m.phase == exactPhase:
		done, err = m.advanceExact(limit)
	case m.phase == pathPhase:
		err = m.advancePath()
	case m.phase == facePhase:
		err = m.advanceFace()
	default:
		err = m.advanceLevels()
	}
	if m.options.NeverStop && (m.status == Solved || m.status == NoProgress) {
		return done, Unsolved, err // only a limit may end this solve
	}
	return done, m.status, err
}

// begin rereads the data, and enters the first phase.
func (m *Method) begin() error {
	if err := m.form.Refresh(!m.denoised); err != nil {
		return err
	}
	if m.begun = true; m.exact == nil {
		return m.beginGeneral(m.faced)
	}
	m.phase = exactPhase
	m.exact.Restart(m.start, m.warm || m.reread)
	return nil
}

// readOtherwise starts again with the other reading of the rows' noise, and reports whether there is one to try.
func (m *Method) readOtherwise() bool {
	if m.reread || !m.form.Denoised && !m.form.DropNoise() {
		return false
	}
	m.progress = progress{denoised: !m.denoised, reread: true, moved: true, lowerBound: math.Inf(-1)}
	return true
}

func (m *Method) advanceExact(limit int) (int, error) {
	done, state := m.exact.Advance(limit)
	switch state {
	case certify.Running:
		return done, nil
	case certify.GaveUp:
		return done, m.beginGeneral(m.faced)
	}
	clear(m.certificate.Remainder)
	m.exact.Propose(m.certificate)
	verdict, conflict, err := m.judge.Answer(m.certificate)
	switch m.conflict = conflict; {
	case conflict && !m.denoised && m.readOtherwise():
		return done, nil
	case verdict == certify.Solved || err != nil:
		m.conclude(statuses[verdict])
	case state == certify.Tentative: // the engine goes on
	case m.conflict || !m.denoised || !m.readOtherwise():
		err = m.beginGeneral(true)
	}
	return done, err
}

// beginGeneral enters the path or the levels. If faced, the certificate shows a face worth trying.
func (m *Method) beginGeneral(faced bool) error {
	if err := m.make(madePath); err != nil {
		return err
	}
	if m.path != nil {
		m.phase = pathPhase
		m.path.restart(m.start, m.warm)
		return nil
	}
	if !faced {
		m.certificate.Clear()
		copy(m.certificate.Z, m.start)
	}
	return m.beginLevels(faced, len(attempts))
}

func (m *Method) advancePath() (err error) {
	m.guess, err = m.path.advance()
	switch m.lowerBound = m.path.lowerBound; {
	case m.guess == Unsolved || err != nil:
		return err
	case m.guess == Solved && m.path.isFirstOrder() && m.base != nil:
		m.phase = facePhase
		return m.path.secondOrder.takeOver(m.path.point, m.path.goal)
	}
	return m.endPath(m.path.certified())
}

func (m *Method) advanceFace() error {
	e := m.path.secondOrder
	if _, err := e.Iterate(); err != nil || e.Polishing() {
		return err
	}
	return m.endPath(e.certified)
}

// endPath takes the judge's verdict on the end of the path, or hands its face to the levels.
func (m *Method) endPath(certified bool) error {
	if certified {
		if m.conflict = m.path.secondOrder.conflict; !m.conflict || m.denoised || !m.readOtherwise() {
			m.conclude(Solved)
		}
		return nil
	}
	if m.base != nil {
		m.path.handOver(m.form, m.certificate)
	}
	if m.guess == Solved && !m.form.Affine { // it will stand anyway, so its certificate gets one attempt
		if len(m.form.Levels) == 1 { // and the stage itself was that
			m.status = Solved
			return nil
		}
		return m.beginLevels(true, 1)
	}
	return m.beginLevels(m.guess == Solved, len(attempts))
}

func (m *Method) beginLevels(faced bool, effort int) error {
	if err := m.make(madeLevels); err != nil || m.levels == nil {
		m.status = m.guess
		return err
	}
	m.phase = levelsPhase
	m.levels.restart(faced, effort)
	return nil
}

func (m *Method) advanceLevels() error {
	status, err := m.levels.advance()
	switch m.conflict = m.conflict || m.levels.conflict; {
	case err == nil && (m.conflict && !m.denoised || status == NoProgress && m.guess != Solved) && m.readOtherwise():
	case status != NoProgress:
		m.conclude(status)
	case m.form.Affine:
		m.status = NoProgress
	default:
		m.status = m.guess
	}
	return err
}

// conclude takes the judge's verdict, if there is one.
func (m *Method) conclude(status Status) {
	if m.status, m.certified = status, status != Unsolved; status == Solved {
		m.lowerBound = linalg.Max(m.lowerBound, m.judge.LowerBound(m.certificate))
	}
}

// Report says where the solve stands, without disturbing it.
func (m *Method) Report(r *Report) {
	r.LowerBound, r.Conflict, r.Certified = m.lowerBound, m.conflict, m.certified
	switch {
	case !m.moved || !m.begun:
		copy(r.X, m.start)
	case m.certified && m.status == Solved:
		if copy(r.X, m.certificate.Z); m.form.Objective != nil {
			r.Objective = m.judge.Value
		}
	case m.phase == exactPhase:
		m.exact.Point(r.X)
	case m.phase != levelsPhase || !m.certified && m.guess != Unsolved:
		m.path.report(r)
		r.Conflict = r.Conflict || m.status == Solved && m.path.conflict
	default:
		if copy(r.X, m.levels.best); m.status == Unbounded {
			copy(r.X, m.certificate.Z)
		}
		if form.Restore(m.form.Blocks, r.X, nil); !linalg.AllFinite(r.X) {
			copy(r.X, m.start)
		}
	}
}
