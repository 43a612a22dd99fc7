package core_test

import (
	"errors"
	"flag"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/internal/rational"
)

var (
	differentialCount  = flag.Int("differential", 2000, "how many problems to compare with their exact answers")
	differentialFirst  = flag.Uint64("differential.first", 0, "the seed of the first")
	differentialFolder = flag.String("differential.write", "", "a folder for the file of each false or unanswered problem")
)

// Each of these has a trap: a held cost or a weak row that hides an error, a real entry that looks like
// noise, nearly dependent rows that let x slip, and a point so far out that it loses a cost or an offset.
func TestDifferentialOnHardSeeds(t *testing.T) {
	for _, seed := range []uint64{
		7691, 32888, 35931, 84735, 175383, 197581, 242735, 270431, 361339, 392611, 401520,
		463337, 468202, 534139, 738088, 855716, 939467, 995009, 1018139, 1046056, 1135977, 1149917, 2116567, 3558806, 4191454, 4621522,
	} {
		c, err := rational.Draw(seed)
		require.NoError(t, err)
		assert.NoError(t, c.Judge(built(core.Solve(built(c.Problem.Build()), core.Options{}))), "%v", c)
	}
}

func TestDifferential(t *testing.T) {
	var all tally
	groups, reasons := map[string]tally{}, map[string]int{}
	for i := range *differentialCount {
		c, err := rational.Draw(*differentialFirst + uint64(i))
		require.NoError(t, err)
		problem, err := c.Problem.Build()
		require.NoError(t, err, "%v", c)
		result, err := core.Solve(problem, core.Options{})
		require.NoError(t, err, "%v", c)

		outcome := tally{cases: 1, setAside: len(c.SetAside)}
		switch fault := c.Judge(result); {
		case errors.Is(fault, rational.ErrUncertified):
			outcome.uncertified++
			report(t, c, result, "false", fault)
		case fault != nil:
			outcome.wrong++
			report(t, c, result, "false", fault)
		case result.Status != c.Answer.Status:
			outcome.unanswered++
			report(t, c, result, "unanswered", result.Status)
		default:
			outcome.answered++
		}
		all = all.plus(outcome)
		for _, name := range groupsOf(c) {
			groups[name] = groups[name].plus(outcome)
		}
		for _, reason := range c.SetAside {
			reasons[reason]++
		}
	}

	table := fmt.Sprintf("%-26s %8s %8s %10s %6s %11s %9s\n", "", "cases", "answered", "unanswered", "wrong", "uncertified", "set aside")
	for _, name := range slices.Sorted(maps.Keys(groups)) {
		table += fmt.Sprintf("%-26s %v\n", name, groups[name])
	}
	t.Logf("\n%s%-26s %v\nset aside for: %v", table, "all", all, reasons)
	assert.Zero(t, all.wrong+all.uncertified, "false results")
	assert.GreaterOrEqual(t, 1000*all.answered, 995*all.cases, "%d of %d answered", all.answered, all.cases)
}

// A tally counts outcomes. Both the wrong and the uncertified are false.
type tally struct{ cases, answered, unanswered, wrong, uncertified, setAside int }

func (a tally) plus(b tally) tally {
	return tally{
		a.cases + b.cases, a.answered + b.answered, a.unanswered + b.unanswered,
		a.wrong + b.wrong, a.uncertified + b.uncertified, a.setAside + b.setAside,
	}
}

func (a tally) String() string {
	return fmt.Sprintf("%8d %8d %10d %6d %11d %8.1f%%", a.cases, a.answered, a.unanswered, a.wrong, a.uncertified,
		100*float64(a.setAside)/float64(a.cases+a.setAside))
}

func groupsOf(c rational.Case) []string {
	names := []string{"kind: " + c.Kind, "answer: " + c.Answer.Status.String()}
	if c.Answer.Conflict {
		names = append(names, "answer: conflict")
	}
	for _, feature := range c.Features {
		names = append(names, "feature: "+feature)
	}
	return names
}

// report logs a case that was not answered and, if asked, writes its file.
func report(t *testing.T, c rational.Case, result *core.Result, outcome string, cause any) {
	t.Helper()
	t.Logf("%s: %v: %s\nexact: %v\nfound: %v, conflict %v, f = %v, x = %v", outcome, c,
		strings.ReplaceAll(fmt.Sprint(cause), "\n", "; "), c.Answer, result.Status, result.Conflict, result.Objective, result.X)
	if *differentialFolder == "" {
		return
	}
	file, err := c.Problem.File()
	require.NoError(t, err)
	require.NoError(t, os.MkdirAll(*differentialFolder, 0o755))
	require.NoError(t, os.WriteFile(filepath.Join(*differentialFolder, fmt.Sprintf("%s-%d.json", outcome, c.Seed)), file, 0o644))
}
