package main

import (
	"fmt"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// sharing asks for the point of [0, 9]² nearest to (4, 3), subject to shared rows.
func sharing(matrix, lower, upper string) string {
	return fmt.Sprintf(`{"version": 1, "blocks": [{"set": "box", "lower": [0, 0], "upper": [9, 9]}],
		"shared": {"matrix": %s, "lower": %s, "upper": %s},
		"objective": {"type": "quadratic", "diagonal": [1, 1], "linear": [-4, -3]}}`, matrix, lower, upper)
}

func TestSharedRowsHavePrices(t *testing.T) {
	// At (2, 4) the gradient is (−2, 1). The second row is slack.
	text := sharing("[[1, 0], [1, 1], [0, 1]]", "[null, 0, 4]", "[2, 20, 8]")
	p := solveText(t, text)
	assert.Equal(t, []any{"solved", false}, []any{p.Status, p.Conflict})
	assert.InDeltaSlice(t, []float64{2, 0, -1}, p.Multipliers, 1e-9)
	assert.Empty(t, p.FarkasRay)
	assert.Regexp(t, `\nactive rows and their prices\n +row 0 +≤ 2 +price +2\n +row 2 +≥ 4 +price -1\n\n`, execute(text, "solve", "-").out)

	free := execute(sharing("[[1, 0]]", "[4]", "[4]"), "solve", "-").out
	assert.Regexp(t, `row 0 += 4 +price +0\n`, free)

	trace := filepath.Join(t.TempDir(), "trace.csv")
	stopped := solveText(t, text, "--max-iterations", "0", "--trace", trace)
	assert.Equal(t, 4.0, stopped.Violation, "the start misses the last row")
	assert.Equal(t, []string{"violation", "4"}, []string{readCSV(t, trace)[0][5], readCSV(t, trace)[1][5]})
}

func TestManyActiveRowsAreAbridged(t *testing.T) {
	const n = 20
	var indices, ones, bounds []string
	for i := range n {
		indices, ones, bounds = append(indices, strconv.Itoa(i)), append(ones, "1"), append(bounds, strconv.Itoa(i+1))
	}
	text := fmt.Sprintf(`{"version": 1, "blocks": [{"set": "free", "size": 20}], "objective": {"type": "quadratic", "diagonal": [%[2]s]},
		"shared": {"matrix": {"shape": [20, 20], "row": [%[1]s], "col": [%[1]s], "value": [%[2]s]}, "lower": [%[3]s], "upper": [%[3]s]}}`,
		strings.Join(indices, ","), strings.Join(ones, ","), strings.Join(bounds, ","))
	assert.Regexp(t, `(?s)prices\n +row 19 += 20 +price -20\n.*row 8 [^\n]*\n +and 8 more: --json gives`, execute(text, "solve", "-").out)
}

func TestInfeasibleSharedRowsComeWithARay(t *testing.T) {
	text := sharing("[[1, -1], [1, 1], [2, -2]]", "[1, 0, null]", "[null, 50, -2]")
	p := solveText(t, text)
	assert.Equal(t, []any{"infeasible", true, true, ""}, []any{p.Status, p.Certified, p.Conflict, p.LeastViolationStatus})
	assert.Nil(t, p.LowerBound)
	assert.Positive(t, p.Violation)

	// The ray's one inequality, cᵀx ≤ bound with c = slope·(1, −1), must fail on all of the box.
	ray := p.FarkasRay
	require.Len(t, ray, 3)
	assert.True(t, ray[0] < 0 && ray[1] == 0 && ray[2] > 0, ray)
	slope := ray[0] + 2*ray[2]
	assert.Greater(t, -9*max(slope, -slope), ray[0]-2*ray[2])
	require.Len(t, p.ConflictingRows, 2)
	assert.ElementsMatch(t, []int{0, 2}, []int{p.ConflictingRows[0].Index, p.ConflictingRows[1].Index})

	summary := execute(text, "solve", "-").out
	assert.Regexp(t, `(?s)^status +infeasible: NO POINT MEETS ALL THE SHARED ROWS.*shared rows in conflict.*row 0 +its lower bound`, summary)
	assert.Regexp(t, `row 2 +its upper bound`, summary)
	assert.NotContains(t, summary, "price")
}

func TestSoftRowsMayConflictWithinSharedOnes(t *testing.T) {
	// x₁ ≥ 1 is soft and x₁ ≤ 0.25 hard, so F = −0.75 pushes against the hard row.
	text := strings.Replace(nearest("[[0, 1], [1, 0]]", "[0, 1]", "[1, null]"), `"mapping"`,
		`"shared": {"matrix": [[1, 0]], "lower": [null], "upper": [0.25]}, "mapping"`, 1)
	p := solveText(t, text)
	assert.Equal(t, []any{"solved", true}, []any{p.Status, p.Conflict})
	assert.InDeltaSlice(t, []float64{0.75}, p.Multipliers, 1e-9)
	assert.Regexp(t, `(?s)the mapping's rows in conflict\n +row 1 +0.75 below.*prices\n +row 0 +≤ 0.25 +price +0.75`, execute(text, "solve", "-").out)
}

func TestAProgramsRowsHavePricesAndNames(t *testing.T) {
	// Coal and gas cost 20 and 25 at the margin, so 20 + λ₁ + λ₂ = 0 and 25 + λ₁ + 0.4λ₂ = 0.
	p := decode(t, execute("", "solve", "--json", dispatchPath))
	assert.Equal(t, []string{"demand", "carbon"}, p.RowNames)
	assert.InDeltaSlice(t, []float64{-85.0 / 3, 25.0 / 3}, p.Multipliers, 1e-6)
	assert.Regexp(t, `demand += 130 +price -28.33333\n +carbon +≤ 70 +price +8.333333\n`, execute("", "solve", dispatchPath).out)

	conflict := solveText(t, impossible)
	assert.Equal(t, []string{"floor", "total", "ceiling"}, conflict.RowNames)
	require.Len(t, conflict.FarkasRay, 3)
	// With x ≥ 0 alone, the weights must leave a·x ≤ b with a ≥ 0 and b < 0.
	floor, total, ceiling := conflict.FarkasRay[0], conflict.FarkasRay[1], conflict.FarkasRay[2]
	assert.True(t, floor < 0 && total == 0 && floor+2*ceiling >= -1e-12*ceiling && 3*floor+ceiling < 0, conflict.FarkasRay)
}

func TestAMaximumRisesWithABoundAtTheRateOfItsMultiplier(t *testing.T) {
	// The greatest 4x − x² with x ≤ b rises at 4 − 2b.
	p := solveText(t, "OBJSENSE MAX\nROWS\n N f\n L r\nCOLUMNS\n x f 4 r 1\nRHS\n r 0.5\nQUADOBJ\n x x -2\nENDATA\n")
	assert.InDeltaSlice(t, []float64{3}, p.Multipliers, 1e-9)
}

// tied has the priority x₃ ≥ 2, which X lets miss by 1, and then an objective that is least wherever x₁ + 2x₂ = 5.
const tied = `{"version": 1, "blocks": [{"set": "box", "lower": [0, 0, 0], "upper": [9, 9, 1]}], "start": [5, 0, 0],
	"priorities": [{"type": "violation", "matrix": [[0, 0, 1]], "lower": [2], "upper": [null]}],
	"objective": {"type": "sum", "terms": [{"type": "quadratic", "constant": 70},
		{"type": "violation", "matrix": [[1, 2, 0]], "lower": [5], "upper": [5]}]}}`

func TestLeastNormReportsTheFilesOwnFigures(t *testing.T) {
	trace := filepath.Join(t.TempDir(), "trace.csv")
	p := solveText(t, tied, "--select", "least-norm", "--trace", trace)
	assert.Equal(t, "solved", p.Status)
	assert.InDeltaSlice(t, []float64{1, 2, 1}, p.X, 1e-9)
	assert.InDeltaSlice(t, []float64{0.5}, p.Priorities, 1e-9)
	assert.InDelta(t, 70, p.Objective, 1e-9)
	assert.Nil(t, p.LowerBound)
	for _, row := range readCSV(t, trace)[1:] {
		objective, err := strconv.ParseFloat(row[3], 64)
		require.NoError(t, err)
		assert.GreaterOrEqual(t, objective, 70.0)
		assert.Empty(t, row[4])
	}
	assert.Regexp(t, `objective +70\nlower bound +none proven\npriority 0 +0.5\nresidual`, execute(tied, "solve", "-", "--select=least-norm").out)
}

func TestLeastNormKeepsTheSenseOfAMaximum(t *testing.T) {
	p := solveText(t, "OBJSENSE MAX\nROWS\n N f\n L r\nCOLUMNS\n x f 3 r 1\n y f 6 r 2\nRHS\n r 5\nENDATA\n", "--select", "least-norm")
	assert.InDeltaSlice(t, []float64{1, 2}, p.X, 1e-9)
	assert.InDelta(t, 15, p.Objective, 1e-9)
	assert.InDeltaSlice(t, []float64{3}, p.Multipliers, 1e-9)
	assert.Empty(t, p.Priorities)
	assert.True(t, p.LowerBound == nil && p.UpperBound == nil)
}

func TestLeastNormWithoutAnObjectiveSuitsEveryMethod(t *testing.T) {
	text := editSegment(`"objective": {"type": "quadratic", "diagonal": [1, 3]}`, `"start": [1, 0]`)
	for _, method := range methods {
		p := solveText(t, text, "--select", "least-norm", "--method", method, "--max-iterations", "1e5")
		assert.InDeltaSlice(t, []float64{0.5, 0.5}, p.X, 0.05, method)
		assert.Zero(t, p.Objective, method)
	}
}

func TestWhatCannotBeSelectedIsRefused(t *testing.T) {
	for message, o := range map[string]outcome{
		`--select: "shortest" is unknown`: execute(segment, "solve", "-", "--select", "shortest"),
		`--select: "" is unknown`:         execute(segment, "solve", "-", "--select="),
		"--select: makes the file's":      execute(segment, "solve", "-", "--select", "least-norm", "--method", "sr"),
		"priorities: a-irg":               execute(tied, "solve", "-", "--method", "a-irg"),
	} {
		assert.Equal(t, 2, o.code, message)
		assert.Contains(t, o.err, message)
	}
}
