package main

import (
	"bytes"
	"compress/gzip"
	"encoding/csv"
	"encoding/json"
	"errors"
	"image/png"
	"io"
	"os"
	"os/signal"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/equisel/equisel/asm"
)

// segment has the equilibria x₁ + x₂ = 1, of which (0.75, 0.25) is best, at 0.375.
const segment = `{
  "version": 1,
  "blocks": [{"set": "box", "lower": [0], "upper": [1]}, {"set": "box", "lower": [0], "upper": [null]}],
  "mapping": {"type": "affine", "matrix": [[1, 1], [1, 1]], "offset": [-1, -1]},
  "objective": {"type": "quadratic", "diagonal": [1, 3]}
}`

const dispatchPath = "../../examples/dispatch.qps"

var methods = []string{"auto", "arb-irg", "a-irg", "sr"}

type outcome struct {
	code     int
	out, err string
}

func execute(input string, arguments ...string) outcome {
	var out, err strings.Builder
	code := run(arguments, console{strings.NewReader(input), &out, &err})
	return outcome{code, out.String(), err.String()}
}

// printed is the JSON object, as another program would read it.
type printed struct {
	Status                  string
	Certified               bool
	LeastViolationStatus    string `json:"least_violation_status"`
	X                       []float64
	Names, Warnings         []string
	Objective               float64
	LowerBound              *float64 `json:"lower_bound"`
	UpperBound              *float64 `json:"upper_bound"`
	Iterations              int
	Priorities, Multipliers []float64
	FarkasRay               []float64 `json:"farkas_ray"`
	RowNames                []string  `json:"row_names"`
	Violation               float64
	Conflict                bool
	ConflictingRows         []struct {
		Index     int
		Name      string
		Violation float64
	} `json:"conflicting_rows"`
}

func decode(t *testing.T, o outcome) printed {
	t.Helper()
	var p printed
	require.NoError(t, json.Unmarshal([]byte(o.out), &p), o.err)
	require.Equal(t, map[bool]int{true: 0, false: 1}[p.Status == "solved"], o.code, "the exit code for %s", p.Status)
	return p
}

func solveText(t *testing.T, input string, flags ...string) printed {
	t.Helper()
	return decode(t, execute(input, append([]string{"solve", "-", "--json"}, flags...)...))
}

func contents(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	require.NoError(t, err)
	return string(data)
}

func readCSV(t *testing.T, path string) [][]string {
	t.Helper()
	table, err := csv.NewReader(strings.NewReader(contents(t, path))).ReadAll()
	require.NoError(t, err)
	return table
}

func TestVersionAndHelp(t *testing.T) {
	assert.Equal(t, outcome{out: "equisel " + version + " (kernels: " + asm.Level() + ")\n"}, execute("", "version"))
	header, err := os.ReadFile("../../capi/equisel.h")
	require.NoError(t, err)
	assert.Contains(t, string(header), `EQUISEL_VERSION "`+version+`"`)
	help := execute("", "help")
	assert.Contains(t, help.out, "--time-limit")
	assert.Equal(t, outcome{out: help.out}, execute("", "solve", "--help"))
	assert.Equal(t, outcome{code: 2, err: help.out}, execute(""))
}

func TestJSONHasThePromisedKeys(t *testing.T) {
	var object map[string]any
	require.NoError(t, json.Unmarshal([]byte(execute(segment, "solve", "--json", "--max-iterations=0", "-").out), &object))
	for _, key := range []string{"status", "x", "objective", "residual", "lower_bound", "iterations", "setup_seconds", "solve_seconds"} {
		assert.Contains(t, object, key)
	}
	assert.Equal(t, []any{0.0, 0.0}, object["x"], "no iterations leave the start")
}

