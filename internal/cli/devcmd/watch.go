package devcmd

import (
	"fmt"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/pxedge/pxedge/internal/local/console"
)

const watchInterval = 100 * time.Millisecond

// watchSettings applies each change of the settings file, until the command
// ends. It polls, which also follows an editor that replaces the file.
func (f *localFlags) watchSettings(cmd *cobra.Command, applied string, live *console.Console) {
	if f.settings == "" {
		<-cmd.Context().Done()
		return
	}
	for previous := applied; ; {
		select {
		case <-cmd.Context().Done():
			return
		case <-time.After(watchInterval):
		}
		// Two equal readings in a row mean that the editor has finished writing.
		text := contentOf(f.settings)
		if text != applied && text == previous {
			applied = text
			if err := live.Reload(f.readSettings(cmd)); err != nil {
				fmt.Fprintf(cmd.ErrOrStderr(), "%s was not applied, and the last good settings stay:\n%v\n", f.settings, err)
			} else {
				fmt.Fprintln(cmd.ErrOrStderr(), "applied", f.settings)
			}
		}
		previous = text
	}
}

// contentOf returns a file's text, or why it has none. A pipe can be read only once, so it is left alone.
func contentOf(path string) string {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return "not a file"
	}
	text, err := os.ReadFile(path)
	if err != nil {
		return err.Error()
	}
	return string(text)
}
