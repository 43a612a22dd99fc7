// Package auto is the default method. It has engines propose answers, and the judge decide:
//
//  1. A small problem with a strictly convex quadratic f goes to an exact engine.
//  2. The Tikhonov path comes next where the problem is not affine, or where it is cheaper.
//  3. Then the levels are solved one after another, from the face that either left.
//
// Whether shared rows can be met is a problem of its own, which is solved only when in doubt.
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
	Infeasible
)

var statuses = [...]Status{certify.Solved: Solved, certify.NoEquilibrium: NoEquilibrium, certify.Unbounded: Unbounded}

// Options are those of a solver that concern this method.
type Options struct {
	Tolerance float64
	NeverStop bool
	// Confined says that the storage must not overflow, if an engine can be done without.
	Confined bool
	// degenerate says that many pieces meet at the answer, which the first-order engine is slow to find.
	degenerate bool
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
	feasibilityPhase
	bundlePhase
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
	bundle *bundle
	// feasibility violates the shared rows least. If softened, they are this method's own mapping.
	feasibility *Method
	softened    bool
	// pending is the storage of a lazy method, and made counts the steps of its set-up so far.
	pending *arena.Arena
	made    int
	engines int // which it may have; see withAll

	start     []float64
	ray       []float64 // the misses of the mapping's rows, once they have proved a conflict
	measures  certify.Measures
	distrusts bool
	progress
}

// progress is what one solve remembers of its own course.
type progress struct {
	phase, interrupted phase
	feasible           bool // the shared rows are no longer in doubt
	begun, moved       bool
	bundled            bool // the bundle has had its turn
	warm, faced        bool // the last solve ended as Solved, and its certificate shows a face
	// Rows are taken literally while they can be met. Noise in them matters once they conflict,
	// and is then dropped, for the warm solves that follow too. Either reading gives way, once, to the other.
	denoised, reread bool
	status, guess    Status // guess is the path's own
	suspended        Status // what the bundle interrupted
	passes           int    // of the exact engine, each after noise was dropped
	evident          bool   // the measures are those of the answer
	certified        bool
	conflict, missed bool // the mapping's rows conflict; they or a later level's are missed
	lowerBound       float64
}

// Restart begins a solve at x, a point of X. When warm, x is where the last one ended.
func (m *Method) Restart(x []float64, warm bool) {
	copy(m.start, x)
	if warm = warm && m.status == Solved; !warm && m.Distrusts() {
		m.setDistrust(false, false)
	}
	m.progress = progress{warm: warm, faced: warm && m.certified, denoised: warm && m.denoised, lowerBound: math.Inf(-1)}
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
	case m.phase == feasibilityPhase:
		done, err = m.advanceFeasibility(limit)
	case m.phase == bundlePhase:
		done, err = m.advanceBundle(limit)
	default:
		err = m.advanceLevels()
	}
	if err == nil && (m.status == NoProgress || m.status == Unsolved && m.isSlow()) {
		err = m.suspectKinks()
	}
	if err == interior.ErrPaused {
		return 0, Unsolved, nil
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
	verdict, conflict, err := m.judgeExact()
	if verdict == certify.Solved && m.judge.IsFaint(m.certificate) { // see [levels.cleanAnswer]
		clear(m.certificate.Z)
		if verdict, conflict, err = m.judgeExact(); verdict != certify.Solved {
			m.exact.Propose(m.certificate)
			verdict, conflict, err = m.judgeExact()
		}
	}
	m.noteConflict(conflict, m.certificate)
	refused := verdict != certify.Solved && (m.passes == 0 || state == certify.Proposed) // and refinement has had its chance since noise was dropped
	switch m.missed = verdict == certify.Solved && !m.evident && m.isMissed(); {
	case conflict && m.softened:
		m.conclude(Infeasible)
	case (conflict || m.missed) && !m.denoised && m.readOtherwise():
		return done, nil
	case (m.missed || refused) && m.passes < maxPasses && m.dropSlightForces():
		m.passes++
		m.exact.Restart(m.start, true)
	case verdict == certify.Solved || err != nil:
		m.conclude(statuses[verdict])
	case state == certify.Tentative: // the engine goes on
	case m.conflict || !m.denoised || !m.readOtherwise():
		err = m.beginGeneral(true)
	}
	return done, err
}

