// Package lifted states one stage of the regularization path, VI(X, F/η + ∇f),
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
package lifted

import (
	"errors"

	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/proj"
)

// The ways in which evaluating a model can end a solve, besides its own errors.
var (
	ErrNotFinite   = errors.New("the mapping, the objective or a projection gave NaN or an infinity")
	ErrNotMonotone = errors.New("the mapping is not monotone, or the objective not convex")
)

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
	Model
	Eta float64
	// Selecting is false while f is ignored and any equilibrium will do.
	Selecting bool

	// x is w[:N], u is w[N:Primal] and y is w[Primal:Size].
	N, Primal, Size int
	// Blocks cover x and then u.
	Blocks []Block

	Scale
	tangents
	scratch [4][]float64 // each of length Size; no call keeps one across another's
}

// Block is a set and its place in w.
type Block struct {
	proj.Set
	proj.Description // valid unless Described is nil
	Start, End       int

	// The set's optional interfaces, found at set-up because asserting one may allocate.
	Described proj.Described
	minimizer proj.LinearMinimizer
}

// Polyhedral reports whether the block is known to be a box, cut by at most one plane.
func (b *Block) Polyhedral() bool { return b.Described != nil && b.Center == nil && !b.Cone }

// IsBox reports whether the block's variables are independent of each other.
func (b *Block) IsBox() bool { return b.Polyhedral() && b.Normal == nil }

// New lifts a model.
func New(model Model, store *arena.Arena) (*Problem, error) {
	p := &Problem{Model: model, Blocks: make([]Block, 0, len(model.Sets)+1)}
	for _, set := range model.Sets {
		p.addBlock(set)
	}
	p.N = p.Primal
	if model.Pieces != nil && len(model.PieceOffset) > 0 {
		p.addBlock(model.PieceWeights)
	} else {
		p.Pieces = nil
	}
	if len(model.Inequalities) > 0 {
		if err := p.appendTangents(store); err != nil {
			return nil, err
		}
	}
	p.Size = p.Primal + len(p.RowLower)
	p.describe()
	p.Scale = newScale(p, store)
	for i := range p.scratch {
		p.scratch[i] = store.Floats(p.Size)
	}
	return p, nil
}

func (p *Problem) addBlock(set proj.Set) {
	b := Block{Set: set, Start: p.Primal, End: p.Primal + set.Size()}
	b.Described, _ = set.(proj.Described)
	b.minimizer, _ = set.(proj.LinearMinimizer)
	p.Blocks, p.Primal = append(p.Blocks, b), b.End
}

func (p *Problem) describe() {
	for i := range p.Blocks {
		if b := &p.Blocks[i]; b.Described != nil {
			b.Description = b.Described.Describe()
		}
	}
}

// xBlocks returns the blocks of x.
func (p *Problem) xBlocks() []Block { return p.Blocks[:len(p.Sets)] }

// Lift completes w, whose x is given, with a neutral u and y.
func (p *Problem) Lift(w []float64) {
	clear(w[p.N:])
	if p.Pieces != nil {
		p.PieceWeights.Project(w[p.N:p.Primal], w[p.N:p.Primal])
	}
}

// Coupling sets dst to (F(x)/η + Cᵀu + Aᵀy, −Cx − d, −Ax): the single-valued
// part of the operator, but for ∇f and ηy.
func (p *Problem) Coupling(dst, w []float64) error {
	x, force := w[:p.N], dst[:p.N]
	if err := p.Mapping.evaluate(force, x); err != nil {
		return err
	}
	scale(force, 1/p.Eta)
	pieces, rows := dst[p.N:p.Primal], dst[p.Primal:p.Size]
	if p.Pieces != nil && p.Selecting {
		p.Pieces.AddTransposed(force, w[p.N:p.Primal])
		p.Pieces.MultiplyRows(pieces, x, p.PieceOffset, 0)
	} else {
		clear(pieces)
	}
	if p.Rows != nil {
		if err := p.activities(rows, x); err != nil {
			return err
		}
		p.Rows.AddTransposed(force, w[p.Primal:p.Size])
	}
	scale(dst[p.N:p.Size], -1)
	return nil
}

// FullGradient sets dst to ∇f(x), leaving out the pieces.
func (p *Problem) FullGradient(dst, x []float64) error {
	if !p.Selecting {
		clear(dst)
		return nil
	}
	return p.Gradient.evaluate(dst, x)
}

// ExplicitGradient is FullGradient but for what [Problem.Resolve] treats implicitly.
func (p *Problem) ExplicitGradient(dst, x []float64) error {
	if p.Separable == nil {
		return p.FullGradient(dst, x)
	}
	clear(dst)
	for i := range p.xBlocks() {
		if p.Blocks[i].Polyhedral() {
			continue
		}
		err := p.FullGradient(dst, x)
		for j := range p.xBlocks() {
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
	if err == nil && !finite(value) {
		err = ErrNotFinite
	}
	return value, err
}

// Modulus returns the strong convexity μ of f, or 0.
func (p *Problem) Modulus() float64 {
	if p.Convexity == nil || !p.Selecting {
		return 0
	}
	return p.Convexity.StrongConvexity()
}
