package core

import (
	"math"

	"github.com/equisel/equisel/internal/activeset"
	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/internal/exact"
	"github.com/equisel/equisel/internal/pivot"
	"github.com/equisel/equisel/proj"
)

// directMargin is how far inside the tolerance an exact engine must
// place x, since it estimates its error and does not bound it.
const directMargin = 10

// direct solves a small problem with a quadratic f by an exact engine.
// Whenever that gives up, the general method starts the solve over.
type direct struct {
	general   method
	engine    exact.Engine
	objective Objective
	start     []float64

	state       exact.State
	advanced    bool // until then the point is the start, whatever the engine's first guess
	generalWarm bool // the general method ran the solve before this one
}

// withDirect puts an exact engine in front of a general method, for the problems that suit one.
func withDirect(general method, problem Problem, options Options, store *arena.Arena) method {
	if options.Tolerance == NeverStop {
		return general
	}
	before := *store
	engine := newExact(problem, max(options.Tolerance, finestTolerance)/directMargin, store)
	if engine == nil {
		return general
	}
	d := &direct{general: general, engine: engine, objective: problem.Objective, start: store.Floats(problem.Size())}
	if options.Workspace != nil && store.Overflowed() {
		*store = before
		return general
	}
	return d
}

// newExact returns the engine that suits a problem, or nil.
func newExact(problem Problem, tolerance float64, store *arena.Arena) exact.Engine {
	quadratic, ok := problem.Objective.(QuadraticObjective)
	if !ok {
		return nil
	}
	p, diagonal, linear := quadratic.Quadratic()
	sets := described(problem.Blocks)
	if sets == nil || p == nil && diagonal == nil {
		return nil
	}
	rows := activeset.Problem{P: p, Diagonal: diagonal, Linear: linear, Tolerance: tolerance}
	switch mapping := problem.Mapping.(type) {
	case nil:
		return newRowEngine(&rows, sets, problem.Size(), store)
	case RowMapping:
		rows.A, rows.RowLower, rows.RowUpper = mapping.Rows()
		return newRowEngine(&rows, sets, problem.Size(), store)
	case AffineMapping:
		if pivot.Suits(sets) {
			m, q := mapping.Affine()
			return pivot.New(&pivot.Problem{Sets: sets, M: m, Offset: q, P: p, Diagonal: diagonal, Linear: linear, Tolerance: tolerance}, store)
		}
	}
	return nil
}

// described returns the sets if they all describe themselves, and otherwise nil.
func described(sets []proj.Set) []exact.Set {
	all := make([]exact.Set, len(sets))
	for i, set := range sets {
		var ok bool
		if all[i], ok = set.(exact.Set); !ok {
			return nil
		}
	}
	return all
}

// rowEngine is the active-set engine, which sees X as one box.
type rowEngine struct {
	*activeset.Engine
	boxes        []exact.Set
	lower, upper []float64 // the boxes' bounds, end to end
}

func newRowEngine(p *activeset.Problem, sets []exact.Set, n int, store *arena.Arena) exact.Engine {
	if !activeset.Suits(n, len(p.RowLower)) {
		return nil
	}
	for _, set := range sets {
		if d := set.Describe(); d.Normal != nil || d.Center != nil || d.Cone {
			return nil
		}
	}
	p.Lower, p.Upper = store.Floats(n), store.Floats(n)
	return &rowEngine{Engine: activeset.New(p, store), boxes: sets, lower: p.Lower, upper: p.Upper}
}

func (r *rowEngine) Restart(start []float64, warm bool) {
	at := 0
	for _, box := range r.boxes {
		bounds := box.Describe()
		copy(r.lower[at:], bounds.Lower)
		at += copy(r.upper[at:], bounds.Upper)
	}
	r.Engine.Restart(start, warm)
}

func (d *direct) restart(x []float64, warm bool) {
	copy(d.start, x)
	d.engine.Restart(x, warm)
	d.advanced = false
	d.state, d.generalWarm = exact.Running, warm && d.state == exact.GaveUp
}

func (d *direct) advance(limit int) (done int, status Status, err error) {
	if d.state == exact.GaveUp {
		return d.general.advance(limit)
	}
	d.advanced = true
	switch done, d.state = d.engine.Advance(limit); d.state {
	case exact.Optimal:
		status = Solved
	case exact.GaveUp:
		d.general.restart(d.start, d.generalWarm)
	}
	return done, status, nil
}

func (d *direct) report(result *Result) {
	if d.state == exact.GaveUp {
		d.general.report(result)
		return
	}
	if d.advanced {
		d.engine.Point(result.X)
	}
	result.LowerBound, result.Conflict = math.Inf(-1), false
	if d.state != exact.Optimal {
		return
	}
	result.Conflict = d.engine.Conflict()
	// The gap allows for rounding in all of f but its constant.
	const constantRounding = 0x1p-50
	if value, err := d.objective.Value(result.X); err == nil && isFinite(value) {
		result.Objective, result.LowerBound = value, value-d.engine.Gap()-constantRounding*math.Abs(value)
	}
}

func (d *direct) defaultLimit() int { return d.general.defaultLimit() }
