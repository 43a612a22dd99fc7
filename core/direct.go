package core

import (
	"math"

	"github.com/equisel/equisel/internal/activeset"
	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/proj"
)

// directMargin is how far inside the tolerance the active-set method must
// place x, since it estimates its error and does not bound it.
const directMargin = 10

// direct solves a small quadratic problem with rows on a box by the active-set
// method. Whenever that gives up, the general method starts the solve over.
type direct struct {
	general      method
	engine       *activeset.Engine
	objective    Objective
	boxes        []proj.Described
	lower, upper []float64 // the boxes' bounds, end to end
	start        []float64

	state       activeset.State
	generalWarm bool // the general method ran the solve before this one
}

// withDirect puts the active-set method in front of a general one, for the problems that suit it.
func withDirect(general method, problem Problem, options Options, store *arena.Arena) method {
	quadratic, isQuadratic := problem.Objective.(QuadraticObjective)
	rows, isRows := problem.Mapping.(RowMapping)
	if !isQuadratic || !isRows && problem.Mapping != nil || options.Tolerance == NeverStop {
		return general
	}
	p := activeset.Problem{Tolerance: max(options.Tolerance, finestTolerance) / directMargin}
	p.P, p.Diagonal, p.Linear = quadratic.Quadratic()
	if isRows {
		p.A, p.RowLower, p.RowUpper = rows.Rows()
	}
	n := problem.Size()
	if !activeset.Suits(n, len(p.RowLower)) {
		return general
	}
	boxes := asBoxes(problem.Blocks)
	if boxes == nil {
		return general
	}
	before := *store
	p.Lower, p.Upper = store.Floats(n), store.Floats(n)
	d := &direct{
		general: general, engine: activeset.New(&p, store), objective: problem.Objective,
		boxes: boxes, lower: p.Lower, upper: p.Upper, start: store.Floats(n),
	}
	if options.Workspace != nil && store.Overflowed() {
		*store = before
		return general
	}
	return d
}

// asBoxes returns the sets if bounds alone describe them all, and otherwise nil.
func asBoxes(sets []proj.Set) []proj.Described {
	boxes := make([]proj.Described, len(sets))
	for i, set := range sets {
		box, ok := set.(proj.Described)
		if !ok {
			return nil
		}
		if d := box.Describe(); d.Normal != nil || d.Center != nil || d.Cone {
			return nil
		}
		boxes[i] = box
	}
	return boxes
}

func (d *direct) restart(x []float64, warm bool) {
	at := 0
	for _, box := range d.boxes {
		bounds := box.Describe()
		copy(d.lower[at:], bounds.Lower)
		at += copy(d.upper[at:], bounds.Upper)
	}
	copy(d.start, x)
	d.engine.Restart(x, warm)
	d.state, d.generalWarm = activeset.Running, warm && d.state == activeset.GaveUp
}

func (d *direct) advance(limit int) (done int, status Status, err error) {
	if d.state == activeset.GaveUp {
		return d.general.advance(limit)
	}
	switch done, d.state = d.engine.Advance(limit); d.state {
	case activeset.Optimal:
		status = Solved
	case activeset.GaveUp:
		d.general.restart(d.start, d.generalWarm)
	}
	return done, status, nil
}

func (d *direct) report(result *Result) {
	if d.state == activeset.GaveUp {
		d.general.report(result)
		return
	}
	d.engine.Point(result.X)
	result.LowerBound, result.Conflict = math.Inf(-1), false
	if d.state != activeset.Optimal {
		return
	}
	result.Conflict = d.engine.Conflict()
	// The gap allows for rounding in all of f but its constant.
	const constantRounding = 0x1p-50
	if value, err := d.objective.Value(result.X); err == nil && isFinite(value) {
		result.LowerBound = value - d.engine.Gap() - constantRounding*math.Abs(value)
	}
}

func (d *direct) defaultLimit() int { return d.general.defaultLimit() }
