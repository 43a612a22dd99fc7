// Command paper repeats the experiment of Kaushik and Yousefian: the best equilibrium
// of a Cournot game among 4 firms on 3 nodes, by aRB-IRG and by SR, beside auto.
// It prints where each method ends and draws how it got there.
package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"text/tabwriter"
	"time"

	"github.com/equisel/equisel/internal/chart"
)

func main() {
	paths := flag.Int("paths", 25, "number of sample paths")
	budget := flag.Int("evaluations", 200_000, "evaluations of one firm's gradient on each path")
	picture := flag.String("plot", "paper.png", "the picture to write, a .png or .svg `file`")
	flag.Parse()
	if err := run(os.Stdout, *paths, *budget, *picture); err != nil {
		fmt.Fprintln(os.Stderr, "paper:", err)
		os.Exit(1)
	}
}

func run(out io.Writer, paths, budget int, picture string) error {
	if paths < 1 || budget < srEvaluations {
		return errors.New("at least 1 path and 8 evaluations are needed")
	}
	if err := chart.CheckName(picture); err != nil {
		return err
	}
	found, err := experiment(paths, budget)
	if err != nil {
		return err
	}
	if err := found.print(out); err != nil {
		return err
	}
	if err := found.figure(paths).Save(picture); err != nil {
		return err
	}
	_, err = fmt.Fprintln(out, "\nWrote", picture)
	return err
}

// print writes a table of where each method ends.
func (f findings) print(out io.Writer) error {
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "γ₀, η₀\tmethod\titerations\ttime a path\tdual gap ≥\tprimal gap\ttotal cost")
	row := func(setting string, c course) {
		last := c.samples[len(c.samples)-1]
		fmt.Fprintf(table, "%s\t%s\t%d\t%v\t%.2e\t%.2e\t%.3f\n",
			setting, c.name, last.iterations, c.elapsed.Round(time.Microsecond), last.dualGap, last.primalGap, last.totalCost)
	}
	for _, t := range f.trials {
		for _, c := range append(t.randomized, t.sequential) {
			row(fmt.Sprintf("%g, %g", t.gamma0, t.eta0), c)
		}
	}
	row("none", f.auto)
	return table.Flush()
}
