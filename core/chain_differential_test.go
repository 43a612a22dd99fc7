package core_test

import (
	"bytes"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/files"
	"github.com/equisel/equisel/internal/rational"
)

var restatedCount = flag.Int("restated", 1000, "how many badly scaled problems to restate as chains")

// It shares the flags -differential.first and -differential.write.
func TestRestatedChains(t *testing.T) {
	answered := 0
	for i := range *restatedCount {
		c, err := rational.DrawChain(*differentialFirst + uint64(i))
		require.NoError(t, err)
		text := built(c.File())
		file, err := files.Read(bytes.NewReader(text), "chain.json")
		require.NoError(t, err, "%v", c)
		result, err := core.Solve(file.Problem, core.Options{})
		require.NoError(t, err, "%v", c)

		outcome := "unanswered"
		switch fault := c.Judge(result); {
		case fault != nil:
			outcome = "false"
			t.Errorf("false: %v: want %v: %s", c, c.Status, strings.ReplaceAll(fault.Error(), "\n", "; "))
		case result.Status != c.Status:
			t.Logf("unanswered: %v: want %v: %v", c, c.Status, result.Status)
		default:
			answered++
			continue
		}
		if *differentialFolder != "" {
			require.NoError(t, os.MkdirAll(*differentialFolder, 0o755))
			require.NoError(t, os.WriteFile(filepath.Join(*differentialFolder, fmt.Sprintf("restated-%s-%d.json", outcome, c.Seed)), text, 0o644))
		}
	}
	t.Logf("%d of %d answered", answered, *restatedCount)
	assert.GreaterOrEqual(t, 1000*answered, 995**restatedCount, "fewer than 99.5% answered")
}
