package main

import (
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/internal/chart"
	"github.com/equisel/equisel/internal/textfile"
)

// request is what the arguments of "equisel solve" ask for.
type request struct {
	path                  string
	method, selection     string
	options               core.Options
	iterations            count
	json, verbose         bool
	solution, trace, plot string
	warnings              []string
}

func (r *request) flags() *pflag.FlagSet {
	flags := pflag.NewFlagSet("solve", pflag.ContinueOnError)
	flags.SetOutput(io.Discard)
	flags.SortFlags = false
	o, s := &r.options, &r.options.Schedule
	flags.StringVar(&r.method, "method", "auto", "the method's `name`: auto, arb-irg, a-irg or sr")
	flags.StringVar(&r.selection, "select", "", "a last `rule` among the answers: least-norm takes that of least ‖x‖")
	flags.Float64Var(&o.Tolerance, "tol", 1e-6, "the relative `accuracy` of solved; 0 never stops early")
	flags.Var(&r.iterations, "max-iterations", "stop after this many iterations (default: the method's own limit)")
	flags.DurationVar(&o.TimeLimit, "time-limit", 0, "stop after this long, such as 500us or 2s")
	flags.Uint64Var(&o.Seed, "seed", 0, "the `number` that fixes the sequence of blocks in arb-irg")
	flags.Float64Var(&s.Gamma0, "gamma0", 0, "the first `step` size, γ₀ (default: from the problem's scale)")
	flags.Float64Var(&s.Eta0, "eta0", 0, "the first `weight` of the objective, η₀ (default: from the problem's scale)")
	flags.Float64Var(&s.A, "a", 0, "the `exponent` in γ = γ₀/(k+1)^a (default: to suit the sets)")
	flags.Float64Var(&s.B, "b", 0, "the `exponent` in η = η₀/(k+1)^b (default: to suit the sets)")
	flags.Float64Var(&s.R, "r", 0, "the `exponent` in the averaging weights γ^r (default 0)")
	flags.BoolVar(&r.json, "json", false, "print one JSON object in place of the summary")
	flags.BoolVarP(&r.verbose, "verbose", "v", false, "print an iteration log, on standard error")
	flags.StringVar(&r.solution, "solution", "", "write x to `FILE.csv`")
	flags.StringVar(&r.trace, "trace", "", "write the course of the residual and the objective to `FILE.csv`")
	flags.StringVar(&r.plot, "plot", "", "draw that course in `FILE.png` or FILE.svg")
	return flags
}

func parseRequest(arguments []string) (*request, error) {
	r := new(request)
	flags := r.flags()
	if err := flags.Parse(arguments); err != nil {
		return nil, fmt.Errorf("%w (see equisel help)", err)
	}
	if flags.NArg() != 1 {
		return nil, fmt.Errorf("solve needs one FILE, or - for standard input, but got %q", flags.Args())
	}
	r.path = flags.Arg(0)
	if err := r.settleOptions(flags); err != nil {
		return nil, err
	}
	return r, r.checkOutputs(flags)
}

// settleOptions deals with zeros, which to the library mean "the default" and here mean zero.
func (r *request) settleOptions(flags *pflag.FlagSet) (err error) {
	o := &r.options
	if o.Method, err = core.ParseMethod(r.method); err != nil {
		return fmt.Errorf("--%w", err)
	}
	if flags.Changed("select") && !strings.EqualFold(r.selection, leastNorm) {
		return fmt.Errorf("--select: %q is unknown; the one rule is %s", r.selection, leastNorm)
	}
	switch {
	case o.Tolerance == 0:
		o.Tolerance = core.NeverStop
	case o.Tolerance < 0 || o.Tolerance >= 1 || math.IsNaN(o.Tolerance):
		return fmt.Errorf("--tol: must be at least 0 and below 1, not %g", o.Tolerance)
	}
	if flags.Changed("time-limit") && o.TimeLimit <= 0 {
		return errors.New("--time-limit: must be positive; leave it out for no limit")
	}
	for _, name := range []string{"gamma0", "eta0", "a", "b", "r"} {
		if !flags.Changed(name) {
			continue
		}
		value, _ := flags.GetFloat64(name)
		if math.IsNaN(value) || math.IsInf(value, 0) {
			return fmt.Errorf("--%s: must be finite, not %g", name, value)
		}
		if value <= 0 && name != "r" {
			return fmt.Errorf("--%s: must be positive, not %g; leave it out for the default", name, value)
		}
		if o.Method == core.Auto {
			r.warnings = append(r.warnings, fmt.Sprintf("--%s has no effect on the method auto", name))
		}
	}
	return nil
}

// checkOutputs finds a bad name before the solve, whose time would otherwise be lost.
func (r *request) checkOutputs(flags *pflag.FlagSet) error {
	taken := []string{r.path}
	for _, name := range []string{"solution", "trace", "plot"} {
		if !flags.Changed(name) {
			continue
		}
		path := flags.Lookup(name).Value.String()
		var err error
		switch {
		case path == "" || path[0] == '-':
			err = fmt.Errorf("needs the name of a file, not %q", path)
		case slices.ContainsFunc(taken, func(other string) bool { return sameFile(path, other) }):
			err = fmt.Errorf("%s is already the input or another output", path)
		case name == "plot":
			err = chart.CheckName(path)
		}
		if err == nil {
			err = textfile.CheckWritable(path)
		}
		if err != nil {
			return fmt.Errorf("--%s: %w", name, err)
		}
		taken = append(taken, path)
	}
	return nil
}

func sameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	if errA != nil || errB != nil {
		return filepath.Clean(a) == filepath.Clean(b)
	}
	return infoA.Mode().IsRegular() && os.SameFile(infoA, infoB)
}

// count is a flag for a whole number, which may be written like 1e6.
type count struct {
	value int
	given bool
}

func (c *count) Set(text string) error {
	number, err := strconv.ParseFloat(text, 64)
	if err != nil || number < 0 || number != math.Trunc(number) {
		return errors.New("must be a whole number, 0 or more")
	}
	c.value, c.given = math.MaxInt, true
	if number < math.MaxInt {
		c.value = int(number)
	}
	return nil
}

func (c *count) String() string { return strconv.Itoa(c.value) }
func (c *count) Type() string   { return "count" }
