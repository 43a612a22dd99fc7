// Package docs_test keeps the manual true to the code.
package docs_test

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var (
	codeBlock = regexp.MustCompile("(?s)(?:<!-- from: (\\S+) -->\n)?```(go|c|python)\n(.*?)```")
	link      = regexp.MustCompile(`\]\(([^)#:]+)(?:#[^)]*)?\)`)
)

func pages(t *testing.T) map[string]string {
	paths, err := filepath.Glob("*.md")
	require.NoError(t, err)
	texts := map[string]string{}
	for _, path := range append(paths, "../README.md", "../bench/README.md") {
		texts[path] = read(t, path)
	}
	return texts
}

func read(t *testing.T, path string) string {
	text, err := os.ReadFile(path)
	require.NoError(t, err)
	return string(text)
}

func withoutLayout(code string) string { return strings.Join(strings.Fields(code), " ") }

// Each block of code names the example or test that it is cut from, and that is what runs it.
func TestCodeIsCutFromProgramsThatRun(t *testing.T) {
	blocks := 0
	for page, text := range pages(t) {
		for _, match := range codeBlock.FindAllStringSubmatch(text, -1) {
			source, code := match[1], match[3]
			require.NotEmpty(t, source, "%s: no <!-- from: FILE --> above\n%s", page, code)
			found := strings.Contains(withoutLayout(read(t, filepath.Join("..", source))), withoutLayout(code))
			assert.True(t, found, "%s: not in %s:\n%s", page, source, code)
			blocks++
		}
	}
	assert.NotZero(t, blocks)
}

func TestLinksLeadToFiles(t *testing.T) {
	for page, text := range pages(t) {
		for _, match := range link.FindAllStringSubmatch(text, -1) {
			_, err := os.Stat(filepath.Join(filepath.Dir(page), match[1]))
			assert.NoError(t, err, page)
		}
	}
}
