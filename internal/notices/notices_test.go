package notices

import (
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var update = flag.Bool("update", false, "write NOTICES anew")

const preface = `Equisel is under the MIT licence. Its binaries also contain the following.
The Python package holds the C library.

Portions of the command line tool are copyright © 2010 The FreeType Project (www.freetype.org),
and are used under the FreeType License.
`

// Where a module's fonts, or the licence that we choose, have their own file.
var further = map[string][]string{
	"github.com/golang/freetype": {"licenses/ftl.txt"},
	"golang.org/x/image":         {"font/gofont/ttfs/README"},
}

func goTool(t *testing.T, arguments ...string) []string {
	command := exec.Command("go", arguments...)
	command.Env = append(os.Environ(), "GOOS=linux", "GOARCH=amd64", "CGO_ENABLED=1")
	output, err := command.Output()
	require.NoError(t, err)
	return slices.Compact(slices.Sorted(slices.Values(strings.Split(strings.TrimSpace(string(output)), "\n"))))
}

// modules returns "path folder" for each module that a program links in.
func modules(t *testing.T, program string) []string {
	found := goTool(t, "list", "-deps", "-f", "{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}", program)
	return slices.DeleteFunc(found, func(line string) bool { return line == "" })
}

func heading(name string, inLibrary bool) string {
	where := "the command line tool"
	if inLibrary {
		where = "the C library and " + where
	}
	return fmt.Sprintf("\n%s\n%s, in %s\n", strings.Repeat("=", 80), name, where)
}

func licences(t *testing.T, folder string, others ...string) (text string) {
	paths, _ := filepath.Glob(filepath.Join(folder, "LICENSE*"))
	for _, other := range others {
		paths = append(paths, filepath.Join(folder, other))
	}
	require.NotEmpty(t, paths, folder)
	for _, path := range paths {
		contents, err := os.ReadFile(path)
		require.NoError(t, err)
		text += "\n" + strings.TrimSpace(strings.ToValidUTF8(strings.ReplaceAll(string(contents), "\r\n", "\n"), "©")) + "\n"
	}
	return text
}

func TestEveryLinkedModuleHasItsNotice(t *testing.T) {
	library, tool := modules(t, "../../capi"), modules(t, "../../cmd/equisel")
	require.Subset(t, tool, library, "the headings take this for granted")
	runtime, rest := preface+heading("The Go runtime and standard library", true), ""
	for _, module := range tool {
		path, folder, _ := strings.Cut(module, " ")
		rest += heading(path, slices.Contains(library, module)) + licences(t, folder, further[path]...)
	}
	if *update {
		Text = runtime + licences(t, goTool(t, "env", "GOROOT")[0]) + rest
		require.NoError(t, os.WriteFile("NOTICES", []byte(Text), 0o644))
	}
	// The wording of Go's own licence depends on its version.
	assert.True(t, strings.HasPrefix(Text, runtime) && strings.HasSuffix(Text, rest), "run go test ./internal/notices -update")
}
