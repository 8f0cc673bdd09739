package settingscmd

import (
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/pxedge/pxedge/internal/config/file"
)

// standardStream stands for standard input or output in place of a file.
const standardStream = "-"

func openInput(cmd *cobra.Command, path string) (source io.ReadCloser, name string, err error) {
	if path == standardStream {
		return io.NopCloser(cmd.InOrStdin()), "standard input", nil
	}
	source, err = os.Open(path)
	return source, path, err
}

// canPrompt reports whether the input would be a person at a terminal.
func canPrompt(path string) bool {
	return path == standardStream && term.IsTerminal(int(os.Stdin.Fd()))
}

// readValue returns one secret: the whole of a file or pipe, or else what is typed.
func readValue(cmd *cobra.Command, path, label string) (string, error) {
	if canPrompt(path) {
		return prompt(cmd, label)
	}
	source, name, err := openInput(cmd, path)
	if err != nil {
		return "", err
	}
	defer source.Close()
	text, err := file.ReadText(source)
	if err != nil {
		return "", fmt.Errorf("%s: %w", name, err)
	}
	return strings.TrimSpace(text), nil
}

// prompt reads a line without showing it. Ctrl-C only cancels the command's
// context, so the terminal's echo has to be turned back on here.
func prompt(cmd *cobra.Command, label string) (string, error) {
	terminal := int(os.Stdin.Fd())
	state, err := term.GetState(terminal)
	if err != nil {
		return "", err
	}
	cmd.PrintErrf("%s: ", label)
	defer cmd.PrintErrln()

	var typed []byte
	done := make(chan error, 1)
	go func() {
		var err error
		typed, err = term.ReadPassword(terminal)
		done <- err
	}()
	select {
	case err := <-done:
		return strings.TrimSpace(string(typed)), err
	case <-cmd.Context().Done():
		_ = term.Restore(terminal, state) // the command is ending either way
		return "", fmt.Errorf("interrupted%s", nothingWritten)
	}
}
