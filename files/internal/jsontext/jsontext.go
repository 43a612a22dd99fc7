// Package jsontext walks JSON text without building a tree, so that a long list of
// numbers takes no memory but its final slice. Unlike encoding/json it lets through what
// people and Python write (bare words such as Infinity, comments, a trailing comma),
// and it shows its caller every key, repeated ones included. A value is its own text.
package jsontext

import (
	"encoding/json"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/equisel/equisel/internal/textfile"
)

// maxDepth bounds the scanner's recursion. The format itself nests 21 deep, with the deepest sum in a priority.
const maxDepth = 32

type scanner struct {
	text string
	at   int
}

// Check returns the one object that the text holds.
func Check(text string) (string, error) {
	s := scanner{text: text}
	if s.peek() != '{' {
		return "", s.expected("the '{' that begins a problem file")
	}
	value, err := s.value(0)
	if err == nil && s.peek() != endOfText {
		err = s.expected("the end of the file")
	}
	return value, err
}

// Walk visits the items of a list, or the members of an object, whose syntax has been checked.
func Walk(container string, visit func(key, value string)) {
	s := scanner{text: container}
	_ = s.container(0, visit)
}

// value moves past one value and returns its text.
func (s *scanner) value(depth int) (string, error) {
	first := s.peek()
	start := s.at
	var err error
	switch first {
	case '{', '[':
		err = s.container(depth, func(_, _ string) {})
	case '"':
		err = s.quoted()
	default:
		err = s.word()
	}
	return s.text[start:s.at], err
}

func (s *scanner) container(depth int, visit func(key, value string)) error {
	if depth == maxDepth {
		return fmt.Errorf("%s: lists and objects nest deeper than the limit of %d", s.position(), maxDepth)
	}
	closer := byte(']')
	if s.text[s.at] == '{' {
		closer = '}'
	}
	s.at++
	for !s.accept(closer) {
		var key, value string
		var err error
		if closer == '}' {
			if key, err = s.key(); err != nil {
				return err
			}
		}
		if value, err = s.value(depth + 1); err != nil {
			return err
		}
		visit(key, value)
		if !s.accept(',') && s.peek() != closer {
			return s.expected(fmt.Sprintf("',' or '%c'", closer))
		}
	}
	return nil
}

func (s *scanner) key() (string, error) {
	if s.peek() != '"' {
		return "", s.expected("a key in straight double quotes")
	}
	start := s.at
	if err := s.quoted(); err != nil {
		return "", err
	}
	key := s.text[start:s.at]
	if !s.accept(':') {
		return "", s.expected("':'")
	}
	return key, nil
}

func (s *scanner) quoted() error {
	for s.at++; s.at < len(s.text) && s.text[s.at] != '\n'; s.at++ {
		if s.text[s.at] == '"' {
			s.at++
			return nil
		}
		if s.text[s.at] == '\\' && s.at+1 < len(s.text) {
			s.at++
		}
	}
	return s.expected("a closing quote")
}

var endsWord = [256]bool{
	' ': true, '\t': true, '\n': true, ',': true, ':': true, '/': true, '"': true,
	'[': true, ']': true, '{': true, '}': true, 0xc2: true,
}

// word moves past a number, a null or anything else unquoted. Its field decides whether it will do.
func (s *scanner) word() error {
	rest, length := s.text[s.at:], 0
	for length < len(rest) && !endsWord[rest[length]] {
		length++
	}
	if length == 0 {
		return s.expected("a value")
	}
	s.at += length
	return nil
}

func (s *scanner) accept(character byte) bool {
	if s.peek() != character {
		return false
	}
	s.at++
	return true
}

// endOfText cannot be mistaken for a character, since textfile refuses zero bytes.
const endOfText = 0

// peek moves past space and comments, and returns the byte that follows.
func (s *scanner) peek() byte {
	if s.at < len(s.text) && !mayBeSpace[s.text[s.at]] {
		return s.text[s.at]
	}
	return s.skipSpace()
}

const noBreakSpace = "\u00a0" // comes with text copied from a web page

var mayBeSpace = [256]bool{' ': true, '\t': true, '\n': true, '/': true, 0xc2: true} // 0xc2 begins noBreakSpace

func (s *scanner) skipSpace() byte {
	for s.at < len(s.text) {
		switch rest := s.text[s.at:]; {
		case rest[0] == ' ' || rest[0] == '\n' || rest[0] == '\t':
			s.at++
		case strings.HasPrefix(rest, noBreakSpace):
			s.at += len(noBreakSpace)
		case strings.HasPrefix(rest, "//"):
			comment, _, _ := strings.Cut(rest, "\n")
			s.at += len(comment)
		case strings.HasPrefix(rest, "/*") && strings.Contains(rest[2:], "*/"):
			s.at += strings.Index(rest[2:], "*/") + len("/**/")
		default:
			return rest[0]
		}
	}
	return endOfText
}

func (s *scanner) expected(what string) error {
	found := "the end of the file"
	if s.at < len(s.text) {
		found = "the end of the line"
		if rest, _, _ := strings.Cut(s.text[s.at:], "\n"); rest != "" {
			found = textfile.Quote(rest)
		}
	}
	return fmt.Errorf("%s: expected %s, but found %s", s.position(), what, found)
}

func (s *scanner) position() string {
	before := s.text[:s.at]
	column := utf8.RuneCountInString(before[strings.LastIndexByte(before, '\n')+1:]) + 1
	return fmt.Sprintf("line %d, column %d", strings.Count(before, "\n")+1, column)
}

// Unquote returns a string's contents without the space around them, and any other value as it is.
func Unquote(value string) string {
	if value[0] != '"' {
		return value
	}
	var contents string
	if json.Unmarshal([]byte(value), &contents) != nil {
		return value
	}
	return strings.TrimSpace(contents)
}