func (m *Method) judgeExact() (verdict certify.Verdict, conflict bool, err error) {
	if m.evident = m.judge.Evident(m.certificate, &m.measures); m.evident {
		return certify.Solved, m.measures.Conflict, nil
	}
	return m.judge.Answer(m.certificate)
}

// isMissed reports whether the answer that was just judged misses a soft row.
func (m *Method) isMissed() bool {
	for k := range m.form.Levels {
		if m.judge.Misses(m.certificate, k) {
			return true
		}
	}
	return false
}

// dropSlightForces reports whether noise pulled on a variable of the proposal that was just judged, and drops that.
func (m *Method) dropSlightForces() bool {
	for k := range len(m.form.Levels) - 1 {
		if m.judge.DropSlightForces(m.certificate, k) {
			return true
		}
	}
	return false
}

// beginGeneral enters the path or the levels. If faced, the certificate shows a face worth trying.
func (m *Method) beginGeneral(faced bool) error {
	if err := m.make(madePath); err != nil {
		return err
	}
	if m.path != nil {
		m.phase = pathPhase
		m.path.restart(m.start, m.warm)
		if m.feasibility != nil && !m.meetsShared(m.start) { // the path would never end
			m.doubtFeasibility()
		}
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
	if len(m.form.Earlier) == 0 {
		m.lowerBound = m.path.lowerBound
	}
	switch {
	case m.guess == Unsolved || err != nil:
		return err
	case m.guess == Solved && m.path.isFirstOrder() && m.base != nil && len(m.form.Earlier) == 0 && !m.form.Estimated:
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
		if m.noteConflict(m.path.secondOrder.conflict, m.certificate); m.conflict && m.softened {
			m.conclude(Infeasible)
		} else if !m.conflict || m.denoised || !m.readOtherwise() {
			m.conclude(Solved)
		}
		return nil
	}
	if m.base != nil {
		m.path.handOver(m.form, m.certificate)
	}
	faced := m.guess == Solved
	switch {
	case m.softened && m.path.conflict && m.guess != NoProgress:
		m.guess = Infeasible
	case faced && len(m.form.Earlier) > 0 && m.path.stage.Modulus() == 0: // the later objectives have a choice
		m.guess = NoProgress
	case faced && !m.form.Affine: // it will stand anyway, so its certificate gets one attempt
		if len(m.form.Levels) == 1 { // and the stage itself was that
			m.status = Solved
			return nil
		}
		return m.beginLevels(true, 1)
	}
	return m.beginLevels(faced, len(attempts))
}

func (m *Method) beginLevels(faced bool, effort int) error {
	if err := m.make(madeLevels); err != nil || m.levels == nil || m.Distrusts() {
		m.status = m.guess
		return err
	}
	if m.phase = levelsPhase; m.path != nil {
		copy(m.levels.lengths, m.path.stage.Length)
	}
	m.levels.restart(faced, effort, m.path == nil)
	return nil
}

func (m *Method) advanceLevels() error {
	status, err := m.levels.advance()
	if m.levels.conflict && !m.conflict {
		m.noteConflict(true, m.levels.trial)
	}
	switch m.missed = m.levels.missed; {
	case m.conflict && m.softened:
		m.conclude(Infeasible)
	case err == nil && m.levels.setback && m.feasibility != nil && !m.feasible && status == Unsolved:
		m.doubtFeasibility()
	case err == nil && ((m.conflict || m.missed) && !m.denoised || status == NoProgress && m.guess != Solved) && m.readOtherwise():
	case status != NoProgress:
		m.conclude(status)
	case m.form.Affine || m.guess == Unsolved || m.guess == Infeasible: // a weak row looks like a conflict to the path, but has no ray
		m.status = NoProgress
	default:
		m.status = m.guess
	}
	return err
}

func (m *Method) noteConflict(conflict bool, proof *certify.Certificate) {
	if m.conflict = conflict; conflict {
		copy(m.ray, m.form.MappingRows.Of(proof.Multipliers[0]))
	}
}

// conclude takes the judge's verdict, if there is one.
func (m *Method) conclude(status Status) {
	if m.status, m.certified = status, status != Unsolved; m.evident {
		m.lowerBound = m.measures.LowerBound
	} else if status == Solved {
		m.lowerBound = linalg.Max(m.lowerBound, m.judge.LowerBound(m.certificate))
	}
}
