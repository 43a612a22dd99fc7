package main

import (
	"fmt"
	"io"
	"os"
	"time"

	"golang.org/x/term"
)

// progressInterval is the time before the line first shows, and between its updates.
const progressInterval = 250 * time.Millisecond

// progress is one line of a terminal, rewritten as a long solve goes on.
type progress struct {
	terminal io.Writer
	width    int           // that the line may take without wrapping
	shownAt  time.Duration // zero until the line has been shown
}

// newProgress returns nil unless w is a terminal.
func newProgress(w io.Writer) display {
	file, ok := w.(*os.File)
	if !ok || !term.IsTerminal(int(file.Fd())) {
		return nil
	}
	width, _, err := term.GetSize(int(file.Fd()))
	if err != nil || width == 0 {
		width = 80
	}
	return &progress{terminal: w, width: width - 1}
}

func (p *progress) show(s sample) {
	if s.elapsed-p.shownAt < progressInterval {
		return
	}
	p.shownAt = s.elapsed
	p.rewrite(fmt.Sprintf("%.1fs  iteration %d  residual %.2e  objective %.7g", s.elapsed.Seconds(), s.iteration, s.residual, s.objective))
}

func (p *progress) end(sample) {
	if p.shownAt > 0 {
		p.rewrite("")
	}
}

// rewrite pads with spaces, which needs no escape sequence that a terminal might lack.
func (p *progress) rewrite(line string) {
	_, _ = fmt.Fprintf(p.terminal, "\r%-*.*s\r", p.width, p.width, line) // the solve matters more than its display
}
