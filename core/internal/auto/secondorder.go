package auto

import (
	"math"

	"github.com/equisel/equisel/core/internal/certify"
	"github.com/equisel/equisel/core/internal/form"
	"github.com/equisel/equisel/core/internal/interior"
	"github.com/equisel/equisel/core/internal/stage"
	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/internal/linalg"
)

const (
	// nearEnd is the relative complementarity below which the barrier's own point is worth measuring.
	nearEnd = 1e-7
	// surplus is how far complementarity must beat the goal, when no face is found:
	// at a degenerate bound the error in x is its square root.
	surplus = 1e6
	// firstRadius is how many times the data's scale the barrier lets x drift at first. Only a real force pulls it as far again.
	firstRadius, mostRadius = 10, 1e7
)

// stageSettings damp just enough to keep the rounding of F/η from moving x far.
var stageSettings = interior.Settings{Primal: 1e-12, Dual: 1e-12, Bias: 1, Reach: 1, Local: 1, Horizon: 1e30}

// secondOrder has the interior-point engine solve the stages of a path.
type secondOrder struct {
	*interior.Engine
	form  *form.Form
	stage *stage.Problem

	face    *certify.Certificate // the last proposal
	faceEta float64              // the η at which that solved a stage, or 0
	weights [2]float64
	level   int

	judge     *certify.Judge
	limit     *certify.Certificate // the end of the path on the last face
	certified bool                 // the judge has found that to be the answer
	conflict  bool

	radius         float64 // see firstRadius
	goal, residual float64
	best, trial    []float64 // lifted points; best has the least residual in this stage
}

func newSecondOrder(m *Method, store *arena.Arena) *secondOrder {
	f, s := m.form, m.path.stage
	e := &secondOrder{Engine: m.base, form: f, stage: s, judge: m.judge, limit: m.certificate, face: certify.NewCertificate(f, store)}
	store.Vectors(s.Size, &e.best, &e.trial)
	return e
}

func (e *secondOrder) Forget() {
	e.faceEta, e.residual, e.radius = 0, 0, min(firstRadius*e.stage.Headroom(), mostRadius)
}

func (e *secondOrder) Start(w []float64, goal float64) error {
	f, s := e.form, e.stage
	e.weights, e.level = [2]float64{}, 0
	if f.HasMapping() {
		e.weights[0] = 1 / s.Eta
	}
	if s.Selecting {
		e.level = len(f.Levels) - 1 - len(f.Earlier)
		e.weights[e.level] = 1
	}
	if e.faceEta == 0 {
		clear(e.face.Z)
		copy(e.face.Z, w[:f.N])
	} else if f.HasMapping() { // the sets' multipliers balance F/η
		linalg.Scale(e.face.Multipliers[e.level][:f.Levels[0].Soft.Start], e.faceEta/s.Eta)
	}
	if e.residual > e.goal && s.Inflation > firstRadius*e.radius { // the proximal term held the last stage back
		e.radius = min(firstRadius*s.Inflation, mostRadius)
	}
	task := interior.Task{
		Settings: stageSettings, Level: e.level, Weights: e.weights[:e.level+1],
		From: e.face, Warm: e.faceEta > 0, Lengths: s.Length, Radius: e.radius / s.Inflation,
	}
	if f.Estimated && f.Objective != nil { // its errors could hold x still, so two stages only confirm each other if each starts afresh
		task.Warm = false
	}
	if e.level > 0 {
		task.Fineness = s.Eta / s.Balance
	}
	copy(e.best, w)
	e.goal, e.residual, e.faceEta, e.certified = goal, math.Inf(1), 0, false
	return e.Engine.Start(task)
}

func (e *secondOrder) Point() []float64 { return e.best }

