package model

import (
	"errors"
	"fmt"

	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/internal/linalg/definite"
)

// property is what a model asks of its square matrix.
type property struct {
	test     func(*definite.Tester, *blocks.Matrix) definite.Verdict
	violated error
}

var (
	monotone = property{(*definite.Tester).Monotone, errors.New("matrix: the mapping is not monotone")}
	convex   = property{(*definite.Tester).NearlyConvex, errors.New("matrix: the quadratic is not convex")}

	errAsymmetric = errors.New("matrix: not symmetric")
)

// guard keeps a property true of a matrix through updates.
type guard struct {
	property
	tester    *definite.Tester
	candidate *blocks.Matrix // where an update is tried first
	least     float64        // a lower bound on the eigenvalues of the accepted matrix
	shift     float64        // what proves it semidefinite, if only its rounding let it pass
}

func newGuard(m *blocks.Matrix, p property) (*guard, error) {
	if rows, columns := m.Shape(); rows != columns || rows == 0 {
		return nil, fmt.Errorf("matrix: must be square and not empty, but is %d by %d", rows, columns)
	}
	tester := definite.NewTester(m)
	verdict := p.test(tester, m)
	if verdict.Flaw != definite.None {
		return nil, p.explain(verdict, m)
	}
	return &guard{property: p, tester: tester, candidate: m.Clone(), least: verdict.Least, shift: verdict.Shift}, nil
}

func (p property) explain(verdict definite.Verdict, m *blocks.Matrix) error {
	i, j := verdict.Row, verdict.Column
	entry, _ := definite.Entry(m, i, j)
	switch verdict.Flaw {
	case definite.OneTriangle:
		return fmt.Errorf("%w: only one triangle is given, and both are needed", errAsymmetric)
	case definite.Asymmetric:
		mirror, _ := definite.Entry(m, j, i)
		return fmt.Errorf("%w: entry [%d][%d] is %g but [%d][%d] is %g", errAsymmetric, i, j, entry, j, i, mirror)
	case definite.NegativeDiagonal:
		return fmt.Errorf("%w: the diagonal entry [%d][%d] is %g", p.violated, i, i, entry)
	case definite.NegativePair:
		return fmt.Errorf("%w: xᵀMx is negative for some x in the plane of variables %d and %d", p.violated, i, j)
	default:
		return fmt.Errorf("%w: xᵀMx is negative for some x", p.violated)
	}
}

// admit checks the values of an update, which the caller must then apply.
func (g *guard) admit(values []float64) error {
	if err := g.candidate.SetValues(values); err != nil {
		return err
	}
	switch verdict := g.test(g.tester, g.candidate); verdict.Flaw {
	case definite.None:
		g.least, g.shift = verdict.Least, verdict.Shift
		return nil
	case definite.Asymmetric, definite.OneTriangle:
		return errAsymmetric
	default:
		return g.violated
	}
}
