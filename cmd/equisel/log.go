package main

import (
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/core"
)

// iterationLog is the table of --verbose, with a line for each observation.
type iterationLog struct {
	w    io.Writer
	last int // the iteration of the last line
}

const logColumns = "%8s %15s %15s %10s %10s %10s  %s\n"

// newIterationLog prints the heading.
func newIterationLog(w io.Writer, h *history, options core.Options) *iterationLog {
	l, p := &iterationLog{w: w, last: -1}, h.file.Problem
	rows := 0
	for _, part := range []any{p.Shared, p.Mapping} {
		if withRows, ok := part.(core.RowMapping); ok {
			_, lower, _ := withRows.Rows()
			rows += len(lower)
		}
	}
	l.print("equisel %s (kernels: %s)\n", version, asm.Level())
	l.print("variables %d, blocks %d, rows %d, priorities %d\n", p.Size(), len(p.Blocks), rows, len(p.Priorities))
	l.print("method %v, tolerance %g\n\n", options.Method, max(options.Tolerance, 0))
	l.print(logColumns, "iter", "objective", h.boundSide()+" bound", "residual", "violation", "seconds", "engine")
	return l
}

func (l *iterationLog) show(s sample) {
	l.last = s.iteration
	l.print(logColumns, strconv.Itoa(s.iteration), s.objective.digits(7), s.bound.digits(7),
		s.residual.digits(2), s.violation.digits(2), number(s.elapsed.Seconds()).digits(2), s.engine)
}

func (l *iterationLog) end(s sample) {
	if s.iteration != l.last {
		l.show(s)
	}
	l.print("%s\n", strings.Repeat("-", 94))
}

func (l *iterationLog) print(format string, arguments ...any) {
	_, _ = fmt.Fprintf(l.w, format, arguments...) // the solve matters more than its display
}

func (n number) digits(count int) string {
	if !n.known() {
		return "-"
	}
	return strconv.FormatFloat(float64(n), 'e', count, 64)
}
