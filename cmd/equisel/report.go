package main

import (
	"cmp"
	"math"
	"strconv"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/files"
	"github.com/equisel/equisel/internal/textfile"
)

// infeasible is also the status of a QPS or MPS file whose rows conflict. There the library goes
// on to choose among the points of least violation, and its own status tells how that went.
var infeasible = core.Infeasible.String()

const programConflict = "no point meets all the rows; relax one of those in conflict, or a bound of its variables"

// report is a result in the terms of the user's file, laid out as --json prints it.
type report struct {
	Status       string    `json:"status"`
	Certified    bool      `json:"certified"`
	Reason       string    `json:"reason,omitempty"`
	Error        string    `json:"error,omitempty"`
	Objective    number    `json:"objective"`
	LowerBound   number    `json:"lower_bound"`
	UpperBound   *number   `json:"upper_bound,omitempty"` // only when maximizing
	Residual     number    `json:"residual"`
	*rowReport             // only for a problem with rows
	Method       string    `json:"method"`
	Engine       string    `json:"engine"`
	Kernels      string    `json:"kernels"`
	Iterations   int       `json:"iterations"`
	ReadSeconds  float64   `json:"read_seconds"`
	SetupSeconds float64   `json:"setup_seconds"`
	SolveSeconds float64   `json:"solve_seconds"`
	Warnings     []string  `json:"warnings,omitempty"`
	Priorities   []number  `json:"priorities,omitempty"`
	X            []float64 `json:"x"`
	Names        []string  `json:"names,omitempty"`
}

func newReport(file *files.File, method core.Method, result *core.Result) *report {
	objective, bound := inFileSense(file, result)
	r := &report{
		Status: result.Status.String(), Certified: result.Certified, Reason: result.Reason,
		Objective: objective, LowerBound: bound, Residual: number(result.Residual),
		Method: method.String(), Engine: result.Engine.String(), Kernels: asm.Level(), Iterations: result.Iterations,
		Warnings: file.Warnings, Priorities: numbers(result.Priorities), X: result.X, Names: file.VariableNames,
	}
	if result.Err != nil {
		r.Error = result.Err.Error()
	}
	r.rowReport = newRowReport(file, result)
	if file.Program && result.Conflict {
		r.Status, r.LeastViolationStatus, r.Reason = infeasible, r.Status, programConflict
	}
	if r.Status == infeasible {
		r.LowerBound, bound = none, none // there is no optimum to bound
	}
	if file.Maximize {
		r.LowerBound, r.UpperBound = none, &bound
	}
	return r
}

// inFileSense returns the objective and its bound with the sign that the file gives them.
func inFileSense(file *files.File, result *core.Result) (objective, bound number) {
	if file.Maximize {
		return number(0 - result.Objective), number(0 - result.LowerBound) // unlike −x, never −0
	}
	return number(result.Objective), number(result.LowerBound)
}

// bound returns the proven bound on the optimal value, on whichever side it is.
func (r *report) bound() number {
	if r.UpperBound != nil {
		return *r.UpperBound
	}
	return r.LowerBound
}

func (r *report) solutionTable() [][]string {
	table := [][]string{{"variable", "value"}}
	for i, value := range r.X {
		table = append(table, []string{textfile.Cell(r.variable(i)), number(value).cell()})
	}
	return table
}

func (r *report) variable(i int) string {
	if r.Names != nil {
		return r.Names[i]
	}
	return "x[" + strconv.Itoa(i) + "]"
}

// number is a value that is absent when it is not finite: null in JSON, and an empty cell in CSV.
type number float64

var none = number(math.NaN())

func numbers(values []float64) []number {
	converted := make([]number, len(values))
	for i, value := range values {
		converted[i] = number(value + 0) // never −0
	}
	return converted
}

func (n number) known() bool { return !math.IsNaN(float64(n)) && !math.IsInf(float64(n), 0) }

func (n number) cell() string {
	if !n.known() {
		return ""
	}
	return strconv.FormatFloat(float64(n), 'g', -1, 64)
}

func (n number) MarshalJSON() ([]byte, error) { return []byte(cmp.Or(n.cell(), "null")), nil }
