package main

import (
	"fmt"
	"io"
	"os"
	"time"

	"golang.org/x/term"
)

// progress is one line of a terminal that says how far a long run has come. Nil shows nothing.
type progress struct {
	terminal     io.Writer
	columns      int
	began, shown time.Time
}

// refresh is the least time between two lines, and before the first.
const refresh = 200 * time.Millisecond

func progressOn(w io.Writer) *progress {
	if file, isFile := w.(*os.File); isFile && term.IsTerminal(int(file.Fd())) {
		p := &progress{terminal: w, columns: 80, began: time.Now()}
		if columns, _, err := term.GetSize(int(file.Fd())); err == nil && columns > 0 {
			p.columns = columns
		}
		return p
	}
	return nil
}

// of returns the function by which a phase of the run reports its measure of error.
func (p *progress) of(phase, measure string) func(value float64) {
	return func(value float64) {
		if p != nil && min(time.Since(p.began), time.Since(p.shown)) >= refresh {
			p.shown = time.Now()
			p.print(fmt.Sprintf("%.1fs  %s: %s %.1e", time.Since(p.began).Seconds(), phase, measure, value))
		}
	}
}

func (p *progress) erase() {
	if p != nil && !p.shown.IsZero() {
		p.print("")
	}
}

// print stays out of the last column, where some terminals wrap.
func (p *progress) print(text string) {
	fmt.Fprintf(p.terminal, "\r%-*.*s\r", p.columns-1, p.columns-1, text)
}