func TestBadUsageNamesTheFlag(t *testing.T) {
	for arguments, message := range map[string]string{
		"slove -":                                 `"slove"`,
		"solve":                                   "needs one FILE",
		"solve a b":                               "needs one FILE",
		"solve absent.json":                       "absent.json",
		"solve .":                                 "directory",
		"solve - --toll 1":                        "--toll",
		"solve - --method newton":                 "--method",
		"solve - --tol -1":                        "--tol",
		"solve - --tol nan":                       "--tol",
		"solve - --max-iterations -1":             "--max-iterations",
		"solve - --max-iterations 1.5":            "--max-iterations",
		"solve - --time-limit 5":                  "--time-limit",
		"solve - --time-limit 0s":                 "--time-limit",
		"solve - --seed -1":                       "--seed",
		"solve - --method sr --gamma0 0":          "--gamma0",
		"solve - --method sr --eta0 0":            "--eta0",
		"solve - --method arb-irg --a 0":          "--a",
		"solve - --method arb-irg --b 0":          "--b",
		"solve - --method arb-irg --eta0 inf":     "--eta0",
		"solve - --method arb-irg --r 1":          "r: 1",
		"solve - --plot course.jpg":               "--plot",
		"solve - --trace --json":                  "--trace",
		"solve - --trace absent/course.csv":       "--trace",
		"solve - --trace a.csv --solution a.csv":  "another output",
		"solve main_test.go --trace main_test.go": "already the input",
	} {
		o := execute(segment, strings.Fields(arguments)...)
		assert.Equal(t, 2, o.code, arguments)
		assert.Empty(t, o.out, arguments)
		assert.Contains(t, o.err, message, arguments)
	}
}

func TestScheduleIsUsedAsGiven(t *testing.T) {
	// x₁ = −γ₀F(0) = (0.25, 0.25), and with r = 0 the result is the mean of x₀ = 0 and x₁.
	p := solveText(t, segment, "--method=a-irg", "--max-iterations=1", "--gamma0=0.25", "--eta0=1", "--a=0.5", "--b=0.25", "--r=0")
	assert.InDeltaSlice(t, []float64{0.125, 0.125}, p.X, 1e-15)
	assert.Contains(t, execute(segment, "solve", "-", "--gamma0=1", "--max-iterations=1").err, "--gamma0 has no effect")
}

func TestLimitsAndRepeatability(t *testing.T) {
	for _, method := range methods {
		flags := []string{"--method", method, "--tol", "0", "--max-iterations", "5e0", "--seed", "7"}
		first := solveText(t, segment, flags...)
		assert.Equal(t, "iteration_limit", first.Status, method)
		assert.Equal(t, 5, first.Iterations, method)
		assert.Equal(t, first, solveText(t, segment, flags...), method)
		assert.Equal(t, first, solveText(t, segment, append(flags, "--trace", os.DevNull)...), "tracing changes nothing")
		assert.Equal(t, "time_limit", solveText(t, segment, "--method", method, "--tol=0", "--time-limit=1ns").Status, method)
	}
	seeded := func(seed string) []float64 {
		return solveText(t, segment, "--method=arb-irg", "--max-iterations=50", "--seed", seed).X
	}
	assert.NotEqual(t, seeded("1"), seeded("2"))
}

func TestInterruptPrintsThePointSoFar(t *testing.T) {
	guard := make(chan os.Signal, 1) // keeps a signal that comes too early from ending the test
	signal.Notify(guard, os.Interrupt)
	defer signal.Stop(guard)
	self, err := os.FindProcess(os.Getpid())
	require.NoError(t, err)

	done := make(chan outcome)
	go func() {
		done <- execute(segment, "solve", "-", "--json", "--method=arb-irg", "--tol=0", "--max-iterations=1e18")
	}()
	for {
		require.NoError(t, self.Signal(os.Interrupt))
		<-guard
		select {
		case o := <-done:
			p := decode(t, o)
			assert.Equal(t, "cancelled", p.Status)
			assert.Len(t, p.X, 2)
			return
		case <-time.After(5 * time.Millisecond):
		}
	}
}

func TestProgressLine(t *testing.T) {
	var terminal strings.Builder
	assert.Nil(t, newProgress(&terminal))
	p := &progress{terminal: &terminal, width: 20}
	p.show(sample{elapsed: progressInterval / 2})
	p.end(sample{})
	assert.Empty(t, terminal.String(), "a quick solve shows none")
	p.show(sample{elapsed: time.Second, iteration: 42})
	p.show(sample{elapsed: time.Second + 1, iteration: 43})
	p.end(sample{})
	assert.Equal(t, "\r1.0s  iteration 42  \r\r"+strings.Repeat(" ", 20)+"\r", terminal.String())
}

