// Package stage states one stage of the regularization path, VI(X, F/η + ∇f),
// in a form that every engine can solve and that can be judged in any units.
//
// Rows and kinks get variables of their own, which leaves a smooth monotone
// problem in w = (x, u, y):
//
//	0 ∈ F(x)/η + ∇f(x) + Cᵀu + Aᵀy + N_X(x)
//	0 ∈ −(Cx + d) + N_U(u)
//	0 ∈ −Ax + ηy + ∂σ(y)
//
// Here u weighs the pieces of an objective max uᵀ(Cx + d), y holds the multipliers
// of the rows, and σ is the support function of their bounds. The last line says
// that ηy is the rows' violation; unlike a penalty it stays well conditioned as η → 0.
// A shared row is hard: it lacks that term, and ηy is its price.
package stage

import (
	"errors"

	"github.com/equisel/equisel/core/internal/form"
	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/internal/linalg"
)

// ErrNotMonotone ends a solve in which two points showed that a callback is not monotone.
var ErrNotMonotone = errors.New("the mapping is not monotone, or the objective not convex")

// State is how an engine stands with a stage.
type State int

// The states.
const (
	Running   State = iota
	Converged       // the residual has met its goal
	Stalled         // it has stopped falling
	Diverged        // the iterates have left every plausible scale
)

// Problem is the stage at Eta.
type Problem struct {
	form.Model
	Eta float64 // set by SetEta
	// Selecting is false while f is ignored and any equilibrium will do.
	Selecting bool

	// x is w[:N], u is w[N:Primal] and y is w[Primal:Size], where the hard rows' start at Hard.
	Primal, Hard, Size int
	// Blocks cover x and then u.
	Blocks []form.Block

	Scale
	// pieces·x + pieceOffset are those of all the objective's maxima. Rows holds the hard ones too.
	pieces, rows stack
	pieceOffset  []float64
	rowOffset    []float64    // nil without inequalities
	soft         form.Rows    // the model's own
	scratch      [4][]float64 // each of length Size; no call keeps one across another's
}

// New lifts a model.
func New(model form.Model, store *arena.Arena) (*Problem, error) {
	p := &Problem{Model: model, Blocks: model.Blocks, Primal: model.N}
	if err := errors.Join(p.stackPieces(store), p.stackRows(store)); err != nil {
		return nil, err
	}
	p.Scale = newScale(p, store)
	store.Vectors(p.Size, &p.scratch[0], &p.scratch[1], &p.scratch[2], &p.scratch[3])
	return p, nil
}

// Lift completes w, whose x is given, with a neutral u and y.
func (p *Problem) Lift(w []float64) {
	clear(w[p.N:])
	for _, b := range p.Blocks[len(p.Model.Blocks):] {
		b.Project(w[b.Start:b.End], w[b.Start:b.End])
	}
}

// Coupling sets dst to (F(x)/η + Cᵀu + Aᵀy, −Cx − d, −Ax): the single-valued
// part of the operator, but for ∇f and ηy.
func (p *Problem) Coupling(dst, w []float64) error {
	x, force := w[:p.N], dst[:p.N]
	if err := p.Mapping.Evaluate(force, x); err != nil {
		return err
	}
	linalg.Scale(force, 1/p.Eta)
	pieces, rows := dst[p.N:p.Primal], dst[p.Primal:p.Size]
	if p.Pieces != nil && p.Selecting {
		p.pieces.AddTransposed(force, w[p.N:p.Primal])
		p.pieces.MultiplyRows(pieces, x, p.pieceOffset, 0)
	} else {
		clear(pieces)
	}
	if p.Rows != nil {
		if err := p.activities(rows, x); err != nil {
			return err
		}
		p.Rows.AddTransposed(force, w[p.Primal:p.Size])
	}
	linalg.Scale(dst[p.N:p.Size], -1)
	return nil
}

// FullGradient sets dst to ∇f(x), leaving out the pieces.
func (p *Problem) FullGradient(dst, x []float64) error {
	if !p.Selecting {
		clear(dst)
		return nil
	}
	return p.Gradient.Evaluate(dst, x)
}

// ExplicitGradient is FullGradient but for what [Problem.Resolve] treats implicitly.
func (p *Problem) ExplicitGradient(dst, x []float64) error {
	if p.Separable == nil {
		return p.FullGradient(dst, x)
	}
	clear(dst)
	for i := range p.Model.Blocks {
		if p.Blocks[i].Polyhedral() {
			continue
		}
		err := p.FullGradient(dst, x)
		for j := range p.Model.Blocks {
			if b := &p.Blocks[j]; b.Polyhedral() {
				clear(dst[b.Start:b.End])
			}
		}
		return err
	}
	return nil
}

// Value returns f(x), or 0 while not selecting.
func (p *Problem) Value(x []float64) (float64, error) {
	if !p.Selecting {
		return 0, nil
	}
	value, err := p.Objective.Value(x)
	if err == nil && !linalg.Finite(value) {
		err = form.ErrNotFinite
	}
	return value, err
}

// Modulus returns the strong convexity μ of f, or 0.
func (p *Problem) Modulus() float64 {
	if !p.Selecting {
		return 0
	}
	return max(p.Model.Modulus(), 0)
}