func (e *secondOrder) Iterate() (stage.State, error) {
	state, err := e.Engine.Iterate()
	if err != nil {
		return stage.Running, err
	}
	z, y := e.Iterand()
	if state == certify.Proposed {
		e.Proposal(e.face)
		z, y = e.face.Z, e.face.Multipliers[e.level]
	}
	if !e.lift(z, y) {
		z = nil
	}
	switch complementarity := e.Complementarity(); {
	case z == nil:
	case e.stage.Escaped(e.trial[:e.form.N]) && (state != certify.Proposed || e.Ended()):
		copy(e.best, e.trial)
		return stage.Diverged, nil
	case state == certify.Proposed || complementarity < nearEnd:
		residual, _, err := e.stage.Residual(e.trial)
		if err != nil && err != form.ErrNotFinite {
			return stage.Running, err
		}
		if err == nil && (residual <= e.residual || residual <= e.goal) {
			e.residual = residual
			copy(e.best, e.trial)
		}
		if err == nil && residual <= e.goal && state == certify.Proposed {
			e.faceEta = e.stage.Eta
			return stage.Converged, e.certify()
		}
		if e.residual <= e.goal && !e.Polishing() && (state == certify.GaveUp || complementarity <= e.goal/surplus) {
			return stage.Converged, nil
		}
	case math.IsInf(e.residual, 1):
		copy(e.best, e.trial)
	}
	if state == certify.GaveUp {
		return stage.Stalled, nil
	}
	return stage.Running, nil
}

// certify has the end of the path on the stage's face judged.
func (e *secondOrder) certify() error {
	if e.level+1 < len(e.form.Levels) || e.weights[0] == 0 && e.form.Objective != nil {
		return nil // an objective is being ignored
	}
	if e.form.Estimated || !e.Limit(e.limit) {
		return nil
	}
	e.conflict = e.judge.Conflict(e.limit)
	verdict, err := e.judge.Point(e.limit, e.conflict)
	if e.certified = verdict == certify.Solved; err == form.ErrNotFinite {
		return nil
	}
	return err
}

// takeOver begins the first-order engine's last stage again, on the face that its point shows.
func (e *secondOrder) takeOver(w []float64, goal float64) error {
	f := e.form
	e.face.Clear()
	copy(e.face.Z, w[:f.N])
	y := e.face.Multipliers[len(f.Levels)-1]
	copy(f.Last().PieceRows.Of(y), w[f.N:])
	copy(f.MappingRows.Of(y), w[e.stage.Primal:])
	copy(f.SharedRows.Of(y), w[e.stage.Hard:])
	e.faceEta = e.stage.Eta
	return e.Start(w, goal)
}

// lift sets the trial point from the form's z and y, and reports whether it is finite.
func (e *secondOrder) lift(z, y []float64) bool {
	f, s := e.form, e.stage
	copy(e.trial, z[:f.N])
	clear(e.trial[f.N:s.Primal])
	copy(e.trial[f.N:s.Primal], f.Levels[e.level].PieceRows.Of(y))
	copy(e.trial[s.Primal:], f.MappingRows.Of(y))
	copy(e.trial[s.Hard:], f.SharedRows.Of(y))
	if !linalg.AllFinite(e.trial) {
		return false
	}
	s.Restore(e.trial)
	return linalg.AllFinite(e.trial)
}

// Sensitivity returns how far, in lengths, the operator's rounding errors move the
// stage's solution. It is far less than their size where F itself holds x in place.
func (e *secondOrder) Sensitivity() float64 {
	move, s := e.trial[:e.form.N], e.stage
	for i := range move {
		move[i] = s.Noise[i] * math.Sin(float64(i*i+1)) // signs without a pattern
	}
	if e.form.Estimated || !e.Respond(move) {
		return math.Inf(1)
	}
	largest := 0.0
	for i, v := range move {
		largest = max(largest, math.Abs(v)/s.Length[i])
	}
	return largest
}

// handOver sets a certificate to the end of the path, with the last stage's multipliers to show the face.
func (p *path) handOver(f *form.Form, c *certify.Certificate) {
	e := p.secondOrder
	c.Clear()
	y := c.Multipliers[len(f.Levels)-1-len(f.Earlier)]
	if e.faceEta > 0 {
		copy(c.Z, e.face.Z)
		copy(y, e.face.Multipliers[e.level])
	}
	if copy(c.Z, p.answer); f.HasMapping() {
		for i, multiplier := range y[:f.Levels[0].Rows] {
			c.Multipliers[0][i] = p.stage.Eta * multiplier
		}
	}
}
