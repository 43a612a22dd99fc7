package main

import (
	"cmp"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/internal/textfile"
)

// listed is how many variables or rows a summary shows, so that it fits a screen.
const listed = 12

// advice adds the flags to a reason.
var advice = map[string]string{
	core.IterationLimit.String(): " (--max-iterations)",
	core.TimeLimit.String():      " (--time-limit)",
}

// summary returns the report for people.
func (r *report) summary() string {
	var text strings.Builder
	line := func(label, format string, arguments ...any) {
		fmt.Fprintf(&text, "%-12s %s\n", label, fmt.Sprintf(format, arguments...))
	}
	line("status", "%s: %s", r.Status, r.meaning())
	if _, remedy, found := strings.Cut(r.Reason, "; "); found {
		line("what to try", "%s%s", remedy, advice[r.Status])
	}
	if r.Certified {
		line("certified", "yes: proved on the problem's own data")
	} else {
		line("certified", "no")
	}
	if r.Status == infeasible {
		line("objective", "%.9g at that infeasible point", r.Objective)
	} else {
		line("objective", "%.9g", r.Objective)
		label := "lower bound"
		if r.UpperBound != nil {
			label = "upper bound"
		}
		if bound := r.bound(); bound.known() {
			line(label, "%.9g", bound)
		} else {
			line(label, "none proven")
		}
	}
	for k, value := range r.Priorities {
		line(fmt.Sprintf("priority %d", k), "%.9g", value)
	}
	line("residual", "%.3g", r.Residual)
	if r.rowReport != nil {
		line("violation", "%.3g", r.Violation)
	}
	line("iterations", "%d of %s in %v, after %v to read and set up",
		r.Iterations, r.Method, duration(r.SolveSeconds), duration(r.ReadSeconds+r.SetupSeconds))
	if r.Engine != core.NoEngine.String() {
		line("engine", "%s", r.Engine)
	}

	if r.rowReport != nil {
		r.writeRows(&text)
	}
	text.WriteString("\n")
	writeList(&text, len(r.X), "--json or --solution", func(i int) (string, string) {
		return r.variable(i), fmt.Sprintf("% .7g", r.X[i])
	})
	return text.String()
}

func (r *report) writeRows(text *strings.Builder) {
	solved := cmp.Or(r.LeastViolationStatus, r.Status) == core.Solved.String()
	if len(r.ConflictingRows) > 0 {
		// Without a ray, the rows that x misses are known to be those at fault only at a point of least violation.
		heading, ofShared := "rows that x misses", r.sharedRowsConflict()
		switch {
		case ofShared:
			heading = "shared rows in conflict"
		case solved:
			heading = "rows in conflict"
		}
		if r.shared && !ofShared {
			heading = "the mapping's " + heading
		}
		fmt.Fprintf(text, "\n%s\n", heading)
		writeList(text, len(r.ConflictingRows), "--json", func(i int) (string, string) { return r.ConflictingRows[i].describe() })
	}
	if len(r.active) > 0 {
		if solved {
			text.WriteString("\nactive rows and their prices\n")
		} else {
			text.WriteString("\nrows and their estimated prices\n")
		}
		writeList(text, len(r.active), "--json", func(i int) (string, string) { return r.active[i].describe() })
	}
}

// sharedRowsConflict tells the solver's own infeasible from that of a program, whose violation was then minimized.
func (r *report) sharedRowsConflict() bool {
	return r.Status == infeasible && r.LeastViolationStatus == ""
}

func (r *report) meaning() string {
	solved, conflict := core.Solved.String(), r.rowReport != nil && r.Conflict
	cause, _, _ := strings.Cut(cmp.Or(r.Reason, "x is an equilibrium, and the best one"), "; ")
	switch {
	case r.sharedRowsConflict():
		return "NO POINT MEETS ALL THE SHARED ROWS"
	case r.Status == infeasible && r.LeastViolationStatus == solved:
		return "NO POINT MEETS ALL THE ROWS; x is the best of those that violate them least"
	case r.Status == infeasible:
		return "NO POINT MEETS ALL THE ROWS; the search for the best of those that violate them least ended as " + r.LeastViolationStatus
	case r.Status == solved && conflict && r.shared:
		return "x meets the shared rows; those of the mapping conflict, and x is the best of the points that violate them least"
	case r.Status == solved && r.rowReport != nil && r.shared:
		return "x meets the shared rows, and is the best equilibrium among the points that do"
	case r.Status == solved && conflict:
		return "the rows conflict; x is the best of the points that violate them least"
	case r.Status == solved && r.rowReport != nil:
		return "x meets the rows, and is the best point that does"
	case conflict:
		return "the rows conflict; " + cause
	}
	return cause
}

func (c conflict) describe() (name, miss string) {
	name = rowName(c.Name, c.Index)
	switch {
	case c.weight > 0:
		return name, fmt.Sprintf("its upper bound, with the weight %.6g", c.weight)
	case c.weight < 0:
		return name, fmt.Sprintf("its lower bound, with the weight %.6g", c.weight)
	case c.Violation < 0:
		return name, fmt.Sprintf("%.6g below its lower bound", -c.Violation)
	}
	return name, fmt.Sprintf("%.6g above its upper bound", c.Violation)
}

func (a activeRow) describe() (name, price string) {
	return rowName(a.name, a.index), fmt.Sprintf("%s %-12.7g price % .7g", a.relation, a.bound, a.price)
}

func rowName(name string, index int) string { return cmp.Or(name, fmt.Sprintf("row %d", index)) }

func writeList(text *strings.Builder, length int, flags string, item func(i int) (name, value string)) {
	for i := range min(length, listed) {
		name, value := item(i)
		fmt.Fprintf(text, "  %-9s %s\n", textfile.Printable(name), value)
	}
	if length > listed {
		fmt.Fprintf(text, "  and %d more: %s gives them all\n", length-listed, flags)
	}
}

// duration rounds to three digits.
func duration(seconds float64) time.Duration {
	exact := time.Duration(seconds * float64(time.Second))
	return exact.Round(time.Duration(math.Pow10(int(math.Log10(float64(exact+1))) - 2)))
}