func TestTraceAndPlotForEveryMethod(t *testing.T) {
	for _, method := range methods {
		trace, plot := filepath.Join(t.TempDir(), "course.csv"), filepath.Join(t.TempDir(), "course.png")
		p := solveText(t, segment, "--method", method, "--max-iterations=300", "--trace", trace, "--plot", plot)
		table := readCSV(t, trace)
		assert.Equal(t, []string{"iteration", "seconds", "residual", "objective", "lower_bound"}, table[0])
		last := table[len(table)-1]
		assert.Equal(t, []string{strconv.Itoa(p.Iterations), number(p.Objective).cell()}, []string{last[0], last[3]}, method)
		assert.Greater(t, len(table), min(p.Iterations, 10), method)
		_, err := png.DecodeConfig(strings.NewReader(contents(t, plot)))
		require.NoError(t, err, method)
	}
}

func TestFailedRunKeepsOldOutput(t *testing.T) {
	trace := filepath.Join(t.TempDir(), "course.csv")
	require.NoError(t, os.WriteFile(trace, []byte("good"), 0o600))
	assert.Equal(t, 2, execute(segment[:40], "solve", "-", "--trace", trace).code)
	assert.Equal(t, "good", contents(t, trace))
}

func TestGzippedProgramWhoseNamesStayText(t *testing.T) {
	var compressed bytes.Buffer
	w := gzip.NewWriter(&compressed)
	_, err := io.WriteString(w, strings.NewReplacer("coal", `=1+1,"`, "gas", "\x1b[2J").Replace(contents(t, dispatchPath)))
	require.NoError(t, errors.Join(err, w.Close()))
	folder := t.TempDir()
	input, solution, plot := filepath.Join(folder, "<b>&.QpS.GZ"), filepath.Join(folder, "x.csv"), filepath.Join(folder, "p.svg")
	require.NoError(t, os.WriteFile(input, compressed.Bytes(), 0o600))

	o := execute("", "solve", input, "--max-iterations=0", "--solution", solution, "--plot", plot)
	require.Equal(t, 1, o.code, o.err)
	assert.NotContains(t, o.out, "\x1b")
	assert.Equal(t, [][]string{{"variable", "value"}, {`'=1+1,"`, "0"}, {"\ufffd[2J", "0"}, {"wind", "0"}}, readCSV(t, solution))
	assert.Contains(t, contents(t, plot), "&lt;b&gt;&amp;.QpS.GZ")
}

func TestWarningsReachTheUser(t *testing.T) {
	const game = `{"version": 1, "blocks": [{"set": "box", "lower": [0, 0], "upper": [1, 1]}],
		"mapping": {"type": "cournot", "cost": [[1]], "alpha": [9], "beta": [1], "sigma": 4}}`
	o := execute(game, "solve", "-", "--json", "--max-iterations=1")
	assert.Contains(t, o.err, "warning: mapping: this Cournot game is outside the sufficient condition")
	assert.Len(t, decode(t, o).Warnings, 1)
}

func TestVerboseLogsEachIterationApartFromTheAnswer(t *testing.T) {
	o := execute(segment, "solve", "-", "--verbose", "--json", "--method", "a-irg", "--max-iterations", "3")
	assert.Regexp(t, `^equisel .*\nvariables 2, blocks 2, rows 0, priorities 0\nmethod a-irg, tolerance 1e-06\n\n`+
		` +iter +objective +lower bound .*\n +1 .*\n +2 .*\n +3 .* projected_gradient\n-+\n$`, o.err)
	assert.Equal(t, "iteration_limit", decode(t, o).Status)
	assert.Contains(t, o.out, `"reason":"the limit came first`)
	assert.Regexp(t, `\nwhat to try .*raise the limit \(--max-iterations\)\n`, execute(segment, "solve", "-", "--max-iterations", "1").out)
}

func TestNoticesNameTheFonts(t *testing.T) {
	assert.Contains(t, execute("", "notices").out, "SIL OPEN FONT LICENSE")
}

func TestSavedNamesBelongToTheirOwnRows(t *testing.T) {
	const start = `{"version": 1, "blocks": [{"set": "box", "lower": [0], "upper": [1]}], "row_names": ["wall"], "rows_must_hold": true, `
	const rows = `"matrix": [[1]], "lower": [2], "upper": [3]}`
	assert.Regexp(t, `shared rows in conflict\n +wall`, execute(start+`"shared": {`+rows+`}`, "solve", "-").out)
	both := start + `"shared": {"matrix": [[1], [2]], "lower": [0, 0], "upper": [9, 1]}, "mapping": {"type": "constraints", ` + rows + `}`
	assert.Regexp(t, `(?s)ALL THE ROWS.*the mapping's rows in conflict\n +wall.*\n +row 1 `, execute(both, "solve", "-").out)
}
