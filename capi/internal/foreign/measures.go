package foreign

import (
	"errors"
	"math"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/core"
)

var (
	errPointLength = &Error{Length, "x: must have one entry for each variable"}
	errPointValue  = errors.New("x: an entry is NaN or infinite")
	errNoRows      = errors.New("mapping: has no constraint rows")
	errRowCount    = &Error{Length, "violations: must have one entry for each row"}
)

func (p *problem) checkPoint(x []float64) error {
	if len(x) != p.size {
		return errPointLength
	}
	if !(asm.MaxAbs(x) <= math.MaxFloat64) {
		return errPointValue
	}
	return nil
}

// Gap is [core.PrimalGap] or [core.DualGap], whichever is given.
func (h Problem) Gap(measure func(core.Problem, []float64) (float64, error), x []float64) (gap float64, err error) {
	err = h.read(func(p *problem) error {
		if err = p.checkPoint(x); err == nil {
			gap, err = measure(p.Problem, x)
		}
		return err
	})
	return gap, err
}

// RowViolations sets dst to the signed violations of the linear rows at x.
func (h Problem) RowViolations(dst, x []float64) error {
	return h.read(func(p *problem) error {
		if p.rows == nil {
			return errNoRows
		}
		if _, lower, _ := p.rows.Rows(); len(dst) != len(lower) {
			return errRowCount
		}
		if err := p.checkPoint(x); err != nil {
			return err
		}
		if err := p.rows.CheckBlocks(p.Blocks); err != nil {
			return err
		}
		p.rows.Violations(dst, x)
		return nil
	})
}

// PriceOfStability is [core.PriceOfStability], with the two points copied out.
func (h Problem) PriceOfStability(options core.Options, equilibrium, optimum []float64) (price *core.Stability, err error) {
	err = h.read(func(p *problem) error {
		if len(equilibrium) != p.size || len(optimum) != p.size {
			return errPointLength
		}
		if price, err = core.PriceOfStability(p.Problem, options); err == nil {
			copy(equilibrium, price.Equilibrium.X)
			copy(optimum, price.Optimum.X)
		}
		return err
	})
	return price, err
}
