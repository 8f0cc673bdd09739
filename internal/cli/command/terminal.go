package command

import (
	"errors"
	"io"
	"os"
	"strings"
	"unicode"

	"github.com/spf13/cobra"
	"golang.org/x/term"
)

// AtTerminal reports whether standard input is a person.
func AtTerminal() bool { return term.IsTerminal(int(os.Stdin.Fd())) }

// ReadInput gives standard input to read. At a terminal it first asks for what is wanted.
func ReadInput[T any](cmd *cobra.Command, wanted string, read func(io.Reader) (T, error)) (T, error) {
	if AtTerminal() {
		cmd.PrintErrf("Paste %s, then press Enter and Ctrl-D (Ctrl-Z and Enter on Windows):\n", wanted)
	}
	// Ctrl-C only cancels the context, which a read does not notice.
	var result, none T
	done := make(chan error, 1)
	go func() {
		var err error
		result, err = read(cmd.InOrStdin())
		done <- err
	}()
	select {
	case err := <-done:
		return result, err
	case <-cmd.Context().Done():
		return none, errors.New("interrupted")
	}
}

// Printable keeps a stranger's text from driving the terminal.
func Printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsPrint(r) {
			return r
		}
		return unicode.ReplacementChar
	}, text)
}
