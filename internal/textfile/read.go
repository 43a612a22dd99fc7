// Package textfile is the one place where files become text and text becomes
// files. It hides how an input was saved, and never leaves an output half written.
package textfile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// maxSize holds some fifty million matrix entries, and fits an int on every platform.
const maxSize = 2_000_000_000

var (
	errTooLarge = fmt.Errorf("the text is longer than the limit of %d GB", maxSize/1_000_000_000)
	errNotText  = errors.New("this is not a text file, nor one compressed with gzip")
)

// Read returns all of r as UTF-8 with "\n" line ends and no byte-order mark.
// The input may be gzipped, and in UTF-8, UTF-16 or UTF-32. Bytes of a legacy
// code page are passed on unchanged, since nothing says which page it is.
func Read(r io.Reader) (string, error) {
	size := sizeOf(r)
	input := bufio.NewReader(r)
	if strings.HasPrefix(peek(input), gzipMagic) {
		expanded, expandedSize, err := gunzip(input)
		if err != nil {
			return "", fmt.Errorf("gzip: %w", err)
		}
		input, size = bufio.NewReader(expanded), expandedSize
	}
	if size > maxSize {
		return "", errTooLarge
	}
	var decoded io.Reader = input
	if wide := wideEncoding(peek(input)); wide != nil {
		decoded = wide.NewDecoder().Reader(input)
	}
	collected := collector{room: int(size)}
	if _, err := io.Copy(&collected, decoded); err != nil {
		return "", err
	}
	return tidy(collected.text.String()), nil
}

// sizeOf returns the size of a regular file, and otherwise zero.
func sizeOf(r io.Reader) int64 {
	if file, ok := r.(fs.File); ok {
		if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
			return info.Size()
		}
	}
	return 0
}

// peek returns the bytes that identify a file's kind. A read error is left for the next read.
func peek(input *bufio.Reader) string {
	head, _ := input.Peek(4)
	return string(head)
}

// wideEncoding recognizes UTF-16 and UTF-32 by their byte-order marks or, since
// every format read here begins with an ASCII character, by its zero bytes.
func wideEncoding(head string) encoding.Encoding {
	switch {
	case len(head) < 2:
		return nil
	case strings.HasPrefix(head, "\x00\x00"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case head[2:] == "\x00\x00":
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case head[:2] == "\xfe\xff" || head[0] == 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	case head[:2] == "\xff\xfe" || head[1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	}
	return nil
}

// collector gathers text, and stops at the first sign that it is binary or endless.
type collector struct {
	text strings.Builder // not embedded: its WriteString would let a copy pass the checks by
	room int             // the expected length, reserved once the beginning has passed for text
}

func (c *collector) Write(chunk []byte) (int, error) {
	if bytes.IndexByte(chunk, 0) >= 0 {
		return 0, errNotText
	}
	if len(chunk) > maxSize-c.text.Len() {
		return 0, errTooLarge
	}
	c.text.Grow(max(len(chunk), c.room-c.text.Len()))
	return c.text.Write(chunk)
}

func tidy(text string) string {
	const byteOrderMark, dosEndOfFile = "\ufeff", "\x1a"
	text = strings.TrimRight(strings.TrimLeft(text, byteOrderMark), dosEndOfFile)
	return strings.ReplaceAll(strings.ReplaceAll(text, "\r\n", "\n"), "\r", "\n")
}
