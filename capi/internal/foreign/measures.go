package foreign

import (
	"cmp"
	"errors"
	"math"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/core"
)

var (
	errPointLength = &Error{Length, "x: must have one entry for each variable"}
	errPointValue  = errors.New("x: an entry is NaN or infinite")
	errNoRows      = errors.New("mapping: has no constraint rows, and there are no shared ones")
	errNoSelection = errors.New("least_norm: the price of stability compares values of f, which this selection does not change")
	errRowCount    = &Error{Length, "violations: must have one entry for each row"}
)

func allFinite(values []float64) bool { return asm.MaxAbs(values) <= math.MaxFloat64 }

func (p *problem) checkPoint(x []float64) error {
	if len(x) != p.size {
		return errPointLength
	}
	if !allFinite(x) {
		return errPointValue
	}
	return nil
}

// Gap is [core.PrimalGap] or [core.DualGap], whichever is given.
func (h Problem) Gap(measure func(core.Problem, []float64) (float64, error), x []float64) (gap float64, err error) {
	err = h.read(func(p *problem) error {
		posed, err := p.posed()
		if err = cmp.Or(err, p.checkPoint(x)); err == nil {
			gap, err = measure(posed, x)
		}
		return err
	})
	return gap, err
}

// RowViolations sets dst to the signed violations at x of the shared rows or, without those, of the mapping's.
func (h Problem) RowViolations(dst, x []float64) error {
	return h.read(func(p *problem) error {
		rows := p.pricedRows()
		if rows == nil {
			return errNoRows
		}
		if _, lower, _ := rows.Rows(); len(dst) != len(lower) {
			return errRowCount
		}
		if err := p.checkPoint(x); err != nil {
			return err
		}
		if err := rows.CheckBlocks(p.Blocks); err != nil {
			return err
		}
		rows.Violations(dst, x)
		return nil
	})
}

// PriceOfStability is [core.PriceOfStability]. Each pair is the equilibrium's and then the optimum's.
func (h Problem) PriceOfStability(options Options, x [2][]float64, results *[2]Result) (ratio float64, err error) {
	err = h.read(func(p *problem) error {
		if options.LeastNorm {
			return errNoSelection
		}
		t := translator{problem: p, outputs: results[0].Outputs}
		posed, settings, err := t.pose(options)
		if err = cmp.Or(err, p.checkRoom(x[0], &results[0].Outputs), p.checkRoom(x[1], &results[1].Outputs)); err != nil {
			return err
		}
		price, err := core.PriceOfStability(posed, settings)
		if err != nil {
			return err
		}
		for i, result := range []*core.Result{price.Equilibrium, price.Optimum} {
			copy(x[i], result.X)
			t.translate(&results[i], result)
		}
		ratio = price.Ratio
		return nil
	})
	return ratio, err
}
