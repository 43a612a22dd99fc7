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
	// Observer takes the place of core's. It is lent x.
	Observer func(result Result, x []float64)
}

// Output is an equisel_output: the caller's array, and how many entries there are for it.
type Output struct {
	Values []float64
	Count  int
}

// Outputs are the arrays of an equisel_result.
type Outputs struct{ Multipliers, FarkasRay, Priorities Output }

// Result is an equisel_result, whose fields mean what core's do. The caller sets the arrays of Outputs, and
// a solve fills in the rest. It is passed by address, since copies of it were a tenth of a small tick.
type Result struct {
	Status                                     core.Status
	Engine                                     core.Engine
	Objective, LowerBound, Residual, Violation float64
	Conflict, Certified                        bool
	Iterations                                 int
	Err, WrongDerivative                       error
	Reason                                     string
	Outputs                                    Outputs
}

var (
	errMultiplierRoom = &Error{Length, "multipliers: the capacity is neither 0 nor enough for the rows and inequalities"}
	errRayRoom        = &Error{Length, "farkas_ray: the capacity is neither 0 nor enough for the rows and inequalities"}
	errPriorityRoom   = &Error{Length, "priorities: the capacity is neither 0 nor enough for them"}
)

// checkRoom refuses before a solve what could not be delivered after it.
func (p *problem) checkRoom(x []float64, outputs *Outputs) error {
	switch rows := p.priceCount(); {
	case len(x) != p.size:
		return errPointLength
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
	if len(o.Values) > 0 {
		copy(o.Values, values)
	}
	o.Count = len(values)
}

// translator poses a problem to core, and gives the results in the caller's terms.
type translator struct {
	problem   *problem
	leastNorm bool
	observed  bool
	outputs   Outputs // those of the running call, if it is observed
}

func (t *translator) pose(options Options) (core.Problem, core.Options, error) {
	posed, err := t.problem.posed()
	if err != nil {
		return posed, options.Options, err
	}
	if len(t.problem.looseTerms) > 0 {
		return posed, options.Options, errLooseTerms
	}
	if t.leastNorm = options.LeastNorm; t.leastNorm {
		posed = posed.LeastNorm()
	}
	if observer := options.Observer; observer != nil {
		t.observed = true
		options.Options.Observer = func(result *core.Result) {
			shown := Result{Outputs: t.outputs}
			t.translate(&shown, result)
			observer(shown, result.X)
		}
	}
	return posed, options.Options, nil
}

// explain renames the priority that least-norm selection made of the objective.
func (t *translator) explain(err error) error {
	if err == nil || !t.leastNorm {
		return err
	}
	name := fmt.Sprintf("priorities[%d]", len(t.problem.Priorities))
	if !strings.Contains(err.Error(), name) {
		return err
	}
	return errors.New(strings.ReplaceAll(err.Error(), name, "objective, which least-norm selection makes a priority"))
}

func (t *translator) translate(r *Result, from *core.Result) {
	r.Status, r.Conflict, r.Certified, r.Iterations, r.Err = from.Status, from.Conflict, from.Certified, from.Iterations, from.Err
	r.Objective, r.LowerBound, r.Residual, r.Violation = from.Objective, from.LowerBound, from.Residual, from.Violation
	r.Engine, r.WrongDerivative, r.Reason = from.Engine, from.WrongDerivative, from.Reason
	priorities := from.Priorities
	if t.leastNorm {
		own := len(t.problem.Priorities)
		r.Objective, r.LowerBound = 0, math.Inf(-1) // core's are the norm's
		if len(priorities) > own {
			r.Objective, priorities = priorities[own], priorities[:own]
		}
	}
	r.Outputs.Multipliers.fill(from.Multipliers)
	r.Outputs.FarkasRay.fill(from.FarkasRay)
	r.Outputs.Priorities.fill(priorities)
}
