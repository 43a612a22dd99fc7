package foreign

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/equisel/equisel/core"
)

// Options is an equisel_options.
type Options struct {
	core.Options
	LeastNorm bool
	// Observer takes the place of core's.
	Observer func(Result)
}

// Output is an equisel_output: the caller's array, and how many entries there are for it.
type Output struct {
	Values []float64
	Count  int
}

// Outputs are the arrays of an equisel_result.
type Outputs struct{ Multipliers, FarkasRay, Priorities Output }

// Result is an equisel_result. Its vectors are in Outputs, since core's belong
// to a solver that another thread may use next. Only an observer is lent X.
type Result struct {
	core.Result
	Outputs Outputs
}

var (
	errMultiplierRoom = &Error{Length, "multipliers: the capacity is neither 0 nor enough for the rows"}
	errRayRoom        = &Error{Length, "farkas_ray: the capacity is neither 0 nor enough for the rows"}
	errPriorityRoom   = &Error{Length, "priorities: the capacity is neither 0 nor enough for them"}
)

// checkRoom refuses before a solve what could not be delivered after it.
func (p *problem) checkRoom(outputs *Outputs) error {
	rows := 0
	if priced := p.pricedRows(); priced != nil {
		_, lower, _ := priced.Rows()
		rows = len(lower)
	}
	switch {
	case tooShort(outputs.Multipliers.Values, rows):
		return errMultiplierRoom
	case tooShort(outputs.FarkasRay.Values, rows):
		return errRayRoom
	case tooShort(outputs.Priorities.Values, len(p.Priorities)):
		return errPriorityRoom
	}
	return nil
}

func (o *Output) fill(values []float64) {
	copy(o.Values, values)
	o.Count = len(values)
}

// translator poses a problem to core, and gives the results in the caller's terms.
type translator struct {
	problem   *problem
	leastNorm bool
	outputs   Outputs // those of the running call
}

func (t *translator) pose(options Options) (core.Problem, core.Options, error) {
	posed := t.problem.Problem
	if len(t.problem.looseTerms) > 0 {
		return posed, options.Options, errLooseTerms
	}
	if t.leastNorm = options.LeastNorm; t.leastNorm {
		posed = posed.LeastNorm()
	}
	if observer := options.Observer; observer != nil {
		options.Options.Observer = func(result *core.Result) {
			shown := t.translate(result)
			shown.X = result.X
			observer(shown)
		}
	}
	return posed, options.Options, nil
}

// explain renames the priority that least-norm selection made of the objective.
func (t *translator) explain(err error) error {
	name := fmt.Sprintf("priorities[%d]", len(t.problem.Priorities))
	if err == nil || !t.leastNorm || !strings.Contains(err.Error(), name) {
		return err
	}
	return errors.New(strings.ReplaceAll(err.Error(), name, "objective, which least-norm selection makes a priority"))
}

func (t *translator) translate(from *core.Result) Result {
	r := Result{*from, t.outputs}
	if t.leastNorm {
		own := len(t.problem.Priorities)
		r.Objective, r.LowerBound = 0, math.Inf(-1) // core's are the norm's
		if len(r.Priorities) > own {
			r.Objective, r.Priorities = r.Priorities[own], r.Priorities[:own]
		}
	}
	r.Outputs.Multipliers.fill(r.Multipliers)
	r.Outputs.FarkasRay.fill(r.FarkasRay)
	r.Outputs.Priorities.fill(r.Priorities)
	r.X, r.Multipliers, r.FarkasRay, r.Priorities = nil, nil, nil, nil
	return r
}
